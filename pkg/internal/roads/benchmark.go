package roads

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/assignment"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/parallel"
)

// expectedGap is the relative gap to which the expected demand is assigned.
const expectedGap = 1e-6

// A benchmark is what traffic on some roads is judged against.
type benchmark struct {
	key              string
	links            []city.Link
	demand           []float64
	optimum, selfish *assignment.Solution
	impatient        bool // as in an assignment's problem
}

// benchmarks keeps those for the expected demand on the usual roads, and on the latest others.
// Each follows from its key alone, so keeping it never changes a result.
type benchmarks struct {
	sync.Mutex
	usual, latest *benchmark
}

// Assign solves the traffic assignment of the network's table of trips. It fills in the problem's roads and demand.
func (n *Network) Assign(ctx context.Context, p assignment.Problem) (*assignment.Solution, error) {
	p.Graph, p.Links, p.Demand = n.graph, n.graph.City.Links, nil
	for _, pair := range n.graph.City.Pairs {
		p.Demand = append(p.Demand, pair.Trips)
	}
	return assignment.Solve(ctx, p, nil)
}

// problem returns the assignment of a benchmark's optimum.
func (n *Network) problem(b *benchmark, threads int) assignment.Problem {
	return assignment.Problem{
		Graph: n.graph, Links: b.links, Demand: b.demand, Optimum: true,
		Gap: expectedGap, Threads: threads, Impatient: b.impatient,
	}
}

// solveBoth solves the optimum and the selfish equilibrium, starting from a benchmark that may be empty.
func (n *Network) solveBoth(
	ctx context.Context, links []city.Link, demand []float64, from *benchmark, threads int,
) (_ *benchmark, err error) {
	b := &benchmark{links: links, demand: demand, impatient: from.impatient}
	p := n.problem(b, threads)
	if b.optimum, err = assignment.Solve(ctx, p, from.optimum); err != nil {
		return nil, err
	}
	p.Optimum = false
	b.selfish, err = assignment.Solve(ctx, p, cmp.Or(from.selfish, b.optimum))
	return b, err
}

// adapt returns the optimum and the selfish equilibrium of one day's demand on a benchmark's links.
func (n *Network) adapt(
	ctx context.Context, b *benchmark, demand []float64, threads int,
) (optimum, selfish *assignment.Solution, err error) {
	// The optimum's cost is then at most 0.005% too high, and in practice under 0.0005%. The selfish equilibrium
	// is solved more exactly, since an error in its flows changes its cost in the first order.
	const gap, slack, tighter = 3e-5, 5e-5, 5
	var errs [2]error
	parallel.Each(threads, 2, func(_, i int) { // side by side, since each mostly runs on one thread
		p := n.problem(b, threads)
		p.Demand, p.Gap = demand, gap
		if i == 0 {
			optimum, errs[0] = assignment.Adapt(ctx, p, b.optimum, slack)
		} else {
			p.Optimum, p.Gap = false, gap/tighter
			selfish, errs[1] = assignment.Adapt(ctx, p, b.selfish, slack/tighter)
		}
	})
	return optimum, selfish, cmp.Or(errs[:]...)
}

// expected returns the benchmarks for the expected demand: on the usual roads, and under some incidents.
func (c *City) expected(
	ctx context.Context, in Inputs, model int, incidents []events.Incident,
) (usual, today *benchmark, err error) {
	kept := c.benchmarks
	kept.Lock()
	defer kept.Unlock()
	empty := &benchmark{impatient: model < 3}
	key := fmt.Sprintln(empty.impatient)
	for _, group := range in.Scenario.UserGroups() {
		key += fmt.Sprintln(group.StayHome)
	}
	usual, today = kept.usual, kept.latest
	if usual == nil || usual.key != key {
		if usual, err = c.solveBoth(ctx, c.Links(nil), c.travelling(in.Scenario), empty, in.Threads); err != nil {
			return nil, nil, err
		}
		usual.key, kept.usual = key, usual
	}
	for _, incident := range incidents {
		if incident.Closed || incident.CapacityFactor != 1 {
			key += fmt.Sprintln(incident.Link, incident.CapacityFactor, incident.Closed)
		}
	}
	if key == usual.key {
		kept.latest = nil
		return usual, usual, nil
	}
	if today == nil || today.key != key {
		if today, err = c.solveBoth(ctx, c.Links(incidents), usual.demand, usual, in.Threads); err != nil {
			return nil, nil, err
		}
		today.key, kept.latest = key, today
	}
	return usual, today, nil
}

// meanTrip returns the mean time of a trip at the optimum, or 1 if trips take no time.
func (b *benchmark) meanTrip() float64 { return cmp.Or(b.optimum.Cost/floats.Sum(b.demand), 1) }

// creditsFor returns each pair's credit under the standing prices.
func (c *City) creditsFor(ctx context.Context, in Inputs, usual, today *benchmark) ([]int32, error) {
	if !in.Mechanism.Budgeted() {
		return make([]int32, len(usual.demand)), nil
	}
	optimum := usual.optimum
	if in.Prices.Trips != nil {
		p := c.problem(today, in.Threads)
		p.Demand = make([]float64, len(in.Prices.Trips))
		for pair, trips := range in.Prices.Trips {
			p.Demand[pair] = float64(trips)
		}
		var err error
		if optimum, err = assignment.Solve(ctx, p, today.optimum); err != nil {
			return nil, err
		}
	}
	return credits(pathsOf(optimum, len(usual.demand)), in.Prices.Values), nil
}

// pathsOf returns the paths of each of so many pairs in a solution.
func pathsOf(s *assignment.Solution, pairs int) [][]assignment.Path {
	paths := make([][]assignment.Path, pairs)
	for pair := range paths {
		paths[pair] = s.Paths(pair)
	}
	return paths
}

// credits returns the mean price of each pair's paths at the optimum, weighted by their flows.
// It rounds up. Where paths' prices differ by only a few units, a credit that is half a unit
// short would keep a large part of the pair off the dearer one, however slow the other became.
func credits[T int | int32](optimal [][]assignment.Path, prices []T) []int32 {
	const negligible = 0.02 // as from a path with a trace of flow
	all := make([]int32, len(optimal))
	for pair := range all {
		var paid, vehicles float64
		for _, path := range optimal[pair] {
			price := 0
			for _, l := range path.Links {
				price += int(prices[l])
			}
			weight := max(path.Vehicles, 1e-100) // a pair without demand has one path
			paid += float64(price) * weight
			vehicles += weight
		}
		all[pair] = int32(min(math.Ceil(paid/vehicles-negligible), math.MaxInt32))
	}
	return all
}

// seedsOf returns a function that lists a pair's paths in a solution, the busiest first.
func seedsOf(s *assignment.Solution) func(pair int) [][]int32 {
	return func(pair int) (seeds [][]int32) {
		busiest := func(a, b assignment.Path) int { return cmp.Compare(b.Vehicles, a.Vehicles) }
		for _, path := range slices.SortedStableFunc(slices.Values(s.Paths(pair)), busiest) {
			seeds = append(seeds, path.Links)
		}
		return seeds
	}
}
