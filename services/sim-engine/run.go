package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// grace is how long a run that is told to stop may take to store its last day.
const grace = 20 * time.Second

// A Run is a run that this engine is writing.
type Run struct {
	// OnDay, if set, is called for each day once it is stored.
	OnDay func(*events.DayClosed)

	engine  *Engine
	logger  zerolog.Logger
	started *events.RunStarted
	days    int // the total to reach
	state   *sim.State
	writer  *eventlog.Writer
}

func (e *Engine) newRun(started *events.RunStarted, days int) *Run {
	return &Run{
		engine: e, logger: e.logger.With().Str("run", started.Run).Logger(),
		started: started, days: days, state: &sim.State{Threads: e.threads},
	}
}

// Name returns the run's name.
func (r *Run) Name() string { return r.started.Run }

// Days returns the number of days closed, and the total to reach. Do not call it during Advance.
func (r *Run) Days() (done, total int) { return r.state.Day(), r.days }

func (r *Run) status(status, reason string) *events.StatusChanged {
	return &events.StatusChanged{Status: status, Days: r.days, Engine: r.engine.name, Reason: reason, At: time.Now().UTC()}
}

// Advance simulates the remaining days. When ctx ends it stops at a day's end,
// which is no error.
func (r *Run) Advance(ctx context.Context) error {
	storing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()

	out := newOutbox(storing, r.writer, r.stored)
	err := r.simulate(ctx, out)
	if failure := out.drain(); failure != nil {
		err = failure
	} else if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	switch {
	case errors.Is(err, eventlog.ErrFenced), errors.Is(err, eventlog.ErrNoRun), errors.Is(err, eventlog.ErrFull):
		return err
	case err != nil:
		_ = r.writer.Append(storing, r.status(events.StatusFailed, err.Error())) // the cause matters more than a failure to note it
		return err
	case r.state.Day() < r.days:
		return r.writer.Append(storing, r.status(events.StatusStopped, ""))
	default:
		return r.writer.Append(storing, r.status(events.StatusFinished, ""))
	}
}

func (r *Run) simulate(ctx context.Context, out *outbox) error {
	for r.state.Day() < r.days && ctx.Err() == nil {
		if r.state.ReviewDue() {
			if err := r.review(ctx, out); err != nil {
				return err
			}
		}
		demand, err := r.demand(ctx, r.state.Day()+1)
		if err != nil {
			return err
		}
		day, err := r.state.Decide(demand)
		if err != nil {
			return err
		}
		if err := r.state.Apply(day); err != nil {
			return err
		}
		if r.started.Detail == events.DetailDays {
			day.Decisions = nil
		}
		if err := out.send(day); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) demand(ctx context.Context, day int) (*events.DemandGiven, error) {
	if r.started.Demand == events.DemandDrawn {
		return nil, nil
	}
	demand, err := r.engine.log.Demand(ctx, r.Name(), day)
	if demand == nil && err == nil {
		err = fmt.Errorf("run %q has no demand for day %d: its file ends the day before", r.Name(), day)
	}
	return demand, err
}

func (r *Run) stored(e events.Event) {
	day, ok := e.(*events.DayClosed)
	if !ok {
		return
	}
	if !day.Converged {
		r.logger.Warn().Int("day", day.Day).Float64("max_regret", day.MaxRegret).Float64("tolerance", day.Tolerance).
			Msg("the day is not an equilibrium within its tolerance; days.converged flags it")
	}
	if r.OnDay != nil {
		r.OnDay(day)
	}
}
