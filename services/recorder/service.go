package recorder

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/internal/eventlog"
	"karmasim/internal/retry"
	"karmasim/internal/store"
	"karmasim/pkg/events"
)

const (
	timeSlice      = 2 * time.Second        // how long a run may keep a slot while other runs wait
	slicePause     = 200 * time.Millisecond // between two time slices of a run, so that it is written in batches
	notifyMargin   = time.Second            // how much earlier than its storage a subscriber may receive an event
	busyRetryEvery = time.Second            // between attempts at a run that another recorder has
	reportEvery    = 10 * time.Minute       // between log lines for the same error
)

// A Service records all runs. It learns of new events by subscribing to the logs' subjects, and of other changes
// by a periodic scan. Runs that are behind share a fixed number of slots, round robin, in time slices.
type Service struct {
	recorder  *Recorder
	slots     int
	scanEvery time.Duration

	mu           sync.Mutex
	runs         map[string]*runState
	queue        []*runState
	queueChanged *sync.Cond // for a change in queue, or the end
}

// A runState is what a Service knows of one run. The service's mutex guards it.
type runState struct {
	name      string
	scheduled bool      // in the queue, in a slot, or pausing before its next time slice
	notified  time.Time // when the subscription last received one of its events
	scanned   scanState

	closed, recorded int // days

	fault           string // why its last time slice failed
	tried, reported time.Time
}

// Service returns a service that records up to slots runs at once, each on a
// connection of its own. Any number of services can share a log and a database.
func (r *Recorder) Service(slots int) *Service {
	s := &Service{recorder: r, slots: slots, scanEvery: 5 * time.Second, runs: map[string]*runState{}}
	s.queueChanged = sync.NewCond(&s.mu)
	return s
}

// Backlog returns the closed days that are not recorded yet, over all runs, and
// the number of runs that cannot be recorded.
func (s *Service) Backlog() (days, failing int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, w := range s.runs {
		days += max(0, w.closed-w.recorded)
		if w.fault != "" {
			failing++
		}
	}
	return days, failing
}

// Run records until ctx ends, and then returns nil. It can be called once.
func (s *Service) Run(ctx context.Context) error {
	for _, kind := range []events.Event{(*events.StatusChanged)(nil), (*events.DayClosed)(nil)} {
		sub, err := s.recorder.log.Conn().Subscribe(eventlog.SubjectPrefix+"*."+kind.Kind(), s.onEvent)
		if err != nil {
			return err
		}
		defer func() { _ = sub.Unsubscribe() }() // fails only if it is gone already
	}
	working, stop := context.WithCancel(ctx)
	var workers sync.WaitGroup
	for range s.slots {
		workers.Go(func() {
			for w := s.next(working); w != nil; w = s.next(working) {
				s.serve(working, w)
			}
		})
	}
	err := s.watch(ctx)
	s.locked(func() {
		stop()
		s.queueChanged.Broadcast()
	})
	workers.Wait()
	if ctx.Err() != nil {
		return nil
	}
	return err
}

func (s *Service) locked(fn func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fn()
}

func (s *Service) onEvent(m *nats.Msg) {
	var event struct{ Day int }
	_ = json.Unmarshal(m.Data, &event) // recordSlice reports a damaged event
	run, _, _ := strings.Cut(strings.TrimPrefix(m.Subject, eventlog.SubjectPrefix), ".")
	s.mu.Lock()
	defer s.mu.Unlock()
	w := s.find(run)
	w.closed, w.notified = max(w.closed, event.Day), time.Now()
	if !w.scheduled && w.fault == "" { // the scan retries the runs that have failed
		s.enqueue(w)
	}
}

// find and enqueue need the mutex held.
func (s *Service) find(run string) *runState {
	if s.runs[run] == nil {
		s.runs[run] = &runState{name: run}
	}
	return s.runs[run]
}

func (s *Service) enqueue(w *runState) {
	w.scheduled = true
	s.queue = append(s.queue, w)
	s.queueChanged.Signal()
}

// next waits for a run in the queue, and takes it out. It returns nil when ctx has ended.
func (s *Service) next(ctx context.Context) *runState {
	s.mu.Lock()
	defer s.mu.Unlock()
	for ctx.Err() == nil {
		if len(s.queue) > 0 {
			w := s.queue[0]
			s.queue = s.queue[1:]
			return w
		}
		s.queueChanged.Wait()
	}
	return nil
}

// serve records a run for one time slice, and schedules another if the run may still be behind.
func (s *Service) serve(ctx context.Context, w *runState) {
	began := time.Now()
	behind, err := s.recordSlice(ctx, w)
	if ctx.Err() != nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	pause := slicePause
	switch {
	case errors.Is(err, eventlog.ErrNoRun):
		w.closed, w.recorded = 0, 0
	case errors.Is(err, store.ErrBusy):
		pause = busyRetryEvery
	case err != nil:
		if w.fault != err.Error() || time.Since(w.reported) > reportEvery {
			s.recorder.logger.Error().Str("run", w.name).Err(err).
				Msg("cannot record the run; its views are out of date")
			w.reported = time.Now()
		}
		w.fault, w.tried = err.Error(), time.Now()
		w.scheduled = false
		return
	}
	w.fault = ""
	w.scheduled = behind || began.Sub(w.notified) < notifyMargin
	if w.scheduled {
		time.AfterFunc(pause, func() { s.locked(func() { s.enqueue(w) }) })
	}
}

// recordSlice records a run if it is behind, until its events stop or another run needs the slot.
func (s *Service) recordSlice(ctx context.Context, w *runState) (behind bool, err error) {
	r := *s.recorder
	if err := r.log.CheckOnline(ctx, w.name); err != nil {
		return false, err
	}
	info, err := r.log.Info(ctx, w.name)
	if err != nil {
		return false, err
	}
	s.locked(func() { w.closed = info.DaysDone })
	var mark store.Mark
	err = retry.Do(ctx, r.logger, "recording run "+w.name+" in Postgres", store.Transient, func() (err error) {
		mark, err = r.db.Mark(ctx, w.name)
		return err
	})
	if err != nil {
		return false, err
	}
	s.locked(func() { w.recorded = mark.Day })
	if mark.LogID == info.Started.ID && mark.Position == info.LastEvent {
		return false, nil
	}
	began := time.Now()
	r.shouldYield = func(mark store.Mark, more, idle bool) bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		w.recorded = mark.Day
		if idle {
			return mark.Position >= info.LastEvent // or else a large day is on its way
		}
		return len(s.queue) > 0 && (!more || time.Since(began) > timeSlice)
	}
	return true, r.record(ctx, w.name, info.Started.ID, noLimit, false)
}
