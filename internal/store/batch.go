package store

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// A Batch is what a part of a run's log adds to the views. A run's first
// batch has Started, Population and Status, and in a city Network.
type Batch struct {
	Started    *events.RunStarted
	Population *events.PopulationListed
	Network    *events.NetworkListed
	Days       []*events.DayClosed
	Proposals  []*events.ProposalJudged
	Changes    []*events.ScenarioChanged
	Status     *events.StatusChanged // the latest, if any
	Position   uint64                // the part's last event
}

// Write records a batch and moves the run's mark, in one transaction. After an
// error the batch may or may not be recorded: release the lease and take a new one.
func (l *Lease) Write(ctx context.Context, b *Batch) error {
	if b.Started != nil && b.Started.Detail == events.DetailLedger {
		if err := growUserIndex(ctx, l.conn, b.Population.Users); err != nil {
			return err
		}
	}
	var (
		ledger string // the run's partition, or "" if it has no ledger
		mark   Mark
	)
	err := pgx.BeginFunc(ctx, l.conn, func(tx pgx.Tx) error {
		if err := lockRun(ctx, tx, l.run); err != nil {
			return err
		}
		if err := l.check(ctx, "for update"); err != nil {
			return err
		}
		if b.Started != nil {
			if err := addRun(ctx, tx, l.run, b); err != nil {
				return err
			}
		}
		var sc scenario.Scenario
		var vehiclesPerUser float64
		err := tx.QueryRow(ctx, `
			select case when detail = $2 then `+partitionOfRun+` else '' end, log_id, scenario, vehicles_per_user
			from karmasim.run_rows where run = $1`, l.run, events.DetailLedger).Scan(&ledger, &mark.LogID, &sc, &vehiclesPerUser)
		if err != nil {
			return err
		}
		mark.Position, mark.Day, mark.Digest = b.Position, l.mark.Day, l.mark.Digest
		if n := len(b.Days); n > 0 {
			mark.Day, mark.Digest = b.Days[n-1].Day, b.Days[n-1].Digest
			if err := addDays(ctx, tx, l.run, b.Days); err != nil {
				return err
			}
			if err := addGroups(ctx, tx, l.run, sc, b); err != nil {
				return err
			}
			if sc.City != nil {
				err = addCityDays(ctx, tx, l.run, vehiclesPerUser, b.Days)
			} else {
				err = addFlows(ctx, tx, l.run, sc.Routes, b.Days)
			}
			if err != nil {
				return err
			}
			if ledger != "" {
				if err := addLedger(ctx, tx, ledger, l.run, b.Days); err != nil {
					return err
				}
			}
		}
		if err := addProposals(ctx, tx, l.run, b.Proposals); err != nil {
			return err
		}
		if n := len(b.Changes); n > 0 {
			if err := changeScenario(ctx, tx, l.run, b.Changes[n-1].Scenario); err != nil {
				return err
			}
		}
		return moveMark(ctx, tx, l.run, mark, b.Status)
	})
	if err != nil {
		return err
	}
	l.mark = mark
	return l.analyze(ctx, b, ledger)
}

func changeScenario(ctx context.Context, tx pgx.Tx, run string, sc scenario.Scenario) error {
	_, err := tx.Exec(ctx, `update karmasim.run_rows set scenario = $2, seed = $3, mechanism = $4 where run = $1`, run, sc, sc.Seed, sc.Pricing())
	if err != nil {
		return err
	}
	return listCorridor(ctx, tx, run)
}

func moveMark(ctx context.Context, tx pgx.Tx, run string, m Mark, changed *events.StatusChanged) error {
	var status *string
	var days *int
	if changed != nil {
		status, days = &changed.Status, &changed.Days
	}
	_, err := tx.Exec(ctx, `
		update karmasim.run_rows
		set log_position = $2, days_done = $3, digest = $4, status = coalesce($5, status), days = coalesce($6, days)
		where run = $1`, run, m.Position, m.Day, m.Digest, status, days)
	return err
}

func addRun(ctx context.Context, tx pgx.Tx, run string, b *Batch) error {
	e := b.Started
	var id int64
	vehiclesPerUser := 1.0
	if b.Network != nil {
		vehiclesPerUser = b.Network.VehiclesPerUser
	}
	err := tx.QueryRow(ctx, `
		insert into karmasim.run_rows (run, log_id, log_position, users, days, seed, detail, parent, forked_at, created, scenario, study,
		                               mechanism, vehicles_per_user)
		values ($1, $2, 0, $3, $4, $5, $6, nullif($7, ''), case when $7 <> '' then $8::integer end, $9, $10, $11, $12, $13)
		returning id`,
		run, e.ID, b.Population.Users, e.Scenario.Days, e.Scenario.Seed, e.Detail, e.Parent, e.ForkedAt, e.Created, e.Scenario, e.Study,
		e.Scenario.Pricing(), vehiclesPerUser).Scan(&id)
	if err != nil {
		return err
	}
	if err := addUsers(ctx, tx, run, e.Scenario, b.Population.Population); err != nil {
		return err
	}
	if b.Network != nil {
		err = addNetwork(ctx, tx, run, b.Network.Network, b.Population.Population.Pair)
	} else {
		err = listCorridor(ctx, tx, run)
	}
	if err != nil || e.Detail != events.DetailLedger {
		return err
	}
	return placeLedger(ctx, tx, id, run, b.Population.Users*b.Status.Days)
}

func addProposals(ctx context.Context, tx pgx.Tx, run string, proposals []*events.ProposalJudged) error {
	for _, p := range proposals {
		_, err := tx.Exec(ctx, `
			insert into karmasim.proposal_rows (run, day, designer, prices, gap_before, predicted_gap, accepted, reason, cause)
			values ($1, $2, $3, $4, $5, $6, $7, $8, $9)`,
			run, p.Day, p.Designer, p.Prices, p.GapBefore, p.PredictedGap, p.Accepted, p.Reason, cmp.Or(p.Cause, events.CauseSchedule))
		if err != nil {
			return err
		}
	}
	return nil
}
