// Package assignment solves the static traffic assignment problem: it spreads a
// city's demand over paths, either so that no vehicle has a quicker path (the selfish
// equilibrium) or so that the total time is least (the system optimum). These are the
// two principles of Wardrop (1952). The second is the first with each link's marginal
// cost in place of its time, so one method finds both. "Weight" means whichever applies.
//
// The method is gradient projection with column generation (Jayakrishnan, Tsai, Prashker
// and Rajadhyaksha 1994). A round adds each pair's shortest path to those that it knows,
// and then moves vehicles from heavier known paths to lighter ones. Pairs whose paths
// differ in the same links move together, as on the paired alternative segments of
// Bar-Gera (2010).
package assignment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"karmasim/pkg/internal/city"
)

// A Problem is a city's roads and demand on one day.
type Problem struct {
	Graph    *city.Graph
	Links    []city.Link            // as they are on the day: capacities may differ and some may be Closed
	Demand   []float64              // vehicles, by pair of Graph.City; any may be 0
	Optimum  bool                   // the system optimum instead of the selfish equilibrium
	Gap      float64                // the relative gap to reach
	Threads  int                    // 0 is all cores; never changes a single bit of the result
	Progress func(fraction float64) // may be nil; the fraction never falls, and ends at 1
	// Enough, if set, sees each round's estimate of the relative gap and its vehicles by link.
	// If it returns true, the search ends as soon as it has measured the true gap.
	Enough func(gap float64, vehicles []float64) bool
	// Impatient lets the method stall as it did before model 3 (see sim.Model), so that earlier
	// runs can be simulated again: while the gap stays near 1, even though its numerator falls.
	Impatient bool
}

// A Path is links in the order of travel, with the vehicles of one pair that take them.
type Path struct {
	Links    []int32
	Vehicles float64
}

// A Solution is the traffic on each link and path. Goroutines may share it.
type Solution struct {
	Vehicles []float64 // by link
	Cost     float64   // the sum of vehicles times Link.Time
	// RelativeGap is the part of the vehicles' total weight that they would save on
	// shortest paths, if weights stayed as they are. It is above Problem.Gap if the method stalled
	// or had done enough, and NaN if [Adapt] did not need to measure it.
	RelativeGap float64
	origins     []origin
	pairs       int
}

// Paths returns the paths that a pair uses. A pair without demand has its shortest
// path, with 0 vehicles. Solutions store paths compactly, so each call allocates.
func (s *Solution) Paths(pair int) []Path {
	o := &s.origins[sort.Search(len(s.origins), func(i int) bool { return s.origins[i].firstPair > pair })-1]
	routes := o.routesOf(pair - o.firstPair)
	var paths []Path
	for _, r := range routes {
		if r.vehicles > 0 || len(routes) == 1 {
			links := o.appendLinks(make([]int32, 0, o.length(r.end)), r.end)
			slices.Reverse(links)
			paths = append(paths, Path{links, r.vehicles})
		}
	}
	return paths
}

// Adapt is like [Solve] for a demand near that of a solution on the same links. It first only
// moves vehicles among that solution's paths, and searches for others only if that may
// leave the objective more than slack times the cost above its least value.
func Adapt(ctx context.Context, p Problem, old *Solution, slack float64) (*Solution, error) {
	if err := p.check(old); err != nil {
		return nil, err
	}
	s := newSolver(p)
	if err := s.start(ctx, old); err != nil {
		return nil, err
	}
	// The objective is convex, so its least value lies above its tangent at the old
	// solution. The trapezoid rule gives the objective's height above that tangent.
	height := 0.0
	for link, vehicles := range s.vehicles {
		if before := old.Vehicles[link]; vehicles != before {
			weight, _ := s.weightAt(int32(link), before)
			height += (s.weight[link] - weight) * (vehicles - before) / 2
		}
	}
	if near := s.solution(math.NaN()); height <= slack*near.Cost {
		return near, nil
	}
	return s.solve(ctx, false)
}

// patience is the number of rounds in which the gap must fall by a hundredth. If it does
// not, the method has stalled, as it does at rounding errors. A usual round at least halves the gap.
const patience = 50

// Solve assigns the problem's demand to paths. It starts from warm, which is nil or
// a solution for the same city with any demand and links, and which it does not change.
// It is an error if a pair, even one without demand, has no open path.
func Solve(ctx context.Context, p Problem, warm *Solution) (*Solution, error) {
	if err := p.check(warm); err != nil {
		return nil, err
	}
	s := newSolver(p)
	if err := s.start(ctx, warm); err != nil {
		return nil, err
	}
	return s.solve(ctx, warm == nil)
}

// solve takes a solver from its start to the problem's gap.
func (s *solver) solve(ctx context.Context, staggered bool) (*Solution, error) {
	p := &s.Problem
	first, last, least := 0.0, math.Inf(1), math.Inf(1) // gaps
	enough, leastExcess := false, math.Inf(1)
	// Only a search at fixed weights measures the true gap, but a staggered one makes more
	// progress. So searches are staggered unless the round may be the last.
	for idle := 0; ; idle++ {
		search := s.searchAll
		if staggered {
			search = s.searchStaggered
		}
		if err := search(ctx); err != nil {
			return nil, err
		}
		gap, excess := s.gap()
		if p.Enough != nil && p.Enough(gap, s.vehicles) {
			enough = true
		}
		if !staggered && (gap <= p.Gap || idle >= patience || enough) {
			p.report(1)
			return s.solution(gap), nil
		}
		if gap < 0.99*least {
			first, least, idle = max(first, gap), gap, 0
			if floor := max(p.Gap, math.SmallestNonzeroFloat32); gap > floor {
				p.report(math.Log(first/gap) / math.Log(first/floor))
			}
		}
		// A round adds one path to a pair. If it needs very many, the gap stays near 1 until it has most of them.
		if gap > 0.5 && excess < 0.99*leastExcess && !p.Impatient {
			leastExcess, idle = excess, 0
		}
		if err := s.equilibrate(ctx, excess); err != nil {
			return nil, err
		}
		// The next gap is expected to fall by the same factor as this one did.
		staggered = gap*min(1, gap/last) > p.Gap && idle < patience && !enough
		last = gap
	}
}

func (p *Problem) check(warm *Solution) error {
	c := p.Graph.City
	if !(p.Gap >= 0) {
		return fmt.Errorf("the relative gap to reach is %v, but must be 0 or more", p.Gap)
	}
	if warm != nil && (len(warm.Vehicles) != len(c.Links) || warm.pairs != len(c.Pairs)) {
		return errors.New("the solution to start from is for another city")
	}
	if len(p.Links) != len(c.Links) || len(p.Demand) != len(c.Pairs) {
		return fmt.Errorf("the problem has %d links and %d pairs, but its city has %d and %d",
			len(p.Links), len(p.Demand), len(c.Links), len(c.Pairs))
	}
	for pair, vehicles := range p.Demand {
		if !(vehicles >= 0 && vehicles <= math.MaxFloat64) {
			return fmt.Errorf("the demand %s is %v, but must be finite and 0 or more", c.Name(pair), vehicles)
		}
	}
	return nil
}

func (p *Problem) report(fraction float64) {
	if p.Progress != nil {
		p.Progress(fraction)
	}
}
