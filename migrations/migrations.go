// Package migrations holds the database's schema as numbered SQL files, and
// applies them. A released file is never edited: a change is a new file.
package migrations

import (
	"context"
	"embed"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/rs/zerolog"
)

//go:embed *.sql
var files embed.FS

const (
	versionTable = "karmasim.migrations"
	forUsers     = "KS001" // the code of a warning that a migration raises for users to read
)

// Apply brings a database up to this release's schema, and refuses one that is
// newer. Any number of processes may call it at once. It only reads a database
// that is up to date.
func Apply(ctx context.Context, pool *pgxpool.Pool) error {
	return ApplyWithLog(ctx, pool, zerolog.Nop())
}

// ApplyWithLog is like [Apply], and logs what users should know, such as that a table of theirs was renamed.
func ApplyWithLog(ctx context.Context, pool *pgxpool.Pool, log zerolog.Logger) error {
	config := pool.Config().ConnConfig
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) {
		if n.Code == forUsers {
			log.Warn().Msg(n.Message)
		}
	}
	db := stdlib.OpenDB(*config)
	defer func() { _ = db.Close() }()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, files, goose.WithTableName(versionTable))
	if err != nil {
		return err
	}
	sources := provider.ListSources()
	newest := sources[len(sources)-1].Version
	if ok, err := upToDate(ctx, pool, newest); ok || err != nil {
		return err
	}

	// The lock is not goose's, since it must also cover making the schema of goose's table.
	conn, err := pgx.ConnectConfig(ctx, pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	if _, err := conn.Exec(ctx, `select pg_advisory_lock(hashtextextended('karmasim migrations', 0))`); err != nil {
		return err
	}
	if ok, err := upToDate(ctx, pool, newest); ok || err != nil {
		return err
	}
	if _, err := conn.Exec(ctx, `create schema if not exists karmasim`); err != nil {
		return fmt.Errorf("creating the schema karmasim: %w; use a database that this role owns", err)
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("creating tables and views: %w; give karmasim a database of its own", err)
	}
	return nil
}

func upToDate(ctx context.Context, pool *pgxpool.Pool, newest int64) (bool, error) {
	var version int64
	err := pool.QueryRow(ctx, `select coalesce(max(version_id), 0) from `+versionTable).Scan(&version)
	const undefinedTable = "42P01"
	if pg, ok := errors.AsType[*pgconn.PgError](err); ok && pg.Code == undefinedTable {
		return false, nil
	}
	if version > newest {
		return false, fmt.Errorf("the database has schema version %d, and this release knows only up to %d: "+
			"upgrade karmasim", version, newest)
	}
	return version == newest, err
}
