package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// Fork creates and claims a run that starts with a copy of its parent's days 1 to day.
// The function edit receives the scenario and prices in force after that day, and returns
// those for the later days. The parent may be deleted afterwards.
func (e *Engine) Fork(
	ctx context.Context, parent string, day int, name string, edit func(scenario.Scenario) (scenario.Scenario, error),
) (*Run, error) {
	info, err := e.log.Info(ctx, parent)
	if err != nil {
		return nil, err
	}
	if day < 0 || day > info.DaysDone {
		return nil, fmt.Errorf("cannot fork at day %d: run %q has %d days; use 0 to %[3]d", day, parent, info.DaysDone)
	}
	b, err := e.branch(ctx, info, day, name, edit)
	if err != nil {
		return nil, err
	}
	started := *info.Started // with the parent's model version, so that the copied days can be verified
	started.Run, started.Scenario.Name = name, name
	started.Parent, started.ForkedAt = parent, day
	started.Study, started.Comparison = nil, ""
	if b.population != nil {
		started.Scenario = b.change.Scenario
	}
	warn(e.logger, b.notices)
	return e.create(ctx, started, b.change.Scenario.Days, func(r *Run) error {
		r.notices = b.notices
		if err := r.inherit(ctx, info.Started, b); err != nil {
			return err
		}
		return r.writer.Append(ctx, b.change)
	})
}

// A branch is how a fork leaves its parent.
type branch struct {
	change *events.ScenarioChanged
	// If population is not nil, the fork starts as a new run would: with these users, and the change's scenario.
	population *events.PopulationListed
	notices    []string
}

// branch works out and checks the change at which a fork leaves its parent.
func (e *Engine) branch(ctx context.Context, parent eventlog.Info, day int, name string,
	edit func(scenario.Scenario) (scenario.Scenario, error),
) (*branch, error) {
	from, last, err := e.log.Scenario(ctx, parent.Started, day)
	if err != nil {
		return nil, err
	}
	change := &events.ScenarioChanged{Day: day}
	b := &branch{change: change}
	if last != nil && last.Day == day { // the parent is itself a fork at this day, and its new prices carry over
		change.Repriced, change.LinkPrices = last.Repriced, last.LinkPrices
		from, err = sim.Continued(from, nil)
	} else {
		from, err = e.continued(ctx, parent.Started.Run, from, day)
	}
	if err != nil {
		return nil, err
	}
	if day < parent.Started.ForkedAt {
		b.notices = append(b.notices, fmt.Sprintf("run %q is itself a fork at day %d; a fork at an earlier day "+
			"does not have the settings that it changed there", parent.Started.Run, parent.Started.ForkedAt))
	}
	from.Days = parent.Status.Days
	live := parent.Started.Demand == events.DemandLive
	if live { // or it would wait for days that nobody is sending it
		fed, err := fedDays(ctx, e.log, parent.Started.Run)
		if err != nil {
			return nil, err
		}
		from.Days = min(from.Days, fed)
	}
	setup, err := storedSetup(ctx, e.log, parent.Started.Run, from)
	if err != nil {
		return nil, err
	}
	if change.Scenario, err = edit(from); err != nil {
		return nil, err
	}
	change.Scenario.Name = name
	notices, err := setup.Fork(change, e.files)
	if err != nil {
		return nil, err
	}
	b.notices = append(b.notices, notices...)
	if live {
		if err := e.checkFed(ctx, parent.Started.Run, *setup, change); err != nil {
			return nil, err
		}
	}
	if err := e.checkDays(ctx, parent.Started, day, change.Scenario.Days); err != nil {
		return nil, err
	}
	notices, err = checkStoredTiming(change.Scenario, from, day)
	if err != nil {
		return nil, err
	}
	b.notices = append(b.notices, notices...)
	users, _, err := e.log.Population(ctx, parent.Started.Run)
	if err != nil {
		return nil, err
	}
	b.population, notices = setup.FirstKarma(parent.Started.Scenario, users.Population, change)
	b.notices = append(b.notices, notices...)
	return b, nil
}

// continued returns a run's scenario as a fork takes it over after a day.
func (e *Engine) continued(ctx context.Context, run string, sc scenario.Scenario, day int) (scenario.Scenario, error) {
	if day == 0 {
		return sim.Continued(sc, nil)
	}
	closed, err := e.log.Days(ctx, run, day, day)
	if len(closed) == 0 {
		return sc, cmp.Or(err, fmt.Errorf("run %q: %w: it lacks day %d", run, eventlog.ErrDamaged, day))
	}
	return sim.Continued(sc, closed[0])
}

// checkFed reports whether a fork's scenario leaves every trip a way under the changes that its parent was fed.
func (e *Engine) checkFed(ctx context.Context, parent string, setup sim.Setup, change *events.ScenarioChanged) error {
	fed, err := e.log.Changes(ctx, parent)
	if err != nil {
		return err
	}
	setup.Scenario = change.Scenario
	return setup.CheckChanges(change.Day+1, fed)
}

// inherit copies the parent's history up to the branch, and all of its demand.
func (r *Run) inherit(ctx context.Context, parent *events.RunStarted, b *branch) error {
	day := b.change.Day
	log, out := r.engine.log, newAsyncWriter(ctx, r.writer, func(events.Event) {})
	enough, reached := errors.New("enough"), 0
	err := log.Read(ctx, parent.Run, 0, func(entry eventlog.Entry) error {
		switch e := entry.Event.(type) {
		case *events.RunStarted:
			if e.ID != parent.ID {
				return fmt.Errorf("%w: %q was deleted", eventlog.ErrNoRun, parent.Run)
			}
			return nil
		case *events.StatusChanged, *events.DemandGiven:
			return nil
		case *events.PopulationListed:
			return out.send(cmp.Or(b.population, e))
		case *events.NetworkListed:
			if b.population != nil && b.change.LinkPrices != nil {
				e.Prices = b.change.LinkPrices
			}
		case *events.DayClosed:
			if reached == day {
				return enough
			}
			reached = e.Day
		case *events.ProposalJudged, *events.ScenarioChanged:
			if reached == day { // they apply from the next day, which is the fork's own
				return nil
			}
		}
		return out.send(entry.Event)
	})
	if errors.Is(err, enough) {
		err = nil
	}
	for d := 1; err == nil && parent.Demand != events.DemandDrawn; d++ {
		var demand *events.DemandGiven
		if demand, err = log.Demand(ctx, parent.Run, d); demand == nil {
			break
		}
		err = out.send(demand)
	}
	return errors.Join(err, out.drain())
}
