package routing

import (
	"context"
	"math"
	"slices"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/parallel"
)

// Regret sums up some travellers' regret against all paths, in mean trips at their group's mean urgency.
type Regret struct {
	Trips    int
	Sum, Max float64
	Above    int // trips whose regret is above a hundredth
}

// RegretAgainstAll measures the regret of a solved day's travellers from up to so many
// origins, against all paths and not only those that they knew. A traveller's best path is on
// the Pareto front of actual time and price, and their plan on that of planned time and price.
// The day's Paths must include those that it added.
func RegretAgainstAll(ctx context.Context, d *Day, travellers []int32, sample int) (Regret, error) {
	var time, joined, planned []float64
	for l, link := range d.Links {
		vehicles := float64(travellers[l]) * d.Users.VehiclesEach
		time, joined = append(time, link.Time(vehicles)), append(joined, link.Time(vehicles+d.Users.VehiclesEach))
		if planned = append(planned, float64(d.Planned[l])); link.Closed {
			time[l], planned[l] = math.Inf(1), math.Inf(1)
		}
	}
	c := d.Graph.City
	origins := c.Origins()
	parts := make([]Regret, min(sample, len(origins)-1))
	parallel.Each(d.Threads, len(parts), func(_, i int) {
		if ctx.Err() != nil {
			return
		}
		o := (i*(len(origins)-1)/len(parts) + d.Number) % (len(origins) - 1) // other origins on other days
		today, later := city.NewFront(d.Graph, c.Pairs[origins[o]].Origin, time, d.Prices), city.NewFront(d.Graph, c.Pairs[origins[o]].Origin, planned, d.Prices)
		var k looker
		for pair := origins[o]; pair < origins[o+1]; pair++ {
			options := slices.Concat(today.Paths(c.Pairs[pair].Destination), later.Paths(c.Pairs[pair].Destination))
			parts[i].addPair(d, &k, pair, options, time, joined, planned)
		}
	})
	var all Regret
	for _, part := range parts {
		all = Regret{all.Trips + part.Trips, all.Sum + part.Sum, max(all.Max, part.Max), all.Above + part.Above}
	}
	return all, ctx.Err()
}

// addPair adds the regret of a pair's travellers against their known paths and some others.
func (r *Regret) addPair(d *Day, k *looker, pair int, others [][]int32, time, joined, planned []float64) {
	known, _ := d.Paths.of(pair)
	var options [][]int32
	for _, path := range known {
		options = append(options, path.Links)
	}
	options = append(options, others...)
	prices, plans, terms := make([]int, len(options)), make([]float64, len(options)), make([]float64, len(options))
	for j, links := range options {
		for _, l := range links {
			prices[j], plans[j] = prices[j]+int(d.Prices[l]), plans[j]+planned[l]
		}
	}
	d.credit(pair, prices, plans)
	seen := make([][]float64, len(known)) // by own path: each option's time, with the traveller on it
	for _, user := range d.Users.Of(pair) {
		own, group := find(known, d.Decisions.Path[user]), d.Users.GroupOf(user)
		if own < 0 {
			continue
		}
		if seen[own] == nil {
			seen[own] = make([]float64, len(options))
			for j, links := range options {
				for _, l := range links {
					if slices.Contains(options[own], l) {
						seen[own][j] += time[l]
					} else {
						seen[own][j] += joined[l]
					}
				}
			}
		}
		k.menu(d, pair, group, prices, plans).Later(terms, int(d.Decisions.Karma[user]), int(d.Decisions.Reserve[user]))
		for j := range terms {
			terms[j] += float64(d.Decisions.Urgency[user]) * seen[own][j]
		}
		if math.IsInf(terms[own], 1) { // a stranded traveller missed a cheaper path, which counts as a whole trip
			terms[own] = slices.Min(terms) + d.MeanTrip*d.Groups[group].MeanUrgency
		}
		regret := (terms[own] - slices.Min(terms)) / (d.MeanTrip * d.Groups[group].MeanUrgency)
		if r.Trips, r.Sum, r.Max = r.Trips+1, r.Sum+regret, max(r.Max, regret); regret > 0.01 {
			r.Above++
		}
	}
}
