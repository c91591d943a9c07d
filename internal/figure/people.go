package figure

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"karmasim/internal/analysis"
	"karmasim/internal/view"
)

func fairness(ctx context.Context, s subject) (*Figure, error) {
	entries, err := analysis.Sample(ctx, s.db, s.Run, analysis.Window)
	if err != nil {
		return nil, err
	}
	trips := slices.DeleteFunc(entries, func(e analysis.Entry) bool { return e.Route == 0 })
	if len(trips) == 0 {
		return nil, noData("Nobody in the sample travelled on the last days.")
	}
	return &Figure{tile: 330, panels: []panel{s.spread(trips), s.deciles(trips)}}, nil
}

// spread is the histogram of users' mean discomfort.
func (s subject) spread(trips []analysis.Entry) panel {
	felt := map[int][]float64{}
	for _, e := range trips {
		felt[e.User] = append(felt[e.User], s.Days[e.Day-1].Flows[e.Route-1].Discomfort)
	}
	var means []float64
	for _, user := range slices.Sorted(maps.Keys(felt)) {
		means = append(means, stat.Mean(felt[user], nil))
	}
	slices.Sort(means)
	quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, means, nil) }
	width := roundStep(max(quantile(1)-quantile(0), quantile(1)/100) / min(40, 2*math.Sqrt(float64(len(means)))))
	users := bars(histogram(means, width), width)
	users.colour = faint(grey, 0.7)
	return panel{
		heading: fmt.Sprintf("Nine users in ten are between %.3g and %.3g", quantile(0.05), quantile(0.95)),
		x:       axis{label: "A user's mean travel time"},
		y:       axis{label: "Share of users", percent: true, zero: true},
		layers:  []layer{users},
	}
}

// deciles stacks the routes taken by each tenth of the trips. Trips of equal
// urgency are shared out alike among the tenths that they span.
func (s subject) deciles(trips []analysis.Entry) panel {
	slices.SortFunc(trips, func(a, b analysis.Entry) int { return cmp.Compare(a.Urgency, b.Urgency) })
	taken, n := make([][10]float64, len(s.Scenario.Routes)), float64(len(trips))
	for from, to := 0, 0; from < len(trips); from = to {
		for to < len(trips) && trips[to].Urgency == trips[from].Urgency {
			to++
		}
		lo, hi := 10*float64(from)/n, 10*float64(to)/n
		for tenth := int(lo); float64(tenth) < hi; tenth++ {
			overlap := min(hi, float64(tenth+1)) - max(lo, float64(tenth))
			for _, e := range trips[from:to] {
				taken[e.Route-1][tenth] += overlap / float64(to-from)
			}
		}
	}
	p := panel{
		heading: "Routes taken, by urgency",
		x:       axis{label: "Urgency decile (10 is the most urgent)", whole: true, min: 0.5, max: 10.5, step: 1},
		y:       axis{label: "Share of trips", percent: true, max: 1},
	}
	var below [10]float64
	for j, shares := range taken {
		l := s.routeArea(j)
		for tenth, share := range shares {
			if share > 0 {
				l.addBox(float64(tenth)+0.56, float64(tenth)+1.44, below[tenth], below[tenth]+share)
				below[tenth] += share
			}
		}
		p.layers = append(p.layers, l)
	}
	return p
}

// trips returns a layer of a user's trips for each of a corridor's routes, or for each path that they took in a city.
func (s subject) trips(entries []analysis.Entry) (layers []layer) {
	taken := map[int]layer{}
	for j := range s.Scenario.Routes {
		taken[j+1] = layer{label: s.routeName(j)}
	}
	for _, e := range entries {
		if l := taken[e.Route]; e.Route > 0 {
			l.label = cmp.Or(l.label, fmt.Sprint("Path ", e.Route))
			l.addPoint(float64(e.Day), e.Urgency)
			taken[e.Route] = l
		}
	}
	for j, route := range slices.Sorted(maps.Keys(taken)) {
		l := taken[route]
		l.shape, l.colour, l.weight = dots, colour(j), 2.5
		layers = append(layers, l)
	}
	return layers
}

// userDays is the most days whose trips are drawn one by one.
const userDays = 365

func user(ctx context.Context, s subject) (*Figure, error) {
	u, err := analysis.History(ctx, s.db, s.Name, s.user)
	if err != nil {
		return nil, err
	}
	entries := u.Entries[:min(len(u.Entries), len(s.Days))] // the run may have gone on
	s.Days = s.Days[:len(entries)]
	t := timelineOf(s.Run)
	first := max(0, len(entries)-userDays)
	end, endAxis := t.last(len(entries) - first)

	var panels, recent []panel
	for _, c := range s.Days.Currencies() {
		of := func(measure func(analysis.Entry) int) []float64 {
			return eachIn(c, s.Days, func(d view.Day) float64 { return float64(measure(entries[d.Day-1])) })
		}
		p := panel{y: axis{label: "Toll paid", whole: true, zero: true}, height: 0.8}
		own := of(func(e analysis.Entry) int { return -e.Amount })
		if c.Budgeted {
			own = of(func(e analysis.Entry) int { return e.KarmaAfter })
			mean := t.series(eachIn(c, s.Days, meanKarma), "Mean of all users", faint(grey, 0.7))
			kept := t.series(of(func(e analysis.Entry) int { return e.Reserve }), "Reserve", grey)
			mean.weight, kept.weight, kept.dashes = 1, 1, dashed
			p.y.label, p.layers = c.Name, []layer{mean, kept}
		}
		p.layers = append(p.layers, t.banded(t.series(own, "User "+u.Label, ink))...)
		panels = append(panels, p)
		if first > 0 && len(s.Days[first:].In(c)) > 0 {
			recent = append(recent, panel{
				heading: fmt.Sprintf("The last %d days", userDays), x: endAxis, y: p.y, height: 0.6,
				layers: []layer{end.series(own[first:], "", ink)},
			})
			recent[len(recent)-1].x.label = ""
		}
	}
	trips := panel{y: axis{label: "Urgency of the trip", zero: true}, height: 0.8, layers: s.trips(entries[first:])}
	if first == 0 {
		return t.stack(append(panels, trips)...), nil
	}
	for i := range panels {
		panels[i].x = t.axis()
	}
	trips.x = endAxis
	return &Figure{panels: slices.Concat(panels, recent, []panel{trips})}, nil
}
