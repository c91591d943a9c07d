package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
	"karmasim/internal/eventlog"
	"karmasim/internal/feed"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/test/servertest"
)

func (f fixture) live(name string, settings ...string) *Run {
	f.Helper()
	sc, err := scenario.Paper().With(append([]string{"name=" + name, "users=60"}, settings...)...)
	f.check(err)
	setup, err := Prepare(Request{Scenario: sc, Detail: events.DetailDays, Live: true})
	f.check(err)
	return f.must(f.Create(f.Context(), setup))
}

// send checks that the answer to a message has some words in it.
func (f fixture) send(run, message, want string) {
	f.Helper()
	to, err := feed.Open(f.Context(), f.log, run)
	f.check(err)
	ack, err := to.Take(f.Context(), []byte(message))
	if f.check(err); !strings.Contains(ack.Status+": "+ack.Reason, want) {
		f.Errorf("%.200s: %+v, want %q", message, ack, want)
	}
}

func (f fixture) demands(run string) string {
	f.Helper()
	days, err := f.log.Days(f.Context(), run, 1, 100)
	f.check(err)
	var list []string
	for _, day := range days {
		list = append(list, fmt.Sprint(day.Demand, " ", day.Travellers))
	}
	return strings.Join(list, ", ")
}

func (f fixture) until(done func() bool) {
	f.Helper()
	servertest.Await(f.T, "a condition", done)
}

func TestMissingDaysFollowTheScenario(t *testing.T) {
	f := newFixture(t)
	for missing, want := range map[string]string{
		"weekday": "live 10, expected 57, live 30, expected 57, expected 57, " +
			"expected 57, expected 57, weekday 10, weekday 57, weekday 30",
		"expected": "live 10, expected 57, live 30" + strings.Repeat(", expected 57", 7),
	} {
		r := f.live(missing, "days=10", "live.missing="+missing, "live.timeout=0.01")
		f.send(missing, `{"day":1,"travellers":10}`, "accepted")
		for _, unheard := range []string{`nonsense`, `{"day":3,"travellers":30}`, `{"day":3,"travellers":31}`} {
			f.check(f.log.Conn().Publish("karma.feed."+missing, []byte(unheard)))
		}
		f.until(func() bool {
			s, err := f.log.JetStream().Stream(t.Context(), "KARMA_FEED")
			return err == nil && s.CachedInfo().State.Msgs == 3
		})
		r.queued = true // so that nothing listens, and only the timeout finds the letters
		if f.finish(r); f.demands(missing) != want {
			t.Errorf("%s: %s", missing, f.demands(missing))
		}
		f.send(missing, `{"day":2,"travellers":57}`, "late")
		f.send(missing, `{"day":3,"share":0.5}`, "repeat")
	}
}

func TestAnOutageIsNoTimeout(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	server, err := embedded.OpenNATS(t.Context(), dir, zerolog.Nop())
	f := fixture{T: t}
	f.check(err)
	conn, err := nats.Connect(server.URL(), nats.MaxReconnects(-1), nats.ReconnectWait(10*time.Millisecond))
	f.check(err)
	defer conn.Close()
	log, err := eventlog.Open(t.Context(), conn, 1, zerolog.Nop())
	f.check(err)
	f.Engine = New(log, zerolog.Nop(), 1)
	r := f.live("r", "days=1", "live.missing=expected", "live.timeout=6")
	waiting, done := make(chan struct{}), make(chan error)
	r.onWait = func() { close(waiting) }
	go func() { done <- r.Advance(t.Context()) }()
	<-waiting
	f.check(server.Close())
	time.Sleep(6200 * time.Millisecond)
	server, err = embedded.OpenNATS(t.Context(), dir, zerolog.Nop())
	f.check(err)
	defer server.Close()
	// The engine must have looked at least once since the outage.
	f.until(conn.IsConnected)
	seen := conn.Stats().InMsgs
	f.until(func() bool { return conn.Stats().InMsgs > seen+9 })
	f.send("r", `{"day":1,"travellers":5}`, "accepted")
	if f.check(<-done); f.demands("r") != "live 5" {
		t.Error(f.demands("r"))
	}
}

func closing(day, until int, routes ...int) string {
	var changes []string
	for _, route := range routes {
		changes = append(changes, fmt.Sprintf(`{"route":%d,"until":%d,"closed":true}`, route, until))
	}
	return fmt.Sprintf(`{"day":%d,"share":1,"changes":[%s]}`, day, strings.Join(changes, ","))
}

func TestClosuresNeverShutEveryRoute(t *testing.T) {
	f := newFixture(t)
	r := f.live("r", "days=5")
	var senders sync.WaitGroup
	var acks [5]feed.Ack
	for i := range acks {
		senders.Go(func() {
			if to, err := feed.Open(t.Context(), f.log, "r"); err == nil {
				acks[i], _ = to.Take(t.Context(), []byte(closing(i+1, 9, i+1)))
			}
		})
	}
	senders.Wait()
	open := 0
	for i, ack := range acks {
		if ack.Status != feed.Accepted {
			if open != 0 || !strings.Contains(ack.Reason, "no route is open on day 5") {
				t.Fatalf("%+v", acks)
			}
			open = i + 1
		}
	}
	f.send("r", fmt.Sprintf(`{"day":%d,"share":1}`, open), "accepted")
	f.finish(r)

	shut := set(fmt.Sprintf("changes=[{day=5,route=%d,closed=true}]", open))
	if _, err := f.Fork(t.Context(), "r", 2, "bad", shut); err == nil ||
		!strings.Contains(err.Error(), "no route is open") {
		t.Errorf("a fork that closes the last route: %v", err)
	}
	fork := f.must(f.Fork(t.Context(), "r", 2, "fork", set("days=6")))
	f.send("fork", closing(6, 6, open), "no route is open on day 6")
	f.send("fork", closing(10, 10, open), "accepted")
	f.send("fork", `{"day":4,"travellers":1}`, "contradicts")
	f.send("fork", `{"day":6,"travellers":1}`, "accepted")
	f.finish(fork)
}

func TestWaitingRunsLeaveTheirSlotAndStop(t *testing.T) {
	f := newFixture(t)
	f.check(f.live("a", "days=9").Queue(t.Context()))
	f.check(f.live("b", "days=1").Queue(t.Context()))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error)
	go func() { done <- f.Serve(ctx, 1, nil) }()
	f.until(func() bool { return f.info("b").Status.Status == events.StatusRunning })
	for _, c := range [][3]string{
		{"b", `{"day":1,"travellers":5}`, `"accepted"`},
		{"b", `{"day":1,"travellers":5}`, `"repeat"`},
		{"b", `{"day":1,"travellers":6}`, `contradicts the 5`},
		{"c", `{"day":1,"travellers":6}`, `no such run`},
		{"b", `{"day":2,"travellers":7}`, `"accepted"`},
	} {
		answer, err := f.log.Conn().Request("karma.feed."+c[0], []byte(c[1]), time.Minute)
		if f.check(err); !strings.Contains(string(answer.Data), c[2]) {
			t.Errorf("%v: %s", c, answer.Data)
		}
	}
	f.check(f.log.Conn().Publish("karma.feed.a", []byte(`{"day":1,"travellers":3}`)))
	f.until(func() bool { return f.info("a").DaysDone == 1 && f.info("b").Status.Status == events.StatusFinished })
	if f.check(f.Stop(t.Context(), "a")); f.info("a").Status.Status != events.StatusStopped {
		t.Errorf("%+v", f.info("a").Status)
	}
	cancel()
	f.check(<-done)
	if f.finish(f.must(f.Resume(t.Context(), "b", 2))); f.demands("b") != "live 5, live 7" {
		t.Errorf("a day beyond the total was not kept: %s", f.demands("b"))
	}
}

func TestHTTPTakesALargeDayAndFollowsARunsName(t *testing.T) {
	f := newFixture(t)
	mux := http.NewServeMux()
	feed.Mount(mux, f.log)
	post := func(run string, body io.Reader, status int, want string) {
		t.Helper()
		w := httptest.NewRecorder()
		mux.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/api/runs/"+run+"/demand", body))
		if w.Code != status || !strings.Contains(w.Body.String(), want) {
			t.Errorf("%d %s; want %d %s", w.Code, w.Body, status, want)
		}
	}
	text := strings.NewReader
	const users = 140_000 // more than one NATS message holds
	type trip struct {
		User    int `json:"user"`
		Urgency int `json:"urgency"`
	}
	var trips []trip
	for user := users; user > 1; user-- {
		trips = append(trips, trip{user, user % 3})
	}
	day, err := json.Marshal(map[string]any{"day": 1, "trips": trips})
	f.check(err)
	r := f.live("r", "days=1", fmt.Sprint("users=", users))
	post("r", text(string(day)), 200, "accepted")
	if f.finish(r); f.demands("r") != "live 139999" {
		t.Error(f.demands("r"))
	}
	old, err := feed.Open(t.Context(), f.log, "r")
	f.check(err)
	f.check(f.log.Delete(t.Context(), "r"))
	if _, err := old.Take(t.Context(), []byte(`{"day":2,"share":1}`)); !errors.Is(err, eventlog.ErrNoRun) {
		t.Errorf("feeding a deleted run: %v", err)
	}
	for name := range f.log.JetStream().StreamNames(t.Context()).Name() {
		if name != "KARMA_FEED" {
			t.Errorf("the stream %s outlived its run", name)
		}
	}

	f.live("r").presence.leave()
	f.start("drawn", events.DetailDays, 1).presence.leave()
	post("r", text("\ufeff{\r\n \"day\": 1,\r\n \"travellers\": 4\r\n}\r\n"), 200, "accepted")
	post("r", text("{\"day\":2,\"share\":1}\r\n\r\n{\"day\":3,\"travellers\":61}\r\n"),
		400, `{"line":3,"status":"refused"`)
	post("r", text(`{"day":2,"share":0.5}`), 409, "contradicts the 60")
	post("r", text(""), 400, "empty")
	post("r", text(strings.Repeat("x\n", 100_001)), 413, "split it")
	post("r", text(strings.Repeat(" ", 64<<20+1)), 413, "split it")
	post("drawn", text(`{"day":2,"share":1}`), 409, "not live")
	post("a.b", text(`{"day":2,"share":1}`), 404, "run name")
}

func TestARunThatCannotBeReadHoldsUpNoOthersLetters(t *testing.T) {
	f := newFixture(t)
	js := f.log.JetStream()
	for _, run := range []string{"future", "broken", "sound"} {
		f.live(run).presence.leave()
	}
	for run, body := range map[string]string{"broken": "{", "future": `{"format":99,"type":"day-closed"}`} {
		_, err := js.Publish(t.Context(), "karma.log."+run+".day-closed", []byte(body))
		f.check(err)
	}
	_, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "KARMA_RUN_foreign"})
	f.check(err)
	for day := 1; day <= 2; day++ {
		for _, run := range []string{"future", "broken", "foreign", "absent", "sound"} {
			f.check(f.log.Conn().Publish("karma.feed."+run, fmt.Appendf(nil, `{"day":%d,"travellers":5}`, day)))
		}
	}
	stop, err := feed.Listen(t.Context(), f.log, zerolog.Nop())
	f.check(err)
	defer stop()
	inbox := f.log.Inbox(f.info("sound").Started)
	f.until(func() bool {
		demand, err := inbox.Get(t.Context(), 2)
		f.check(err)
		waiting, err := f.log.RunsWithFeedMessages(t.Context())
		f.check(err)
		slices.Sort(waiting) // a later release may take those that are kept
		return demand != nil && slices.Equal(waiting, []string{"foreign", "future"})
	})
}

func TestAFedChangeGetsItsOwnReviewThroughResumeAndFork(t *testing.T) {
	f := newFixture(t)
	settings := []string{"days=4", "review_every=2", "initial_karma={min=0,max=300}"}
	feedAll := func(run string) {
		for day, changes := range []string{"", "", `{"route":2,"until":3,"closed":true}`, ""} {
			f.send(run, fmt.Sprintf(`{"day":%d,"travellers":50,"changes":[%s]}`, day+1, changes), "accepted")
		}
	}
	whole, parted := f.live("whole", settings...), f.live("parted", append(settings, "days=2")...)
	feedAll("whole")
	want := f.finish(whole)
	for day := 1; day <= 2; day++ {
		f.send("parted", fmt.Sprintf(`{"day":%d,"travellers":50}`, day), "accepted")
	}
	f.finish(parted)
	resumed := f.must(f.Resume(f.Context(), "parted", 4))
	f.send("parted", `{"day":3,"travellers":50,"changes":[{"route":2,"until":3,"closed":true}]}`, "accepted")
	f.send("parted", `{"day":4,"travellers":50}`, "accepted")
	fork := f.must(f.Fork(f.Context(), "whole", 2, "fork", func(sc scenario.Scenario) (scenario.Scenario, error) {
		return sc, nil
	}))
	for _, r := range []*Run{resumed, fork} {
		if got := f.finish(r); !slices.Equal(got, want) {
			t.Errorf("run %s has other digests than the undisturbed one", r.Name())
		}
		verdicts, err := eventlog.All[*events.ProposalJudged](f.Context(), f.log, r.Name())
		f.check(err)
		var held []string
		for _, v := range verdicts {
			held = append(held, fmt.Sprint(v.Day, " ", v.Cause))
		}
		if got := strings.Join(held, ", "); got != "2 schedule, 2 feed, 3 roads" {
			t.Errorf("run %s had the reviews %s, want 2 schedule, 2 feed, 3 roads", r.Name(), got)
		}
	}
}
