package store

import (
	"context"
	"strings"

	"karmasim/pkg/events"
)

// analyze refreshes the planner's statistics on the key columns each time the
// run doubles in length, and when it comes to rest an eighth longer. Doing so
// at every rest would make a short resume slower the older the run is.
func (l *Lease) analyze(ctx context.Context, b *Batch, ledger string) error {
	day := l.mark.Day
	resting := b.Status != nil && b.Status.Status != events.StatusRunning
	grown := day > l.analyzed && (resting && 8*day >= 9*l.analyzed || day >= 2*l.analyzed)
	var tables []string
	for _, v := range Views {
		if v.table != "" && (v.dated == "" && b.Started != nil || v.dated != "" && grown) {
			tables = append(tables, "karmasim."+v.table+" ("+strings.TrimSuffix("run, "+v.statistics, ", ")+")")
		}
	}
	if grown {
		l.analyzed = day
	}
	if grown && ledger != "" {
		tables = append(tables, ledger+" (run, day, block)")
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
		   or pg_relation_size(c.oid) >= 1.125 * c.relpages * current_setting('block_size')::integer`,
		tables, maxPartitions).Scan(&due)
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
