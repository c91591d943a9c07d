// Package recorder projects the logs of runs into Postgres.
//
// Each event is recorded exactly once, however many recorders there are and
// wherever one is killed. While Postgres is away a recorder says so and retries.
//
// The karmasim command wires it up. It takes internal types, so other programs use the packages in pkg instead.
package recorder

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/internal/retry"
	"karmasim/internal/store"
)

// The first and the longest polling interval while another recorder holds a run's lease.
const (
	firstPoll   = 2 * time.Millisecond
	slowestPoll = 200 * time.Millisecond
)

// A Recorder is safe for concurrent use. It holds one connection to Postgres,
// outside the store's pool, for each run that it is recording.
type Recorder struct {
	log    *eventlog.Log
	db     *store.Store
	logger zerolog.Logger

	// shouldYield, if set, can end a recording early. It is called whenever all that was read has been written. More
	// says that the log has further events, and idle that none has come for checkEvery.
	shouldYield func(mark store.Mark, more, idle bool) bool
}

// New returns a recorder from log to db.
func New(log *eventlog.Log, db *store.Store, logger zerolog.Logger) *Recorder {
	return &Recorder{log: log, db: db, logger: logger}
}

// Follow records a run's events as they arrive, and stands by while another
// recorder does. The run must be set up. Follow returns nil when ctx ends or the
// run is deleted.
func (r *Recorder) Follow(ctx context.Context, run string) error {
	info, err := r.log.Info(ctx, run)
	if err == nil {
		err = r.record(ctx, run, info.Started.ID, noLimit, true)
		if errors.Is(err, eventlog.ErrNoRun) {
			return nil
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return failure(run, err)
}

// CatchUp returns once everything that was in a run's log at the call can be
// queried. If another recorder has the run it waits, and takes over if that one dies.
func (r *Recorder) CatchUp(ctx context.Context, run string) error {
	info, err := r.log.Info(ctx, run)
	if err == nil {
		err = r.record(ctx, run, info.Started.ID, info.LastEvent, true)
	}
	return failure(run, err)
}

// CatchUpAll catches up on every run that is behind and that no other recorder
// has. A run that is offline or cannot be recorded is logged and passed over.
func (r *Recorder) CatchUpAll(ctx context.Context) error {
	listed, err := r.log.List(ctx)
	if err != nil {
		return err
	}
	var offline []error
	for _, entry := range listed {
		if entry.Offline != nil {
			offline = append(offline, entry.Offline)
			continue
		}
		run := entry.Run
		info, err := r.log.Info(ctx, run)
		if err == nil {
			err = r.record(ctx, run, info.Started.ID, info.LastEvent, false)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil && !errors.Is(err, store.ErrBusy) && !errors.Is(err, eventlog.ErrNoRun) {
			r.logger.Error().Str("run", run).Err(err).Msg("cannot record the run; its views are out of date")
		}
	}
	if offline != nil { // one line, since a server may hold thousands
		r.logger.Warn().Msgf("the views may be out of date for %s; %v",
			output.Count(len(offline), "offline run"), offline[0])
	}
	return nil
}

// record brings the run with this ID up to a position in its log, through any
// outage. Unless wait is set, it gives up on a run that another recorder has.
func (r *Recorder) record(ctx context.Context, run, id string, until uint64, wait bool) error {
	for pause := firstPoll; ; pause = min(pause*3/2, slowestPoll) {
		var lease *store.Lease
		err := retry.Do(ctx, r.logger, "recording run "+run+" in Postgres", store.Transient, func() error {
			mark, err := r.db.Mark(ctx, run)
			if err == nil && (mark.LogID != id || mark.Position < until) {
				lease, err = r.db.Lease(ctx, run)
			}
			return err
		})
		if err == nil && lease != nil {
			err = r.resume(ctx, lease, run, id, until)
			lease.Release()
		}
		switch {
		case errors.Is(err, store.ErrBusy) && wait, errors.Is(err, store.ErrMoved):
		case store.Transient(err) && ctx.Err() == nil && !errors.Is(err, eventlog.ErrDamaged):
			r.logger.Warn().Str("run", run).Err(err).Msg("Postgres broke off the recording; trying again")
		default:
			return err
		}
		if err := retry.Pause(ctx, pause); err != nil {
			return err
		}
	}
}

// resume records from the lease's mark, which is the last position written, after checking that it is of this log.
func (r *Recorder) resume(ctx context.Context, lease *store.Lease, run, id string, until uint64) error {
	// The run may have been deleted, and its name used again, during the wait for the lease.
	info, err := r.log.Info(ctx, run)
	if err != nil {
		return err
	}
	mark := lease.Mark()
	switch {
	case info.Started.ID != id:
		return eventlog.ErrNoRun
	case mark.LogID != "" && mark.LogID != id:
		return fmt.Errorf("%w: give this run another name, or use another database", store.ErrForeign)
	case mark.Position > info.LastEvent:
		return errors.New(
			"the database is ahead of the log, which has lost events: restore the log, or rebuild the views from it")
	case mark.Position >= until:
		return nil
	}
	p := &projection{lease: lease, started: info.Started, day: mark.Day, digest: mark.Digest}
	return r.copyEvents(ctx, run, p, until)
}

func failure(run string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("recording run %q: %w", run, err)
}
