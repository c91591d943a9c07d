package store

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
	"karmasim/test/servertest"
)

// lowerMaxPartitions is for tests that do not run in parallel.
func lowerMaxPartitions(t *testing.T, n int) {
	was := maxPartitions
	maxPartitions = n
	t.Cleanup(func() { maxPartitions = was })
}

// ledgerLocks returns the number of locks on partitions and their indexes that a query holds.
// It runs the query ten times, since Postgres considers a generic plan after five.
func ledgerLocks(t *testing.T, s *Store, sql string, args ...any) (locks int) {
	t.Helper()
	servertest.Must(t, pgx.BeginFunc(t.Context(), s.pool, func(tx pgx.Tx) error {
		for range 10 {
			if _, err := tx.Exec(t.Context(), sql, args...); err != nil {
				return err
			}
		}
		return tx.QueryRow(t.Context(), `
			select count(*) from pg_locks join pg_class c on c.oid = relation
			where pid = pg_backend_pid() and relname ~ '^ledger_(\d|shared)'`).Scan(&locks)
	}))
	return locks
}

func TestLocksDoNotGrowWithTheRuns(t *testing.T) {
	lowerMaxPartitions(t, 2)
	s := open(t)
	for i := range 6 {
		fill(t, s, fmt.Sprint("r", i), 10+i, 2, 2)
	}
	wantRows(t, s, `select run, count(*) from ledger group by 1 order by 1`, "r0,20\nr1,22\nr2,24\nr3,26\nr4,28\nr5,30")
	if got := ledgerLocks(t, s, `select count(*) from ledger`); got != 2*3+5 {
		t.Errorf("a query over all runs holds %d locks, want 3 for each of two partitions and 5 for the shared one",
			got)
	}
	if got := ledgerLocks(t, s, `select count(*) from karmasim.ledger_blocks where run = $1`, "r0"); got != 3 {
		t.Errorf("a query of one run holds %d locks, want the 3 of its partition", got)
	}
}

func TestTheSharedPartitionKeepsRunsApart(t *testing.T) {
	lowerMaxPartitions(t, 0)
	s, ctx := open(t), t.Context()
	fill(t, s, "a", 1000, 3, 2)
	fill(t, s, "b", 1000, 2, 2)
	size, err := s.Bytes(ctx, "a")
	servertest.Must(t, err)
	if least := int64(1000 * 3 * 13); size < least || size > 3*least/2 {
		t.Errorf("run a takes %d bytes, want a little over the %d of its ledger", size, least)
	}

	startLarge := func(run string) {
		l, err := s.Lease(ctx, run)
		servertest.Must(t, err)
		defer l.Release()
		b := setUp(1000, 2)
		b.Status.Days = largeUserDays / 1000
		servertest.Must(t, l.Write(ctx, b))
		servertest.Must(t, l.Write(ctx, &Batch{Days: []*events.DayClosed{randomDay(1, 1000, 2)}, Position: 4}))
	}
	startLarge("large")
	reader, err := s.pool.Begin(ctx)
	servertest.Must(t, err)
	_, err = reader.Exec(ctx, `select count(*) from ledger`)
	servertest.Must(t, err)
	startLarge("large-beside-a-reader")
	servertest.Must(t, reader.Rollback(ctx))

	servertest.Must(t, s.Delete(ctx, "a"))
	wantRows(t, s, `select run, tableoid = '`+sharedPartition+
		`'::regclass, count(*) from karmasim.ledger_blocks group by 1, 2 order by 1`,
		"b,t,8\nlarge,f,4\nlarge-beside-a-reader,t,4")
	servertest.Must(t, s.Delete(ctx, "b"))
	servertest.Must(t, s.Delete(ctx, "large-beside-a-reader"))
	const sharedSize = `select pg_relation_size('` + sharedPartition + `')`
	// A vacuum passes over pages that another process holds at that moment. The next deletion then frees them.
	for try := 0; try < 3 && ask(t, s, sharedSize) != "0"; try++ {
		fill(t, s, "c", 1000, 1, 2)
		servertest.Must(t, s.Delete(ctx, "c"))
	}
	wantRows(t, s, sharedSize, "0")
}

// It takes all locks of the shared server, so it runs alone.
func TestRunningOutOfLocksNamesTheSetting(t *testing.T) {
	err := open(t).Query(t.Context(), `select count(pg_advisory_xact_lock(i)) from generate_series(1, 1000000) i`,
		false, nil, nil)
	wantError(t, err, "out of shared memory", "max_locks_per_transaction = 1024")
}

func TestAmongManyRunsOnlyGrowthRefreshesStatistics(t *testing.T) {
	lowerMaxPartitions(t, 1)
	s := open(t)
	const analyzed = `select reltuples from pg_class where oid = 'karmasim.user_blocks'::regclass`
	fill(t, s, "first", 200*BlockSize, 0, 2)
	fill(t, s, "small", BlockSize, 0, 2)
	wantRows(t, s, analyzed, "200")
	fill(t, s, "large", 100*BlockSize, 0, 2)
	wantRows(t, s, analyzed, "301")
}
