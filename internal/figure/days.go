package figure

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"karmasim/internal/analysis"
	"karmasim/internal/view"
)

func gapPanels(layers []layer) []panel {
	return []panel{
		{y: axis{label: "Cost gap", percent: true, zero: true}, layers: layers, height: 0.8},
		{y: axis{label: "On a log scale", percent: true, log: true}, layers: layers, height: 0.8},
	}
}

func gap(_ context.Context, s subject) (*Figure, error) {
	t := timelineOf(s.Run)
	unpriced := t.series(each(s.Days, func(d view.Day) float64 { return d.GapUnpriced }), "Without prices", grey)
	unpriced.weight = 1
	actual := t.series(each(s.Days, func(d view.Day) float64 { return d.Gap }), "This run", blue)
	return t.stack(gapPanels(slices.Concat(s.changes(), t.banded(unpriced), t.banded(actual)))...), nil
}

const errUnpriced = noData("Nothing had a price in Karma, so no Karma was spent or earned.")

func karma(_ context.Context, s subject) (*Figure, error) {
	if !s.Days.SpendKarma() {
		return nil, errUnpriced
	}
	t := timelineOf(s.Run)
	f := t.stack(karmaPanel(t, s.Days))
	// Much Karma at the start makes the later days unreadable, so they get a panel of their own.
	most := func(days view.Days) (karma int) {
		for _, d := range days.In(view.Karma) {
			karma = max(karma, d.KarmaMax)
		}
		return karma
	}
	recent := s.Last(analysis.Window)
	if t.days >= 2*analysis.Window && recent.SpendKarma() && most(s.Days) > 4*most(recent) {
		end, x := t.last(analysis.Window)
		p := karmaPanel(end, recent)
		p.heading, p.x, p.height, f.panels[0].height = fmt.Sprintf("The last %d days", end.days), x, 0.6, 0.85
		f.panels = append(f.panels, p)
	}
	return f, nil
}

func karmaPanel(t timeline, days view.Days) panel {
	of := func(measure func(view.Day) float64) layer {
		return t.series(eachIn(view.Karma, days, measure), "Mean", blue)
	}
	mean := of(meanKarma)
	whole := layer{shape: band, label: "Least to most", colour: faint(blue, 0.13), x: mean.x,
		low:  of(func(d view.Day) float64 { return float64(d.KarmaMin) }).low,
		high: of(func(d view.Day) float64 { return float64(d.KarmaMax) }).high}
	spread := layer{shape: band, label: "± 1 standard deviation", colour: faint(blue, 0.3), x: mean.x,
		low:  of(func(d view.Day) float64 { return max(d.KarmaMean-d.KarmaSD, float64(d.KarmaMin)) }).y,
		high: of(func(d view.Day) float64 { return min(d.KarmaMean+d.KarmaSD, float64(d.KarmaMax)) }).y}
	return panel{y: axis{label: "Karma", whole: true, zero: true}, layers: []layer{whole, spread, mean}}
}

func discomfort(_ context.Context, s subject) (*Figure, error) {
	t := timelineOf(s.Run)
	urgency := t.series(each(s.Days, func(d view.Day) float64 { return d.UrgencyChange }), "", grey)
	felt := t.series(each(s.Days, feltChange), "Felt time vs random", blue)
	return t.stack(
		panel{y: axis{label: "Felt time vs random", percent: true, zero: true}, height: 0.9,
			layers: append(s.changes(), t.banded(felt)...)},
		panel{y: axis{label: "Mean urgency", percent: true, zero: true}, height: 0.5, layers: t.banded(urgency)},
	), nil
}

func shares(_ context.Context, s subject) (*Figure, error) {
	t := timelineOf(s.Run)
	return s.byRoute(axis{label: "Share of all users", percent: true, zero: true}, func(j int) []layer {
		actual := t.series(each(s.Days, func(d view.Day) float64 { return d.Flows[j].Share }), s.routeName(j),
			colour(j))
		best := t.series(each(s.Days, func(d view.Day) float64 { return d.Flows[j].OptimalShare }), "Optimum",
			darker(colour(j)))
		best.dashes, best.weight, best.neutral, best.low, best.high = dashed, 1, true, nil, nil
		return append(t.banded(actual), best)
	}), nil
}

// prices has panels for each currency, since their prices share no scale.
func prices(_ context.Context, s subject) (*Figure, error) {
	currencies := s.Days.Currencies()
	if currencies == nil {
		currencies = []view.Currency{s.Days[0].Currency}
	}
	f := s.pricesIn(currencies[0])
	for _, c := range currencies[1:] {
		f.panels = append(f.panels, s.pricesIn(c).panels...)
	}
	return f, nil
}

func (s subject) pricesIn(c view.Currency) *Figure {
	t := timelineOf(s.Run)
	f := s.byRoute(axis{label: c.PriceAxis, whole: true, zero: true}, func(j int) []layer {
		values := eachIn(c, s.Days, func(d view.Day) float64 { return float64(d.Flows[j].Price) })
		charged := steps(values)
		charged.label, charged.colour, charged.weight = s.routeName(j), colour(j), 2
		if len(charged.x) > 2*maxPoints {
			return t.banded(t.series(values, charged.label, charged.colour))
		}
		refused := layer{shape: rings, label: "Proposed, not accepted", colour: colour(j), neutral: true}
		for _, p := range s.Proposals {
			day := s.Days[max(p.Day, 1)-1]
			if day.Currency == c && !p.Accepted && j < len(p.Prices) && p.Prices[j] != day.Flows[j].Price &&
				len(s.Proposals) <= maxPoints/4 {
				refused.addPoint(float64(p.Day)+0.5, float64(p.Prices[j]))
			}
		}
		return []layer{charged, refused}
	})
	kept, accepted := s.reviews()
	for i := range f.panels {
		f.panels[i].layers = slices.Insert(f.panels[i].layers, 2, kept, accepted)
		if f.tile == 0 && !slices.ContainsFunc(f.panels[i].layers, func(l layer) bool { return l.shape == band }) {
			f.panels[i].x.label = timeline{days: 1, start: t.start}.axis().label // nothing is binned
		}
	}
	return f
}

// steps returns a line that changes between days. It leaves out days whose value is NaN.
func steps(values []float64) (l layer) {
	for i, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if i == 0 || v != values[i-1] {
			l.addPoint(float64(i)+0.5, v)
		}
		if i == len(values)-1 || v != values[i+1] {
			l.addPoint(float64(i)+1.5, v)
		}
	}
	return l
}

// maxOverlaid is the most routes that share a panel.
const maxOverlaid = 8

// byRoute draws each route's layers over its incidents: in one panel, or for many routes in one each.
func (s subject) byRoute(y axis, layers func(j int) []layer) *Figure {
	t, routes := timelineOf(s.Run), len(s.Scenario.Routes)
	if routes <= maxOverlaid {
		all := s.incidents(anyLink)
		for j := range routes {
			all = append(all, layers(j)...)
		}
		// References go on top of all routes, and last in the legend.
		all = append(slices.DeleteFunc(slices.Clone(all), func(l layer) bool { return l.neutral }),
			slices.DeleteFunc(all, func(l layer) bool { return !l.neutral })...)
		return t.stack(panel{y: y, layers: all, height: 1.15})
	}
	f := &Figure{tile: 150}
	var values []float64
	for j := range routes {
		p := panel{heading: s.routeName(j), x: t.axis(), y: y, height: 0.36}
		p.layers = append(s.incidents(func(i view.Incident) bool { return i.Link == j+1 }), layers(j)...)
		p.x.label, p.y.label = t.unit(), strings.Fields(y.label)[0]
		for i, l := range p.layers {
			values = append(append(append(values, l.y...), l.low...), l.high...)
			if l.colour == colour(j) && !l.neutral {
				p.layers[i].label = ""
			}
		}
		f.panels = append(f.panels, p)
	}
	lo, hi := y.limits(values)
	for i := range f.panels {
		f.panels[i].y.min, f.panels[i].y.max = lo, hi
	}
	return f
}

// changes marks the incidents on any route, and the days on which reviews brought new prices.
func (s subject) changes() []layer {
	_, accepted := s.reviews()
	return append(s.incidents(anyLink), accepted)
}

// reviews marks the reviews that kept the prices, and those that changed them.
func (s subject) reviews() (kept, accepted layer) {
	accepted = layer{shape: marks, label: "Review: new prices", colour: faint(ink, 0.55), weight: 1}
	kept = layer{shape: marks, label: "Review: prices kept", colour: faint(grey, 0.6), weight: 1, dashes: dotted}
	for _, p := range s.Proposals {
		l := &kept
		if p.Accepted {
			l = &accepted
		}
		// Marks closer than this could not be told apart.
		if at := float64(p.Day) + 0.5; len(l.x) == 0 || at-l.x[len(l.x)-1] >= float64(len(s.Days))/100 {
			l.x = append(l.x, at)
		}
	}
	return kept, accepted
}

func anyLink(view.Incident) bool { return true }

// incidents marks the days with an incident that counts, and those on which it was a closure.
func (s subject) incidents(counts func(view.Incident) bool) []layer {
	var incidents, closures []int
	for _, d := range s.Days {
		if slices.ContainsFunc(d.Incidents, counts) {
			incidents = append(incidents, d.Day)
		}
		if slices.ContainsFunc(d.Incidents, func(i view.Incident) bool { return counts(i) && i.Closed }) {
			closures = append(closures, d.Day)
		}
	}
	return incidentLayers(incidents, closures)
}

// routeArea returns a route's layer of boxes. Among many routes they bear its number, since colours grow alike.
func (s subject) routeArea(j int) layer {
	l := layer{shape: boxes, label: s.routeName(j), colour: colour(j)}
	if len(s.Scenario.Routes) > maxOverlaid {
		l.tag = fmt.Sprint(j + 1)
	}
	return l
}

// routeName adds the route's number among many routes, and to a name that the built-in font cannot spell.
func (s subject) routeName(j int) string {
	name := s.Scenario.Routes[j].Name
	if len(s.Scenario.Routes) > maxOverlaid || lacking(name) > 0 {
		return fmt.Sprintf("%d: %s", j+1, name)
	}
	return name
}
