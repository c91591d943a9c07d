package engine

import (
	"context"
	"errors"
	"sync"
	"time"

	"karmasim/internal/eventlog"
	"karmasim/internal/feed"
	"karmasim/pkg/events"
)

// Queue gives up the run, for any engine that is serving the queue to take.
func (r *Run) Queue(ctx context.Context) error {
	defer r.presence.leave()
	if r.writer == nil {
		return nil
	}
	ctx, cancel := r.storingContext(ctx) // the run is claimed, and must not be left so
	defer cancel()
	if err := r.writer.Append(ctx, r.status(events.StatusQueued, "")); err != nil {
		return err
	}
	return r.engine.log.Enqueue(ctx, r.Name())
}

// Serve takes runs from the queue, up to slots at once, until ctx ends. Runs that
// it then has go back to the queue with their closed days. If this process dies, the
// queue hands them out again after some seconds. A live run gives up its slot
// once it has to wait for its feed, whose subjects Serve answers. OnDay may be nil.
func (e *Engine) Serve(ctx context.Context, slots int, onDay func(run string, day *events.DayClosed)) error {
	stop, err := feed.Listen(ctx, e.log, e.logger)
	if err != nil {
		return err
	}
	defer stop()
	queue, err := e.log.OpenQueue(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	working, leave := context.WithCancel(ctx) // if the queue fails, the runs go back to it
	defer leave()
	free := make(chan struct{}, slots)
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case free <- struct{}{}:
		}
		var job *eventlog.Job
		if job, err = queue.Next(ctx); err == nil {
			running.Go(func() {
				release := sync.OnceFunc(func() { <-free })
				defer release()
				e.work(working, job, release, onDay)
			})
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// work claims and advances the run that a job names, and then acknowledges or returns the job.
// The logged status decides whether the run still needs an engine, so a job that is delivered
// twice does no harm.
func (e *Engine) work(ctx context.Context, job *eventlog.Job, onWait func(), onDay func(string, *events.DayClosed)) {
	var info eventlog.Info
	err := e.log.CheckOnline(ctx, job.Run)
	if err == nil {
		info, err = e.log.Info(ctx, job.Run)
	}
	if err == nil && info.Status.Status != events.StatusQueued && info.Status.Status != events.StatusRunning {
		job.Done()
		return
	}
	var r *Run
	if err == nil {
		r, err = e.resume(ctx, info, info.Status.Days)
	}
	if err == nil {
		r.logger.Info().Int("day", r.done).Msg("took the run")
		r.queued, r.onWait = true, onWait
		if onDay != nil {
			r.OnDay = func(day *events.DayClosed) { onDay(job.Run, day) }
		}
		if err = r.Advance(ctx); err == nil {
			r.logger.Info().Int("day", r.done).Msg("left the run")
		}
	}
	switch {
	case ctx.Err() != nil:
		job.Return(0)
	case errors.Is(err, eventlog.ErrFenced):
		e.logger.Warn().Str("run", job.Run).Err(err).Msg("gave up the run")
		fallthrough
	case errors.Is(err, errRunning):
		job.Return(2 * time.Second) // in case that engine dies
	case errors.Is(err, eventlog.ErrFull), errors.Is(err, eventlog.ErrOffline), errors.Is(err, events.ErrNewerFormat):
		e.logger.Error().Str("run", job.Run).Err(err).Msg("cannot go on here and now; the run stays in the queue")
		job.Return(15 * time.Second)
	case err == nil, errors.Is(err, eventlog.ErrNoRun):
		job.Done()
	case r == nil: // its status still says queued or running, so it must stay in the queue
		e.logger.Error().Str("run", job.Run).Err(err).Msg("cannot take the run; it stays in the queue")
		job.Return(15 * time.Second)
	default:
		e.logger.Error().Str("run", job.Run).Err(err).Msg("the run failed")
		job.Done()
	}
}
