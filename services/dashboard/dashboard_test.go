package dashboard_test

import (
	"context"
	"html"
	"math"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
	"karmasim/pkg/scenario"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
	"karmasim/test/runtest"
	"karmasim/test/servertest"
)

func TestTheDashboardsPagesAndAPI(t *testing.T) {
	t.Parallel()
	s := newFullSite(t, "")
	s.expect(200, "GET", "/", "", "No runs yet")
	s.expect(201, "POST", "/api/runs", `{"name":"a","users":60,"days":60,"set":["initial_karma.min=0","initial_karma.max=200"]}`, `"run":"a"`)
	s.expect(303, "POST", "/new", "name=totals&users=20&days=2&detail=days&prices=none")
	s.awaitRest("a")
	s.expect(201, "POST", "/api/runs/a/fork", `{"name":"b","day":55,"prices":[90,70,40,15,-50],"set":["horizon=9"]}`, `"parent":"a"`)
	s.awaitRest("b")
	s.awaitRest("totals")
	s.expect(201, "POST", "/api/runs", `{"name":"wide","users":3000,"days":1}`)
	s.awaitRest("wide")

	s.expect(200, "GET", "/api/runs/b?days=50-58", "", `"first_day":50,"last_day":58,"settled":false,"felt_change":`, "On days 50–58, the felt time", "after the fork, new prices")
	s.expect(200, "GET", "/runs/b?days=56-", "", `value="56-"`, "Not settled on days 56–60")
	s.expect(200, "GET", "/compare?run=a&run=b&days=50-58", "", "average across a change")
	s.expect(400, "GET", "/api/runs/b?days=61-", "", "the run has 60 days")
	s.expect(400, "GET", "/api/runs/b?days=x", "", "as in 130-170")
	s.expect(404, "GET", "/api/figures/karma.svg?run=totals", "", "no Karma was spent")

	// Each choice, repeated from what the API shows, leaves the regret that the engine found.
	worst := s.regretsOnPages("b", 60)
	var page struct{ Days []struct{ Day, Horizon int } }
	s.read("/api/runs/b/users/1", &page)
	for _, day := range page.Days {
		if (day.Horizon == 9) != (day.Day > 55) {
			t.Errorf("day %d has a horizon of %d", day.Day, day.Horizon)
		}
	}
	var regrets []float64
	var digest string
	servertest.Must(t, s.DB.Pool().QueryRow(t.Context(), `select array_agg(max_regret order by day),
		(select digest from days where run = 'a' and day = 60) from days where run = 'b'`).Scan(&regrets, &digest))
	for day := 11; day <= 60; day++ {
		if got, shown := worst[day]; !shown {
			t.Errorf("day %d is on no user's page", day)
		} else if want := regrets[day-1]; math.Abs(got-want) > 1e-9 {
			t.Errorf("day %d: the largest regret is %v on the pages, and %v in SQL", day, got, want)
		}
	}

	for _, c := range []struct {
		want                     int
		method, path, body, part string
	}{
		{200, "GET", "/", "", "from a after day 55"},
		{200, "GET", "/api/runs", "", `"run":"totals"`},
		{200, "GET", "/runs/a", "", digest},
		{200, "GET", "/runs/totals", "", "no ledger"},
		{200, "GET", "/runs/a/users/7?to=10", "", "?to=60#days"},
		{200, "GET", "/runs/a/users/7?day=3", "", `id="day-3" open`},
		{200, "GET", "/api/runs/a/users?find=60", "", `{"user_id":60}`},
		{200, "GET", "/api/compare?run=a&run=b", "", "compare-gap.pdf"},
		{200, "GET", "/compare", "", "It takes two runs"},
		{200, "GET", "/api/figures/gap.pdf?run=a", "", "%PDF"},
		{200, "GET", "/api/figures/user.png?run=a&user=7&width=300", "", "PNG"},
		{200, "GET", "/figures/fairness.svg?run=totals", "", "ledger"},
		{404, "GET", "/api/figures/fairness.svg?run=totals", "", "ledger"},
		{404, "GET", "/api/figures/gap.gif?run=a", "", ".svg"},
		{404, "GET", "/api/figures/nothing.svg?run=a", "", "unknown figure"},
		{400, "GET", "/api/figures/gap.svg", "", "run=NAME"},
		{400, "GET", "/api/figures/gap.svg?run=a&width=99999", "", "width"},
		{404, "GET", "/api/figures/gap.svg?run=%00", "", "no run"},
		{404, "GET", "/runs/a.b", "", "No such run"},
		{404, "GET", "/api/runs/c", "", "no run"},
		{404, "GET", "/runs/a/users/61", "", "from 1 to 60"},
		{404, "GET", "/runs/a/users?find=%ff", "", "No such user"},
		{404, "GET", "/runs/totals/users/1", "", "has no ledger"},
		{400, "GET", "/runs/a/users/1?day=61", "", "from 1 to 60"},
		{404, "GET", "/studies/none", "", "No such study"},
		{404, "GET", "/api/nothing", "", "nothing"},
		{405, "GET", "/runs/a/stop", "", "POST"},
		{405, "GET", "/api/runs/a/resume", "", "POST"},
		{409, "POST", "/api/runs", `{"name":"A","users":5,"days":1}`, "another name"},
		{409, "POST", "/api/runs/a/fork", `{"name":"b","day":1}`, "another name"},
		{400, "POST", "/api/runs", `{"name":"c","scenario":"../../examples/corridor.toml"}`, "not valid TOML"},
		{400, "POST", "/api/runs", `{"name":"c","population":"users.csv"}`, "Unknown key"},
		{400, "POST", "/api/runs", `{"name":"c","users":"5"}`, "users"},
		{400, "POST", "/api/runs", `{"name":"c","users":1000000,"days":201}`, "200,000,000"},
		{400, "POST", "/api/runs", `{"name":"c"} {}`, "one JSON object"},
		{413, "POST", "/api/runs", strings.Repeat(" ", 4<<20+1), "4 MiB"},
		{400, "POST", "/api/runs/a/fork", `{"name":"c"}`, "last day to keep"},
		{400, "POST", "/api/runs/a/fork", `{"name":"c","day":61}`, "0 to 60"},
		{400, "POST", "/api/runs/a/resume", `{"days":3}`, "less than the 60"},
		{400, "POST", "/new", "name=c&users=1,000&scenario=typed+text", "typed text</textarea>"},
		{400, "POST", "/runs/a/fork", "name=c&day=3&prices=1,2", `value="1,2"`},
		{400, "POST", "/runs/a/resume", "days=many", `value="many"`},

		// No route lets a request understate the size of the run that it starts. Run wide has 3,000 users.
		{400, "POST", "/runs/wide/resume", "days=100000", "200,000,000"},
		{400, "POST", "/runs/wide/resume", "days=100000&users=1", "only the number of days"},
		{400, "POST", "/runs/wide/resume", "days=100000&set=users%3D1", "only the number of days"},
		{400, "POST", "/api/runs/wide/resume", `{"days":100000}`, "200,000,000"},
		{400, "POST", "/api/runs/wide/resume", `{"days":100000,"users":1}`, "Unknown key"},
		{400, "POST", "/runs/wide/fork", "name=c&day=1&days=100000&detail=days", "200,000,000"},
		{400, "POST", "/runs/wide/fork", "name=c&day=1&days=100000&users=1", "users"},
		{400, "POST", "/api/runs/wide/fork", `{"name":"c","day":1,"set":["days=100000"]}`, "200,000,000"},
		{400, "POST", "/api/runs/wide/fork", `{"name":"c","day":0,"days":100000,"set":["users=1"]}`, "users"},
		{400, "POST", "/new", "name=c&days=100000&set=users%3D3000", "200,000,000"},
		{400, "POST", "/new", "name=c&days=100000&users=3000&detail=Ledger", "detail"},
	} {
		s.expect(c.want, c.method, c.path, c.body, c.part)
	}
	if policy := s.expect(200, "GET", "/new", "").Get("Content-Security-Policy"); !strings.Contains(policy, "frame-ancestors 'none'") {
		t.Errorf("the policy is %q", policy)
	}

	// A figure in the cache gives way to one with more days.
	_, _, before := s.send("GET", "/figures/gap.svg?run=a", "")
	s.expect(303, "POST", "/runs/a/resume", "days=70")
	s.await("/api/runs/a", `"days_recorded":70`)
	if _, _, after := s.send("GET", "/figures/gap.svg?run=a", ""); after == before {
		t.Error("the figure is stale")
	}

	// The scenario that a page shows can be run.
	_, _, text := s.send("GET", "/runs/b", "")
	shown := html.UnescapeString(regexp.MustCompile(`(?s)<pre.*?>(.*)</pre>`).FindStringSubmatch(text)[1])
	if sc, err := scenario.Parse("shown", []byte(shown)); err != nil || sc.Population.Horizon != 9 {
		t.Errorf("%v:\n%s", err, shown)
	}

	grid := filepath.Join(t.TempDir(), "grid.toml")
	servertest.Must(t, os.WriteFile(grid, []byte("replications = 2\n[set]\nusers = 20\ndays = 3\n[grid]\nhorizon = [2, 3]\n"), 0o600))
	plan, err := scenario.LoadStudy(grid, "")
	servertest.Must(t, err)
	record := recorder.New(s.Log, s.DB, s.Logger).CatchUp
	servertest.Must(t, s.engine.Study(t.Context(), plan, engine.StudyOptions{Admit: func(context.Context, string) error { return nil }, OnEnd: record}))
	s.await("/api/runs", `"studies":[{"study":"grid","cells":2,"runs":4,"finished":4}]`)
	s.expect(200, "GET", "/studies/grid", "", "2 of 2 finished", "/runs/grid-c2-r1")
	s.lacks("/compare", "grid-c")
	s.expect(200, "GET", "/api/compare?run=a&run=b", "", `{"key":"population.horizon","values":["4","9"]}`)
	s.expect(200, "GET", "/api/figures/study.svg?study=grid", "", "horizon 3")

	// A label goes before a number, and stays text.
	people := filepath.Join(t.TempDir(), "people.csv")
	servertest.Must(t, os.WriteFile(people, []byte("user,karma\n3,10\n<b>x</b>,20\n1,30\n"), 0o600))
	run := runtest.Rig{T: t, Engine: s.engine}.Create(engine.Request{Population: people}, "people", "days=2")
	servertest.Must(t, run.Advance(t.Context()))
	s.await("/api/runs/people", `"days_recorded":2`)
	s.expect(200, "GET", "/api/runs/people/users?find=1", "", `{"user_id":3}`)
	found := s.expect(303, "GET", "/runs/people/users?find="+url.QueryEscape("<b>x</b>"), "").Get("Location")
	if _, _, text := s.send("GET", found, ""); !strings.Contains(text, "<h1>User &lt;b&gt;x") || strings.Contains(text, "<b>x") {
		t.Errorf("%s:\n%s", found, text)
	}

	s.header = http.Header{"Origin": {"http://other.example"}}
	s.expect(403, "POST", "/runs/a/resume", "days=80")
	s.header = http.Header{"Host": {"other.example"}}
	s.expect(403, "GET", "/", "")
}

func TestTheDashboardAloneQueuesAndAsksForItsToken(t *testing.T) {
	t.Parallel()
	const token = "a-token-of-some-length"
	s := newSite(t, setup{postgres: servertest.Postgres(t), token: token})
	s.startRecorder()
	s.expect(401, "GET", "/api/runs", "")
	s.expect(200, "GET", "/static/style.css", "")
	s.header.Set("Accept", "text/html")
	s.expect(303, "POST", "/new", "name=stranger")
	s.expect(200, "GET", s.expect(303, "GET", "/new", "").Get("Location"), "", `name="next" value="/new"`)
	if cookie := s.expect(403, "POST", "/sign-in", "token=wrong", "not this dashboard").Get("Set-Cookie"); cookie != "" {
		t.Errorf("a wrong token got %s", cookie)
	}
	for next, want := range map[string]string{"/compare?run=a": "/compare?run=a", "//other.example": "/", `/\other.example`: "/", "http://other.example": "/"} {
		header := s.expect(303, "POST", "/sign-in", url.Values{"token": {token}, "next": {next}}.Encode())
		cookie, err := http.ParseSetCookie(header.Get("Set-Cookie"))
		servertest.Must(t, err)
		if got := header.Get("Location"); got != want {
			t.Errorf("signing in with next=%s leads to %s, want %s", next, got, want)
		}
		if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode {
			t.Errorf("the cookie is %s, want HttpOnly and SameSite=Lax", cookie)
		}
		if strings.Contains(cookie.Value, token) {
			t.Errorf("the cookie holds the token: %s", cookie)
		}
		s.header.Set("Cookie", cookie.Name+"="+cookie.Value)
	}
	s.expect(200, "GET", "/", "", "No runs yet")

	s.expect(303, "POST", "/new", "name=a&users=20&days=3")
	s.await("/runs/a", "No engine has taken this run")
	s.expect(200, "POST", "/api/runs/a/stop", "", `"status":"stopped"`)
	s.expect(200, "POST", "/api/runs/a/resume", "", `"status":"queued"`)
	s.startEngine()
	s.await("/api/runs/a", `"days_recorded":3`)

	s.header.Set("Sec-Fetch-Site", "same-site") // as from another port, to which the cookie is no secret
	s.expect(403, "POST", "/runs/a/resume", "days=9")
}

func TestWithoutPostgresTheDashboardShowsTheLog(t *testing.T) {
	t.Parallel()
	s := newSite(t, setup{hasEngine: true})
	s.startEngine()
	s.expect(201, "POST", "/api/runs", `{"users":20,"days":2}`)
	s.awaitRest("paper")
	s.expect(200, "GET", "/runs/paper", "", "Cost gap", "need Postgres")
	s.expect(200, "GET", "/", "", "/runs/paper", "need Postgres")
	s.expect(501, "GET", "/runs/paper/users/1", "", "There is no Postgres")
}

func TestPagesSayWhatPostgresLacks(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	servertest.Cluster(t, dir)
	postgres, err := embedded.OpenPostgres(t.Context(), dir, zerolog.Nop())
	servertest.Must(t, err)
	stop := sync.OnceValue(postgres.Close)
	t.Cleanup(func() { servertest.Must(t, stop()) })
	s := newSite(t, setup{postgres: postgres.URL()})
	s.startEngine()
	s.expect(201, "POST", "/api/runs", `{"users":20,"days":2}`)
	s.await("/runs/paper", "Postgres has 0 of the 2 days")
	s.expect(503, "GET", "/runs/paper/users/1", "", "Not recorded yet", "data-live")

	servertest.Must(t, stop())
	s.expect(200, "GET", "/runs/paper", "", "Cost gap", "Postgres does not answer", "data-live")
	s.expect(200, "GET", "/", "", "/runs/paper", "Postgres does not answer")
	s.expect(503, "GET", "/runs/paper/users/1", "", "Postgres is away")
	s.expect(503, "GET", "/api/figures/gap.svg?run=paper", "", "Postgres does not answer")
}
