package assignment_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"karmasim/pkg/internal/assignment"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/oracle"
)

// expected returns the problem of a city's own links and trips.
func expected(c *city.City, optimum bool) assignment.Problem {
	p := assignment.Problem{Graph: city.NewGraph(c), Links: c.Links, Optimum: optimum, Gap: 1e-9, Threads: 1}
	for _, pair := range c.Pairs {
		p.Demand = append(p.Demand, pair.Trips)
	}
	return p
}

func solve(t testing.TB, p assignment.Problem, warm *assignment.Solution) *assignment.Solution {
	t.Helper()
	s, err := assignment.Solve(t.Context(), p, warm)
	if err != nil {
		t.Fatal(err)
	}
	if !(s.RelativeGap <= p.Gap) {
		t.Fatalf("stalled at a relative gap of %g, want %g", s.RelativeGap, p.Gap)
	}
	return s
}

// seeded runs a test on random cities of 2 to maxNodes nodes, for both of Wardrop's principles.
func seeded(t *testing.T, seeds uint64, maxNodes int, test func(*testing.T, *rand.Rand, assignment.Problem)) {
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 1))
			test(t, r, expected(oracle.City(r, 2+r.IntN(maxNodes-1)), seed%2 == 1))
		})
	}
}

// anotherDay changes every pair's demand, some of it to 0, and narrows and closes a few links.
func anotherDay(r *rand.Rand, p assignment.Problem) assignment.Problem {
	p.Demand, p.Links = slices.Clone(p.Demand), slices.Clone(p.Links)
	for pair := range p.Demand {
		p.Demand[pair] *= max(0, 1.5*r.Float64()-0.3)
	}
	p.Links[r.IntN(len(p.Links))].Capacity *= 0.7
	for range r.IntN(3) {
		p.Links[r.IntN(len(p.Links))].Closed = true
	}
	return p
}

// contents returns all that a caller can see of a solution.
func contents(p assignment.Problem, s *assignment.Solution) []any {
	all := []any{slices.Clone(s.Vehicles), s.Cost, s.RelativeGap}
	for pair := range p.Demand {
		all = append(all, s.Paths(pair))
	}
	return all
}

func TestRandomCitiesMeetWardropsConditions(t *testing.T) {
	seeded(t, 1000, 10, func(t *testing.T, _ *rand.Rand, p assignment.Problem) {
		checkAgainstAllPaths(t, p, solve(t, p, nil))
	})
}

func TestCostIsThatOfASlowSolution(t *testing.T) {
	seeded(t, 200, 6, func(t *testing.T, _ *rand.Rand, p assignment.Problem) {
		p.Gap = 1e-12
		if got, want := solve(t, p, nil).Cost, slowCost(t, p); !near(got, want, 1e-6) {
			t.Errorf("cost is %v, want %v", got, want)
		}
	})
}

func TestLargerCitiesConverge(t *testing.T) {
	seeded(t, 200, 50, func(t *testing.T, _ *rand.Rand, p assignment.Problem) {
		p.Gap = 1e-8
		solve(t, p, nil)
	})
}

func TestWarmStartsSolveTheNewDayAndKeepTheOld(t *testing.T) {
	seeded(t, 300, 10, func(t *testing.T, r *rand.Rand, p assignment.Problem) {
		warm := solve(t, p, nil)
		for range 4 {
			day, before := anotherDay(r, p), contents(p, warm)
			day.Optimum = r.IntN(2) == 0
			next := warm
			if cutOff := slices.IndexFunc(allPaths(day),
				func(paths [][]int32) bool { return len(paths) == 0 }); cutOff >= 0 {
				pair := p.Graph.City.Pairs[cutOff]
				want := fmt.Sprintf("no open path leads from zone z%d to zone z%d", pair.Origin, pair.Destination)
				if _, err := assignment.Solve(t.Context(), day, warm); err == nil || err.Error() != want {
					t.Fatalf("error is %v, want %q", err, want)
				}
			} else {
				next = solve(t, day, warm)
				checkAgainstAllPaths(t, day, next)
			}
			if !reflect.DeepEqual(contents(p, warm), before) {
				t.Fatal("Solve changed the solution that it started from")
			}
			warm = next
		}
	})
}

func TestAdaptingStaysWithinItsSlack(t *testing.T) {
	const slack = 1e-4
	searched := map[bool]int{}
	seeded(t, 300, 30, func(t *testing.T, r *rand.Rand, p assignment.Problem) {
		p.Optimum = true // whose objective is the cost
		old, reach := solve(t, p, nil), math.Pow(10, -3*r.Float64())
		p.Demand = slices.Clone(p.Demand)
		for pair := range p.Demand {
			p.Demand[pair] *= 1 + reach*(2*r.Float64()-1)
		}
		adapted, err := assignment.Adapt(t.Context(), p, old, slack)
		if err != nil {
			t.Fatal(err)
		}
		searched[!math.IsNaN(adapted.RelativeGap)]++
		if exact := solve(t, p, nil); math.Abs(adapted.Cost-exact.Cost) > slack*exact.Cost {
			t.Errorf("with demand changed by up to %.2g, the cost is %v, want %v", reach, adapted.Cost, exact.Cost)
		}
	})
	if min(searched[true], searched[false]) < 30 {
		t.Errorf("%d problems needed a search and %d did not; the test should have plenty of both",
			searched[true], searched[false])
	}
}

func TestNoDemandLeavesShortestPaths(t *testing.T) {
	seeded(t, 50, 10, func(t *testing.T, _ *rand.Rand, p assignment.Problem) {
		empty := p
		empty.Demand = make([]float64, len(p.Demand))
		cold := solve(t, empty, nil)
		checkAgainstAllPaths(t, empty, cold)
		checkAgainstAllPaths(t, empty, solve(t, empty, solve(t, p, nil)))
		checkAgainstAllPaths(t, p, solve(t, p, cold))
	})
}

func TestThreadsChangeNoBit(t *testing.T) {
	for _, optimum := range []bool{false, true} {
		p := expected(grid(10), optimum)
		p.Gap = 1e-5
		var want []any
		for _, threads := range []int{1, 2, 5} {
			p.Threads = threads
			cold := solve(t, p, nil)
			got := append(contents(p, cold), contents(p, solve(t, anotherDay(rand.New(rand.NewPCG(1, 1)), p), cold)))
			if want == nil {
				want = got
			} else if !reflect.DeepEqual(got, want) {
				t.Errorf("optimum %v: the solutions on %d threads differ from those on one", optimum, threads)
			}
		}
	}
}

func TestProgressRisesToOne(t *testing.T) {
	p := expected(grid(8), true)
	var fractions []float64
	p.Progress = func(fraction float64) { fractions = append(fractions, fraction) }
	solve(t, p, nil)
	if len(fractions) < 3 || fractions[0] != 0 || fractions[len(fractions)-1] != 1 || !slices.IsSorted(fractions) {
		t.Errorf("progress is %v, want it to rise in steps from 0 to 1", fractions)
	}
}

func TestCancellingEndsTheRound(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p, reports := expected(grid(8), true), 0
	p.Progress = func(float64) { reports++; cancel() }
	for _, when := range []string{"while solving", "beforehand"} {
		if _, err := assignment.Solve(ctx, p, nil); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled %s: error is %v, want %v", when, err, context.Canceled)
		}
		if reports != 1 {
			t.Errorf("cancelled %s: %d rounds reported progress in all, want 1", when, reports)
		}
	}
}

func TestAGapBelowRoundingErrorsEnds(t *testing.T) {
	p := expected(grid(6), false)
	p.Gap = 0
	s, err := assignment.Solve(t.Context(), p, nil)
	if err != nil {
		t.Fatal(err)
	}
	if s.RelativeGap > 1e-14 {
		t.Errorf("relative gap is %g, want at most 1e-14", s.RelativeGap)
	}
}

func TestBadProblemsAreRefused(t *testing.T) {
	for _, test := range []struct {
		want  string
		spoil func(*assignment.Problem)
	}{
		{"has 4 links and 1 pairs, but its city has 5 and 1", func(p *assignment.Problem) { p.Links = p.Links[1:] }},
		{"has 5 links and 0 pairs, but its city has 5 and 1", func(p *assignment.Problem) { p.Demand = nil }},
		{"from zone home to zone work is -1", func(p *assignment.Problem) { p.Demand[0] = -1 }},
		{"from zone home to zone work is NaN", func(p *assignment.Problem) { p.Demand[0] = math.NaN() }},
		{"gap to reach is -1", func(p *assignment.Problem) { p.Gap = -1 }},
		{"too large", func(p *assignment.Problem) { p.Demand[0] = 1e200 }},
		{"too large", func(p *assignment.Problem) { p.Links[0].Beta, p.Links[1].Closed = 1000, true }},
	} {
		p := expected(braess(), false)
		test.spoil(&p)
		if _, err := assignment.Solve(t.Context(), p, nil); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("error is %v, want one with %q", err, test.want)
		}
	}
}

func TestAnotherCitysSolutionIsRefused(t *testing.T) {
	_, err := assignment.Solve(t.Context(), expected(grid(3), false), solve(t, expected(braess(), false), nil))
	if err == nil || !strings.Contains(err.Error(), "another city") {
		t.Errorf("error is %v, want one that names another city", err)
	}
}

// braess returns the network of Braess (1968), in which a short cut slows everybody.
func braess() *city.City {
	link := func(from, to int32, empty, perVehicle float64) city.Link {
		return city.Link{From: from, To: to, FreeFlow: empty, Alpha: perVehicle / empty, Beta: 1, Capacity: 1}
	}
	return &city.City{
		Nodes: make([]city.Node, 4),
		Zones: []city.Zone{{ID: "home", Nodes: []int32{0}}, {ID: "work", Nodes: []int32{3}}},
		Links: []city.Link{
			link(0, 1, 1e-8, 10), link(0, 2, 50, 1), link(1, 3, 50, 1), link(1, 2, 10, 1), link(2, 3, 1e-8, 10),
		},
		Pairs: []city.Pair{{Origin: 0, Destination: 1, Trips: 6}},
	}
}

func ExampleSolve() {
	for _, optimum := range []bool{false, true} {
		s, err := assignment.Solve(context.Background(), expected(braess(), optimum), nil)
		if err != nil {
			panic(err)
		}
		fmt.Printf("cost %.3f on %d paths, with vehicles %.3f\n", s.Cost, len(s.Paths(0)), s.Vehicles)
	}
	// Output:
	// cost 552.000 on 3 paths, with vehicles [4.000 2.000 2.000 2.000 4.000]
	// cost 498.000 on 2 paths, with vehicles [3.000 3.000 3.000 0.000 3.000]
}
