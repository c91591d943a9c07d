package figure

import (
	"context"
	"errors"
	"image/color"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/output"
	"karmasim/internal/store"
	"karmasim/internal/view"
)

func drawGain(ctx context.Context, db *store.Store, r Request) (*Figure, error) {
	c, err := analysis.Compare(ctx, db, r.Runs, r.Days)
	if errors.Is(err, analysis.ErrNotComparable) {
		return nil, noData(output.Capital(err.Error()) + ".")
	} else if err != nil {
		return nil, err
	}
	return Gain(c)
}

// Gain draws the figure of [OfComparison] from a comparison that has been read already.
func Gain(c *analysis.Comparison) (*Figure, error) {
	without := c.Runs[0].Everyone()
	if without[0].Travellers == 0 {
		return nil, noData("Nobody travelled on these days.")
	}
	gain := axis{label: "Gain for a trip, in " + c.Unit, zero: true}
	groups := panel{heading: "By group, on " + c.Words(), x: gain, y: axis{min: 0.4 - float64(len(without)), max: 0.6}}
	for _, g := range without {
		groups.y.names = append(groups.y.names, g.Name)
	}
	gain.label = "Gain for a trip"
	urgency := panel{heading: "By urgency", x: axis{label: "Urgency of the trip", zero: true}, y: gain, height: 0.8}
	priced := c.Runs[1:]
	for i, o := range priced {
		bars := layer{shape: boxes, label: output.Capital(o.Currency().Name), colour: mechanismColour(o)}
		thickness := 0.7 / float64(len(priced))
		for row, g := range o.Everyone() {
			top, gained := 0.35-float64(row)-float64(i)*thickness, without[row].WithTolls-g.WithTolls
			bars.addBox(min(0, gained), max(0, gained), top-0.9*thickness, top)
		}
		groups.layers = append(groups.layers, bars)
		points := layer{shape: dots, colour: bars.colour}
		for _, u := range o.ByUrgency {
			points.addPoint(u.Urgency, u.Gain)
		}
		urgency.layers = append(urgency.layers, points)
		if len(points.x) > 1 {
			urgency.layers = append(urgency.layers, layer{colour: bars.colour, x: points.x, y: points.y})
		}
	}
	if ranges := priced[0].ByUrgency; ranges != nil { // the line between gain and loss
		urgency.layers = slices.Insert(urgency.layers, 0,
			layer{colour: grey, weight: 1, x: []float64{0, ranges[len(ranges)-1].Urgency}, y: []float64{0, 0}})
	}
	groups.layers = append(groups.layers, layer{shape: marks, colour: grey, weight: 1, x: []float64{0}})
	f := &Figure{Spec: OfComparison[0], panels: []panel{groups}}
	if priced[0].ByUrgency != nil {
		f.panels = append(f.panels, urgency)
	}
	return f, nil
}

// mechanismColour returns the colour that a run has where the runs of a comparison are overlaid.
func mechanismColour(o *analysis.Outcome) color.NRGBA {
	return colour(slices.Index(view.Currencies, o.Currency()))
}
