package eventlog

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"karmasim/pkg/events"
)

func TestSecondWriterFencesTheFirst(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	first := setUp(t, l, "a")
	check(t, must(l.Writer(ctx, "a", 2)).Append(ctx, day(1, 10)))
	wantError(t, first.Append(ctx, day(1, 10)), ErrFenced, "sequence 4") // though the bytes are the same
	wantError(t, first.Append(ctx, status(events.StatusFailed)), ErrFenced, "")
	wantError(t, failure(l.Writer(ctx, "a", 2)), ErrFenced, "")
	wantError(t, failure(l.Writer(ctx, "a", 5)), ErrDamaged, "ends at 4")
	wantEvents(t, l, "a", 2, day(1, 10))
}

func TestRacingWritersNeverMixTheirChunks(t *testing.T) {
	t.Parallel()
	ctx, s := bounded(t), newServer(t)
	logs := []*Log{s.open(), s.open()}
	days := []events.Event{day(1, 6*chunkUsers), day(2, 5*chunkUsers)}
	for round := range 10 {
		run := fmt.Sprint("r", round)
		setUp(t, logs[0], run)
		writers := []*Writer{must(logs[0].Writer(ctx, run, 2)), must(logs[1].Writer(ctx, run, 2))}
		var errs [2]error
		var wg sync.WaitGroup
		for i, w := range writers {
			wg.Go(func() { errs[i] = w.Append(ctx, days[i]) })
		}
		wg.Wait()
		winner := 0
		if errs[0] != nil {
			winner = 1
		}
		check(t, errs[winner])
		wantError(t, errs[1-winner], ErrFenced, "")
		wantEvents(t, logs[0], run, 2, days[winner])
	}
}

func TestWriterKeepsOutOfALaterRunOfTheSameName(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	old := setUp(t, l, "a")
	check(t, l.Delete(ctx, "a"))
	setUp(t, l, "a") // as long as the old one
	wantError(t, old.Append(ctx, day(1, 10)), ErrNoRun, "was deleted")
	wantEvents(t, l, "a", 2)
}

func TestLostAcknowledgements(t *testing.T) {
	t.Parallel()
	ctx, s := bounded(t), newServer(t)
	l := s.open()
	setUp(t, l, "a")
	reconfigure(t, l, "a", func(c *jetstream.StreamConfig) { c.NoAck = true })
	impatient := must(open(ctx, s.connect(), 1, zerolog.Nop(), 200*time.Millisecond))
	evs := []events.Event{day(1, (window+1)*chunkUsers), status(events.StatusFinished)}
	check(t, must(impatient.Writer(ctx, "a", 2)).Append(ctx, evs...))
	wantEvents(t, l, "a", 2, evs...)
	if got, want := must(l.Info(ctx, "a")).LastSeq, uint64(2+window+1+2); got != want {
		t.Errorf("%d messages, want %d", got, want)
	}
}

func TestWriterOutlastsACancelledAppend(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	w := setUp(t, l, "a")
	for _, cut := range []string{chunkToken, "day-closed"} {
		brief, cancel := context.WithCancel(ctx)
		sub := must(l.nc.SubscribeSync(subject("a", cut)))
		go func() { _, _ = sub.NextMsgWithContext(ctx); cancel() }()
		if err := w.Append(brief, day(1, 20*chunkUsers)); err != nil && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		check(t, w.Append(ctx, status(cut)))
		var last events.Event
		check(t, l.Read(ctx, "a", 0, func(e Entry) error { last = e.Event; return nil }))
		if !reflect.DeepEqual(last, status(cut)) {
			t.Errorf("the log ends with a %s event", last.Kind())
		}
	}
}

func TestRestartsLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	const users, restarts = 3 * chunkUsers, 8
	ctx, s := bounded(t), newServer(t)
	l, follower, watcher := s.open(), s.open(), s.open()
	w := setUp(t, l, "a")
	must(watcher.nc.Subscribe(subject("a", ">"), func(*nats.Msg) {})) // as a recorder does; silence is then no full disk
	var written, seen atomic.Int64
	var enough atomic.Bool
	finished := errors.New("finished")
	g, ctx := errgroup.WithContext(ctx)
	g.Go(func() error {
		for !enough.Load() {
			if err := w.Append(ctx, day(int(written.Load())+1, users)); err != nil {
				return err
			}
			// Each restart waits for the reader, so its lag must not grow from one to the next.
			for written.Add(1); written.Load() > seen.Load()+3 && ctx.Err() == nil; {
				time.Sleep(time.Millisecond)
			}
		}
		return w.Append(ctx, status(events.StatusFinished))
	})
	g.Go(func() error {
		err := follower.Follow(ctx, "a", 2, func(e Entry, _ bool) error {
			if _, ok := e.Event.(*events.StatusChanged); ok {
				return finished
			}
			if n := seen.Add(1); !reflect.DeepEqual(e.Event, day(int(n), users)) || e.Seq != uint64(2+4*n) {
				return fmt.Errorf("day %d differs, at sequence %d", n, e.Seq)
			}
			return nil
		})
		if errors.Is(err, finished) {
			return nil
		}
		return err
	})
	g.Go(func() error { // a server that is shutting down must not pass for an empty one
		for !enough.Load() {
			least := int(written.Load())
			if info, err := watcher.Info(ctx, "a"); err != nil || info.DaysDone < least {
				return errors.Join(err, fmt.Errorf("info has %d of %d days", info.DaysDone, least))
			}
		}
		return nil
	})
	for range restarts {
		before := written.Load()
		eventually(t, "another day is written and read", func() bool { return ctx.Err() != nil || seen.Load() > before })
		s.stop()
		s.start()
	}
	enough.Store(true)
	check(t, g.Wait())
	if seen.Load() != written.Load() {
		t.Errorf("read %d of %d days", seen.Load(), written.Load())
	}
}

func TestFullStore(t *testing.T) {
	t.Parallel()
	ctx := bounded(t)
	s := newServer(t, func(o *server.Options) { o.JetStreamMaxStore, o.JetStreamMaxMemory = 1<<20, 1<<20 })
	l := s.open()
	w := setUp(t, l, "a")
	wantError(t, w.Append(ctx, day(1, 10), day(2, 8*chunkUsers)), ErrFull, "free some disk space")
	wantEvents(t, l, "a", 2, day(1, 10))

	s.stop()
	s.opts.JetStreamMaxStore = 1 << 26
	s.start()
	check(t, w.Append(ctx, day(2, 8*chunkUsers)))
	wantEvents(t, l, "a", 2, day(1, 10), day(2, 8*chunkUsers))
}

// A server whose disk is full takes messages in silence, and answers all else.
func TestServerThatStoresNothingIsFull(t *testing.T) {
	t.Parallel()
	ctx := bounded(t)
	l := must(open(ctx, newServer(t).connect(), 1, zerolog.Nop(), 200*time.Millisecond))
	w := setUp(t, l, "a")
	reconfigure(t, l, "a", func(c *jetstream.StreamConfig) { c.Subjects = []string{"elsewhere"} })
	must(l.nc.SubscribeSync(subject("a", ">")))
	wantError(t, w.Append(ctx, day(1, 10)), ErrFull, "stores nothing")
}

func BenchmarkAppend(b *testing.B) {
	for _, users := range []int{10_000, 10_000_000} {
		b.Run(fmt.Sprint(users), func(b *testing.B) {
			w, e := setUp(b, newServer(b).open(), "a"), day(1, users)
			for b.Loop() {
				check(b, w.Append(b.Context(), e))
			}
		})
	}
}
