package store

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
)

// A Batch is what a stretch of a run's log adds to the views. A run's first
// batch has Started, Population and Status.
type Batch struct {
	Started    *events.RunStarted
	Population *events.PopulationListed
	Days       []*events.DayClosed
	Proposals  []*events.ProposalJudged
	Changed    *events.ScenarioChanged // the latest, if any
	Status     *events.StatusChanged   // the latest, if any
	Position   uint64                  // the stretch's last event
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
		var routes []string
		err := tx.QueryRow(ctx, `
			select case when detail = $2 then `+partitionOfRun+` else '' end, log_id, jsonb_path_query_array(scenario, '$.routes[*].name')
			from karmasim.run_rows where run = $1`, l.run, events.DetailLedger).Scan(&ledger, &mark.LogID, &routes)
		if err != nil {
			return err
		}
		mark.Position, mark.Day, mark.Digest = b.Position, l.mark.Day, l.mark.Digest
		if n := len(b.Days); n > 0 {
			mark.Day, mark.Digest = b.Days[n-1].Day, b.Days[n-1].Digest
			if err := addDays(ctx, tx, l.run, b.Days); err != nil {
				return err
			}
			if err := addFlows(ctx, tx, l.run, routes, b.Days); err != nil {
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
		if c := b.Changed; c != nil {
			if _, err := tx.Exec(ctx, `update karmasim.run_rows set scenario = $2, seed = $3 where run = $1`, l.run, c.Scenario, c.Scenario.Seed); err != nil {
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

// analyze refreshes the planner's statistics on the key columns each time the
// run doubles in length, and when it comes to rest an eighth longer. Doing so
// at every rest would make a short resume slower the older the run is.
func (l *Lease) analyze(ctx context.Context, b *Batch, ledger string) error {
	var tables []string
	if b.Started != nil {
		tables = append(tables, "karmasim.run_rows (run)", "karmasim.user_blocks (run, block)")
	}
	resting := b.Status != nil && b.Status.Status != events.StatusRunning
	if day := l.mark.Day; day > l.analyzed && ((resting && 8*day >= 9*l.analyzed) || day >= 2*l.analyzed) {
		l.analyzed = day
		tables = append(tables, "karmasim.day_rows (run, day)", "karmasim.flow_rows (run, day, route)")
		if ledger != "" {
			tables = append(tables, ledger+" (run, day, block)")
		}
	}
	if tables == nil {
		return nil
	}
	// Among hundreds of runs, one more changes a table's statistics little unless it adds an eighth to its size.
	var due string
	err := l.conn.QueryRow(ctx, `
		select coalesce(string_agg(t, ', '), '') from unnest($1::text[]) t
		join pg_class c on c.oid = to_regclass(split_part(t, ' ', 1))
		where (select reltuples from pg_class where oid = 'karmasim.run_rows'::regclass) < $2::integer
		   or pg_relation_size(c.oid) >= 1.125 * c.relpages * current_setting('block_size')::integer`, tables, maxPartitions).Scan(&due)
	if err != nil || due == "" {
		return err
	}
	_, err = l.conn.Exec(ctx, `analyze (skip_locked) `+due)
	if sqlState(err) == "42P01" { // the partition has just been dropped
		return ErrMoved
	}
	if err != nil || ledger == "" {
		return err
	}
	return l.analyzeLedger(ctx)
}

// analyzeLedger refreshes the statistics of all runs together, which joins are
// planned by. That locks and visits every partition, so it waits until the whole has
// doubled, and is left out where the partitions are far more than maxPartitions.
func (l *Lease) analyzeLedger(ctx context.Context) error {
	var due bool
	err := l.conn.QueryRow(ctx, `
		select coalesce(sum(part.reltuples) > 2 * max(greatest(whole.reltuples, 0)) and count(*) <= $1, false)
		from pg_class whole join pg_inherits on inhparent = whole.oid join pg_class part on part.oid = inhrelid
		where whole.oid = 'karmasim.ledger_blocks'::regclass`, 2*maxPartitions).Scan(&due)
	if due {
		_, err = l.conn.Exec(ctx, `analyze (skip_locked) karmasim.ledger_blocks (run, day, block)`)
	}
	return err
}

func addRun(ctx context.Context, tx pgx.Tx, run string, b *Batch) error {
	e := b.Started
	var id int64
	err := tx.QueryRow(ctx, `
		insert into karmasim.run_rows (run, log_id, log_position, users, days, seed, detail, parent, forked_at, created, scenario, study)
		values ($1, $2, 0, $3, $4, $5, $6, nullif($7, ''), case when $7 <> '' then $8::integer end, $9, $10, $11)
		returning id`,
		run, e.ID, b.Population.Users, e.Scenario.Days, e.Scenario.Seed, e.Detail, e.Parent, e.ForkedAt, e.Created, e.Scenario, e.Study).Scan(&id)
	if err != nil {
		return err
	}
	if err := addUsers(ctx, tx, run, b.Population.Population); err != nil {
		return err
	}
	if e.Detail != events.DetailLedger {
		return nil
	}
	return placeLedger(ctx, tx, id, run, b.Population.Users*b.Status.Days)
}

func addDays(ctx context.Context, tx pgx.Tx, run string, days []*events.DayClosed) error {
	rows := make([][]any, len(days))
	for i, d := range days {
		var date any
		if d.Date != "" {
			var err error
			if date, err = time.Parse(time.DateOnly, d.Date); err != nil {
				return fmt.Errorf("day %d: %w", d.Day, err)
			}
		}
		rows[i] = []any{
			run, d.Day, date, d.Demand, d.Travellers, d.Stranded, d.Cost, d.OptimalCost, d.Gap, d.GapNominal, d.GapUnpriced,
			d.DiscomfortChange, d.UrgencyChange, d.MaxRegret, d.Tolerance, d.Converged,
			d.KarmaTotal, d.KarmaMean, d.KarmaSD, d.KarmaMin, d.KarmaMax, d.KarmaGini, d.Digest,
		}
	}
	_, err := tx.CopyFrom(ctx, pgx.Identifier{"karmasim", "day_rows"}, []string{
		"run", "day", "date", "demand", "travellers", "stranded", "cost", "optimal_cost", "gap", "gap_nominal", "gap_unpriced",
		"discomfort_change", "urgency_change", "max_regret", "tolerance", "converged",
		"karma_total", "karma_mean", "karma_sd", "karma_min", "karma_max", "karma_gini", "digest",
	}, pgx.CopyFromRows(rows))
	return err
}

func addFlows(ctx context.Context, tx pgx.Tx, run string, routes []string, days []*events.DayClosed) error {
	var rows [][]any
	for _, d := range days {
		if len(d.Flows) != len(routes) {
			return fmt.Errorf("day %d has %d flows for %d routes", d.Day, len(d.Flows), len(routes))
		}
		for j, f := range d.Flows {
			rows = append(rows, []any{
				run, d.Day, j + 1, routes[j], f.Travellers, f.Share, f.OptimalShare, f.Discomfort, f.DiscomfortJoined, f.Price, f.Closed,
				f.CapacityShare, f.CostWeight, f.Changed,
			})
		}
	}
	_, err := tx.CopyFrom(ctx, pgx.Identifier{"karmasim", "flow_rows"}, []string{
		"run", "day", "route", "name", "travellers", "share", "optimal_share", "discomfort", "discomfort_joined", "price", "closed",
		"capacity_share", "cost_weight", "changed",
	}, pgx.CopyFromRows(rows))
	return err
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
