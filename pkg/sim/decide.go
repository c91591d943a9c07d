package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/network"
)

// Decide simulates the next day and returns it with every user's decision. The
// state stays as it is until the day is applied. With nil demand, each user
// stays home with the scenario's chance.
func (s *State) Decide(demand *events.DemandGiven) (*events.DayClosed, error) {
	return s.DecideContext(context.Background(), demand)
}

// DecideContext is like [State.Decide], but gives up when ctx ends.
func (s *State) DecideContext(ctx context.Context, demand *events.DemandGiven) (*events.DayClosed, error) {
	return s.decide(ctx, demand, Model)
}

// Repeat is like [State.DecideContext] for a next day that is in a log already.
// It uses the model version of the logged day, which may be an earlier one.
func (s *State) Repeat(ctx context.Context, demand *events.DemandGiven, logged *events.DayClosed) (*events.DayClosed, error) {
	return s.decide(ctx, demand, min(logged.Model, Model))
}

func (s *State) decide(ctx context.Context, demand *events.DemandGiven, model int) (*events.DayClosed, error) {
	if s.karma == nil {
		return nil, errors.New("no population is listed yet")
	}
	sc, before := s.scenario, s.yesterday()
	day := &events.DayClosed{Day: before.Day + 1, Date: sc.Date(before.Day + 1), Model: model, Demand: events.DemandDrawn, Prices: s.prices}
	var err error
	if day.Changes, err = s.changes(day.Day, demand); err != nil {
		return nil, err
	}
	today := sc.On(day.Day, day.Changes...)
	if !slices.ContainsFunc(today.Network, func(r network.Route) bool { return !r.Closed }) {
		return nil, fmt.Errorf("day %d: changes close every route", day.Day)
	}
	game := equilibrium.Day{
		Network:      today.Network,
		Prices:       today.Charge(s.prices),
		Horizon:      sc.Population.Horizon,
		MeanUrgency:  sc.Population.Urgency.Expected(),
		Lots:         uint64(keyed.New(sc.Seed, keyed.Ties, 0)),
		OneTolerance: model < 2,
		Karma:        s.karma,
		Reserve:      s.reserves,
		Urgency:      make([]float32, len(s.karma)),
		Route:        make([]uint8, len(s.karma)),
	}
	for _, f := range before.Flows {
		game.Start = append(game.Start, f.Share)
	}
	if demand != nil {
		day.Demand = demand.Source
	}
	if err := s.setOut(&game, day.Day, demand); err != nil {
		return nil, err
	}

	s.solver.Threads, s.solver.Progress = s.Threads, s.Progress
	outcome, err := s.solver.SolveContext(ctx, game)
	if err != nil {
		return nil, err
	}
	day.Decisions = &events.Decisions{Route: game.Route, Urgency: game.Urgency, Reserve: game.Reserve, Karma: game.Karma, Amounts: []int32{0}}
	for _, price := range game.Prices {
		day.Decisions.Amounts = append(day.Decisions.Amounts, int32(-price))
	}
	day.Stranded, day.MaxRegret, day.Tolerance, day.Converged = outcome.Stranded, outcome.MaxRegret, outcome.Tolerance, outcome.Converged()
	day.RunMaxRegret, day.RunUnconverged = max(before.RunMaxRegret, day.MaxRegret), before.RunUnconverged
	if !day.Converged {
		day.RunUnconverged++
	}
	measureFlows(day, &game, outcome.Travellers, 1-sc.Population.StayHome)
	for j, usual := range sc.Network() {
		_, repriced := today.Prices[j]
		day.Flows[j].Changed = repriced || today.Network[j] != usual
	}
	measureUsers(day, game.MeanUrgency, s.Threads)
	day.Digest = s.digester.Digest(before.Digest, day, s.Threads)
	return day, nil
}
