package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDigestDependsOnTheSeedAndNotOnThreadsOrDetail(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	digest := func(args ...string) string {
		return s.summary(append([]string{
			"run", "--users", "70000", "--days", "3", "--set", "initial_karma={min=0,max=200}",
		}, args...)...).Digest
	}
	want := digest("--name", "a", "--threads", "1")
	if len(want) != 64 {
		t.Fatalf("%q is no digest", want)
	}
	if digest("--name", "b", "--threads", "2") != want {
		t.Error("the number of threads changed the digest")
	}
	if digest("--name", "c", "--detail", "days") != want {
		t.Error("the detail changed the digest")
	}
	if digest("--name", "d", "--seed", "2") == want {
		t.Error("the seed did not change the digest")
	}
}

func TestCommandsShareADataFolder(t *testing.T) {
	t.Parallel()
	s := newShell(t).withCluster()
	s.run("sql", "select 1")
	// An absent designer slows the runs down, so that they leave the processor to other tests.
	endless := strings.Fields("run --days 100000 --users 50 --set review_every=5 " +
		"--set designer.name=absent --set designer.timeout=0.1 --name")

	// The first run hosts NATS, and ends while the second goes on.
	first := s.start(append(endless, "first")...)
	s.await("select count(*) > 0 from ledger where run = 'first'")
	second := s.start(append(endless, "second")...)
	s.await("select count(*) > 0 from ledger where run = 'second'")
	query := s.start("sql", "select pg_sleep(1), count(*) from runs")
	for _, run := range []*process{first, second} {
		if err := run.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		_ = run.Wait()
		if run.ProcessState.ExitCode() != 130 || !strings.Contains(run.stderr.String(), "karmasim resume") {
			t.Fatalf("%v\n%s", run.ProcessState, &run.stderr)
		}
		if run == first {
			s.await("select days_done > " + s.value("select days_done from runs where run = 'second'") +
				" from runs where run = 'second'")
		}
	}
	if got := s.wait(query); !strings.HasSuffix(got, ",2") {
		t.Errorf("the query printed %q", got)
	}
	if got := s.value("select string_agg(status, ' ') from runs"); got != "stopped stopped" {
		t.Errorf("statuses: %s", got)
	}
	if left, _ := filepath.Glob(filepath.Join(s.dir, "karmasim-data", "*", "*", "postmaster.pid")); len(left) > 0 {
		t.Errorf("Postgres is still running: %v", left)
	}
}
