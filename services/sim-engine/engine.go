// Package engine runs days and publishes them. It is the only writer of a run's
// history. What happens on a day is decided in [sim]; this package moves events.
//
// The karmasim command wires it up. It takes internal types, so other programs use the packages in pkg instead.
package engine

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// errRunning means that a living engine has the run.
var errRunning = errors.New("another engine is running it")

// An Engine simulates runs, any number at once.
type Engine struct {
	log     *eventlog.Log
	logger  zerolog.Logger
	threads int
}

// New returns an engine that uses so many cores for each run; 0 is all.
func New(log *eventlog.Log, logger zerolog.Logger, threads int) *Engine {
	return &Engine{log: log, logger: logger, threads: threads}
}

// claim announces this engine for a run, and lets write make the run its own in the log.
func (e *Engine) claim(started *events.RunStarted, done, days int, write func(*Run) error) (*Run, error) {
	presence, err := announce(e.log)
	if err != nil {
		return nil, err
	}
	r := &Run{
		engine: e, logger: e.logger.With().Str("run", started.Run).Logger(), presence: presence,
		started: started, done: done, days: days,
	}
	if err := write(r); err != nil {
		presence.leave()
		return nil, err
	}
	return r, nil
}

// create starts a log with the events that fill appends. It is no run until they are all in.
func (e *Engine) create(ctx context.Context, started events.RunStarted, days int, fill func(*Run) error) (*Run, error) {
	if started.Demand == events.DemandLive {
		if err := e.log.KeepMail(ctx); err != nil {
			return nil, err
		}
	}
	started.ID, started.Created = rand.Text(), time.Now().UTC()
	return e.claim(&started, started.ForkedAt, days, func(r *Run) (err error) {
		if r.writer, err = e.log.Create(ctx, started.Run, r.presence.name); err != nil {
			return err
		}
		if err = r.writer.Append(ctx, r.started); err == nil {
			err = fill(r)
		}
		if err != nil {
			brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
			defer cancel()
			_ = e.log.Delete(brief, started.Run) // or else the next run of this name replaces it
			return err
		}
		return r.markRunning(ctx)
	})
}

// Create logs a new run and claims it.
func (e *Engine) Create(ctx context.Context, s *Setup) (*Run, error) {
	sc := s.Scenario
	started := events.RunStarted{Run: sc.Name, Model: sim.Model, Arch: runtime.GOARCH, Detail: s.detail, Demand: s.source, Scenario: sc, Study: s.study}
	state, inputs := &sim.State{Threads: e.threads}, []events.Event{sim.Populate(sc, s.population)}
	if err := cmp.Or(state.Apply(&started), state.Apply(inputs[0])); err != nil {
		return nil, err
	}
	for _, d := range s.demand {
		inputs = append(inputs, d)
	}
	return e.create(ctx, started, sc.Days, func(r *Run) error {
		r.state = state
		return r.writer.Append(ctx, inputs...)
	})
}

// Resume claims a run that no living engine has. A total of days that is not 0
// replaces the one it had.
func (e *Engine) Resume(ctx context.Context, run string, days int) (*Run, error) {
	info, err := e.log.Info(ctx, run)
	if err != nil {
		return nil, err
	}
	return e.resume(ctx, info, cmp.Or(days, info.Status.Days))
}

func (e *Engine) resume(ctx context.Context, info eventlog.Info, days int) (*Run, error) {
	run := info.Started.Run
	if e.log.Status(ctx, info) == events.StatusRunning {
		return nil, fmt.Errorf("run %q: %w; wait for it, or use \"karmasim stop %[1]s\"", run, errRunning)
	}
	if err := e.checkDays(ctx, info.Started, info.DaysDone, days); err != nil {
		return nil, err
	}
	return e.claim(info.Started, info.DaysDone, days, func(r *Run) (err error) {
		if info.Status.Status == events.StatusFinished && days == info.DaysDone {
			return nil
		}
		// From this event on, an engine that only seemed dead is fenced out.
		if r.writer, err = e.log.Writer(ctx, run, info.LastEvent); err != nil {
			return err
		}
		return r.markRunning(ctx)
	})
}

// markRunning logs that this engine has the run. The end of ctx does not cut that
// short, or the event might be stored with nobody left to log that the run stopped.
func (r *Run) markRunning(ctx context.Context) error {
	storing, cancel := r.storingContext(ctx)
	defer cancel()
	return r.writer.Append(storing, r.status(events.StatusRunning, ""))
}

// checkDays reports whether a run with so many days done can go on to a total.
func (e *Engine) checkDays(ctx context.Context, started *events.RunStarted, done, days int) error {
	sc := started.Scenario
	sc.Days = days
	if err := sc.Validate(); err != nil {
		return err
	}
	if days < done {
		return fmt.Errorf("a total of %d days is less than the %d that are done: give at least that, or fork at an earlier day", days, done)
	}
	if started.Demand == events.DemandLive {
		return nil
	}
	_, err := demandFor(ctx, e.log, started, days)
	return err
}
