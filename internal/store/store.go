// Package store keeps the projection of runs in Postgres, and queries it.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/rs/zerolog"

	"karmasim/migrations"
)

const (
	connectTimeout = 5 * time.Second
	closeTimeout   = 2 * time.Second
)

// A Store is a database with this release's schema. It is safe for concurrent use.
type Store struct {
	pool *pgxpool.Pool
	log  zerolog.Logger
}

// Open connects to Postgres and brings its schema up to date. It does not retry,
// and its errors never hold the password.
func Open(ctx context.Context, url string, log zerolog.Logger) (*Store, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser quotes the URL, and cannot be sure to find the password in a malformed one.
		return nil, errors.New("the Postgres URL cannot be read: " +
			"write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
			"percent-encode special characters, and check any options and files that it names")
	}
	conn := config.ConnConfig
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "karmasim"
	}
	conn.RuntimeParams["client_encoding"] = "UTF8"
	config.AfterConnect = setUpSession
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("connecting to Postgres: %w", err)
	}
	if err := pool.Ping(ctx); err != nil {
		pool.Close()
		return nil, fmt.Errorf("cannot connect to Postgres; check that it is running, "+
			"and the URL's host, port, user, password and database: %w", err)
	}
	if err := migrations.ApplyWithLog(ctx, pool, log); err != nil {
		pool.Close()
		return nil, fmt.Errorf("preparing the Postgres database %q: %w", conn.Database, err)
	}
	return &Store{pool: pool, log: log}, nil
}

// Close closes the pool.
func (s *Store) Close() { s.pool.Close() }

// Pool returns the connections for reading the views.
func (s *Store) Pool() *pgxpool.Pool { return s.pool }

// connect opens a session outside the pool, for work that is long or leaves state behind.
func (s *Store) connect(ctx context.Context) (*pgx.Conn, error) {
	conn, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return nil, err
	}
	if err := setUpSession(ctx, conn); err != nil {
		closeConn(conn)
		return nil, err
	}
	return conn, nil
}

// setUpSession applies the settings that every session needs.
func setUpSession(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, `
		-- Compiling a query on the ledger takes longer than most take to run.
		set jit = off;
		-- A generic plan does not know which run is meant, so it locks every partition of the ledger.
		set plan_cache_mode = force_custom_plan;
		-- With the storage schema last, a user's table neither lands in it nor hides a view.
		select set_config('search_path', concat_ws(', ', string_agg(quote_ident(s), ', '), 'karmasim'), false)
		from unnest(current_schemas(false)) s where s <> 'karmasim'`)
	return err
}

// closeConn ends a session, and waits until an interrupted statement has been cancelled.
func closeConn(conn *pgx.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	_ = conn.Close(ctx)
	select {
	case <-conn.PgConn().CleanupDone():
	case <-ctx.Done():
	}
}

const lockNotAvailable = "55P03"

// Transient reports whether err may pass by itself, as when Postgres is restarting.
func Transient(err error) bool {
	if err == nil || errors.Is(err, context.Canceled) {
		return false
	}
	if code := sqlState(err); code != "" {
		switch code {
		case "57P01", "57P02", "57P03", "57P05", // shutting down, crashed, starting, idle for too long
			"53300",          // too many connections
			"40001", "40P01", // serialization failure, deadlock
			lockNotAvailable:
			return true
		}
		return strings.HasPrefix(code, "08") && code != "08P01" // connection faults, but for a protocol violation
	}
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[*net.OpError](err)
	return connecting || network || pgconn.SafeToRetry(err) || errors.Is(err, pgconn.ErrConnClosed) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// Full reports whether err is how Postgres fails on a full disk. It then refuses
// new sessions with an internal error. A service should wait for room.
func Full(err error) bool {
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	return sqlState(err) == "53100" || connecting && sqlState(err) == "XX000"
}

// sqlState returns the code of an error that Postgres reported, and "" for any other.
func sqlState(err error) string {
	if pg, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pg.Code
	}
	return ""
}
