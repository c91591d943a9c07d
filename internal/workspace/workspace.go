// Package workspace connects a command to its NATS and Postgres servers: external
// ones where it names them, and otherwise the data folder's own.
package workspace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
	"karmasim/internal/eventlog"
	"karmasim/internal/store"
)

// A Workspace opens each server when it is first asked for. It is not safe for
// concurrent use, but what it returns is.
type Workspace struct {
	Data     string // the data folder
	NATS     string // an external server's URL, or several with commas between
	Postgres string // an external server's URL
	Logger   zerolog.Logger

	NATSFiles      NATSFiles
	Replicas       int  // of new streams
	WaitForServers bool // wait for an external server that is not up

	log     *eventlog.Log
	store   *store.Store
	noStore bool // StoreIfAny has given up
	closers []func() error

	ownNATS, ownPostgres string // URLs
}

// HasLog reports whether there can be any run, without creating anything.
func (w *Workspace) HasLog() bool { return w.NATS != "" || embedded.HasLog(w.Data) }

// Log returns the event log.
func (w *Workspace) Log(ctx context.Context) (*eventlog.Log, error) {
	if w.log != nil {
		return w.log, nil
	}
	conn, err := w.connect(ctx)
	if err != nil {
		return nil, err
	}
	w.closers = append(w.closers, func() error {
		conn.Close()
		return nil
	})
	w.log, err = eventlog.Open(ctx, conn, w.Replicas, w.Logger)
	return w.log, err
}

func (w *Workspace) connect(ctx context.Context) (*nats.Conn, error) {
	report := nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
		w.Logger.Warn().Err(err).Msg("NATS reports a fault")
	})
	if w.NATS == "" {
		server, err := embedded.OpenNATS(ctx, w.Data, w.Logger)
		if err != nil {
			return nil, err
		}
		w.closers = append(w.closers, server.Close)
		w.ownNATS = server.URL()
		return server.Connect(report)
	}
	return w.dialNATS(ctx, report)
}

// Store returns the database, with its schema up to date.
func (w *Workspace) Store(ctx context.Context) (*store.Store, error) {
	if w.store != nil {
		return w.store, nil
	}
	if w.Postgres == "" {
		server, err := embedded.OpenPostgres(ctx, w.Data, w.Logger)
		if err != nil {
			return nil, err
		}
		w.closers = append(w.closers, server.Close)
		w.ownPostgres = server.URL()
	}
	var db *store.Store
	err := w.await(ctx, "connecting to Postgres", func() (err error) {
		db, err = store.Open(ctx, w.PostgresURL(), w.Logger)
		return err
	})
	if err != nil && w.Postgres == "" {
		err = embedded.ExplainFullPostgresDisk(w.Data, err)
	}
	if err != nil {
		return nil, err
	}
	w.closers = append(w.closers, func() error {
		db.Close()
		return nil
	})
	w.store = db
	return db, nil
}

// StoreIfAny is like Store, but if the data folder's Postgres cannot be started it warns, once, and returns nil.
// No data is lost, since the database can be rebuilt from the log.
func (w *Workspace) StoreIfAny(ctx context.Context) (*store.Store, error) {
	if w.noStore {
		return nil, nil
	}
	db, err := w.Store(ctx)
	if err != nil && w.Postgres == "" && ctx.Err() == nil {
		w.Logger.Warn().
			Msgf("going on with the event log alone, and SQL will catch up once there is a Postgres: %v", err)
		w.noStore = true
		return nil, nil
	}
	return db, err
}

// ExistingStore is like Store, but returns nil where a database would have to be created.
func (w *Workspace) ExistingStore(ctx context.Context) (*store.Store, error) {
	if w.Postgres == "" && !embedded.HasPostgres(w.Data) {
		return nil, nil
	}
	return w.Store(ctx)
}

// RecordUnlessDiskFull calls record, which may wait for Postgres without limit. It cancels the call if the data
// folder's Postgres is down because the disk is full, and says so in its error.
func (w *Workspace) RecordUnlessDiskFull(
	ctx context.Context, run string, record func(ctx context.Context, run string) error,
) error {
	if w.Postgres != "" {
		return record(ctx, run)
	}
	recording, cancel := embedded.UntilPostgresIsFull(ctx, w.Data)
	defer cancel()
	switch err := record(recording, run); {
	case err == nil, ctx.Err() != nil:
		return err
	case recording.Err() != nil:
		return fmt.Errorf("recording run %q: Postgres is down, and %w: free some disk space",
			run, context.Cause(recording))
	default:
		return embedded.ExplainFullPostgresDisk(w.Data, err)
	}
}

// Reachable returns a check of the servers that are open now. The check is safe
// for concurrent use, and its errors name no address.
func (w *Workspace) Reachable() func(context.Context) error {
	log, db := w.log, w.store
	return func(ctx context.Context) error {
		if log != nil {
			if !log.Conn().IsConnected() {
				return errors.New("NATS is away")
			}
			if _, err := log.JetStream().AccountInfo(ctx); err != nil {
				return errors.New("JetStream does not answer")
			}
		}
		if db != nil && db.Pool().Ping(ctx) != nil {
			return errors.New("Postgres is away") //nolint:staticcheck // a proper name
		}
		return nil
	}
}

// NATSURL returns the address of the server that Log has opened.
func (w *Workspace) NATSURL() string { return cmp.Or(w.NATS, w.ownNATS) }

// PostgresURL returns the address of the database that Store has opened.
func (w *Workspace) PostgresURL() string { return cmp.Or(w.Postgres, w.ownPostgres) }

// Close releases the servers, and stops those that no other command is using.
func (w *Workspace) Close() {
	for _, release := range slices.Backward(w.closers) {
		if err := release(); err != nil {
			w.Logger.Warn().Err(err).Msg("a server did not stop cleanly")
		}
	}
	w.closers, w.log, w.store = nil, nil, nil
}

// CheckFree refuses a new run's name if an open database has it. The log checks
// for itself, but one database can serve several logs.
func (w *Workspace) CheckFree(ctx context.Context, run string) error {
	if w.store == nil {
		return nil
	}
	taken, err := w.store.Has(ctx, run)
	if taken {
		return fmt.Errorf("%w: there is a run %q already; choose another name with --name, "+
			"or remove it with \"karmasim delete %[2]s\"", eventlog.ErrTaken, run)
	}
	return err
}

// LogOf is like Log for a command about an existing run: it creates no data folder,
// and refuses a run that is offline.
func (w *Workspace) LogOf(ctx context.Context, run string) (*eventlog.Log, error) {
	if !w.HasLog() {
		return nil, fmt.Errorf("%w: %q, since %s holds no runs; is --data right?", eventlog.ErrNoRun, run, w.Data)
	}
	log, err := w.Log(ctx)
	if err != nil {
		return nil, err
	}
	return log, log.CheckOnline(ctx, run)
}
