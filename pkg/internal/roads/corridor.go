package roads

import (
	"context"
	"errors"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/nash"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/network"
)

// A corridor is parallel routes between one origin and one destination.
type corridor struct {
	shares []float64 // yesterday's, from which the next day's search starts
	solver parallel.Spare[nash.Solver]
}

// Corridor returns the routes of a scenario before its first day.
func Corridor() Roads { return corridor{solver: parallel.NewSpare[nash.Solver]()} }

func (c corridor) After(day *events.DayClosed) Roads {
	c.shares = nil
	for _, f := range day.Flows {
		c.shares = append(c.shares, f.Share)
	}
	return c
}

func (c corridor) Solve(ctx context.Context, in Inputs, day *events.DayClosed) error {
	sc, d := in.Scenario, day.Decisions
	today := sc.On(day.Day, day.Changes...)
	if !slices.ContainsFunc(today.Network, func(r network.Route) bool { return !r.Closed }) {
		return errors.New("changes close every route")
	}
	game := nash.Day{
		Network: today.Network, Prices: today.Charge(day.Prices), Start: c.shares,
		Mechanism: in.Mechanism, Traits: mechanism.Traits{Horizon: sc.Population.Horizon, MeanUrgency: sc.Population.Urgency.Expected()},
		TieSeed: uint64(keyed.New(sc.Seed, keyed.Ties, 0)), OneTolerance: day.Model < 2,
		Karma: d.Karma, Reserve: d.Reserve, Urgency: d.Urgency, Route: d.Route,
	}
	solver, giveBack := c.solver.Take()
	defer giveBack()
	solver.Threads, solver.Progress = in.Threads, in.Progress
	outcome, err := solver.Solve(ctx, game)
	if err != nil {
		return err
	}
	d.Amounts = []int32{0}
	for _, price := range game.Prices {
		d.Amounts = append(d.Amounts, int32(-price))
	}
	day.Stranded, day.MaxRegret, day.Tolerance = outcome.Stranded, outcome.MaxRegret, outcome.Tolerance
	measureFlows(day, &game, outcome.Travellers, 1-sc.Population.StayHome)
	for j, usual := range sc.Network() {
		_, repriced := today.Prices[j]
		day.Flows[j].Changed = repriced || today.Network[j] != usual
	}
	measureTrips(day, game.MeanUrgency, in.Threads)
	return nil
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

// measureTrips fills in the measures of urgency.
func measureTrips(day *events.DayClosed, meanUrgency float64, threads int) {
	d := day.Decisions
	sums := make([][network.MaxRoutes + 1]float64, parallel.BlockCount(len(d.Route))) // of urgency, by block and route
	parallel.Blocks(threads, len(d.Route), func(block, lo, hi int) {
		sum, urgency := &sums[block], d.Urgency[lo:hi]
		for i, r := range d.Route[lo:hi] {
			sum[r] += float64(urgency[i])
		}
	})
	var urgency, felt, neutral float64
	for _, sum := range sums {
		for j, f := range day.Flows {
			urgency += sum[j+1]
			felt += sum[j+1] * f.Discomfort
		}
	}
	for _, f := range day.Flows {
		neutral += meanUrgency * float64(f.Travellers) * f.Discomfort
	}
	measureUrgency(day, meanUrgency, urgency, felt, neutral)
}
