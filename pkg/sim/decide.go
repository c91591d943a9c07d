package sim

import (
	"context"
	"fmt"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/roads"
)

// Decide simulates the next day and returns it with every user's decision. It does
// not change the state, so several goroutines may decide at once. With nil demand, each user
// stays home with the scenario's chance.
func (s *State) Decide(demand *events.DemandGiven) (*events.DayClosed, error) {
	return s.DecideContext(context.Background(), demand)
}

// DecideContext is like [State.Decide], but gives up when ctx ends.
func (s *State) DecideContext(ctx context.Context, demand *events.DemandGiven) (*events.DayClosed, error) {
	d, err := s.decide(ctx, demand, s.model, events.DetailLedger)
	return d.day, err
}

// Repeat is like [State.DecideContext] for a next day that is in a log already.
// It uses the model version of the logged day, which may be an earlier one.
func (s *State) Repeat(
	ctx context.Context, demand *events.DemandGiven, logged *events.DayClosed,
) (*events.DayClosed, error) {
	d, err := s.decide(ctx, demand, min(logged.Model, Model), events.DetailLedger)
	return d.day, err
}

// Advance has the effect of [State.DecideContext] and then [State.Apply], but is faster, since it need not
// check a day that it has just made. With a detail of [events.DetailDays], the day has no decisions.
func (s *State) Advance(ctx context.Context, demand *events.DemandGiven, detail string) (*events.DayClosed, error) {
	d, err := s.decide(ctx, demand, s.model, detail)
	if err == nil {
		s.endDay(d.day, d.karma, d.roads)
	}
	return d.day, err
}

// An outcome is a day, and the Karma and roads that it leaves.
type outcome struct {
	day   *events.DayClosed
	karma []int32
	roads roads.Roads
}

func (s *State) decide(ctx context.Context, demand *events.DemandGiven, model int, detail string) (outcome, error) {
	if err := s.checkListed(); err != nil {
		return outcome{}, err
	}
	buffers, giveBack := s.buffers.Take()
	defer giveBack()
	if buffers.route == nil {
		buffers.route, buffers.urgency = make([]uint8, len(s.karma)), make([]float32, len(s.karma))
	}
	before := s.yesterday()
	day := &events.DayClosed{
		Day: before.Day + 1, Date: s.scenario.Date(before.Day + 1), Model: model,
		Mechanism: mechanismName(s.scenario), Demand: events.DemandDrawn,
		Decisions: &events.Decisions{
			Route: buffers.route, Urgency: buffers.urgency, Reserve: s.reserves, Karma: s.karma,
		},
	}
	if demand != nil {
		day.Demand = demand.Source
	}
	solved, err := s.solve(ctx, day, demand)
	if err != nil {
		return outcome{}, fmt.Errorf("day %d: %w", day.Day, err)
	}
	after, err := settle(mechanismOf(s.scenario), day.Decisions, s.Threads)
	if err != nil {
		return outcome{}, fmt.Errorf("day %d: %w", day.Day, err)
	}
	measureKarma(day, after, s.Threads)
	day.Converged = day.MaxRegret <= day.Tolerance
	day.RunMaxRegret = max(before.RunMaxRegret, day.MaxRegret)
	day.RunUnconverged = before.RunUnconverged
	if !day.Converged {
		day.RunUnconverged++
	}
	day.Digest = buffers.digester.Digest(before.Digest, day, s.Threads)
	if detail == events.DetailDays {
		day.Decisions = nil
	} else {
		buffers.route, buffers.urgency = nil, nil // they are the day's now
	}
	return outcome{day: day, karma: after.karma, roads: solved}, nil
}

// solve fills in a day's changes, travellers and equilibrium, and returns the roads that it leaves.
func (s *State) solve(ctx context.Context, day *events.DayClosed, demand *events.DemandGiven) (roads.Roads, error) {
	var err error
	if day.Changes, err = s.changes(day.Day, demand); err != nil {
		return nil, err
	}
	if err := s.drawTravellers(day, demand); err != nil {
		return nil, err
	}
	return s.roads.Solve(ctx, s.inputs(), day)
}

// buffers are what deciding keeps from day to day to save time. They never change a result.
type buffers struct {
	route    []uint8
	urgency  []float32
	digester events.Digester
}
