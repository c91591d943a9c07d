package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

// A Mark says how far a run has been recorded. It is zero for a run that is not in Postgres.
type Mark struct {
	LogID    string // the ID of the run's RunStarted
	Position uint64 // the last event recorded
	Day      int    // the last day recorded
	Digest   string // that day's
}

const markColumns = `log_id, log_position, days_done, digest`

// Mark returns how far a run has been recorded.
func (s *Store) Mark(ctx context.Context, run string) (Mark, error) {
	return scanMark(s.pool.QueryRow(ctx, `select `+markColumns+` from karmasim.run_rows where run = $1`, run))
}

func scanMark(row pgx.Row) (Mark, error) {
	var m Mark
	err := row.Scan(&m.LogID, &m.Position, &m.Day, &m.Digest)
	if errors.Is(err, pgx.ErrNoRows) {
		return Mark{}, nil
	}
	return m, err
}

// Has reports whether Postgres holds a run of this name.
func (s *Store) Has(ctx context.Context, run string) (bool, error) {
	m, err := s.Mark(ctx, run)
	return m != Mark{}, err
}

// Bytes returns the disk that a run takes: its ledger with indexes, and its rows
// in the tables that runs share. It is 0 for a run that is not in Postgres.
func (s *Store) Bytes(ctx context.Context, run string) (int64, error) {
	var n int64
	err := s.pool.QueryRow(ctx, `
		select coalesce((select pg_total_relation_size(to_regclass('karmasim.ledger_' || id)) from karmasim.run_rows where run = $1), 0)
		     + (select coalesce(sum(pg_column_size(t.*)), 0) from karmasim.day_rows t where run = $1)
		     + (select coalesce(sum(pg_column_size(t.*)), 0) from karmasim.flow_rows t where run = $1)
		     + (select coalesce(sum(pg_column_size(karma) + coalesce(pg_column_size(label), 0)), 0) from karmasim.user_blocks where run = $1)`,
		run).Scan(&n)
	return n, err
}

// Delete removes a run, if it is there, and frees its ledger's disk. It waits
// for queries on the ledger to end. A recorder brings back a run whose log
// still exists, so to be rid of a run delete its log first.
func (s *Store) Delete(ctx context.Context, run string) error {
	for first := true; ; first = false {
		err := pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error { return deleteRun(ctx, tx, run) })
		if err == nil {
			return nil
		}
		if sqlState(err) != lockNotAvailable {
			return fmt.Errorf("deleting run %q from Postgres: %w", run, err)
		}
		if first {
			s.log.Info().Str("run", run).Msg("waiting for queries on the ledger to end before deleting")
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(500 * time.Millisecond):
		}
	}
}

func deleteRun(ctx context.Context, tx pgx.Tx, run string) error {
	// A recorder locks this row before it writes, so nothing is added from here on.
	var id int64
	err := tx.QueryRow(ctx, `delete from karmasim.run_rows where run = $1 returning id`, run).Scan(&id)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	}
	if err != nil {
		return err
	}
	for _, table := range []string{"day_rows", "flow_rows", "proposal_rows", "user_blocks"} {
		if _, err := tx.Exec(ctx, `delete from karmasim.`+table+` where run = $1`, run); err != nil {
			return err
		}
	}
	// New queries queue behind a waiting DROP, so it must not wait for long.
	_, err = tx.Exec(ctx, `set local lock_timeout = '200ms'; drop table if exists `+partition(id))
	return err
}
