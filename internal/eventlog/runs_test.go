package eventlog

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"karmasim/pkg/events"
)

func TestOpenRefuses(t *testing.T) {
	t.Parallel()
	plain := newServer(t, func(o *server.Options) { o.JetStream = false })
	wantError(t, failure(Open(bounded(t), plain.connect(), 1, zerolog.Nop())), nil, "--jetstream")
	for version, ok := range map[string]bool{"2.9.25": false, "1.12.0": false, "x": false, "2.10.0": true, "3.0.0-beta": true} {
		if err := checkVersion(version); (err == nil) != ok {
			t.Errorf("version %s: error %v", version, err)
		}
	}
	l := must(Open(bounded(t), newServer(t).connect(), 3, zerolog.Nop()))
	wantError(t, failure(l.Create(bounded(t), "a", "e")), nil, "3 replicas")
}

func TestLifeOfARun(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	wantError(t, failure(l.Info(ctx, "Paper")), ErrNoRun, "karmasim runs")
	check(t, setUp(t, l, "Paper").Append(ctx, day(1, 10), status(events.StatusStopped), &events.DemandGiven{Day: 2}))
	crash(t, l, "Paper", day(2, 10))
	must(l.Create(ctx, "half", "gone"))

	info := must(l.Info(ctx, "Paper"))
	if info.Started.Run != "Paper" {
		t.Errorf("the run is called %q, want Paper", info.Started.Run)
	}
	if info.Status.Status != events.StatusStopped || info.DaysDone != 1 {
		t.Errorf("the run is %s after day %d, want stopped after day 1", info.Status.Status, info.DaysDone)
	}
	if info.LastEvent != 6 || info.LastSeq != 7 {
		t.Errorf("the last event is message %d of %d, want 6 of 7", info.LastEvent, info.LastSeq)
	}
	if info.Bytes == 0 {
		t.Error("the run has no size")
	}
	if runs := must(l.Runs(ctx)); !slices.Equal(runs, []string{"Paper", "half"}) {
		t.Errorf("runs %v", runs)
	}
	wantError(t, failure(l.Info(ctx, "half")), ErrNoRun, "set up")
	wantError(t, failure(l.Create(ctx, "paper", "e")), ErrTaken, `"Paper"`)
	wantError(t, l.Delete(ctx, "paper"), ErrNoRun, `did you mean "Paper"`)
	check(t, l.Delete(ctx, "Paper"))
	wantError(t, l.Delete(ctx, "Paper"), ErrNoRun, "")
	setUp(t, l, "paper")

	for _, name := range []string{"", "a.b", "*", ">", "a b", "../a"} {
		wantError(t, failure(l.Create(ctx, name, "e")), nil, "run name")
		wantError(t, failure(l.Info(ctx, name)), nil, "run name")
		wantError(t, l.Delete(ctx, name), nil, "run name")
		wantError(t, failure(l.Announce(name)), nil, "engine name")
	}
}

func TestSetUpHoldsTheNameWhileItsEngineLives(t *testing.T) {
	t.Parallel()
	ctx, s := bounded(t), newServer(t)
	l, other := s.open(), s.open()
	stop := must(l.Announce("first"))
	first := must(l.Create(ctx, "a", "first"))
	wantError(t, failure(other.Create(ctx, "a", "second")), ErrTaken, "being set up")
	if !other.Alive(ctx, "first") {
		t.Error("an announced engine is not alive")
	}
	stop()
	if other.Alive(ctx, "first") {
		t.Error("a stopped engine is alive")
	}
	// A creator that died while it was replacing the leftover is passed over too.
	check(t, l.claim(ctx, must(l.find(ctx, "a")), "gone", "id"))
	must(other.Create(ctx, "a", "second"))
	wantError(t, first.Append(ctx, status(events.StatusRunning)), ErrNoRun, "was deleted")
	wantEvents(t, l, "a", 0)
}

func TestOneOfRacingCreatorsWins(t *testing.T) {
	t.Parallel()
	ctx, s := bounded(t), newServer(t)
	logs := []*Log{s.open(), s.open(), s.open(), s.open()}
	for i, l := range logs {
		must(l.Announce(fmt.Sprint(i)))
	}
	for round := range 20 {
		run := fmt.Sprint("r", round)
		if round%4 > 0 {
			must(logs[0].Create(ctx, run, "gone"))
		}
		winners := make(chan *Writer, len(logs))
		var g errgroup.Group
		for i, l := range logs {
			g.Go(func() error {
				w, err := l.Create(ctx, run, fmt.Sprint(i))
				if err == nil {
					winners <- w
				} else if !errors.Is(err, ErrTaken) {
					return err
				}
				return nil
			})
		}
		check(t, g.Wait())
		if len(winners) != 1 {
			t.Fatalf("round %d has %d winners", round, len(winners))
		}
		check(t, (<-winners).Append(ctx, status(events.StatusRunning)))
	}
}

func TestADeleteThatIsCutShortCanBeFinished(t *testing.T) {
	t.Parallel()
	ctx, s := bounded(t), newServer(t)
	l, dying := s.open(), s.open()
	for answers, cutShort := 1, true; cutShort; answers++ {
		run := fmt.Sprint("r", answers)
		started := &events.RunStarted{Run: run, ID: run}
		check(t, must(l.Create(ctx, run, "gone")).Append(ctx, started, status(events.StatusStopped)))
		must(l.Inbox(started).Put(ctx, &events.DemandGiven{Day: 1}, nil))

		life, die := context.WithCancel(ctx)
		left := answers
		dying.js = must(jetstream.New(dying.nc, jetstream.WithClientTrace(&jetstream.ClientTrace{
			RequestSent: func(string, []byte) {},
			ResponseReceived: func(string, []byte, nats.Header) {
				if left--; left == 0 {
					die()
				}
			},
		})))
		cutShort = dying.Delete(life, run) != nil
		die()
		if slices.Contains(must(l.Runs(ctx)), run) {
			check(t, l.Delete(ctx, run))
		}
		for name := range l.js.StreamNames(ctx).Name() {
			t.Errorf("a cut after %d answers leaves the stream %s", answers, name)
		}
	}
}
