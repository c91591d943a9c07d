package routing

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/parallel"
)

// Regret sums up some travellers' regret against all paths, in mean trips at their group's mean urgency.
type Regret struct {
	Trips    int
	Sum, Max float64
	Above    int // trips whose regret is above a hundredth
	LeftOut  int // trips from origins whose Pareto fronts are too large to find
}

// RegretAgainstAll measures the regret of a solved day's travellers from up to so many
// origins, against all paths and not only those that they knew. A traveller's best path is on
// the Pareto front of actual time and price, and their plan on that of planned time and price. The front
// with one more traveller on each link is for users who stand for so many vehicles that they slow a path.
// The day's Paths must include those that it added.
func RegretAgainstAll(ctx context.Context, d *Day, travellers []int32, sample int) (Regret, error) {
	times, origins := d.timesWith(travellers), d.sampleOrigins(sample)
	starts := d.Graph.City.Origins()
	parts, errs := make([]Regret, len(origins)), make([]error, len(origins))
	parallel.Each(d.Threads, len(origins), func(_, i int) {
		parts[i], errs[i] = d.regretOfOrigin(ctx, starts[origins[i]], starts[origins[i]+1], times)
	})
	var all Regret
	for _, part := range parts {
		all.Trips += part.Trips
		all.Sum += part.Sum
		all.Max = max(all.Max, part.Max)
		all.Above += part.Above
		all.LeftOut += part.LeftOut
	}
	return all, cmp.Or(errs...)
}

// sampleOrigins returns the positions of up to so many origins, ascending. They are others on other days.
func (d *Day) sampleOrigins(most int) []int {
	all := len(d.Graph.City.Origins()) - 1
	sample := make([]int, min(most, all))
	for i := range sample {
		sample[i] = (i*all/len(sample) + d.Number) % all
	}
	slices.Sort(sample)
	return sample
}

func (d *Day) allOrigins() []int { return d.sampleOrigins(math.MaxInt) }

// frontsOf returns the Pareto fronts from a pair's origin, for each kind of time.
func (d *Day) frontsOf(ctx context.Context, pair int, times linkTimes) (fronts []*city.Front, err error) {
	for _, time := range [][]float64{times.actual, times.joined, times.planned} {
		front, err := city.NewFront(ctx, d.Graph, d.Graph.City.Pairs[pair].Origin, time, d.Prices)
		if err != nil {
			return nil, err
		}
		fronts = append(fronts, front)
	}
	return fronts, nil
}

// regretOfOrigin measures the regret of a range of pairs that share their origin.
func (d *Day) regretOfOrigin(ctx context.Context, from, to int, times linkTimes) (r Regret, err error) {
	fronts, err := d.frontsOf(ctx, from, times)
	if errors.Is(err, city.ErrLargeFront) {
		return Regret{LeftOut: d.tripsOf(from, to)}, nil
	}
	if err != nil {
		return r, err
	}
	pairs := d.Graph.City.Pairs
	var k looker
	for pair := from; pair < to && ctx.Err() == nil; pair++ {
		known, _ := d.Paths.of(pair)
		others := unknownOn(fronts, pairs[pair].Destination, known)
		d.eachRegret(&k, pair, known, others, times, func(_ int, regret, _ float64) {
			r.Trips++
			r.Sum += regret
			r.Max = max(r.Max, regret)
			if regret > clearRegret {
				r.Above++
			}
		})
	}
	return r, ctx.Err()
}

// tripsOf returns the number of a solved day's trips in a range of pairs.
func (d *Day) tripsOf(from, to int) (trips int) {
	for _, user := range d.Users.order[d.Users.first[from]:d.Users.first[to]] {
		if d.Decisions.Path[user] != 0 {
			trips++
		}
	}
	return trips
}

// linkTimes are a solved day's times by link. They are +Inf for a closed one.
type linkTimes struct {
	actual, planned []float64
	joined          []float64 // with one more traveller
}

func (d *Day) timesWith(travellers []int32) (t linkTimes) {
	for l, link := range d.Links {
		vehicles := float64(travellers[l]) * d.Users.VehiclesEach
		t.actual = append(t.actual, link.Time(vehicles))
		t.joined = append(t.joined, link.Time(vehicles+d.Users.VehiclesEach))
		t.planned = append(t.planned, float64(d.Planned[l]))
		if link.Closed {
			t.actual[l], t.joined[l], t.planned[l] = math.Inf(1), math.Inf(1), math.Inf(1)
		}
	}
	return t
}

// seenFrom returns each option's time for a traveller who would leave their own path for it.
func (t linkTimes) seenFrom(own []int32, options [][]int32) []float64 {
	seen := make([]float64, len(options))
	for j, links := range options {
		for _, l := range links {
			if slices.Contains(own, l) {
				seen[j] += t.actual[l]
			} else {
				seen[j] += t.joined[l]
			}
		}
	}
	return seen
}

// eachRegret reports the regret of each of a pair's travellers against their known paths and some others.
// Its unit is the cost of a mean trip at their group's mean urgency. Best is a position among the known
// paths and then the others.
func (d *Day) eachRegret(
	k *looker, pair int, known []events.Path, others [][]int32, times linkTimes,
	report func(best int, regret, unit float64),
) {
	var options [][]int32
	for _, path := range known {
		options = append(options, path.Links)
	}
	options = append(options, others...)
	prices, plans, terms := make([]int, len(options)), make([]float64, len(options)), make([]float64, len(options))
	for j, links := range options {
		for _, l := range links {
			prices[j] += int(d.Prices[l])
			plans[j] += times.planned[l]
		}
	}
	d.credit(pair, prices, plans)
	seen := make([][]float64, len(known)) // by own path
	for _, user := range d.Users.Of(pair) {
		own, group := find(known, d.Decisions.Path[user]), d.Users.GroupOf(user)
		if own < 0 {
			continue
		}
		if seen[own] == nil {
			seen[own] = times.seenFrom(options[own], options)
		}
		menu := k.menu(d, pair, group, prices, plans)
		menu.Later(terms, int(d.Decisions.Karma[user]), int(d.Decisions.Reserve[user]))
		for j := range terms {
			terms[j] += float64(d.Decisions.Urgency[user]) * seen[own][j]
		}
		best, unit := floats.MinIdx(terms), d.MeanTrip*d.Groups[group].MeanUrgency
		if math.IsInf(terms[own], 1) { // a stranded traveller missed a cheaper path, which counts as a whole trip
			report(best, 1, unit)
		} else {
			report(best, (terms[own]-terms[best])/unit, unit)
		}
	}
}
