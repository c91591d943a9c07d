package store

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
)

// Errors of recording.
var (
	// ErrBusy means that another session holds the run's lease.
	ErrBusy = errors.New("another recorder has the run")
	// ErrMoved means that the run was deleted or changed under a lease, which is then of no more use.
	ErrMoved = errors.New("the run changed in Postgres while it was being recorded")
)

// A Lease is the right to record one run. It has a connection of its own, and
// ends when that does. It only saves double work: what keeps an event from being
// recorded twice is that each transaction checks the run's mark.
type Lease struct {
	conn     *pgx.Conn
	run      string
	mark     Mark
	analyzed int // the day up to which the planner knows the run
}

// Lease takes a run's lease, or returns ErrBusy at once.
func (s *Store) Lease(ctx context.Context, run string) (_ *Lease, err error) {
	const key = `hashtextextended('karmasim run ' || $1, 0)`
	// Those who wait ask often, so they ask through the pool. This lock ends with its statement.
	var free bool
	if err := s.pool.QueryRow(ctx, `select pg_try_advisory_xact_lock(`+key+`)`, run).Scan(&free); err != nil {
		return nil, err
	}
	if !free {
		return nil, ErrBusy
	}
	conn, err := s.connect(ctx)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			closeConn(conn)
		}
	}()
	// With keepalives, Postgres frees the lease of a machine that vanished within half a minute.
	_, err = conn.Exec(ctx, `
		set tcp_keepalives_idle = 10; set tcp_keepalives_interval = 5; set tcp_keepalives_count = 3;
		set statement_timeout = 0; set default_statistics_target = 10`)
	if err != nil {
		return nil, err
	}
	if err := conn.QueryRow(ctx, `select pg_try_advisory_lock(`+key+`)`, run).Scan(&free); err != nil {
		return nil, err
	}
	if !free {
		return nil, ErrBusy
	}
	l := &Lease{conn: conn, run: run}
	if l.mark, err = scanMark(conn.QueryRow(ctx, selectMark, run)); err != nil {
		return nil, err
	}
	// The ledger's statistics tell how many days they saw. A run without any counts as due.
	err = conn.QueryRow(ctx, `
		select coalesce((
			select (c.reltuples / ceil(r.users / $2::float8))::integer from karmasim.run_rows r
			join pg_class c on c.oid = to_regclass('karmasim.ledger_' || r.id)
			where r.run = $1 and c.reltuples > 0), $3)`,
		run, BlockSize, l.mark.Day/2).Scan(&l.analyzed)
	if err != nil {
		return nil, err
	}
	return l, nil
}

// Release ends the lease. Another can be taken as soon as it returns.
func (l *Lease) Release() {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	_, _ = l.conn.Exec(ctx, `select pg_advisory_unlock_all()`) // or else the session's end does it
	closeConn(l.conn)
}

// Mark returns how far the run has been recorded.
func (l *Lease) Mark() Mark { return l.mark }

// Check returns an error if the lease has been lost, or the run is no longer at its mark.
func (l *Lease) Check(ctx context.Context) error { return l.check(ctx, "") }

func (l *Lease) check(ctx context.Context, locking string) error {
	m, err := scanMark(l.conn.QueryRow(ctx, selectMark+locking, l.run))
	if err == nil && m != l.mark {
		return ErrMoved
	}
	return err
}
