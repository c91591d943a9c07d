//go:build linux

package faults

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"karmasim/test/servertest"
)

// A workload is a run whose prices get reviewed, and changed at least once.
type workload struct {
	name               string
	users, days, every int
	detail             string
	city               bool

	mu          sync.Mutex
	undisturbed string // its outcome
}

var (
	small  = &workload{name: "small", users: 2000, days: size(70, 150), every: 30, detail: "ledger"}
	large  = &workload{name: "large", users: 66_000, days: size(8, 16), every: size(3, 6), detail: "ledger"} // three chunks a day
	totals = &workload{name: "totals", users: 10_000, days: size(70, 120), every: 30, detail: "days"}
	town   = &workload{name: "town", users: 3000, days: size(12, 40), every: 15, detail: "ledger", city: true}
)

// size returns one number for a plain "go test", and another for the long trials.
func size(short, long int) int {
	if os.Getenv("KARMASIM_LONG") != "" {
		return long
	}
	return short
}

func (w *workload) args(run string, more ...string) []string {
	scenario := "../../examples/mispriced.toml"
	if w.city { // with a closure, and so with reviews before and after it
		scenario = "../../examples/town"
		more = append([]string{"--prices", "testdata/cordon.csv", "--set", "changes=[{day=4, until=30, link='mill-bridge', closed=true}]"}, more...)
	}
	return append([]string{
		"run", scenario, "--name", run, "--detail", w.detail,
		"--users", strconv.Itoa(w.users), "--days", strconv.Itoa(w.days),
		"--set", fmt.Sprint("designer.review_every=", w.every), "--set", "designer.timeout=600",
	}, more...)
}

// outcome returns a run's status and digest, and the count and hash of its rows in each view.
func (s *shell) outcome(run string) string {
	s.t.Helper()
	query := `select 'status', status from runs where run = 'RUN'
		union all (select 'digest', digest from days where run = 'RUN' order by day desc limit 1)
		union all select 'accepted', bool_or(accepted)::text from proposals where run = 'RUN'
		union all select 'ledger', count(*) || ' ' || coalesce(sum(hash_record_extended(
			(day, user_id, route, urgency, reserve, karma_before, amount, karma_after), 0)), 0) from ledger where run = 'RUN'`
	for _, view := range []string{"days", "flows", "proposals", "users", "link_flows", "paths", "credits", "group_days"} {
		query += fmt.Sprintf(` union all select '%s', count(*) || ' ' || sum(hashtextextended((to_jsonb(v) - 'run')::text, 0))
			from %[1]s v where run = 'RUN'`, view)
	}
	return s.run("sql", strings.ReplaceAll(query, "RUN", run)+" order by 1")
}

// matches checks that a run came out as one that nothing disturbed.
func (s *shell) matches(run string, w *workload) {
	s.t.Helper()
	if got, want := s.outcome(run), w.reference(s.t); got != want {
		s.t.Fatalf("run %s came out as\n%s\nand undisturbed as\n%s", run, got, want)
	}
}

// The other tests compare their runs with these. Making them here spares those tests the wait.
func TestUndisturbedRunsFinishWithNewPrices(t *testing.T) {
	t.Parallel()
	for _, w := range []*workload{town, small, large, totals} {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			w.reference(t)
		})
	}
}

// reference returns the outcome of an undisturbed run, which is made and checked once.
func (w *workload) reference(t *testing.T) string {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.undisturbed == "" {
		s := newShell(t, "--postgres", servertest.Postgres(t))
		s.run(w.args("calm")...)
		outcome, rows := s.outcome("calm"), w.users*w.days
		if w.detail == "days" {
			rows = 0
		}
		for _, want := range []string{"status,finished", "accepted,true", fmt.Sprintf("ledger,%d ", rows)} {
			if !strings.Contains(outcome, want) {
				s.t.Fatalf("the undisturbed %s run lacks %q:\n%s", w.name, want, outcome)
			}
		}
		w.undisturbed = outcome
	}
	return w.undisturbed
}
