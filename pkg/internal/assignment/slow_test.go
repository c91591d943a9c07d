package assignment_test

import (
	"math"
	"slices"
	"testing"

	"karmasim/pkg/internal/assignment"
	"karmasim/pkg/internal/oracle"
)

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

// allPaths lists each pair's open paths by brute force.
func allPaths(p assignment.Problem) [][][]int32 {
	c := *p.Graph.City
	c.Links = p.Links
	paths := make([][][]int32, len(c.Pairs))
	for pair := range paths {
		paths[pair] = oracle.Paths(&c, pair)
	}
	return paths
}

// weigh returns a path's time, or its marginal cost if the problem asks for the optimum.
func weigh(p assignment.Problem, vehicles []float64, path []int32) (weight float64) {
	for _, link := range path {
		x := max(0, vehicles[link])
		weight += p.Links[link].Time(x)
		if p.Optimum {
			weight += p.Links[link].ExternalCost(x)
		}
	}
	return weight
}

func cost(p assignment.Problem, vehicles []float64) (total float64) {
	for link, x := range vehicles {
		total += x * p.Links[link].Time(max(0, x))
	}
	return total
}

func put(vehicles []float64, path []int32, more float64) {
	for _, link := range path {
		vehicles[link] += more
	}
}

// checkAgainstAllPaths works out each of a solution's claims again, from its paths alone.
func checkAgainstAllPaths(t *testing.T, p assignment.Problem, s *assignment.Solution) {
	t.Helper()
	vehicles := make([]float64, len(p.Links))
	var total, excess float64
	for pair, open := range allPaths(p) {
		shortest, carried := math.Inf(1), 0.0
		for _, path := range open {
			shortest = min(shortest, weigh(p, s.Vehicles, path))
		}
		paths := s.Paths(pair)
		for _, path := range paths {
			i := slices.IndexFunc(open, func(links []int32) bool { return slices.Equal(links, path.Links) })
			if i < 0 {
				t.Fatalf("pair %d: %v is not an open path, or is listed twice", pair, path.Links)
			}
			open = slices.Delete(open, i, i+1)
			if (path.Vehicles > 0) != (p.Demand[pair] > 0) {
				t.Errorf("pair %d has a demand of %v, and a path with %v vehicles", pair, p.Demand[pair], path.Vehicles)
			}
			weight := weigh(p, s.Vehicles, path.Links)
			total, excess = total+path.Vehicles*weight, excess+path.Vehicles*(weight-shortest)
			carried += path.Vehicles
			put(vehicles, path.Links, path.Vehicles)
		}
		if !near(carried, p.Demand[pair], 1e-11) {
			t.Errorf("pair %d: its paths carry %v vehicles, want %v", pair, carried, p.Demand[pair])
		}
		if p.Demand[pair] == 0 && (len(paths) != 1 || !near(weigh(p, s.Vehicles, paths[0].Links), shortest, 1e-12)) {
			t.Errorf("pair %d has no demand and the paths %v, want one of weight %v", pair, paths, shortest)
		}
	}
	for link, want := range vehicles {
		if !near(s.Vehicles[link], want, 1e-12) {
			t.Errorf("link %d has %v vehicles, but its paths have %v", link, s.Vehicles[link], want)
		}
	}
	if want := cost(p, vehicles); !near(s.Cost, want, 1e-12) {
		t.Errorf("cost is %v, want %v", s.Cost, want)
	}
	if !(math.Abs(s.RelativeGap*total-excess) <= 1e-13*total) {
		t.Errorf("relative gap is given as %g, but is %g", s.RelativeGap, excess/total)
	}
}

// slowCost solves a problem by path equilibration (Dafermos and Sparrow 1969) over all paths.
// It balances each pair's heaviest used path against its lightest, by bisection, until none differ.
func slowCost(t *testing.T, p assignment.Problem) float64 {
	t.Helper()
	paths, vehicles := allPaths(p), make([]float64, len(p.Links))
	flows := make([][]float64, len(paths))
	for pair := range paths {
		flows[pair] = make([]float64, len(paths[pair]))
		flows[pair][0] = p.Demand[pair]
		put(vehicles, paths[pair][0], p.Demand[pair])
	}
	for range 100_000 {
		balanced := true
		for pair, flow := range flows {
			weight := func(i int) float64 { return weigh(p, vehicles, paths[pair][i]) }
			heavy, light := -1, 0
			for i := range flow {
				if flow[i] > 0 && (heavy < 0 || weight(i) > weight(heavy)) {
					heavy = i
				}
				if weight(i) < weight(light) {
					light = i
				}
			}
			if near(weight(heavy), weight(light), 1e-9) {
				continue
			}
			balanced = false
			for step := flow[heavy]; step > 1e-13; step /= 2 {
				move := min(flow[heavy], math.Copysign(step, weight(heavy)-weight(light)))
				flow[heavy], flow[light] = flow[heavy]-move, flow[light]+move
				put(vehicles, paths[pair][heavy], -move)
				put(vehicles, paths[pair][light], move)
			}
		}
		if balanced {
			return cost(p, vehicles)
		}
	}
	t.Fatal("the slow solution did not converge")
	return 0
}
