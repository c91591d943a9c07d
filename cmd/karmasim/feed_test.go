package main

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/test/servertest"
)

func (s *shell) feed(run string, lines ...string) (*process, error) {
	p := s.command("feed", run)
	p.Stdin = strings.NewReader(strings.Join(lines, "\n"))
	return p, p.Run()
}

func TestLongAMessyFeedAndAKillChangeNothing(t *testing.T) {
	t.Parallel()
	natsURL := servertest.NATSURL(t)
	s := newShell(t, "--nats", natsURL).withDatabase()
	days := []string{1: `{"day":1,"travellers":87}`, `{"date":"2025-03-02","share":0.5}`,
		`{"day":3,"travellers":90,"changes":[{"route":1,"until":6,"closed":true}]}`,
		`{"day":4,"trips":[{"user":9,"urgency":2},{"user":3,"urgency":0.5}]}`,
		`{"day":5,"travellers":100,"urgency_scale":2}`, `{"day":6,"travellers":0}`, `{"day":7,"travellers":70}`, `{"day":8,"travellers":80}`}
	live := []string{
		"run", "--live", "--users", "100", "--days", "8", "--set", "start_date=2025-03-01", "--json", "--name",
	}
	mustFeed := func(run string, lines ...string) {
		t.Helper()
		if p, err := s.feed(run, lines...); err != nil {
			t.Fatalf("%v\n%s%s", err, &p.stdout, &p.stderr)
		}
	}

	const token = "a-token-of-some-length"
	messy := s.monitor([]string{"KARMASIM_TOKEN=" + token}, append(live, "messy", "--listen", ":0")...)
	messy.awaitLog("listening")
	post := func(token, body string, want int) {
		t.Helper()
		r, err := http.NewRequestWithContext(t.Context(), http.MethodPost,
			messy.url+"/api/runs/messy/demand", strings.NewReader(body))
		servertest.Must(t, err)
		r.Header.Set("Authorization", "Bearer "+token)
		response, err := http.DefaultClient.Do(r)
		servertest.Must(t, err)
		defer response.Body.Close()
		if text, _ := io.ReadAll(response.Body); response.StatusCode != want {
			t.Fatalf("%s: %s %s", body, response.Status, text)
		}
	}
	post("wrong", `{"day":1,"travellers":1}`, http.StatusUnauthorized)
	post(token, days[3]+"\n"+days[8]+"\n"+days[3], http.StatusOK)

	// An answer comes while standard input is still open.
	talk := s.command("feed", "messy")
	talk.Stdout = nil
	in, err := talk.StdinPipe()
	servertest.Must(t, err)
	out, err := talk.StdoutPipe()
	servertest.Must(t, err)
	servertest.Must(t, talk.Start())
	fmt.Fprintln(in, days[1])
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != `{"line":1,"status":"accepted","day":1,"travellers":87}`+"\n" {
		t.Errorf("feed answered %q", line)
	}
	servertest.Must(t, in.Close())
	servertest.Must(t, talk.Wait())

	conn, err := nats.Connect(natsURL)
	servertest.Must(t, err)
	defer conn.Close()
	s.await("select days_done = 1 from runs")
	if list := s.run("runs"); !strings.Contains(list, "messy,running,100,1,") {
		t.Errorf("want the run waiting after day 1:\n%s", list)
	}
	answer, err := conn.Request("karma.feed.messy", []byte(days[2]), time.Minute)
	if servertest.Must(t, err); !strings.Contains(string(answer.Data), `"day":2,"travellers":50`) {
		t.Errorf("NATS answered %s", answer.Data)
	}
	// Unlike the sql command, this sees only what the waiting process has recorded.
	s.await("select count(*) = 3 from days where demand = 'live'")
	if got := s.summary("fork", "messy", "--day", "1", "--name", "early"); got.Days != 3 || got.Status != "finished" {
		t.Errorf("a fork of a waiting run: %+v", got)
	}
	_, _ = messy.Process.Kill(), messy.Wait()

	for _, message := range []string{days[7], days[4], `{"day":7,"travellers":1}`, days[2]} {
		servertest.Must(t, conn.Publish("karma.feed.messy", []byte(message)))
	}
	servertest.Must(t, conn.Flush())
	p, err := s.feed("messy", "\ufeff"+days[6]+"\r", "", `{"day":1,"travellers":88}`, days[1], days[5])
	if err == nil ||
		!strings.Contains(p.stderr.String(), "refused 1 of 4 messages; the first is line 3: this contradicts the 87") {
		t.Errorf("%v\n%s%s", err, &p.stdout, &p.stderr)
	}
	got := s.summary("resume", "messy").Digest

	clean := s.start(append(live, "clean")...)
	mustFeed("clean", days[1:]...)
	if want := s.wait(clean); len(got) != 64 || !strings.Contains(want, got) {
		t.Errorf("the digest is %s, but fed cleanly:\n%s", got, want)
	}
	if got := s.value("select string_agg(travellers::text, ' ' order by day) " +
		"from days where run = 'messy'"); got != "87 50 90 2 100 0 70 80" {
		t.Errorf("travellers: %s", got)
	}
	if fork := s.summary("fork", "messy", "--day", "4", "--name", "fork").Digest; fork != got {
		t.Errorf("the fork has the digest %s, and its parent %s", fork, got)
	}
	s.run("delete", "messy")
	s.run("verify", "fork", "--resimulate")
	s.refused("needs a token", "engine", "--listen", "0.0.0.0:0")
	s.refused("no file", "run", "--live", "--trips", "trips.csv")
}

func TestTheFeedScript(t *testing.T) {
	t.Parallel()
	script, err := filepath.Abs("../../examples/feed.sh")
	servertest.Must(t, err)
	s := newShell(t).withServers()
	cmd := exec.Command("sh", script)
	cmd.Dir, cmd.Env = s.dir, s.env
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "\n14,live,550,") {
		t.Fatalf("%v\n%s", err, out)
	}
}
