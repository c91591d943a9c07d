package sim

import (
	"context"
	"fmt"

	"karmasim/pkg/events"
)

// Decide simulates the next day and returns it with every user's decision. It does
// not change the state, so several goroutines may decide at once. With nil demand, each user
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

func (s *State) decide(ctx context.Context, demand *events.DemandGiven, model int) (_ *events.DayClosed, err error) {
	if err := s.checkListed(); err != nil {
		return nil, err
	}
	before, users := s.yesterday(), len(s.karma)
	day := &events.DayClosed{
		Day: before.Day + 1, Date: s.scenario.Date(before.Day + 1), Model: model, Mechanism: tollsOf(s.scenario), Demand: events.DemandDrawn,
		Decisions: &events.Decisions{Route: make([]uint8, users), Urgency: make([]float32, users), Reserve: s.reserves, Karma: s.karma},
	}
	if demand != nil {
		day.Demand = demand.Source
	}
	buffers, giveBack := s.buffers.Take()
	defer giveBack()
	if day.Changes, err = s.changes(day.Day, demand); err == nil {
		err = s.drawTravellers(day, demand)
	}
	if err == nil {
		err = s.roads.Solve(ctx, s.inputs(), day)
	}
	if err == nil {
		buffers.after, err = settle(mechanismOf(s.scenario), day.Decisions, buffers.after.karma, s.Threads)
	}
	if err != nil {
		return nil, fmt.Errorf("day %d: %w", day.Day, err)
	}
	measureKarma(day, buffers.after, s.Threads)
	day.RunMaxRegret, day.RunUnconverged = max(before.RunMaxRegret, day.MaxRegret), before.RunUnconverged
	if day.Converged = day.MaxRegret <= day.Tolerance; !day.Converged {
		day.RunUnconverged++
	}
	day.Digest = buffers.digester.Digest(before.Digest, day, s.Threads)
	return day, nil
}

// buffers are what deciding keeps from day to day to save time. They never change a result.
type buffers struct {
	after    balances
	digester events.Digester
}
