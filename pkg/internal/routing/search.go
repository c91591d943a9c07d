package routing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/parallel"
)

const (
	idleDays = 25 // a path that nobody has taken for so long is retired, unless a search finds it nearly the best
	// A new path must beat the known ones by this part of a mean trip: in the regular
	// search, and in one under the day's actual times, which makes the day be solved again.
	leastGain, leastGainToday = Tolerance / 2, 10 * Tolerance
	goldenRatio               = math.Phi - 1 // its multiples spread most evenly between 0 and 1
)

// A search looks for the shortest paths under time + θ·price, for several θ. Those are
// the corners of the lower convex hull of all paths' prices and times.
type search struct {
	*Day
	known   *Paths
	time    []float64   // by link; +Inf if it is closed
	thetas  []float64   // the time that a unit of price counts as
	weights [][]float64 // by θ and link
	regular bool
}

// searchEvery returns the days between regular searches: one where a search takes less time
// than the rest of a day, and otherwise up to five.
func (d *Day) searchEvery() int {
	const linksForUser = 2 // a search's trees take as long for this many links as a day takes for a user
	return min(5, 1+len(d.Graph.City.Zones)*len(d.Links)*linksForUser/len(d.Decisions.Karma))
}

// search adds paths that are good under the given times of links, and reports whether
// it found any. A regular search also retires idle paths.
func (o *Outcome) search(ctx context.Context, d *Day, time []float64, regular bool) (found bool, err error) {
	s := &search{Day: d, known: o.Paths, time: slices.Clone(time), regular: regular}
	for l := range d.Links {
		if d.Links[l].Closed {
			s.time[l] = math.Inf(1)
		}
	}
	s.weigh()
	origins := d.Graph.City.Origins()
	added, retired, errs := make([][]events.Path, len(origins)-1), make([][]events.Path, len(origins)-1), make([]error, len(origins)-1)
	trees := make([][]city.Tree, parallel.Workers(d.Threads))
	parallel.Each(d.Threads, len(origins)-1, func(worker, i int) {
		if errs[i] = ctx.Err(); errs[i] != nil || d.Users.first[origins[i]] == d.Users.first[origins[i+1]] {
			return
		}
		if trees[worker] == nil {
			trees[worker] = make([]city.Tree, len(s.thetas))
		}
		var order []int32 // neighbouring values of θ reach the nodes in much the same order
		for k, weight := range s.weights {
			order = trees[worker][k].Regrow(d.Graph, d.Graph.City.Pairs[origins[i]].Origin, weight, order)
		}
		for pair := origins[i]; pair < origins[i+1] && errs[i] == nil; pair++ {
			if len(d.Users.Of(pair)) > 0 {
				added[i], retired[i], errs[i] = s.pair(pair, trees[worker], added[i], retired[i])
			}
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return false, err
	}
	return o.change(d, slices.Concat(added...), slices.Concat(retired...))
}

// change adds and retires paths, and reports whether it added any.
func (o *Outcome) change(d *Day, added, retired []events.Path) (_ bool, err error) {
	o.Paths, err = o.Paths.With(added, retired, d.Number, d.Threads)
	o.Added, o.Retired = Merge(o.Added, added), Merge(o.Retired, retired)
	return len(added) > 0, err
}

// Merge returns the paths of two lists in ascending order of pair. Within a pair, the first list's come first.
func Merge(a, b []events.Path) []events.Path {
	all := slices.Concat(a, b)
	if len(a) > 0 && len(b) > 0 {
		slices.SortStableFunc(all, func(x, y events.Path) int { return cmp.Compare(x.Pair, y.Pair) })
	}
	return all
}

// weigh chooses the values of θ. A traveller's own θ is the worth of a unit of price
// divided by their urgency, so the values spread around the ratio of the mean trip's time
// to its price. They shift from day to day, and so find different corners of the hull.
func (s *search) weigh() {
	var time, price float64
	for l, link := range s.Links {
		if !link.Closed && s.Prices[l] > 0 {
			time, price = time+s.time[l], price+float64(s.Prices[l])
		}
	}
	s.thetas = []float64{0}
	if price > 0 {
		_, shift := math.Modf(float64(s.Number) * goldenRatio)
		usual := max(time/price, s.MeanTrip*1e-6)
		// The first only breaks ties by price, and the last only by time.
		s.thetas = []float64{usual * 1e-6}
		for _, factor := range []float64{1. / 32, 1. / 12, 1. / 5, 1. / 2, 1.2, 3} {
			s.thetas = append(s.thetas, usual*factor*math.Pow(2.5, shift))
		}
		s.thetas = append(s.thetas, s.MeanTrip*1e4)
	}
	for _, theta := range s.thetas {
		weight := make([]float64, len(s.time))
		for l, time := range s.time {
			weight[l] = time + theta*float64(s.Prices[l])
		}
		s.weights = append(s.weights, weight)
	}
}

// pair appends the paths that a pair should add and retire.
func (s *search) pair(pair int, trees []city.Tree, added, retired []events.Path) (_, _ []events.Path, err error) {
	known, first := s.known.of(pair)
	type point struct{ time, price float64 }
	var buffer [2 * maxPaths]point
	points := buffer[:0]
	measure := func(links []int32) {
		var p point
		for _, l := range links {
			p.time, p.price = p.time+s.time[l], p.price+float64(s.Prices[l])
		}
		points = append(points, p)
	}
	for _, path := range known {
		measure(path.Links)
	}
	margin, fresh := s.MeanTrip*leastGainToday, len(added)
	if s.regular {
		margin = s.MeanTrip * leastGain
	}
	// These have a bit for each path that is a seed or the best for some θ, and for each that is nearly the best.
	var best, near uint64
	add := func(links []int32) (at int) {
		added = append(added, events.Path{Pair: int32(pair), Route: s.known.sets[pair].number(links, added[fresh:]), Links: links})
		measure(links)
		return len(points) - 1
	}
	if s.regular && s.Seeds != nil {
		seeds := s.Seeds(pair)
		for _, links := range seeds[:min(len(seeds), maxPaths/2)] {
			at := slices.IndexFunc(known, func(p events.Path) bool { return slices.Equal(p.Links, links) })
			if at < 0 {
				at = add(links)
			}
			best |= 1 << at
		}
	}
	for k, theta := range s.thetas {
		node, shortest := trees[k].Nearest(s.Graph.City.Pairs[pair].Destination)
		if math.IsInf(shortest, 1) {
			return nil, nil, fmt.Errorf("no open path leads %s", s.Graph.City.Name(pair))
		}
		at, least := 0, math.Inf(1)
		for j, p := range points {
			if cost := p.time + theta*p.price; cost < least {
				at, least = j, cost
			}
		}
		// Only a regular search can make room in a set that is full.
		if shortest < least*(1-1e-12)-margin && (s.regular || len(points) < maxPaths) {
			at = add(trees[k].Path(node))
		}
		best |= 1 << at
		for j, p := range points {
			if p.time+theta*p.price < shortest+nearlyIndifferent*s.MeanTrip {
				near |= 1 << j
			}
		}
	}
	if find(added[fresh:], 0) >= 0 {
		return nil, nil, fmt.Errorf("more than %d different paths have led %s", math.MaxUint16, s.Graph.City.Name(pair))
	}
	// Retire from the longest idle on. A set is kept well short of full, to leave room for searches within a day.
	if bits.OnesCount64(best|near) <= maxPaths/2 {
		best |= near
	}
	for left := len(points); s.regular && bits.OnesCount64(best) < len(points); left-- {
		idlest := -1
		for j := range known {
			if best&(1<<j) == 0 && (idlest < 0 || s.known.usage[first+j].lastDay < s.known.usage[first+idlest].lastDay) {
				idlest = j
			}
		}
		if int(s.known.usage[first+idlest].lastDay) >= s.Number-idleDays && left <= maxPaths*3/4 {
			break
		}
		best, retired = best|1<<idlest, append(retired, events.Path{Pair: int32(pair), Route: known[idlest].Route})
	}
	return added, retired, nil
}
