package recorder

import (
	"context"
	"fmt"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// These limit one transaction, and so the memory of a batch. A larger day gets a transaction of its own.
const (
	maxDays     = 1000
	maxUserDays = 500_000
)

// A projection checks a run's events, and gathers them in memory until they are written.
type projection struct {
	lease   *store.Lease
	started *events.RunStarted

	day    int    // the last day added
	digest string // that day's

	batch    store.Batch
	userDays int // in the batch
}

// add has a case for each kind of event that shows in the views. The others only move the position.
func (p *projection) add(entry eventlog.Entry) error {
	switch e := entry.Event.(type) {
	case *events.RunStarted:
		if e.ID != p.started.ID {
			return eventlog.ErrNoRun // it was deleted, and this is another of its name
		}
		p.batch.Started = e
	case *events.PopulationListed:
		if users := p.started.Scenario.Population.Users; e.Users != users || len(e.Population.Karma) != users {
			return fmt.Errorf("%w: the population has %d users, and the scenario %d", eventlog.ErrDamaged, len(e.Population.Karma), users)
		}
		p.batch.Population = e
	case *events.StatusChanged:
		if p.batch.Started != nil && p.batch.Population == nil {
			return fmt.Errorf("%w: the run has no population", eventlog.ErrDamaged)
		}
		p.batch.Status = e
	case *events.ProposalJudged:
		p.batch.Proposals = append(p.batch.Proposals, e)
	case *events.ScenarioChanged:
		p.batch.Changed = e
	case *events.DayClosed:
		if err := sim.CheckDay(p.started, p.day, p.digest, e, 0); err != nil {
			return fmt.Errorf("%w: day %d: %w", eventlog.ErrDamaged, p.day+1, err)
		}
		p.day, p.digest = e.Day, e.Digest
		p.batch.Days = append(p.batch.Days, e)
		if e.Decisions != nil {
			p.userDays += len(e.Decisions.Route)
		}
	}
	p.batch.Position = entry.Seq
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
	return p.batch.Started != nil || len(p.batch.Days) >= maxDays || p.userDays >= maxUserDays
}

func (p *projection) flush(ctx context.Context) error {
	if !p.pending() {
		return nil
	}
	err := p.lease.Write(ctx, &p.batch)
	p.batch, p.userDays = store.Batch{}, 0
	return err
}
