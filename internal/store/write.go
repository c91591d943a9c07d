package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
)

const rowsAtOnce = 20_000 // in one statement

// Write records a batch and moves the run's mark, in one transaction. After an
// error the batch may or may not be recorded: release the lease and take a new one.
func (l *Lease) Write(ctx context.Context, b *Batch) error {
	if b.Started != nil && b.Started.Detail == events.DetailLedger {
		if err := growUserIndex(ctx, l.conn, b.Population.Users); err != nil {
			return err
		}
	}
	p, mark := &part{Batch: b, run: l.run}, l.mark
	mark.Position = b.Position
	if b.Started != nil {
		mark.LogID = b.Started.ID
	}
	if n := len(b.Days); n > 0 {
		mark.Day, mark.Digest = b.Days[n-1].Day, b.Days[n-1].Digest
	}
	err := pgx.BeginFunc(ctx, l.conn, func(tx pgx.Tx) error {
		if err := lockRun(ctx, tx, l.run); err != nil {
			return err
		}
		if err := l.check(ctx, " for update"); err != nil {
			return err
		}
		for _, v := range Views {
			if err := v.store(ctx, tx, p); err != nil {
				return err
			}
		}
		return updateRun(ctx, tx, p, mark)
	})
	if err != nil {
		return err
	}
	l.mark = mark
	return l.analyze(ctx, b, p.partition)
}

// store writes what a part adds to the view.
func (v View) store(ctx context.Context, tx pgx.Tx, p *part) (err error) {
	if v.write != nil {
		return v.write(ctx, tx, p)
	}
	give, columns := v.rows, v.Keys+", "+v.columns
	if v.blocks != nil {
		give, columns = v.blocks, v.blockColumns
	}
	if give == nil {
		return nil
	}
	table := pgx.Identifier{"karmasim", v.table}
	var rows [][]any
	flush := func() {
		if err == nil && len(rows) > 0 {
			_, err = tx.CopyFrom(ctx, table, splitColumns("run, "+columns), pgx.CopyFromRows(rows))
		}
		rows = rows[:0]
	}
	give(p, func(values ...any) {
		rows = append(rows, append([]any{p.run}, values...))
		if len(rows) == rowsAtOnce {
			flush()
		}
	})
	flush()
	return err
}

// addRun stores a new run's row. For every part, it then reads from that row what the other views need.
func addRun(ctx context.Context, tx pgx.Tx, p *part) error {
	if e := p.Started; e != nil {
		_, err := tx.Exec(ctx, `
			insert into karmasim.run_rows (run, log_id, log_position, users, days, seed, detail, parent, forked_at,
			                               created, scenario, study, mechanism, vehicles_per_user)
			values ($1, $2, 0, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)`,
			p.run, e.ID, p.Population.Users, e.Scenario.Days, e.Scenario.Seed, e.Detail,
			textOrNull(e.Parent), orNull(e.Parent != "", e.ForkedAt),
			e.Created, e.Scenario, e.Study, e.Scenario.Pricing(), p.network().VehiclesPerUser)
		if err != nil {
			return err
		}
	}
	err := tx.QueryRow(ctx, `select scenario, vehicles_per_user from karmasim.run_rows where run = $1`, p.run).
		Scan(&p.scenario, &p.vehiclesPerUser)
	if err != nil {
		return err
	}
	return p.check()
}

// updateRun moves the run's mark, and stores its last status and scenario.
func updateRun(ctx context.Context, tx pgx.Tx, p *part, m Mark) error {
	var statements pgx.Batch
	statements.Queue(`update karmasim.run_rows set log_position = $2, days_done = $3, digest = $4 where run = $1`,
		p.run, m.Position, m.Day, m.Digest)
	if p.Status != nil {
		statements.Queue(`update karmasim.run_rows set status = $2, days = $3 where run = $1`,
			p.run, p.Status.Status, p.Status.Days)
	}
	if n := len(p.Changes); n > 0 {
		sc := p.Changes[n-1].Scenario
		statements.Queue(`update karmasim.run_rows set scenario = $2, seed = $3, mechanism = $4 where run = $1`,
			p.run, sc, sc.Seed, sc.Pricing())
	}
	if p.Started != nil || len(p.Changes) > 0 {
		statements.Queue(`select karmasim.list_corridor($1)`, p.run) // which does nothing for a city
	}
	return tx.SendBatch(ctx, &statements).Close()
}
