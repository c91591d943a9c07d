// Package engine simulates runs day by day, and appends their events to the event log.
// It is the only writer of a run's history. Package [sim] decides what happens on a day.
//
// A run is one simulation of a scenario. Its log is a NATS JetStream stream, from which
// its state can always be rebuilt. With the detail "ledger" each day's event has every user's
// decision. With the detail "days" it has totals only, and snapshots hold the users' Karma.
//
// Prices are designed once, before a run, if its scenario has none. A review is a later request
// to the designer service for better prices, which the engine judges and logs.
//
// # The life of a run
//
//  1. [Prepare] reads the user's files, and [Setup.Price] designs any missing prices (setup.go).
//  2. [Engine.Create], [Engine.Resume] or [Engine.Fork] claims the run: it logs the status
//     "running" with a name that is new for each claim. The log then refuses the writes of any earlier
//     engine, which is called fencing. The engine answers pings while it has the run (presence.go).
//  3. The caller either simulates the run with [Run.Advance], or hands it to [Run.Queue].
//     [Engine.Serve] takes runs from the queue and advances them (queue.go).
//  4. Advance rebuilds the state from the log (load.go). Then, for each day, it asks the
//     price designer for new prices if a review is due (review.go), gets the day's demand
//     (live.go), has sim decide the day, and appends the result to the log (run.go).
//  5. Advance ends by logging a status: finished, stopped, failed, or queued again.
//     If the process dies first, another engine resumes after the last logged day.
//
// A live run gets each day's demand from an outside sender, its feed. A study is a grid of
// scenarios, the cells, each run with several seeds; [Engine.Study] queues all those runs.
//
// The karmasim command wires the engine up. It takes internal types, so other programs use
// the packages in pkg instead.
package engine

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"runtime"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// errRunning means that a living engine has the run.
var errRunning = errors.New("another engine is running it")

// An Engine simulates runs, any number at once.
type Engine struct {
	log     *eventlog.Log
	logger  zerolog.Logger
	threads int
	files   fs.FS // that a fork may read; nil for the operating system's
}

// New returns an engine that uses so many cores for each run; 0 is all.
func New(log *eventlog.Log, logger zerolog.Logger, threads int) *Engine {
	return &Engine{log: log, logger: logger, threads: threads}
}

// claim makes this engine the owner of a run. It starts to answer pings for the run, and then
// calls write, which must log the claim.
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

// create starts a log, and calls fill to append its first events. Readers see the run only
// once its first status follows them.
func (e *Engine) create(ctx context.Context, started events.RunStarted, days int, fill func(*Run) error) (*Run, error) {
	if started.Demand == events.DemandLive {
		if err := e.log.EnsureFeedStream(ctx); err != nil {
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
			_ = e.log.Delete(brief, started.Run) // if this fails, the next run of this name replaces the unfinished log
			return err
		}
		return r.markRunning(ctx)
	})
}

// Create logs a new run and claims it.
func (e *Engine) Create(ctx context.Context, s *Setup) (*Run, error) {
	sc := s.Scenario
	started := events.RunStarted{
		Run: sc.Name, Model: sim.Model, Arch: runtime.GOARCH, Detail: s.detail, Demand: s.source,
		Scenario: sc, Study: s.study, Comparison: s.comparison,
	}
	state, inputs := &sim.State{Threads: e.threads}, s.FirstEvents()
	for _, event := range append([]events.Event{&started}, inputs...) {
		if err := state.Apply(event); err != nil {
			return nil, err
		}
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
	sc, _, err := e.log.Scenario(ctx, info.Started, info.DaysDone)
	if err != nil {
		return nil, err
	}
	sc.Days = cmp.Or(days, info.Status.Days)
	notices, err := checkStoredTiming(sc, sc, info.DaysDone)
	if err != nil {
		return nil, err
	}
	r, err := e.resume(ctx, info, sc.Days)
	if err == nil {
		warn(e.logger, notices)
	}
	return r, err
}

// checkStoredTiming checks the changes with which a stored run goes on. Those that it has stand, however late they are.
func checkStoredTiming(sc, stored scenario.Scenario, done int) (notices []string, err error) {
	stored.Days = math.MaxInt
	return sc.CheckTiming(stored, done)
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

// checkDays returns an error unless a run with so many days done can go on to a total.
func (e *Engine) checkDays(ctx context.Context, started *events.RunStarted, done, days int) error {
	sc := started.Scenario
	sc.Days = days
	if err := sc.Validate(); err != nil {
		return err
	}
	if days < done {
		return fmt.Errorf("a total of %d days is less than the %d that are done: "+
			"give at least that, or fork at an earlier day", days, done)
	}
	if started.Demand == events.DemandLive {
		return nil
	}
	_, err := demandFor(ctx, e.log, started, days)
	return err
}
