package catalog

import (
	"context"
	"errors"
	"fmt"

	"karmasim/internal/audit"
	"karmasim/internal/eventlog"
	"karmasim/internal/store"
)

// Rebuild removes a run's rows and has catchUp record them afresh; a recorder
// that is following the run starts again by itself. It returns the run's days.
//
// The log is checked first: if it is damaged, the rows may be the only good copy, and they stay.
func Rebuild(
	ctx context.Context, log *eventlog.Log, db *store.Store, run string, catchUp func(context.Context, string) error,
) (int, error) {
	if err := log.CheckOnline(ctx, run); err != nil {
		return 0, err
	}
	report, err := audit.Verify(ctx, log, run, audit.Options{})
	if err != nil {
		return 0, err
	}
	if err := report.Err(); err != nil {
		return 0, fmt.Errorf("%w; its rows are left as they were", err)
	}
	info, err := log.Info(ctx, run)
	if err != nil {
		return 0, err
	}
	if err := db.DeleteOwn(ctx, run, info.Started.ID); errors.Is(err, store.ErrForeign) {
		return 0, fmt.Errorf("run %q: %w, which is left alone; "+
			"use another database, or fork this run under another name", run, store.ErrForeign)
	} else if err != nil {
		return 0, err
	}
	return info.DaysDone, catchUp(ctx, run)
}
