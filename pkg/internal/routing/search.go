package routing

import (
	"cmp"
	"context"
	"fmt"
	"math"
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

func newSearch(d *Day, known *Paths, time []float64, regular bool) *search {
	s := &search{Day: d, known: known, time: slices.Clone(time), regular: regular}
	for l := range d.Links {
		if d.Links[l].Closed {
			s.time[l] = math.Inf(1)
		}
	}
	s.weigh()
	return s
}

// search adds paths that are good under the given times of links, and reports whether
// it found any. A regular search also retires idle paths.
func (o *Outcome) search(ctx context.Context, d *Day, time []float64, regular bool) (found bool, err error) {
	s, origins := newSearch(d, o.Paths, time, regular), d.allOrigins()
	added, retired := make([][]events.Path, len(origins)), make([][]events.Path, len(origins))
	err = s.eachPair(ctx, origins, func(_, i, pair int, trees []city.Tree) (err error) {
		added[i], retired[i], err = s.pair(pair, trees, added[i], retired[i])
		return err
	})
	if err != nil {
		return false, err
	}
	return o.change(d, slices.Concat(added...), slices.Concat(retired...))
}

// eachPair calls do for each pair that has users and one of some origins, with that origin's position
// among them and its tree for each θ. One goroutine takes all pairs of an origin, in their order.
func (s *search) eachPair(
	ctx context.Context, origins []int, do func(worker, i, pair int, trees []city.Tree) error,
) error {
	starts, errs := s.Graph.City.Origins(), make([]error, len(origins))
	trees := make([][]city.Tree, parallel.Workers(s.Threads))
	parallel.Each(s.Threads, len(origins), func(worker, i int) {
		from, to := starts[origins[i]], starts[origins[i]+1]
		errs[i] = ctx.Err()
		if errs[i] != nil || s.Users.first[from] == s.Users.first[to] {
			return
		}
		if trees[worker] == nil {
			trees[worker] = make([]city.Tree, len(s.thetas))
		}
		var order []int32 // neighbouring values of θ reach the nodes in much the same order
		for k, weight := range s.weights {
			order = trees[worker][k].Regrow(s.Graph, s.Graph.City.Pairs[from].Origin, weight, order)
		}
		for pair := from; pair < to && errs[i] == nil; pair++ {
			if len(s.Users.Of(pair)) > 0 {
				errs[i] = do(worker, i, pair, trees[worker])
			}
		}
	})
	return cmp.Or(errs...)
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

// A point is a path as a search sees it.
type point struct {
	time, price float64
	best        bool // it is a seed, or the best for some θ
	near        bool // it is nearly the best for some θ
}

func (s *search) measure(links []int32) (p point) {
	for _, l := range links {
		p.time += s.time[l]
		p.price += float64(s.Prices[l])
	}
	return p
}

// cheapest returns the position of the point with the least time + θ·price, and that sum.
func cheapest(points []point, theta float64) (at int, least float64) {
	least = math.Inf(1)
	for j, p := range points {
		if cost := p.time + theta*p.price; cost < least {
			at, least = j, cost
		}
	}
	return at, least
}

// beats reports whether a new path's cost is far enough below that of the best known one.
func (s *search) beats(cost, known float64) bool {
	gain := leastGainToday
	if s.regular {
		gain = leastGain
	}
	return cost < known*(1-1e-12)-s.MeanTrip*gain
}

// mostPaths returns the number of paths that a search within a day may give a pair that knows so many.
// Only the check against unknown paths takes a pair beyond the usual number.
func mostPaths(known int) int {
	if known > usualPaths {
		return maxPaths
	}
	return usualPaths
}

// pair appends the paths that a pair should add and retire.
func (s *search) pair(pair int, trees []city.Tree, added, retired []events.Path) (_, _ []events.Path, err error) {
	known, _ := s.known.of(pair)
	var buffer [usualPaths]point
	points, fresh := buffer[:0], len(added)
	for _, path := range known {
		points = append(points, s.measure(path.Links))
	}
	add := func(links []int32) point {
		route := s.known.sets[pair].number(links, added[fresh:])
		added = append(added, events.Path{Pair: int32(pair), Route: route, Links: links})
		return s.measure(links)
	}
	if s.regular && s.Seeds != nil {
		seeds, room := s.Seeds(pair), usualPaths/2
		if len(seeds) > usualPaths && !s.FewPaths { // the pair is known to need many
			room = maxPaths - len(s.thetas)
		}
		for _, links := range seeds[:min(len(seeds), room)] {
			at := slices.IndexFunc(known, func(p events.Path) bool { return slices.Equal(p.Links, links) })
			if at < 0 {
				at = len(points)
				points = append(points, add(links))
			}
			points[at].best = true
		}
	}
	for k, theta := range s.thetas {
		node, shortest := trees[k].Nearest(s.Graph.City.Pairs[pair].Destination)
		if math.IsInf(shortest, 1) {
			return nil, nil, fmt.Errorf("no open path leads %s", s.Graph.City.Name(pair))
		}
		at, least := cheapest(points, theta)
		// Only a regular search can make room in a set that is full.
		if s.beats(shortest, least) && (s.regular || len(points) < mostPaths(len(known))) {
			at = len(points)
			points = append(points, add(trees[k].Path(node)))
		}
		points[at].best = true
		for j, p := range points {
			if p.time+theta*p.price < shortest+nearlyIndifferent*s.MeanTrip {
				points[j].near = true
			}
		}
	}
	if find(added[fresh:], 0) >= 0 {
		return nil, nil, fmt.Errorf("more than %d different paths have led %s", math.MaxUint16, s.Graph.City.Name(pair))
	}
	if s.regular {
		retired = s.retire(pair, points, retired)
	}
	return added, retired, nil
}

// retire appends the paths that a pair should retire, from the longest idle on. The points
// are those of its known paths, and then of its new ones.
func (s *search) retire(pair int, points []point, retired []events.Path) []events.Path {
	known, first := s.known.of(pair)
	usage := s.known.usage[first:]
	good := 0
	for _, p := range points {
		if p.best || p.near {
			good++
		}
	}
	var buffer [usualPaths]int
	spare := buffer[:0]
	for j := range known {
		if !points[j].best && (!points[j].near || good > usualPaths/2) {
			spare = append(spare, j)
		}
	}
	slices.SortStableFunc(spare, func(a, b int) int { return cmp.Compare(usage[a].lastDay, usage[b].lastDay) })
	left := len(points)
	for _, j := range spare {
		room := usualPaths * 3 / 4 // well short of full, for the sake of searches within a day
		idle := s.Number - int(usage[j].lastDay)
		if idle <= 1 && len(known) > usualPaths {
			room = maxPaths
		}
		if idle <= idleDays && left <= room {
			break
		}
		retired = append(retired, events.Path{Pair: int32(pair), Route: known[j].Route})
		left--
	}
	return retired
}
