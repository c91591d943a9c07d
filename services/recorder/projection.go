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

// These limit one transaction, and so the memory of a batch. A larger day gets a transaction of its own.
const (
	maxDays     = 1000
	maxUserDays = 500_000
	maxLinkDays = 500_000 // the links of new paths and new credits count too
)

// A projection checks a run's events, and gathers them in memory until they are written.
type projection struct {
	lease   *store.Lease
	started *events.RunStarted

	day    int    // the last day added
	digest string // that day's

	batch              store.Batch
	userDays, linkDays int // in the batch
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
		if group := e.Population.Group; len(group) > 0 && int(slices.Max(group)) >= len(p.started.Scenario.Groups) {
			return fmt.Errorf("%w: a user belongs to none of the scenario's groups", eventlog.ErrDamaged)
		}
		p.batch.Population = e
	case *events.NetworkListed:
		outside := func(pair int32) bool { return pair < 0 || int(pair) >= len(e.Network.Pairs) }
		if p.batch.Population == nil || slices.ContainsFunc(p.batch.Population.Population.Pair, outside) {
			return fmt.Errorf("%w: the network does not follow a population of its pairs", eventlog.ErrDamaged)
		}
		p.batch.Network = e
	case *events.StatusChanged:
		if err := p.setStatus(e); err != nil {
			return err
		}
	case *events.ProposalJudged:
		p.batch.Proposals = append(p.batch.Proposals, e)
	case *events.ScenarioChanged:
		p.batch.Changes = append(p.batch.Changes, e)
	case *events.DayClosed:
		if err := sim.CheckDay(p.started, p.day, p.digest, e, 0); err != nil {
			return fmt.Errorf("%w: day %d: %w", eventlog.ErrDamaged, p.day+1, err)
		}
		p.day, p.digest = e.Day, e.Digest
		p.batch.Days = append(p.batch.Days, e)
		if e.Decisions != nil {
			p.userDays += len(e.Decisions.Urgency)
		}
		if city := e.City; city != nil {
			p.linkDays += len(city.Links.Travellers) + len(city.Credits)
			for _, path := range city.Added {
				p.linkDays += len(path.Links)
			}
		}
		// A fork's set-up holds all the days of its parent, which may not fit in memory.
		// Such a fork is shown as queued until its first status is recorded.
		if p.batch.Started != nil && p.large() {
			if err := p.setStatus(&events.StatusChanged{Status: events.StatusQueued, Days: max(p.started.Scenario.Days, p.started.ForkedAt)}); err != nil {
				return err
			}
		}
	}
	p.batch.Position = entry.Seq
	return nil
}

// setStatus gives the batch a status. The first one ends the set-up, which must then be complete.
func (p *projection) setStatus(e *events.StatusChanged) error {
	switch b := &p.batch; {
	case b.Started == nil:
	case b.Population == nil:
		return fmt.Errorf("%w: the run has no population", eventlog.ErrDamaged)
	case (b.Network == nil) != (p.started.Scenario.City == nil):
		return fmt.Errorf("%w: a city must list its network, and a corridor must not", eventlog.ErrDamaged)
	}
	p.batch.Status = e
	return nil
}

func (p *projection) large() bool { return p.userDays >= maxUserDays || p.linkDays >= maxLinkDays }

// pending reports whether there is something to write. A run's set-up is held
// back until its first status, so that it enters the views whole.
func (p *projection) pending() bool {
	return p.batch.Position != 0 && (p.batch.Started == nil || p.batch.Status != nil)
}

// full reports whether the batch should be written now. The set-up gets its own transaction,
// since other new runs wait for its locks.
func (p *projection) full() bool {
	return p.batch.Started != nil || len(p.batch.Days) >= maxDays || p.large()
}

func (p *projection) flush(ctx context.Context) error {
	if !p.pending() {
		return nil
	}
	err := p.lease.Write(ctx, &p.batch)
	p.batch, p.userDays, p.linkDays = store.Batch{}, 0, 0
	return err
}
