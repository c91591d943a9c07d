package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/audit"
	"karmasim/internal/store"
)

// viewHashes returns a hash of each view's rows, and fails if one has none.
func viewHashes(t *testing.T, conn *pgx.Conn) (hashes string) {
	t.Helper()
	var parts []string
	for _, view := range []string{
		"runs", "users", "days", "flows", "proposals", "ledger", "nodes",
		"links", "link_flows", "pairs", "paths", "credits", "group_days",
	} {
		parts = append(parts,
			fmt.Sprintf("(select md5(coalesce(string_agg(v::text, '' order by v::text), '')) from %s v)", view))
	}
	if err := conn.QueryRow(t.Context(), "select "+strings.Join(parts, " || ")).Scan(&hashes); err != nil {
		t.Fatal(err)
	}
	return hashes
}

func TestVerifyFindsAnEditAndRebuildUndoesIt(t *testing.T) {
	t.Parallel()
	s := newShell(t).withCluster()
	release := s.keepServers()
	s.run("run", "--name", "r", "--users", "300", "--days", "6",
		"--set", "designer.review_every=4", "--set", "designer.name=absent", "--set", "designer.timeout=0.01")
	conn := s.connect()
	exec := func(sql string) {
		t.Helper()
		if _, err := conn.Exec(t.Context(), sql); err != nil {
			t.Fatal(err)
		}
	}
	before := viewHashes(t, conn)
	s.run("verify", "r", "--resimulate")
	exec("create view mine as select * from ledger join days using (run, day)")

	// Each edit comes to light before those above it, so they can pile up.
	for _, edit := range []struct {
		sql  string
		want store.Difference
	}{
		{"update karmasim.run_rows set study = '{}'", store.Difference{
			View: "study_runs", Column: "study", Stored: "{}",
		}},
		{"update karmasim.run_rows set seed = 77", store.Difference{View: "runs", Column: "seed", Stored: "77"}},
		{"insert into karmasim.ledger_blocks select run, 9, block, urgency, " +
			"reserve, karma, amounts, route from karmasim.ledger_blocks where day = 1",
			store.Difference{View: "ledger", Day: 9, Stored: "a row"}},
		{"insert into karmasim.proposal_rows values ('r', 7, '', null, null, null, true, '')", store.Difference{
			View: "proposals", Day: 7, Stored: "a row",
		}},
		{"delete from karmasim.ledger_blocks where day = 6 and block = 1", store.Difference{
			View: "ledger", Day: 6, User: 289, Stored: "no row",
		}},
		{"update karmasim.ledger_blocks set karma[5] = -1 where day = 5 and block = 1",
			store.Difference{View: "ledger", Day: 5, User: 293, Column: "karma_before", Stored: "-1"}},
		{"update karmasim.proposal_rows set accepted = true", store.Difference{
			View: "proposals", Day: 4, Column: "accepted", Stored: "true",
		}},
		{"update karmasim.flow_rows set price = 1 where day = 3 and route = 2", store.Difference{
			View: "flows", Day: 3, Route: 2, Column: "price", Stored: "1",
		}},
		{"delete from karmasim.flow_rows where day = 2 and route = 5", store.Difference{
			View: "flows", Day: 2, Route: 5, Stored: "no row",
		}},
		{"update karmasim.day_rows set gap = 0.5 where day = 2", store.Difference{
			View: "days", Day: 2, Column: "gap", Stored: "0.5",
		}},
		{"update karmasim.seats set user_id = 1000 where user_id = 17", store.Difference{
			View: "ledger", Day: 1, User: 17, Stored: "no row",
		}},
		{"update karmasim.user_blocks set karma[3] = -2 where block = 0", store.Difference{
			View: "users", User: 3, Column: "initial_karma", Stored: "-2",
		}},
	} {
		exec(edit.sql)
		var report audit.Report
		if err := json.Unmarshal([]byte(s.refused("karmasim rebuild r", "verify", "r", "--json")),
			&report); err != nil {
			t.Fatal(err)
		}
		got := *report.Difference
		if edit.want.Logged = got.Logged; got != edit.want {
			t.Errorf("%s: got %+v, want %+v", edit.sql, got, edit.want)
		}
		if got.Logged == got.Stored {
			t.Errorf("%s: both sides of the difference are %q", edit.sql, got.Stored)
		}
		if report.OK {
			t.Errorf("%s: the report says that all is well", edit.sql)
		}
	}
	rebuild := func(after string) {
		t.Helper()
		if s.run("rebuild"); viewHashes(t, conn) != before {
			t.Errorf("the views differ after %s and a rebuild", after)
		}
	}
	exec("delete from karmasim.run_rows")
	exec("drop view flows")
	s.refused("karmasim rebuild", "verify", "r")
	rebuild("edits")
	s.run("verify", "r")
	if got := s.value(
		"select count(*), (select obj_description('flows'::regclass) <> '') from mine"); got != "1800,true" {
		t.Errorf("the user's own view and a restored comment: %s", got)
	}
	exec("drop table karmasim.day_rows cascade")
	s.refused("karmasim rebuild --reset", "rebuild")
	s.refused("leave out the run's name", "rebuild", "--reset", "r")
	if s.run("rebuild", "--reset"); viewHashes(t, conn) != before {
		t.Error("the views differ after a reset")
	}
	exec("drop schema karmasim cascade")
	rebuild("dropping the schema")

	release()
	if err := os.RemoveAll(filepath.Join(s.dir, "karmasim-data", "postgres")); err != nil {
		t.Fatal(err)
	}
	s.run("rebuild")
	if list := s.run("runs"); strings.HasSuffix(list, ",") || strings.HasSuffix(list, ",0") {
		t.Errorf("nothing was recorded in a new Postgres:\n%s", list)
	}
}

func TestForksShareTheirPastAndOutliveTheirParent(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	parent := s.summary("run", "--name", "p", "--users", "200", "--days", "8").Digest
	if got := s.summary("fork", "p", "--day", "4", "--name", "same").Digest; got != parent {
		t.Errorf("an unchanged fork has the digest %s, and its parent %s", got, parent)
	}
	s.run("fork", "p", "--day", "4", "--name", "prices", "--prices", "none")
	s.run("fork", "p", "--day", "4", "--name", "seed", "--seed", "9")
	s.run("fork", "p", "--day", "4", "--name", "set", "--set", "stay_home=0.5")
	got := s.value(`select b.run, count(*), min(day) filter (where a.digest <> b.digest), count(*) filter (where a.digest = b.digest)
		from days a join days b using (day) where a.run = 'p' and b.run <> 'p' group by 1 order by 1`)
	if want := "prices,8,5,4\nsame,8,,8\nseed,8,5,4\nset,8,5,4"; got != want {
		t.Errorf("run, days, first that differs, days the same:\n%s\nwant\n%s", got, want)
	}
	got = s.value(`select count(*), bool_and(a.urgency = b.urgency), min(day) filter (where a.karma_after <> b.karma_after)
		from ledger a join ledger b using (day, user_id) where a.run = 'p' and b.run = 'prices'`)
	if got != "1600,true,5" {
		t.Errorf("rows, same urgencies, first day that differs: %s", got)
	}

	s.refused(`no such run: "typo"`, "delete", "typo", "p")
	if list := s.run("runs"); strings.Contains(list, "\np,") ||
		!strings.Contains(list, "\nseed,finished,200,8,8,p,4,") {
		t.Errorf("runs:\n%s", list)
	}
	if got := s.value("select count(*) from (select run from ledger union all select run " +
		"from days union all select run from runs) v where run = 'p'"); got != "0" {
		t.Errorf("%s rows outlived their run", got)
	}
	s.run("resume", "seed", "--days", "9")
	s.run("rebuild", "seed")
	s.run("verify", "seed", "--resimulate")
}

func TestAForkKeepsItsParentsTrips(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	trips := "day,user,urgency\n1,1,1\n1,2,0.5\n2,3,2\n3,1,1.5\n3,4,0.25\n4,2,1\n"
	if err := os.WriteFile(filepath.Join(s.dir, "trips.csv"), []byte(trips), 0o600); err != nil {
		t.Fatal(err)
	}
	parent := s.summary("run", "--name", "p", "--users", "4", "--trips", "trips.csv", "--detail", "days").Digest
	s.run("fork", "p", "--day", "2", "--name", "f", "--days", "3")
	s.run("delete", "p")
	if got := s.summary("resume", "f", "--days", "4").Digest; got != parent {
		t.Errorf("the fork has the digest %s, and its parent %s", got, parent)
	}
	if got := s.run("verify", "f"); !strings.Contains(got, "Digests   not checked") {
		t.Errorf("verify claims too much:\n%s", got)
	}
	if got := s.run("verify", "f", "--resimulate"); !strings.Contains(got, parent) {
		t.Errorf("verify did not reach the last digest:\n%s", got)
	}
}

func TestLongAnInterruptedRunResumesToTheUndisturbedDigest(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	// An absent designer holds the run up every five days, so that it stays short.
	scenario := []string{
		"--users", "50", "--set", "designer.review_every=5", "--set",
		"designer.name=absent", "--set", "designer.timeout=1",
	}
	run := s.start(append([]string{"run", "--name", "r", "--days", "100000"}, scenario...)...)
	s.await("select count(*) > 0 from ledger")
	s.refused("karmasim stop r", "delete", "r")
	s.run("rebuild")
	s.run("verify", "r")
	_, _ = run.Process.Signal(os.Interrupt), run.Wait()
	if run.ProcessState.ExitCode() != 130 || !strings.Contains(run.stderr.String(), "karmasim resume r") {
		t.Fatalf("%v\n%s", run.ProcessState, &run.stderr)
	}

	if got := s.value("select status from runs"); got != "stopped" {
		t.Fatalf("the interrupted run is %s, want stopped", got)
	}
	run = s.start("resume", "r")
	s.await("select status = 'running' from runs")
	_, _ = run.Process.Kill(), run.Wait()
	_, line, _ := strings.Cut(s.run("runs"), "\n")
	fields := strings.Split(line, ",")
	done, err := strconv.Atoi(fields[3])
	if err != nil || fields[1] != "dead" {
		t.Fatalf("runs: %s", line)
	}
	days := strconv.Itoa(done + 3)
	if s.summary("resume", "r", "--days", days).Digest != s.summary("run",
		"--name", "calm", "--users", "50", "--days", days).Digest {
		t.Error("the interruptions changed the digest")
	}
	s.run("verify", "r", "--resimulate")
}
