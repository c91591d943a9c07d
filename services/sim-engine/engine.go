// Package engine runs days and publishes them. It is the only writer of a run's
// history. What happens on a day is decided in [sim]; this package moves events.
package engine

import (
	"context"
	"crypto/rand"
	"runtime"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// An Engine simulates runs, any number at once.
type Engine struct {
	log     *eventlog.Log
	logger  zerolog.Logger
	threads int
	name    string
	leave   func()
}

// New announces an engine that uses so many cores for each run; 0 is all.
func New(log *eventlog.Log, logger zerolog.Logger, threads int) (*Engine, error) {
	name := eventlog.NewEngineName()
	leave, err := log.Announce(name)
	if err != nil {
		return nil, err
	}
	return &Engine{log: log, logger: logger, threads: threads, name: name, leave: leave}, nil
}

// Close ends the engine's presence.
func (e *Engine) Close() { e.leave() }

// Create logs a new run and returns it, ready for its first day.
func (e *Engine) Create(ctx context.Context, s *Setup) (*Run, error) {
	sc := s.Scenario
	started := &events.RunStarted{
		Run: sc.Name, ID: rand.Text(), Created: time.Now().UTC(), Model: sim.Model, Arch: runtime.GOARCH,
		Detail: s.detail, Demand: s.source, Scenario: sc,
	}
	r := e.newRun(started, sc.Days)
	first := []events.Event{started, sim.Populate(sc, s.population)}
	for _, event := range first {
		if err := r.state.Apply(event); err != nil {
			return nil, err
		}
	}
	var err error
	if r.writer, err = e.log.Create(ctx, sc.Name, e.name); err != nil {
		return nil, err
	}
	for _, d := range s.demand {
		first = append(first, d)
	}
	return r, r.writer.Append(ctx, append(first, r.status(events.StatusRunning, ""))...)
}
