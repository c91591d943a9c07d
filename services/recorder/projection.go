package recorder

import (
	"context"
	"fmt"
	"slices"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// A projection checks a run's events, and gathers them in memory until they are written.
type projection struct {
	lease   *store.Lease
	started *events.RunStarted

	day    int    // the last day added
	digest string // that day's

	batch store.Batch
}

func (p *projection) add(entry eventlog.Entry) error {
	if err := p.check(entry.Event); err != nil {
		return err
	}
	p.batch.Add(entry.Event)
	p.batch.Position = entry.Seq
	day, ok := entry.Event.(*events.DayClosed)
	if !ok {
		return nil
	}
	p.day, p.digest = day.Day, day.Digest
	// A fork's set-up holds all the days of its parent, which may not fit in memory.
	// Such a fork is shown as queued until its first status is recorded.
	if p.batch.Started != nil && p.batch.Large() {
		days := max(p.started.Scenario.Days, p.started.ForkedAt)
		return p.add(eventlog.Entry{
			Seq: entry.Seq, Event: &events.StatusChanged{Status: events.StatusQueued, Days: days},
		})
	}
	return nil
}

// check refuses an event that does not fit those before it.
func (p *projection) check(event events.Event) error {
	sc, b := &p.started.Scenario, &p.batch
	switch e := event.(type) {
	case *events.RunStarted:
		if e.ID != p.started.ID {
			return eventlog.ErrNoRun // it was deleted, and this is another of its name
		}
	case *events.PopulationListed:
		users, listed := sc.Population.Users, len(e.Population.Karma)
		if e.Users != users || listed != users {
			return fmt.Errorf("%w: the population has %d users, and the scenario %d",
				eventlog.ErrDamaged, listed, users)
		}
		if group := e.Population.Group; len(group) > 0 && int(slices.Max(group)) >= len(sc.Groups) {
			return fmt.Errorf("%w: a user belongs to none of the scenario's groups", eventlog.ErrDamaged)
		}
	case *events.NetworkListed:
		outside := func(pair int32) bool { return pair < 0 || int(pair) >= len(e.Network.Pairs) }
		if b.Population == nil || slices.ContainsFunc(b.Population.Population.Pair, outside) {
			return fmt.Errorf("%w: the network does not follow a population of its pairs", eventlog.ErrDamaged)
		}
	case *events.StatusChanged: // the first one ends the set-up, which must then be complete
		if b.Started == nil {
			return nil
		}
		if b.Population == nil {
			return fmt.Errorf("%w: the run has no population", eventlog.ErrDamaged)
		}
		if _, err := sim.Stored(*sc, b.Network); err != nil {
			return fmt.Errorf("%w: %w", eventlog.ErrDamaged, err)
		}
	case *events.DayClosed:
		if err := sim.CheckDay(p.started, p.day, p.digest, e, 0); err != nil {
			return fmt.Errorf("%w: day %d: %w", eventlog.ErrDamaged, p.day+1, err)
		}
	}
	return nil
}

// pending reports whether there is something to write. A run's set-up is held
// back until its first status, so that it enters the views whole.
func (p *projection) pending() bool {
	return p.batch.Position != 0 && (p.batch.Started == nil || p.batch.Status != nil)
}

// full reports whether the batch should be written now. The set-up gets its own transaction,
// since other new runs wait for its locks.
func (p *projection) full() bool {
	return p.batch.Started != nil || p.batch.Full()
}

func (p *projection) flush(ctx context.Context) error {
	if !p.pending() {
		return nil
	}
	err := p.lease.Write(ctx, &p.batch)
	p.batch = store.Batch{}
	return err
}
