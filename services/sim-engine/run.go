package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/feed"
	"karmasim/internal/retry"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// How long a run that is told to stop may take to store its last day, and how
// long of that it waits for a server that is away.
const (
	grace             = 20 * time.Second
	disconnectedGrace = 3 * time.Second
)

// A run of DetailDays has no decisions to resume from, so it logs everyone's
// Karma this often. After a crash, the days since are simulated again. A city's snapshots
// also have the paths that users know.
const snapshotEvery = 25

// errStopped is why a run's context ends when a user stops the run with [Engine.Stop].
var errStopped = errors.New("stopped on request")

// A Run is a run that this engine has claimed. Call Advance or Queue on it, once.
type Run struct {
	// OnDay, if set, is called for each day once it is stored, in order, on the goroutine that writes the log.
	OnDay func(*events.DayClosed)
	// WithinDay, if set, is told now and then what fraction of the next day is simulated.
	WithinDay func(fraction float64)

	engine   *Engine
	logger   zerolog.Logger
	presence *presence
	writer   *eventlog.Writer // nil if the run had finished already
	started  *events.RunStarted
	done     int    // days closed
	days     int    // the total to reach
	queued   bool   // it came from the queue, and goes back if this engine ends
	onWait   func() // if set, called whenever it starts to wait for its feed

	notices []string // what a new fork leaves out

	state    *sim.State // nil until it is loaded
	snapshot int        // the day of the last one
}

// Name returns the run's name.
func (r *Run) Name() string { return r.started.Run }

// Days returns the number of days closed, and the total to reach. Do not call it during Advance.
func (r *Run) Days() (done, total int) { return r.done, r.days }

func (r *Run) status(status, reason string) *events.StatusChanged {
	return &events.StatusChanged{
		Status: status, Days: r.days, Engine: r.presence.name, Reason: reason, At: time.Now().UTC(),
	}
}

// Advance simulates the remaining days. When ctx ends it drops the day that it
// is working on and stops, which is no error.
func (r *Run) Advance(ctx context.Context) error {
	defer r.presence.leave()
	if r.writer == nil {
		return nil
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	defer context.AfterFunc(r.presence.asked, func() { stop(errStopped) })()
	storing, cancel := r.storingContext(ctx)
	defer cancel()

	err := r.advance(ctx, storing)
	if errors.Is(err, context.Canceled) && storing.Err() != nil {
		return fmt.Errorf("run %q: stopped without an answer from NATS; %s", r.Name(), r.resumeHint())
	}
	return err
}

// storingContext returns a context for writing to the log, which ends a grace period after ctx.
func (r *Run) storingContext(ctx context.Context) (context.Context, context.CancelFunc) {
	storing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		r.awaitGrace(storing)
		cancel()
	})
	return storing, func() {
		stop()
		cancel()
	}
}

// awaitGrace returns when storing ends, when grace has passed, or when NATS has been
// disconnected for disconnectedGrace.
func (r *Run) awaitGrace(storing context.Context) {
	began := time.Now()
	seen := began
	for time.Since(began) < grace && time.Since(seen) < disconnectedGrace {
		if retry.Pause(storing, tick) != nil {
			return
		}
		if r.engine.log.Conn().IsConnected() {
			seen = time.Now()
		}
	}
}

func (r *Run) resumeHint() string {
	if r.done == 0 {
		return fmt.Sprintf("\"karmasim resume %s\" goes on with it", r.Name())
	}
	return fmt.Sprintf("days 1 to %d are safe, and \"karmasim resume %s\" goes on from there", r.done, r.Name())
}

// advance simulates the remaining days, and then logs the final status. The simulation stops
// when ctx ends. Writes use the context storing, which ends later, so that the last complete
// day and the status still reach the log.
func (r *Run) advance(ctx, storing context.Context) error {
	out := newAsyncWriter(storing, r.writer, r.stored)
	err := r.simulate(ctx, out)
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	if err == nil && r.state != nil {
		err = r.takeSnapshot(out)
	}
	switch err = cmp.Or(out.drain(), err); {
	case errors.Is(err, eventlog.ErrFull):
		return fmt.Errorf("%w; %s", err, r.resumeHint())
	case errors.Is(err, eventlog.ErrFenced), errors.Is(err, eventlog.ErrNoRun):
		return err
	case storing.Err() != nil:
		return cmp.Or(err, storing.Err())
	case err != nil:
		// The cause matters more than a failure to note it.
		_ = r.writer.Append(storing, r.status(events.StatusFailed, err.Error()))
		return err
	case r.done == r.days:
		return r.writer.Append(storing, r.status(events.StatusFinished, ""))
	case r.queued && !errors.Is(context.Cause(ctx), errStopped):
		return r.writer.Append(storing, r.status(events.StatusQueued, "its engine was shut down"))
	default:
		return r.writer.Append(storing, r.status(events.StatusStopped, ""))
	}
}

// takesSnapshots reports whether a day's event alone is too little to resume from.
func (r *Run) takesSnapshots() bool {
	return r.started.Detail == events.DetailDays || r.started.Scenario.City != nil
}

func (r *Run) takeSnapshot(out *asyncWriter) error {
	if !r.takesSnapshots() || r.snapshot == r.state.Day() {
		return nil
	}
	r.snapshot = r.state.Day()
	return out.send(r.state.Snapshot())
}

func (r *Run) simulate(ctx context.Context, out *asyncWriter) error {
	if r.Live() && !r.queued { // Serve listens for the runs that it has
		stop, err := feed.Listen(ctx, r.engine.log, r.engine.logger)
		if err != nil {
			return cmp.Or(ctx.Err(), err)
		}
		defer stop()
	}
	if err := r.load(ctx); err != nil {
		return err
	}
	r.state.Progress = r.WithinDay
	for r.state.Day() < r.days && ctx.Err() == nil {
		demand, err := r.prepareDay(ctx, out)
		if err != nil {
			return err
		}
		day, err := r.state.Advance(ctx, demand, r.started.Detail)
		if err != nil {
			return err
		}
		if err := out.send(day); err != nil {
			return err
		}
		if day.Day%snapshotEvery == 0 {
			if err := r.takeSnapshot(out); err != nil {
				return err
			}
		}
	}
	return nil
}

// prepareDay holds the reviews that are due before the next day, and returns its demand.
// Scheduled reviews come before the wait for a feed, so that a live run knows tomorrow's prices
// today. Another is due afterwards if the feed has changed the roads.
func (r *Run) prepareDay(ctx context.Context, out *asyncWriter) (*events.DemandGiven, error) {
	if err := r.reviewIfDue(ctx, out); err != nil {
		return nil, err
	}
	demand, err := r.nextDemand(ctx, out)
	if demand == nil || err != nil {
		return nil, err
	}
	if err := r.state.Apply(demand); err != nil {
		return nil, err
	}
	return demand, r.reviewIfDue(ctx, out)
}

// demandFor returns what the log says of a day's demand: nil if that is drawn.
func demandFor(
	ctx context.Context, log *eventlog.Log, started *events.RunStarted, day int,
) (*events.DemandGiven, error) {
	if started.Demand == events.DemandDrawn {
		return nil, nil
	}
	demand, err := log.Demand(ctx, started.Run, day)
	if demand == nil && err == nil {
		err = fmt.Errorf("run %q has no demand for day %d: ask for no more days than its file had", started.Run, day)
	}
	return demand, err
}

func (r *Run) stored(e events.Event) {
	day, ok := e.(*events.DayClosed)
	if !ok {
		return
	}
	r.done = day.Day
	if !day.Converged {
		r.logger.Warn().Int("day", day.Day).Float64("max_regret", day.MaxRegret).Float64("tolerance", day.Tolerance).
			Msg("the day is not an equilibrium within its tolerance; days.converged flags it")
	}
	if r.OnDay != nil {
		r.OnDay(day)
	}
}
