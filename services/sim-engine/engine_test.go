package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

type fixture struct {
	*testing.T
	*Engine
}

func newFixture(t *testing.T) fixture {
	t.Parallel()
	log, err := eventlog.Open(t.Context(), servertest.NATS(t), 1, zerolog.Nop())
	f := fixture{t, New(log, zerolog.Nop(), 1)}
	f.check(err)
	// A designer whose answer depends on the day and the prices, so that a review lost or repeated would show.
	_, err = log.Conn().Subscribe("karma.review.>", func(m *nats.Msg) {
		var r events.Review
		_ = json.Unmarshal(m.Data, &r)
		if r.City != nil {
			r.Prices[1] += r.Day
		} else {
			r.Prices[1] -= r.Day % 3
		}
		before, after := 1.0, 0.0
		answer, _ := json.Marshal(events.Proposal{
			RunID: r.RunID, Day: r.Day, Prices: r.Prices, GapBefore: &before, PredictedGap: &after,
		})
		_ = m.Respond(answer)
	})
	f.check(err)
	return f
}

func (f fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f fixture) must(r *Run, err error) *Run {
	f.Helper()
	f.check(err)
	return r
}

func (f fixture) start(name, detail string, days int) *Run {
	f.Helper()
	sc, err := scenario.Paper().With("name="+name, fmt.Sprint("days=", days), "users=60",
		"review_every=10", "initial_karma={min=0,max=300}")
	f.check(err)
	setup, err := Prepare(Request{Scenario: sc, Detail: detail})
	f.check(err)
	return f.must(f.Create(f.Context(), setup))
}

// finish returns the digests of all days.
func (f fixture) finish(r *Run) (digests []string) {
	f.Helper()
	f.check(r.Advance(f.Context()))
	days, err := f.log.Days(f.Context(), r.Name(), 1, r.days)
	f.check(err)
	for _, day := range days {
		digests = append(digests, day.Digest)
	}
	if info := f.info(r.Name()); len(digests) != r.days || info.Status.Status != events.StatusFinished {
		f.Fatalf("%d of %d days, status %+v", len(digests), r.days, info.Status)
	}
	return digests
}

func (f fixture) info(run string) eventlog.Info {
	f.Helper()
	info, err := f.log.Info(f.Context(), run)
	f.check(err)
	return info
}

// crash simulates up to a day and vanishes, with no snapshot or status to say so.
func (f fixture) crash(r *Run, day int) {
	f.Helper()
	r.days = day
	out := newAsyncWriter(f.Context(), r.writer, r.stored)
	f.check(errors.Join(r.simulate(f.Context(), out), out.drain()))
	r.presence.leave()
}

func set(settings ...string) func(scenario.Scenario) (scenario.Scenario, error) {
	return func(sc scenario.Scenario) (scenario.Scenario, error) { return sc.With(settings...) }
}

func shared(a, b []string) (days int) {
	for days < min(len(a), len(b)) && a[days] == b[days] {
		days++
	}
	return days
}

var details = []string{events.DetailLedger, events.DetailDays}

func TestResumingAfterCrashesAndExtensionsChangesNothing(t *testing.T) {
	f := newFixture(t)
	want := f.finish(f.start("whole", events.DetailLedger, 70))
	for _, detail := range details {
		r := f.start(detail, detail, 50)
		for _, day := range []int{0, 1, 10, 11, 25, 26, 40, 50} {
			f.crash(r, day)
			if got := f.log.Status(t.Context(), f.info(detail)); got != eventlog.StatusDead {
				t.Fatalf("after a crash the run is %s", got)
			}
			r = f.must(f.Resume(t.Context(), detail, 0))
		}
		f.finish(r)
		if got := f.finish(f.must(f.Resume(t.Context(), detail, 70))); shared(got, want) != 70 {
			t.Errorf("%s: differs after day %d", detail, shared(got, want))
		}
		before := f.info(detail).LastSeq
		if f.finish(f.must(f.Resume(t.Context(), detail, 0))); f.info(detail).LastSeq != before {
			t.Error("resuming a finished run wrote to its log")
		}
		if _, err := f.Resume(t.Context(), detail, 69); err == nil {
			t.Error("a run was shortened below its days done")
		}
	}
}

func TestForks(t *testing.T) {
	f := newFixture(t)
	for _, parent := range details {
		want := f.finish(f.start(parent, parent, 45))
		fork := func(from string, day int, name string, settings ...string) []string {
			return f.finish(f.must(f.Fork(t.Context(), from, day, parent+name, set(settings...))))
		}
		for _, day := range []int{0, 20, 25, 33, 45} {
			if got := fork(parent, day, fmt.Sprint(day)); shared(got, want) != 45 {
				t.Errorf("%s: the unchanged fork at day %d differs after day %d", parent, day, shared(got, want))
			}
		}
		var changed []string
		for i, setting := range []string{"seed=2", "review_every=0", "stay_home=0.5", "routes.1.price=70"} {
			if changed = fork(parent, 20, fmt.Sprint("-", i), setting); shared(changed, want) != 20 {
				t.Errorf("%s: with %s it shares %d days", parent, setting, shared(changed, want))
			}
		}
		f.check(f.log.Delete(t.Context(), parent))
		for _, day := range []int{20, 30} {
			if got := fork(parent+"-3", day, fmt.Sprint("-3-", day)); shared(got, changed) != 45 {
				t.Errorf("%s: the fork of a fork at day %d differs after day %d", parent, day, shared(got, changed))
			}
		}
	}
	for want, setting := range map[string]string{
		"users cannot change": "users=61", "names cannot change": "routes.1.name=x", "less than the 9": "days=8",
	} {
		if _, err := f.Fork(t.Context(), "days0", 9, "bad", set(setting)); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", setting, err)
		}
	}
}

func TestASecondEngineIsRefusedOrFencesTheFirst(t *testing.T) {
	f := newFixture(t)
	want := f.finish(f.start("whole", events.DetailLedger, 12))
	first := f.start("run", events.DetailLedger, 12)
	if _, err := f.Resume(t.Context(), "run", 0); !errors.Is(err, errRunning) {
		t.Fatal(err)
	}
	first.presence.leave() // it only seems dead
	second := f.must(f.Resume(t.Context(), "run", 0))
	if err := first.Advance(t.Context()); !errors.Is(err, eventlog.ErrFenced) {
		t.Fatal(err)
	}
	if got := f.finish(second); shared(got, want) != 12 {
		t.Errorf("differs after day %d", shared(got, want))
	}
}

func TestQueuedRunsPassBetweenEnginesUntilStopped(t *testing.T) {
	f := newFixture(t)
	f.check(f.start("run", events.DetailDays, 100_000).Queue(t.Context()))
	serve := func(until int, then func(shutDown func())) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var once sync.Once
		f.check(f.Serve(ctx, 2, func(_ string, day *events.DayClosed) {
			if day.Day >= until {
				once.Do(func() { go then(cancel) })
			}
		}))
	}
	serve(5, func(shutDown func()) { shutDown() })
	handed := f.info("run")
	serve(handed.DaysDone+5, func(shutDown func()) {
		if err := f.Stop(t.Context(), "run"); err != nil {
			t.Error(err)
		}
		shutDown()
	})
	if stopped := f.info("run"); handed.Status.Status != events.StatusQueued ||
		stopped.Status.Status != events.StatusStopped {
		t.Errorf("%+v, then %+v", handed.Status, stopped.Status)
	}
}

func TestARunThatCannotBeTakenStaysInTheQueue(t *testing.T) {
	f := newFixture(t)
	r := f.start("endless", events.DetailDays, 1)
	r.days = 1 << 30 // which no engine accepts
	f.check(r.Queue(f.Context()))
	ctx, stop := context.WithCancel(f.Context())
	defer stop()
	f.logger = zerolog.New(io.Discard).Hook(zerolog.HookFunc(func(_ *zerolog.Event, _ zerolog.Level, message string) {
		if strings.Contains(message, "stays in the queue") {
			stop()
		}
	}))
	f.check(f.Serve(ctx, 1, nil))
	queue, err := f.log.JetStream().Stream(f.Context(), "KARMA_QUEUE")
	if f.check(err); queue.CachedInfo().State.Msgs != 1 {
		t.Errorf("the queue has %d jobs, want the run's", queue.CachedInfo().State.Msgs)
	}
}
