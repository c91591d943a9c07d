package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/retry"
)

// A Mark says how far a run has been recorded. It is zero for a run that is not in Postgres.
type Mark struct {
	LogID    string // the ID of the run's RunStarted
	Position uint64 // the last event recorded
	Day      int    // the last day recorded
	Digest   string // that day's
}

const (
	markColumns = `log_id, log_position, days_done, digest`
	selectMark  = `select ` + markColumns + ` from karmasim.run_rows where run = $1`
)

// Mark returns how far a run has been recorded.
func (s *Store) Mark(ctx context.Context, run string) (Mark, error) {
	return scanMark(s.pool.QueryRow(ctx, selectMark, run))
}

// Marks returns the mark of each run.
func (s *Store) Marks(ctx context.Context) (map[string]Mark, error) {
	marks := map[string]Mark{}
	var run string
	var m Mark
	rows, _ := s.pool.Query(ctx, `select run, `+markColumns+` from karmasim.run_rows`)
	_, err := pgx.ForEachRow(rows, []any{&run, &m.LogID, &m.Position, &m.Day, &m.Digest}, func() error {
		marks[run] = m
		return nil
	})
	return marks, err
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
// in the tables that runs share. A ledger in the shared partition is reckoned from
// its first day. The result is 0 for a run that is not in Postgres.
func (s *Store) Bytes(ctx context.Context, run string) (int64, error) {
	query := `select coalesce((
		select coalesce(pg_total_relation_size(to_regclass('karmasim.ledger_' || id)), days_done * (
			select sum(pg_column_size(t.*)) from karmasim.ledger_blocks t where run = $1 and day = 1))
		from karmasim.run_rows where run = $1), 0)`
	for _, table := range sharedTables() {
		query += ` + (select coalesce(sum(pg_column_size(t.*)), 0) from ` + table + ` t where run = $1)`
	}
	var n int64
	err := s.pool.QueryRow(ctx, query, run).Scan(&n)
	return n, err
}

// ErrForeign means that the database's run of a name was recorded from another log.
var ErrForeign = errors.New("the database holds a different run of this name, from another log")

// Delete removes a run, if it is there, and frees its ledger's disk. It waits
// for queries on the ledger to end. A recorder brings back a run whose log
// still exists, so to be rid of a run delete its log first.
func (s *Store) Delete(ctx context.Context, run string) error { return s.DeleteOwn(ctx, run, "") }

// DeleteOwn is like Delete, but returns ErrForeign for a run with another LogID than a given one.
func (s *Store) DeleteOwn(ctx context.Context, run, logID string) error {
	var shared, hadLinkBlocks bool
	err := s.retryOnLockTimeout(ctx, fmt.Sprintf("deleting run %q from Postgres", run), func(tx pgx.Tx) error {
		err := tx.QueryRow(ctx, `select exists (select from karmasim.link_blocks where run = $1)`, run).
			Scan(&hadLinkBlocks)
		if err != nil {
			return err
		}
		if err := deleteRun(ctx, tx, run, logID); err != nil {
			return err
		}
		shared, err = deleteLedger(ctx, tx, run)
		return err
	})
	if err == nil && shared { // a data folder's Postgres is seldom up long enough for autovacuum
		_, err = s.pool.Exec(ctx, `vacuum (skip_locked) `+sharedPartition)
	}
	if err == nil && hadLinkBlocks {
		_, err = s.pool.Exec(ctx, `vacuum (skip_locked) `+strings.Join(sharedTables(), ", "))
	}
	return err
}

// New queries queue behind a statement that waits for a lock, so it must not wait for long.
const briefLocks = `set local lock_timeout = '200ms'; `

// retryOnLockTimeout repeats a transaction for as long as it cannot get its locks.
func (s *Store) retryOnLockTimeout(ctx context.Context, what string, do func(pgx.Tx) error) error {
	for first := true; ; first = false {
		err := pgx.BeginFunc(ctx, s.pool, do)
		if err == nil {
			return nil
		}
		if code := sqlState(err); code != lockNotAvailable && code != "40P01" { // or a deadlock
			return fmt.Errorf("%s: %w", what, err)
		}
		if first {
			s.log.Info().Msg("waiting for queries to end before " + what)
		}
		if err := retry.Pause(ctx, 500*time.Millisecond); err != nil {
			return err
		}
	}
}

// lockRun keeps others from writing or deleting a run until the transaction ends, also one that has no row yet.
func lockRun(ctx context.Context, tx pgx.Tx, run string) error {
	_, err := tx.Exec(ctx, `select pg_advisory_xact_lock(hashtextextended('karmasim write ' || $1, 0))`, run)
	return err
}

// deleteRun deletes all of a run but its ledger. It does not rely on the run's own row, which a user may have removed.
func deleteRun(ctx context.Context, tx pgx.Tx, run, logID string) error {
	if err := lockRun(ctx, tx, run); err != nil {
		return err
	}
	mark, err := scanMark(tx.QueryRow(ctx, selectMark, run))
	if err != nil {
		return err
	}
	if logID != "" && mark.LogID != "" && mark.LogID != logID {
		return ErrForeign
	}
	for _, table := range sharedTables() {
		if _, err := tx.Exec(ctx, `delete from `+table+` where run = $1`, run); err != nil {
			return err
		}
	}
	return nil
}
