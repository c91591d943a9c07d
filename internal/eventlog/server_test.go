package eventlog

import (
	"context"
	"errors"
	"net"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"karmasim/pkg/events"
	"karmasim/test/scratch"
)

func TestMain(m *testing.M) { os.Exit(scratch.Run(m)) }

// A testServer is a real server that can be restarted on its port and store.
type testServer struct {
	*server.Server
	t    testing.TB
	opts server.Options
}

func newServer(t testing.TB, changes ...func(*server.Options)) *testServer {
	s := &testServer{t: t, opts: server.Options{
		Host: "127.0.0.1", Port: -1, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, NoLog: true,
	}}
	for _, change := range changes {
		change(&s.opts)
	}
	s.start()
	s.opts.Port = s.Addr().(*net.TCPAddr).Port
	t.Cleanup(s.stop)
	return s
}

func (s *testServer) start() {
	s.Server = must(server.NewServer(s.opts.Clone()))
	s.Start()
	if !s.ReadyForConnections(30 * time.Second) {
		s.t.Fatal("the server did not start")
	}
}

func (s *testServer) stop() {
	s.Shutdown()
	s.WaitForShutdown()
}

func (s *testServer) connect() *nats.Conn {
	nc := must(nats.Connect(s.ClientURL(), nats.MaxReconnects(-1), nats.ReconnectWait(5*time.Millisecond), nats.ReconnectJitter(0, 0)))
	s.t.Cleanup(nc.Close)
	return nc
}

func (s *testServer) open() *Log { return must(Open(s.t.Context(), s.connect(), 1, zerolog.Nop())) }

// bounded makes a call that waits for ever fail the test.
func bounded(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err, target error, text string) {
	t.Helper()
	if err == nil || (target != nil && !errors.Is(err, target)) || !strings.Contains(err.Error(), text) {
		t.Errorf("error %v; want %v with %q", err, target, text)
	}
}

func failure[T any](_ T, err error) error { return err }

const chunkUsers = 32768

func day(number, users int) *events.DayClosed {
	d := &events.Decisions{
		Route: make([]uint8, users), Urgency: make([]float32, users),
		Reserve: make([]int32, users), Karma: make([]int32, users), Amounts: []int32{0, -3},
	}
	for i := range users {
		d.Route[i], d.Karma[i] = uint8(i%2), int32((i+number)%600)
	}
	return &events.DayClosed{Day: number, Flows: make([]events.Flow, 1), Decisions: d}
}

func status(s string) *events.StatusChanged { return &events.StatusChanged{Status: s, Days: 9} }

// setUp creates a run with events at sequences 1 and 2.
func setUp(t testing.TB, l *Log, run string) *Writer {
	t.Helper()
	w := must(l.Create(bounded(t), run, NewEngineName()))
	check(t, w.Append(bounded(t), &events.RunStarted{Run: run}, status(events.StatusRunning)))
	return w
}

// crash leaves a day's chunks without their JSON message.
func crash(t *testing.T, l *Log, run string, e events.Event) {
	_, chunks, err := events.Encode(e)
	check(t, err)
	for _, chunk := range chunks {
		must(l.js.Publish(bounded(t), subject(run, chunkToken), chunk))
	}
}

func reconfigure(t *testing.T, l *Log, run string, change func(*jetstream.StreamConfig)) {
	config := must(l.find(bounded(t), run)).CachedInfo().Config
	change(&config)
	must(l.js.UpdateStream(bounded(t), config))
}

func wantEvents(t *testing.T, l *Log, run string, after uint64, want ...events.Event) {
	t.Helper()
	var got []events.Event
	check(t, l.Read(bounded(t), run, after, func(e Entry) error { got = append(got, e.Event); return nil }))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the log has %d events that differ from the %d wanted", len(got), len(want))
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for ctx := bounded(t); !holds(); time.Sleep(2 * time.Millisecond) {
		if ctx.Err() != nil {
			t.Fatal("never true: " + what)
		}
	}
}
