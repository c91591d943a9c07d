package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/test/servertest"
)

func writeStudy(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

// studyRows decodes JSON lines, so that numbers compare by value.
func studyRows(t *testing.T, lines string) (rows []map[string]any) {
	t.Helper()
	for line := range strings.Lines(lines) {
		var row map[string]any
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err, line)
		}
		rows = append(rows, row)
	}
	return rows
}

func TestLongTheExampleStudyPrintsItsView(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	s.start("serve") // whose engine takes some of the runs
	example, err := filepath.Abs("../../examples/study.toml")
	if err != nil {
		t.Fatal(err)
	}
	agree := func(name, printed string) []map[string]any {
		t.Helper()
		view := s.run("sql", "--json", "select * from studies where study = '"+name+"' order by cell")
		if !reflect.DeepEqual(studyRows(t, printed), studyRows(t, view)) {
			t.Errorf("printed\n%s\nbut the view has\n%s", printed, view)
		}
		return studyRows(t, view)
	}
	table := s.run("study", example, "--set", "users=40", "--set", "days=55", "--json")
	s.run("fork", "horizon-demand-c1-r1", "--day", "54", "--name", "branch")
	s.run("resume", "horizon-demand-c1-r2", "--days", "60")
	rows := agree("horizon-demand", table)
	if len(rows) != 6 || rows[5]["replications"] != 3.0 ||
		rows[5]["gap_low"].(float64) >= rows[5]["gap_high"].(float64) {
		t.Errorf("got %v", rows)
	}
	if got := s.value(`select count(*), count(distinct seed), bool_and(abs(gap - (select avg(gap) from days d
		where d.run = r.run and day between 6 and 55)) < 1e-12) from study_runs r`); got != "18,3,true" {
		t.Errorf("study_runs: %s", got)
	}

	writeStudy(t, filepath.Join(s.dir, "two.toml"), "days = 4\npopulation.users = "+
		"40\n[[routes]]\nfree_flow = 1\ncapacity = 15\n[[routes]]\nfree_flow = 2\ncapacity = 30\n")
	const grid = "\nscenario = 'two.toml'\ngrid.prices = ['design', 'none']"
	writeStudy(t, filepath.Join(s.dir, "more.toml"), "replications = 1"+grid)
	if rows := agree("more", s.run("study", "more.toml", "--json")); rows[0]["gap_mean"] == nil ||
		rows[0]["gap_low"] != nil {
		t.Errorf("one replication: %v", rows)
	}
	writeStudy(t, filepath.Join(s.dir, "more.toml"), "replications = 3"+grid)
	again := s.start("study", "more.toml", "--json")
	if rows := agree("more", s.wait(again)); rows[0]["replications"] != 3.0 ||
		strings.Contains(again.stderr.String(), "designing") {
		t.Errorf("three replications: %v\n%s", rows, &again.stderr)
	}
	if got := s.value(`select string_agg((karma_gini_mean is null)::text, ' ' order by cell), ` +
		`count(felt_change_high) from studies where study = 'more'`); got != "false true,2" {
		t.Errorf("want a Karma Gini in the priced cell only, and felt_change in both: %s", got)
	}
	if !strings.Contains(again.stderr.String(), "Not settled in cell 1. ") {
		t.Errorf("four days are not reported as unsettled: %s", &again.stderr)
	}
}

func TestLongAStudyOverTwoEnginesOneKilledGivesTheTableOfOne(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "s.toml")
	replications := "5"
	if os.Getenv("KARMASIM_LONG") != "" {
		replications = "10"
	}
	writeStudy(t, file, "replications = "+replications+
		"\nset = {users = 40, days = 30}\ngrid = {horizon = [2, 4], stay_home = [0.05, 0.2]}")
	url := servertest.NATSURL(t)
	s := newShell(t, "--nats", url)
	conn, err := nats.Connect(url)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	log, err := eventlog.Open(t.Context(), conn, 1, zerolog.Nop())
	if err != nil {
		t.Fatal(err)
	}
	withoutPostgres := func(args ...string) *process {
		p := s.command(args...)
		p.Env = append(p.Env, "KARMASIM_PG_BIN="+filepath.Join(s.dir, "nowhere"))
		if err := p.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = p.Process.Kill(); _ = p.Wait() })
		return p
	}
	// find returns a run of which a condition holds, or "".
	find := func(holds func(eventlog.Info) bool) string {
		runs, _ := log.Runs(t.Context())
		for _, run := range runs {
			if info, err := log.Info(t.Context(), run); err == nil && holds(info) {
				return run
			}
		}
		return ""
	}

	// The command itself is killed too, while it is storing its runs.
	first := withoutPostgres("study", file, "--engines", "0")
	servertest.Await(t, "a run", func() bool { return find(func(eventlog.Info) bool { return true }) != "" })
	_, _ = first.Process.Kill(), first.Wait()
	shared := withoutPostgres("study", file, "--engines", "0")

	// The victim is frozen for each look, so that it still has its run when it is killed.
	victim, held := s.start("engine", "--runs", "3"), ""
	servertest.Await(t, "a run under way", func() bool {
		_ = victim.Process.Signal(syscall.SIGSTOP)
		held = find(func(i eventlog.Info) bool {
			return i.Status.Status == events.StatusRunning && i.DaysDone > 0 && i.DaysDone < 20
		})
		if held == "" {
			_ = victim.Process.Signal(syscall.SIGCONT)
		}
		return held != ""
	})
	s.start("engine", "--runs", "2")
	_, _ = victim.Process.Kill(), victim.Wait()
	got := s.wait(shared)

	statuses, err := eventlog.All[*events.StatusChanged](t.Context(), log, held)
	if n := len(statuses); err != nil || statuses[n-3].Status != events.StatusRunning ||
		statuses[n-3].Engine == statuses[n-1].Engine {
		t.Errorf("run %s was not taken over: %v", held, err)
	}
	s.flags = nil
	if want := s.wait(withoutPostgres("study", file, "--engines", "1")); got != want {
		t.Errorf("two engines give\n%s\nand one gives\n%s", got, want)
	}
	if strings.Count(got, ","+replications+",") != 4 {
		t.Errorf("want four cells of %s replications:\n%s", replications, got)
	}
}
