package roads

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/nash"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/internal/routing"
	"karmasim/pkg/network"
	"karmasim/pkg/scenario"
)

// A corridor is parallel routes between one origin and one destination.
type corridor struct {
	shares []float64 // yesterday's, from which the next day's search starts
	solver parallel.Spare[nash.Solver]
}

// Corridor returns the routes of a scenario before its first day.
func Corridor() Roads { return corridor{solver: parallel.NewSpare[nash.Solver]()} }

func (corridor) Save(Inputs, *events.SnapshotTaken) {}

func (corridor) Users() []int { return nil }

func (corridor) Review(*events.Review, scenario.Scenario, []scenario.Change, []*events.DemandGiven) {}

// Regret finds none, since travellers know every route.
func (corridor) Regret(context.Context, Inputs, *events.DayClosed, int) (routing.Regret, error) {
	return routing.Regret{}, nil
}

// CheckCorridor reports whether a scenario's changes and any more leave a route open on every day from the first.
func CheckCorridor(sc scenario.Scenario, first int, more []scenario.Change) error {
	for _, day := range closureDays(slices.Concat(sc.Changes, more), first) {
		if !slices.ContainsFunc(sc.On(day, more...).Network, isOpen) {
			return fmt.Errorf("with the closures of the scenario and of other messages, no route is open on day %d: "+
				"keep one open", day)
		}
	}
	return nil
}

func isOpen(r network.Route) bool { return !r.Closed }

func (c corridor) Restore(in Inputs, day *events.DayClosed, _ *events.SnapshotTaken) (Roads, error) {
	return c.After(in, day)
}

func (c corridor) After(in Inputs, day *events.DayClosed) (Roads, error) {
	if d := day.Decisions; d != nil && d.Received != nil {
		due, prices := events.Decisions{Route: d.Route}, []int{}
		for _, f := range day.Flows {
			prices = append(prices, f.Price)
		}
		setAmounts(&due, prices, mechanism.TraitsOf(in.Mechanism, in.Scenario.UserGroups()), in.Group)
		if !slices.Equal(due.Received, d.Received) {
			return nil, errors.New("its transactions are not its users' credits less their routes' prices")
		}
	}
	return c.after(day), nil
}

func (c corridor) after(day *events.DayClosed) corridor {
	c.shares = nil
	for _, f := range day.Flows {
		c.shares = append(c.shares, f.Share)
	}
	return c
}

func (c corridor) Solve(ctx context.Context, in Inputs, day *events.DayClosed) (Roads, error) {
	sc, d := in.Scenario, day.Decisions
	day.Prices = in.Prices.Values
	today := sc.On(day.Day, day.Changes...)
	if !slices.ContainsFunc(today.Network, isOpen) {
		return nil, errors.New("changes close every route")
	}
	if !chargesChanges(sc, day) {
		today.Prices = nil
	}
	game := nash.Day{
		Network: today.Network, Prices: today.Charge(day.Prices), Start: c.shares,
		Mechanism: in.Mechanism, Groups: mechanism.TraitsOf(in.Mechanism, sc.UserGroups()), Group: in.Group,
		TieSeed: uint64(keyed.New(sc.Seed, keyed.Ties, 0)), OneTolerance: day.Model < 2,
		Karma: d.Karma, Reserve: d.Reserve, Urgency: d.Urgency, Route: d.Route,
	}
	solver, giveBack := c.solver.Take()
	defer giveBack()
	solver.Threads, solver.Progress = in.Threads, in.Progress
	outcome, err := solver.Solve(ctx, game)
	if err != nil {
		return nil, err
	}
	setAmounts(d, game.Prices, game.Groups, in.Group)
	day.Stranded, day.MaxRegret, day.Tolerance = outcome.Stranded, outcome.MaxRegret, outcome.Tolerance
	measureFlows(day, &game, outcome.Travellers, sc.Travelling())
	for j, usual := range sc.Network() {
		_, repriced := today.Prices[j]
		day.Flows[j].Changed = repriced || today.Network[j] != usual
	}
	sumTrips(day, game.Groups, in.Group, in.Threads)
	return c.after(day), nil
}

// measureFlows fills in the flows and their cost. Expected is the share of users expected to travel.
func measureFlows(day *events.DayClosed, game *nash.Day, travellers []int, expected float64) {
	net, users := game.Network, float64(len(game.Route))
	shares := make([]float64, len(net))
	for j, n := range travellers {
		shares[j] = float64(n) / users
		day.Travellers += n
	}
	optimum := net.Optimum(float64(day.Travellers) / users)
	for j, r := range net {
		day.Flows = append(day.Flows, events.Flow{
			Travellers: travellers[j], Share: shares[j], OptimalShare: optimum[j],
			Discomfort: r.Discomfort(shares[j]), DiscomfortJoined: r.Discomfort(float64(travellers[j]+1) / users),
			Price: game.Prices[j], Closed: r.Closed, CapacityShare: r.CapacityShare, CostWeight: r.CostWeight,
		})
	}
	day.Cost, day.OptimalCost = net.Cost(shares), net.Cost(optimum)
	day.Gap = max(0, change(day.Cost, day.OptimalCost))
	day.GapUnpriced = max(0, change(net.Cost(net.Selfish(float64(day.Travellers)/users)), day.OptimalCost))
	day.GapNominal = change(day.Cost, net.Cost(net.Optimum(expected)))
}

// setAmounts gives each traveller their transaction: their group's credit less their route's price.
func setAmounts(d *events.Decisions, prices []int, groups []mechanism.Traits, group []uint8) {
	amounts := []int32{0}
	for _, price := range prices {
		amounts = append(amounts, int32(-price))
	}
	if !slices.ContainsFunc(groups, func(t mechanism.Traits) bool { return t.Credit != 0 }) {
		d.Amounts = amounts
		return
	}
	d.Received = make([]int32, len(d.Route))
	for user, r := range d.Route {
		d.Received[user] = amounts[r] + int32(groups[group[user]].Credit*int(min(r, 1)))
	}
}

// sumTrips sums up each group's trips, and fills in their measures.
func sumTrips(day *events.DayClosed, groups []mechanism.Traits, group []uint8, threads int) {
	type sum struct {
		urgency    float64
		travellers int
	}
	d := day.Decisions
	sums := make([][][network.MaxRoutes + 1]sum, parallel.BlockCount(len(d.Route))) // by block, group and route
	parallel.Blocks(threads, len(d.Route), func(block, lo, hi int) {
		sums[block] = make([][network.MaxRoutes + 1]sum, len(groups))
		own, urgency := &sums[block][0], d.Urgency[lo:hi]
		for i, r := range d.Route[lo:hi] {
			if group != nil {
				own = &sums[block][group[lo+i]]
			}
			own[r].urgency += float64(urgency[i])
			own[r].travellers++
		}
	})
	trips := make([]routing.GroupTrips, len(groups))
	for g := range trips {
		t := &trips[g]
		for _, block := range sums {
			for j, f := range day.Flows {
				s := block[g][j+1]
				t.Travellers += s.travellers
				t.Received += int64(s.travellers * (groups[g].Credit - f.Price))
				t.Urgency += s.urgency
				t.Time += float64(s.travellers) * f.Discomfort
				t.Felt += s.urgency * f.Discomfort
			}
		}
	}
	measureTrips(day, groups, trips)
	if day.Model < 2 { // which had no groups, and rounded otherwise
		neutral := 0.0
		for _, f := range day.Flows {
			neutral += groups[0].MeanUrgency * float64(f.Travellers) * f.Discomfort
		}
		day.Groups, day.DiscomfortChange = nil, change(trips[0].Felt, neutral)
	}
}
