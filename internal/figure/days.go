package figure

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"karmasim/internal/analysis"
)

func gapPanels(layers []layer) []panel {
	return []panel{
		{y: axis{label: "Cost above the optimum", percent: true, zero: true}, layers: layers, height: 0.8},
		{y: axis{label: "The same, log scale", percent: true, log: true}, layers: layers, height: 0.8},
	}
}

func gap(_ context.Context, s subject) (*Figure, error) {
	t := timelineOf(s.Run)
	unpriced := t.series(each(s.Days, func(d analysis.Day) float64 { return d.GapUnpriced }), "Without prices", grey)
	unpriced.weight = 1
	actual := t.series(each(s.Days, func(d analysis.Day) float64 { return d.Gap }), "This run", blue)
	return t.stack(gapPanels(slices.Concat(t.banded(unpriced), t.banded(actual)))...), nil
}

func karma(_ context.Context, s subject) (*Figure, error) {
	t := timelineOf(s.Run)
	of := func(measure func(analysis.Day) float64) layer { return t.series(each(s.Days, measure), "Mean", blue) }
	mean := of(func(d analysis.Day) float64 { return d.KarmaMean })
	whole := layer{shape: band, label: "Least to most", colour: faint(blue, 0.13), x: mean.x,
		low:  of(func(d analysis.Day) float64 { return float64(d.KarmaMin) }).low,
		high: of(func(d analysis.Day) float64 { return float64(d.KarmaMax) }).high}
	spread := layer{shape: band, label: "± 1 standard deviation", colour: faint(blue, 0.3), x: mean.x,
		low:  of(func(d analysis.Day) float64 { return max(d.KarmaMean-d.KarmaSD, float64(d.KarmaMin)) }).y,
		high: of(func(d analysis.Day) float64 { return min(d.KarmaMean+d.KarmaSD, float64(d.KarmaMax)) }).y}
	return t.stack(panel{y: axis{label: "Karma", whole: true, zero: true}, layers: []layer{whole, spread, mean}}), nil
}

func discomfort(_ context.Context, s subject) (*Figure, error) {
	t := timelineOf(s.Run)
	urgency := t.series(each(s.Days, func(d analysis.Day) float64 { return d.UrgencyChange }), "Mean urgency", grey)
	urgency.weight = 1
	felt := t.series(each(s.Days, func(d analysis.Day) float64 { return d.DiscomfortChange }), "Felt discomfort", blue)
	return t.stack(panel{y: axis{label: "Change", percent: true, zero: true}, layers: slices.Concat(t.banded(urgency), t.banded(felt))}), nil
}

func shares(_ context.Context, s subject) (*Figure, error) {
	t := timelineOf(s.Run)
	key := layer{label: "Optimum", colour: ink, dashes: dashed, weight: 1}
	return s.byRoute(axis{label: "Share of all users", percent: true, zero: true}, func(j int) []layer {
		actual := t.series(each(s.Days, func(d analysis.Day) float64 { return d.Flows[j].Share }), s.routeName(j), colour(j))
		best := key
		optimum := t.series(each(s.Days, func(d analysis.Day) float64 { return d.Flows[j].OptimalShare }), "", ink)
		best.x, best.y = optimum.x, optimum.y
		return append(t.banded(actual), best)
	}), nil
}

func prices(_ context.Context, s subject) (*Figure, error) {
	t := timelineOf(s.Run)
	f := s.byRoute(axis{label: "Price in Karma", whole: true, zero: true}, func(j int) []layer {
		values := each(s.Days, func(d analysis.Day) float64 { return float64(d.Flows[j].Price) })
		charged := steps(values)
		charged.label, charged.colour, charged.weight = s.routeName(j), colour(j), 2
		if len(charged.x) > 2*maxPoints {
			return t.banded(t.series(values, charged.label, charged.colour))
		}
		refused := layer{shape: rings, colour: colour(j)}
		for _, p := range s.Proposals {
			if !p.Accepted && j < len(p.Prices) && p.Prices[j] != s.Days[p.Day-1].Flows[j].Price && len(s.Proposals) <= maxPoints/4 {
				refused.addPoint(float64(p.Day)+0.5, float64(p.Prices[j]))
			}
		}
		if len(refused.x) == 0 {
			return []layer{charged}
		}
		key := refused
		key.label, key.colour = "Proposed, not accepted", grey
		return []layer{charged, key, refused}
	})
	accepted := layer{shape: marks, label: "Review: new prices", colour: faint(ink, 0.55), weight: 1}
	kept := layer{shape: marks, label: "Review: prices kept", colour: faint(grey, 0.6), weight: 1, dashes: dotted}
	for _, p := range s.Proposals {
		l := &kept
		if p.Accepted {
			l = &accepted
		}
		// Marks closer than this would merge into a wall.
		if at := float64(p.Day) + 0.5; len(l.x) == 0 || at-l.x[len(l.x)-1] >= float64(t.days)/100 {
			l.x = append(l.x, at)
		}
	}
	for i := range f.panels {
		f.panels[i].layers = slices.Insert(f.panels[i].layers, 1, kept, accepted)
		if f.tile == 0 && !slices.ContainsFunc(f.panels[i].layers, func(l layer) bool { return l.shape == band }) {
			f.panels[i].x.label = timeline{days: 1, start: t.start}.axis().label // nothing is binned
		}
	}
	return f, nil
}

// steps returns a line that changes between days.
func steps(values []float64) (l layer) {
	for i, v := range values {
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
		all := []layer{s.incidents(0, routes)}
		for j := range routes {
			all = append(all, layers(j)...)
		}
		// References go on top of all routes, and last in the legend.
		slices.SortStableFunc(all, func(a, b layer) int { return len(a.dashes) - len(b.dashes) })
		return t.stack(panel{y: y, layers: all, height: 1.15})
	}
	f := &Figure{tile: 150}
	for j := range routes {
		p := panel{heading: s.routeName(j), x: t.axis(), y: y, height: 0.36, layers: append([]layer{s.incidents(j, j+1)}, layers(j)...)}
		p.x.label, p.y.label = t.unit(), strings.Fields(y.label)[0]
		for i, l := range p.layers {
			if l.colour == colour(j) {
				p.layers[i].label = ""
			}
		}
		f.panels = append(f.panels, p)
	}
	return f
}

// incidents marks the days on which any of the routes from one position up to another was changed.
func (s subject) incidents(from, to int) layer {
	l := layer{shape: periods, label: "Incident", colour: faint(grey, 0.15)}
	for _, d := range s.Days {
		if !slices.ContainsFunc(d.Flows[from:to], func(f analysis.Flow) bool { return f.Changed }) {
			continue
		}
		if day, n := float64(d.Day), len(l.x); n > 0 && l.right[n-1] == day-0.5 {
			l.right[n-1]++
		} else {
			l.x, l.right = append(l.x, day-0.5), append(l.right, day+0.5)
		}
	}
	return l
}

// routeName adds the route's number to a name that the built-in font cannot spell.
func (s subject) routeName(j int) string {
	name := s.Scenario.Routes[j].Name
	if lacking(name) > 0 {
		return fmt.Sprintf("%d: %s", j+1, name)
	}
	return name
}
