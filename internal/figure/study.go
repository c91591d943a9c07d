package figure

import (
	"context"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/store"
)

// maxCells is the most cells that get a named row each. More go by number.
const maxCells = 60

func study(ctx context.Context, db *store.Store, name string) (*Figure, error) {
	s, err := analysis.ReadStudy(ctx, db, name)
	if err != nil {
		return nil, err
	}
	cells := slices.DeleteFunc(slices.Clone(s.Cells), func(c analysis.Cell) bool { return c.Replications == 0 })
	if len(cells) == 0 {
		return nil, noData("No run of this study has finished yet.")
	}
	estimates := func(x axis, of func(analysis.Cell) analysis.Estimate) panel {
		p := panel{x: x, y: axis{min: 0.4 - float64(len(cells)), max: 0.6}}
		if len(cells) > maxCells {
			p.y = axis{label: "Cell", whole: true}
		}
		means := layer{shape: dots, label: "Mean", colour: blue}
		intervals := layer{shape: ranges, label: "95% interval", colour: faint(blue, 0.55), weight: 2}
		for i, c := range cells {
			y := float64(c.Cell)
			if len(cells) <= maxCells {
				y, p.y.names = float64(-i), append(p.y.names, c.Label())
			}
			e := of(c)
			if !e.Known() {
				continue
			}
			means.addPoint(e.Mean, y)
			if e.HasInterval() {
				intervals.addPoint(e.Low, y)
				intervals.right = append(intervals.right, e.High)
			}
		}
		p.layers = []layer{intervals, means}
		return p
	}
	f := &Figure{panels: []panel{
		estimates(axis{label: "Felt time vs random", percent: true}, func(c analysis.Cell) analysis.Estimate {
			return c.FeltChange
		}),
		estimates(axis{label: "Cost gap", percent: true, zero: true}, func(c analysis.Cell) analysis.Estimate {
			return c.Gap
		}),
	}}
	if s.SpendsKarma() {
		f.panels = append(f.panels, estimates(axis{label: "Karma Gini"}, func(c analysis.Cell) analysis.Estimate {
			return c.KarmaGini
		}))
	}
	return f, nil
}
