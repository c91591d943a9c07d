package catalog

import (
	"context"
	"errors"
	"fmt"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/pkg/events"
)

// Delete removes a run's log and then its rows, so that no recorder brings them
// back. If the log has no such run, it removes the database's run of that name,
// which finishes a delete that was cut short. The database may be nil.
//
// Kept is true if rows of that name stay, because they are not known to be this run's.
func Delete(ctx context.Context, log *eventlog.Log, db *store.Store, run string) (kept bool, err error) {
	if err := log.CheckOnline(ctx, run); err != nil {
		return false, err
	}
	started, _, err := eventlog.Last[*events.RunStarted](ctx, log, run)
	if errors.Is(err, eventlog.ErrNoRun) && db != nil {
		if has, failed := db.Has(ctx, run); failed != nil {
			return false, failed
		} else if has {
			return false, db.Delete(ctx, run)
		}
	}
	if err != nil && !errors.Is(err, eventlog.ErrDamaged) {
		return false, err
	}
	if err := checkIdle(ctx, log, run); err != nil {
		return false, err
	}
	if err := log.Delete(ctx, run); err != nil || db == nil {
		return false, err
	}
	if started == nil {
		return db.Has(ctx, run)
	}
	switch err := db.DeleteOwn(ctx, run, started.ID); {
	case errors.Is(err, store.ErrForeign):
		return true, nil
	case err != nil:
		return false, fmt.Errorf("%w; the log is gone, so delete the run again to free its rows", err)
	}
	return false, nil
}

// checkIdle returns an error if an engine is running the run or setting it up.
func checkIdle(ctx context.Context, log *eventlog.Log, run string) error {
	status, _, err := eventlog.Last[*events.StatusChanged](ctx, log, run)
	switch {
	case errors.Is(err, eventlog.ErrDamaged):
		return nil
	case err != nil:
		return err
	case status == nil:
		return checkAbandoned(ctx, log, run)
	case status.Status == events.StatusRunning && log.Alive(ctx, status.Engine):
		return fmt.Errorf("run %q is running: end it first with \"karmasim stop %[1]s\"", run)
	}
	return ctx.Err()
}

// checkAbandoned takes over the name of a run that is not set up, which the log allows only if its engine is gone.
func checkAbandoned(ctx context.Context, log *eventlog.Log, run string) error {
	_, err := log.Create(ctx, run, eventlog.NewEngineName())
	switch {
	case errors.Is(err, eventlog.ErrTaken):
		return fmt.Errorf("run %q is being set up: wait for that, and end it with \"karmasim stop %[1]s\"", run)
	case errors.Is(err, eventlog.ErrFull): // deleting needs no room
		return nil
	}
	return err
}
