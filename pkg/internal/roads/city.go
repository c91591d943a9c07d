package roads

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/internal/routing"
	"karmasim/pkg/scenario"
)

// A City is a road network with its users, and what they know of it.
type City struct {
	*Network
	users      *routing.Users
	benchmarks *benchmarks
	solver     parallel.Spare[routing.Solver]

	// What earlier days have left. All but paths are nil before day 1.
	paths      *routing.Paths
	credits    []int32
	planned    []float32
	travellers []int32           // yesterday's, by link
	incidents  []events.Incident // yesterday's
}

// NewCity returns a city before its first day.
func NewCity(network *city.City, population agents.Population, vehiclesPerUser float64) (*City, error) {
	if len(population.Pair) == 0 || int(slices.Max(population.Pair)) >= len(network.Pairs) {
		return nil, fmt.Errorf("its users do not each belong to one of its %d pairs", len(network.Pairs))
	}
	return &City{
		Network:    NewNetwork(network),
		users:      routing.NewUsers(population.Pair, population.Group, len(network.Pairs), vehiclesPerUser),
		benchmarks: new(benchmarks),
		solver:     parallel.NewSpare[routing.Solver](),
		paths:      routing.NoPaths(len(network.Pairs)),
	}, nil
}

// game returns a day's game on the paths that yesterday left.
func (c *City) game(in Inputs, day *events.DayClosed, incidents []events.Incident) *routing.Day {
	d := &routing.Day{
		Number: day.Day, Graph: c.graph, Users: c.users, Mechanism: in.Mechanism,
		Groups: mechanism.TraitsOf(in.Mechanism, in.Scenario.UserGroups()), Threads: in.Threads,
		Links: c.Links(incidents), Planned: c.planned, Credits: c.credits, Paths: c.paths, Decisions: day.Decisions,
		FewPaths: day.Model < 3,
	}
	for _, price := range in.Prices.Values {
		d.Prices = append(d.Prices, int32(price))
	}
	for _, incident := range incidents {
		if incident.Price != nil {
			d.Prices[incident.Link-1] = int32(*incident.Price)
		}
	}
	return d
}

// incidentsOn returns a day's incidents.
func (c *City) incidentsOn(sc scenario.Scenario, day *events.DayClosed) ([]events.Incident, error) {
	changes := slices.Clone(sc.On(day.Day, day.Changes...).Links)
	if !chargesChanges(sc, day) {
		for i := range changes {
			changes[i].Price = nil
		}
	}
	return c.Incidents(changes)
}

// Solve implements [Roads].
func (c *City) Solve(ctx context.Context, in Inputs, day *events.DayClosed) (Roads, error) {
	incidents, err := c.incidentsOn(in.Scenario, day)
	if err != nil {
		return nil, err
	}
	d := c.game(in, day, incidents)
	day.City = &events.CityDay{PricedSince: in.Prices.Since, Incidents: incidents}
	for l, price := range d.Prices {
		day.City.Priced = day.City.Priced || price > 0 && !d.Links[l].Closed
	}
	usual, today, err := c.expected(ctx, in, day.Model, incidents)
	if err != nil {
		return nil, err
	}
	d.MeanTrip = usual.meanTrip()
	// Users start from the traffic that they expect: the optimum, or without prices the selfish equilibrium.
	expected := today.selfish
	if day.City.Priced {
		expected = today.optimum
	}
	if d.Planned == nil {
		if d.Planned, err = timesOf(d.Links, expected.Vehicles); err != nil {
			return nil, err
		}
	}
	if in.Prices.Since == day.Day {
		if d.Credits, err = c.creditsFor(ctx, in, usual, today); err != nil {
			return nil, err
		}
		day.City.Credits = d.Credits
	}
	if day.City.Credits != nil || !reflect.DeepEqual(incidents, c.incidents) {
		d.Seeds = seedsOf(expected)
	}

	solver, giveBack := c.solver.Take()
	defer giveBack()
	solver.Progress = in.Progress
	out, err := solver.Solve(ctx, d)
	if err == nil && day.Model >= 3 {
		err = checkLoad(d.Links, out.Travellers, c.users.VehiclesEach)
	}
	if err != nil {
		return nil, err
	}
	day.Decisions.Route = nil
	if err := c.measure(ctx, d, out, today, day); err != nil {
		return nil, err
	}
	return c.after(d, day, out.Paths), nil
}

// after returns the city at the end of a solved day, which leaves these paths.
func (c *City) after(d *routing.Day, day *events.DayClosed, paths *routing.Paths) *City {
	next := *c
	next.credits, next.paths = d.Credits, paths
	next.planned = routing.Plan(d.Planned, day.City.Links.Discomfort)
	next.travellers, next.incidents = day.City.Links.Travellers, day.City.Incidents
	return &next
}

// measure fills in what a day's outcome shows.
func (c *City) measure(
	ctx context.Context, d *routing.Day, out *routing.Outcome, expected *benchmark, day *events.DayClosed,
) error {
	demand := make([]float64, len(out.ByPair))
	for pair, n := range out.ByPair {
		demand[pair] = float64(n) * c.users.VehiclesEach
		day.Travellers += int(n)
	}
	optimum, selfish, err := c.adapt(ctx, expected, demand, d.Threads)
	if err != nil {
		return err
	}
	flows := events.LinkFlows{Travellers: out.Travellers, Planned: d.Planned, Price: d.Prices}
	for l, time := range out.Time {
		day.Cost += float64(out.Travellers[l]) * c.users.VehiclesEach * time
		flows.Discomfort = append(flows.Discomfort, float32(time))
		flows.Closed = append(flows.Closed, d.Links[l].Closed)
		flows.OptimalVehicles = append(flows.OptimalVehicles, float32(optimum.Vehicles[l]))
	}
	day.OptimalCost = min(optimum.Cost, day.Cost) // the day can only beat the optimum by the latter's error
	day.Gap = change(day.Cost, day.OptimalCost)
	day.GapUnpriced = max(0, change(selfish.Cost, day.OptimalCost))
	day.GapNominal = change(day.Cost, expected.optimum.Cost)
	day.Stranded, day.MaxRegret, day.Tolerance = out.Stranded, out.MaxRegret, out.Tolerance
	measureTrips(day, d.Groups, out.ByGroup)

	report := day.City
	report.Links, report.Added, report.Retired = flows, out.Added, out.Retired
	report.Paths, report.TopPrice = out.Paths.Count(), out.TopPrice
	report.Vehicles = float64(day.Travellers) * c.users.VehiclesEach
	report.MeanAmount = float64(out.Amounts) / float64(max(1, day.Travellers))
	return nil
}

// solved returns the game of a day that has been solved, with the paths and credits that it had.
func (c *City) solved(in Inputs, day *events.DayClosed) (_ *routing.Day, err error) {
	logged := day.City
	incidents, err := c.incidentsOn(in.Scenario, day)
	if err != nil {
		return nil, err
	}
	d := c.game(in, day, incidents)
	d.Planned = logged.Links.Planned
	if logged.Credits != nil {
		d.Credits = logged.Credits
	}
	switch {
	case !slices.Equal(d.Prices, logged.Links.Price) || !reflect.DeepEqual(incidents, logged.Incidents):
		return nil, errors.New("its links' prices or incidents are not those in force")
	case len(d.Planned) != len(d.Links) || c.planned != nil && !slices.Equal(d.Planned, c.planned):
		return nil, errors.New("its planned times do not follow from the day before")
	case len(d.Credits) != len(c.graph.City.Pairs):
		return nil, fmt.Errorf("it has %d credits for %d pairs", len(d.Credits), len(c.graph.City.Pairs))
	}
	if err := c.checkPaths(logged.Added); err != nil {
		return nil, err
	}
	d.Paths, err = c.paths.With(logged.Added, logged.Retired, day.Day, in.Threads)
	return d, err
}

func (c *City) checkPaths(paths []events.Path) error {
	for _, path := range paths {
		if !c.graph.City.Connects(path.Pair, path.Links) {
			return fmt.Errorf("path %d of pair %d does not lead from its origin to its destination",
				path.Route, path.Pair+1)
		}
	}
	return nil
}

// After implements [Roads].
func (c *City) After(in Inputs, day *events.DayClosed) (Roads, error) {
	d, err := c.solved(in, day)
	if err != nil {
		return nil, err
	}
	paths, err := routing.Check(d, day.City.Links.Travellers)
	if err != nil {
		return nil, err
	}
	return c.after(d, day, paths), nil
}

// Regret implements [Roads].
func (c *City) Regret(ctx context.Context, in Inputs, day *events.DayClosed, origins int) (routing.Regret, error) {
	d, err := c.solved(in, day)
	if err != nil {
		return routing.Regret{}, err
	}
	d.MeanTrip = cmp.Or(day.Cost/max(day.City.Vehicles, c.users.VehiclesEach), 1)
	return routing.RegretAgainstAll(ctx, d, day.City.Links.Travellers, origins)
}

// Save implements [Roads].
func (c *City) Save(in Inputs, snapshot *events.SnapshotTaken) {
	snapshot.City = &events.CityState{
		Prices: in.Prices.Values, Credits: c.credits, Planned: c.planned, Flows: c.travellers,
	}
	c.paths.Save(snapshot.City)
}

// Restore implements [Roads].
func (c *City) Restore(in Inputs, day *events.DayClosed, snapshot *events.SnapshotTaken) (_ Roads, err error) {
	state, network := snapshot.City, c.graph.City
	links := len(network.Links)
	if len(state.Credits) != len(network.Pairs) || len(state.Planned) != links || len(state.Flows) != links {
		return nil, errors.New("its snapshot is of another network")
	}
	if err := c.checkPaths(state.Paths); err != nil {
		return nil, err
	}
	next := *c
	next.credits, next.planned, next.incidents = state.Credits, state.Planned, day.City.Incidents
	next.travellers = state.Flows
	next.paths, err = routing.LoadPaths(state, len(network.Pairs), in.Threads)
	return &next, err
}

// Users implements [Roads].
func (c *City) Users() []int {
	users := make([]int, len(c.graph.City.Pairs))
	for pair := range users {
		users[pair] = len(c.users.Of(pair))
	}
	return users
}

// travelling returns the vehicles that each pair is expected to have on a day.
func (c *City) travelling(sc scenario.Scenario) []float64 {
	groups, demand := sc.UserGroups(), make([]float64, len(c.graph.City.Pairs))
	for pair := range demand {
		for _, user := range c.users.Of(pair) {
			// If nobody is expected, any trips that come must still have paths and credits.
			demand[pair] += cmp.Or(1-groups[c.users.GroupOf(user)].StayHome, 1e-9) * c.users.VehiclesEach
		}
	}
	return demand
}
