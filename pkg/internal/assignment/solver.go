package assignment

import (
	"context"
	"math"
	"slices"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/parallel"
)

// batches is the number of groups into which the origins are divided, for staggered searches and
// for summing vehicles. It is fixed, so that results do not depend on the number of threads.
// With more, weights would be fresher in a staggered search, but each would keep fewer cores busy.
const batches = 16

// A solver is the state of one call to Solve.
type solver struct {
	Problem
	origins []origin
	all     []*origin
	batches [batches][]*origin // each has origins from all over the city
	workers []worker
	partial [batches][]float64 // by batch and link: vehicles
	// By link: its vehicles, and its weight and that weight's derivative at them.
	vehicles, weight, slope []float64
	swaps                   swaps
}

// A worker is one goroutine's working memory.
type worker struct {
	tree       city.Tree
	byStep     []float64
	renumbered []int32
	lightest   []arrival // by node
	added      []step
	routes     []route
}

func newSolver(p Problem) *solver {
	s := &solver{Problem: p, workers: make([]worker, parallel.Workers(p.Threads))}
	starts := p.Graph.City.Origins()
	s.origins = make([]origin, len(starts)-1)
	for i := range s.origins {
		pairs := starts[i+1] - starts[i]
		o := &s.origins[i]
		*o = origin{firstPair: starts[i], pairs: pairs, lacksRoute: true}
		o.steps, o.first = make([]step, 1), make([]int32, pairs+1)
		s.all = append(s.all, o)
		s.batches[i%batches] = append(s.batches[i%batches], o)
	}
	links := len(p.Links)
	s.vehicles, s.weight, s.slope = make([]float64, links), make([]float64, links), make([]float64, links)
	for link := range p.Links {
		s.set(int32(link), 0)
	}
	return s
}

// set puts a number of vehicles on a link.
func (s *solver) set(link int32, vehicles float64) {
	s.vehicles[link] = vehicles
	s.weight[link], s.slope[link] = s.weightAt(link, vehicles)
}

// weightAt returns a link's weight and its derivative. The derivative of an empty link is
// given as 0, because the true one is infinite if Beta is below 1.
func (s *solver) weightAt(link int32, vehicles float64) (weight, slope float64) {
	l := &s.Links[link]
	if l.Closed {
		return math.Inf(1), 0
	}
	delay := l.Delay(vehicles)
	if s.Optimum {
		delay *= 1 + l.Beta
	}
	if vehicles > 0 {
		slope = l.Beta * delay / vehicles
	}
	return l.Fixed + l.FreeFlow + delay, slope
}

// start puts all demand on paths: those of warm where it has open ones, and otherwise the shortest.
func (s *solver) start(ctx context.Context, warm *Solution) error {
	if warm != nil {
		closures := slices.ContainsFunc(s.Links, func(l city.Link) bool { return l.Closed })
		parallel.Each(s.Threads, len(s.origins), func(w, i int) {
			s.inherit(&s.workers[w], &s.origins[i], &warm.origins[i], closures)
		})
		s.load()
	}
	if !slices.ContainsFunc(s.origins, func(o origin) bool { return o.lacksRoute }) {
		// Balancing the known paths under the new demand costs less than the search that it saves.
		return s.equilibrate(ctx, s.Gap*s.totalWeight())
	}
	if err := s.searchAll(ctx); err != nil {
		return err
	}
	s.load()
	return nil
}

// inherit shares each pair's demand among its open routes in old, in their old proportions.
func (s *solver) inherit(w *worker, o, old *origin, closures bool) {
	o.steps, o.pruned, o.order = slices.Clip(old.steps), old.pruned, old.order
	o.lacksRoute = false
	o.routes = make([]route, 0, len(old.routes)+len(old.routes)/8)
	if closures {
		w.byStep = o.weigh(w.byStep, s.weight)
	}
	for pair, demand := range s.Demand[o.firstPair:][:o.pairs] {
		total := 0.0
		for _, r := range old.routesOf(pair) {
			if !closures || !math.IsInf(w.byStep[r.end], 1) {
				o.routes = append(o.routes, r)
				total += r.vehicles
			}
		}
		o.first[pair+1] = int32(len(o.routes))
		switch routes := o.routesOf(pair); {
		case len(routes) == 0:
			o.lacksRoute = true
		case total == 0:
			routes[0].vehicles = demand
		default:
			for i := range routes {
				routes[i].vehicles = routes[i].vehicles / total * demand
			}
		}
	}
}

// load sets each link's vehicles to the sum over its routes, batch by batch in a fixed order.
func (s *solver) load() {
	parallel.Each(s.Threads, batches, func(w, batch int) {
		s.partial[batch] = resize(s.partial[batch], len(s.Links))
		clear(s.partial[batch])
		for _, o := range s.batches[batch] {
			o.load(&s.workers[w], s.partial[batch])
		}
	})
	for link := range s.Links {
		vehicles := 0.0
		for _, partial := range &s.partial {
			vehicles += partial[link]
		}
		s.set(int32(link), vehicles)
	}
}

// gap returns the relative gap at the last search, and its numerator. After a
// staggered search, they are only estimates.
func (s *solver) gap() (relative, excess float64) {
	for i := range s.origins {
		excess += s.origins[i].excess
	}
	if excess == 0 {
		return 0, 0
	}
	return excess / s.totalWeight(), excess
}

func (s *solver) totalWeight() (total float64) {
	for link, vehicles := range s.vehicles {
		if vehicles > 0 {
			total += vehicles * s.weight[link]
		}
	}
	return total
}

func (s *solver) solution(gap float64) *Solution {
	solution := &Solution{Vehicles: s.vehicles, RelativeGap: gap, origins: s.origins, pairs: len(s.Demand)}
	for link, vehicles := range s.vehicles {
		if vehicles > 0 {
			solution.Cost += vehicles * s.Links[link].Time(vehicles)
		}
	}
	return solution
}
