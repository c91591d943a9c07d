package eventlog

import (
	"context"
	"errors"
	"fmt"
	"net"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
)

func TestReadersPassOverOrphans(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	setUp(t, l, "a")
	if e, seq, err := Last[*events.DayClosed](ctx, l, "a"); e != nil || seq != 0 || err != nil {
		t.Errorf("last day of none: %v, %d, %v", e, seq, err)
	}
	big := day(1, 40*chunkUsers) // more than one pull
	demand := &events.DemandGiven{Day: 12, Travellers: 1, Trips: &agents.Trips{Users: []int32{3}, Urgency: []float32{1}}}
	crash(t, l, "a", day(1, 2*chunkUsers))
	check(t, must(l.Writer(ctx, "a", 2)).Append(ctx, big, demand, &events.DemandGiven{Day: 1}))
	crash(t, l, "a", day(2, 10))

	wantEvents(t, l, "a", 2, big, demand, &events.DemandGiven{Day: 1})
	wantEvents(t, l, "a", 20, big, demand, &events.DemandGiven{Day: 1}) // from among its chunks
	if e, seq, err := Last[*events.DayClosed](ctx, l, "a"); !reflect.DeepEqual(e, big) || seq != 45 {
		t.Errorf("last day at %d, error %v", seq, err)
	}
	if e, _, err := Last[*events.DemandGiven](ctx, l, "a"); err != nil || e.Day != 1 {
		t.Errorf("last demand %v, error %v", e, err)
	}
	if !reflect.DeepEqual(must(l.Demand(ctx, "a", 12)), demand) || must(l.Demand(ctx, "a", 2)) != nil {
		t.Error("the demand of day 12 or day 2 is wrong")
	}

	var more []bool
	following, stop := context.WithCancel(ctx)
	defer stop()
	wantError(t, l.Follow(following, "a", 0, func(e Entry, m bool) error {
		if more = append(more, m); e.Seq == 48 {
			stop()
		}
		return nil
	}), context.Canceled, "")
	if !slices.Equal(more, []bool{true, true, true, true, false}) {
		t.Errorf("more: %v", more)
	}
	eventually(t, "the consumers are gone", func() bool { return must(l.find(ctx, "a")).CachedInfo().State.Consumers == 0 })
}

func TestReadEndsWhereTheLogDid(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	w := setUp(t, l, "a")
	for i := range pullMessages {
		check(t, w.Append(ctx, &events.DemandGiven{Day: i}))
	}
	n := 0
	check(t, l.Read(ctx, "a", 0, func(Entry) error {
		if n++; n > 1 {
			return nil
		}
		return w.Append(ctx, day(1, 1))
	}))
	if n != 2+pullMessages {
		t.Errorf("read %d events", n)
	}
	// The caller's errors are not the log's to retry.
	wantError(t, l.Read(ctx, "a", 0, func(Entry) error { return context.DeadlineExceeded }), context.DeadlineExceeded, "")
	check(t, ctx.Err())
}

func TestFollowEndsWithItsRun(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	setUp(t, l, "a")
	wantError(t, l.Follow(ctx, "a", 1, func(e Entry, _ bool) error {
		if e.Seq > 2 {
			return errors.New("went on in the later run")
		}
		check(t, l.Delete(ctx, "a"))
		return setUp(t, l, "a").Append(ctx, day(1, 1))
	}), ErrNoRun, "was deleted")
}

func TestDamageIsNamed(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	ignore := func(Entry) error { return nil }
	for _, seq := range []uint64{1, 3, 4} {
		run := fmt.Sprint("gap", seq)
		check(t, setUp(t, l, run).Append(ctx, day(1, 10)))
		check(t, must(l.find(ctx, run)).DeleteMsg(ctx, seq))
		wantError(t, l.Read(ctx, run, 0, ignore), ErrDamaged, fmt.Sprintf("%q, sequence %d", run, seq))
	}
	for run, body := range map[string]string{
		"garbled": `{"for`,
		"newer":   `{"format":99}`,
		"short":   `{"format":1,"type":"day-closed","chunks":1}`,
		"greedy":  `{"format":1,"type":"day-closed","chunks":9999999999}`,
	} {
		setUp(t, l, run)
		must(l.js.Publish(ctx, subject(run, "day-closed"), []byte(body)))
		_, _, last := Last[*events.DayClosed](ctx, l, run)
		for _, err := range []error{last, l.Read(ctx, run, 0, ignore)} {
			wantError(t, err, ErrDamaged, fmt.Sprintf("%q, sequence 3", run))
			if errors.Is(err, events.ErrNewerFormat) != (run == "newer") {
				t.Errorf("error %v", err)
			}
		}
	}
	wantError(t, l.Read(ctx, "short", 9, ignore), ErrDamaged, "ends at 3")
}

// A slowLine is a connection that receives about 400 kB a second.
type slowLine struct{ net.Conn }

func (slowLine) Dial(network, address string) (net.Conn, error) {
	conn, err := net.Dial(network, address)
	return slowLine{conn}, err
}

func (c slowLine) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	time.Sleep(time.Duration(n) * time.Second / 400_000)
	return n, err
}

func TestAWholeDayMayTakeLongerThanOneRequest(t *testing.T) {
	t.Parallel()
	ctx, s := bounded(t), newServer(t)
	want := day(1, 10*chunkUsers) // 2.5 MB
	check(t, setUp(t, s.open(), "a").Append(ctx, want))
	nc := must(nats.Connect(s.ClientURL(), nats.SetCustomDialer(slowLine{})))
	defer nc.Close()
	got, err := must(Open(ctx, nc, 1, zerolog.Nop())).WholeDay(ctx, "a", 1)
	check(t, err)
	if !reflect.DeepEqual(got, want) {
		t.Error("the day differs from the one written")
	}
}

func BenchmarkRead(b *testing.B) {
	for _, size := range []struct{ days, users int }{{2000, 100}, {200, 10_000}, {2, 10_000_000}} {
		b.Run(fmt.Sprintf("%dx%d", size.days, size.users), func(b *testing.B) {
			l := newServer(b).open()
			w, e := setUp(b, l, "a"), day(1, size.users)
			for range size.days {
				check(b, w.Append(b.Context(), e))
			}
			for b.Loop() {
				check(b, l.Read(b.Context(), "a", 0, func(Entry) error { return nil }))
			}
		})
	}
}
