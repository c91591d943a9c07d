// Package catalog lists, rebuilds and deletes runs, across the log and Postgres.
package catalog

import (
	"context"
	"errors"
	"time"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/pkg/events"
)

// The statuses of runs that cannot be described. They are never logged.
const (
	StatusIncomplete = "incomplete" // being set up, or its set-up was interrupted
	StatusDamaged    = "damaged"
	StatusNewer      = "newer-format"
	StatusOffline    = "offline" // the servers of a cluster that hold it are down
)

// A Run is one line of the list. If it has a Problem, only Name and Status are known.
type Run struct {
	Name    string
	Status  string
	Problem error

	Users, DaysDone, Days int
	Parent                string
	ForkedAt              int
	Created               time.Time
	LogBytes              int64
	SQLBytes              *int64 // nil without a usable database
}

// List describes the log's runs, by name. The database may be nil.
func List(ctx context.Context, log *eventlog.Log, db *store.Store) ([]Run, error) {
	listed, err := log.List(ctx)
	if err != nil {
		return nil, err
	}
	var runs []Run
	for _, entry := range listed {
		name := entry.Run
		run, err := describe(ctx, log, db, entry)
		switch {
		case errors.Is(err, eventlog.ErrOffline):
			run = Run{Name: name, Status: StatusOffline, Problem: err}
		case errors.Is(err, events.ErrNewerFormat):
			run = Run{Name: name, Status: StatusNewer, Problem: err}
		case errors.Is(err, eventlog.ErrDamaged):
			run = Run{Name: name, Status: StatusDamaged, Problem: err}
		case errors.Is(err, eventlog.ErrNoRun):
			run = Run{Name: name, Status: StatusIncomplete, Problem: err}
		case err != nil:
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

func describe(ctx context.Context, log *eventlog.Log, db *store.Store, entry eventlog.Listed) (Run, error) {
	if entry.Offline != nil {
		return Run{}, entry.Offline
	}
	name := entry.Run
	info, err := log.Info(ctx, name)
	if err != nil {
		return Run{}, err
	}
	e := info.Started
	run := Run{
		Name: name, Status: log.Status(ctx, info),
		Users: e.Scenario.Population.Users, DaysDone: info.DaysDone, Days: info.Status.Days,
		Parent: e.Parent, ForkedAt: e.ForkedAt, Created: e.Created, LogBytes: int64(info.Bytes),
	}
	if db == nil {
		return run, nil
	}
	var bytes int64
	mark, err := db.Mark(ctx, name)
	if err == nil && mark.LogID == e.ID {
		bytes, err = db.Bytes(ctx, name)
	}
	if store.Misshapen(err) {
		return run, nil
	}
	run.SQLBytes = &bytes
	return run, err
}
