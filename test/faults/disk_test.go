//go:build linux

package faults

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"karmasim/internal/eventlog"
	"karmasim/test/servertest"
)

// A limit on the size of files stands in for a full disk: it needs no
// privileges, and also cuts a write short in the middle.

func (s *shell) startLimited(bytes int, args ...string) *process {
	script := fmt.Sprintf(`ulimit -S -f %d && exec "$@"`, bytes/512)
	return start(s.t, exec.Command("sh", slices.Concat([]string{"-c", script, "sh", binary}, args, s.flags)...))
}

func TestLongAFullLogStopsTheRunUntilThereIsRoom(t *testing.T) {
	t.Parallel()
	s := newShell(t) // without a cluster, so that the limited commands have the event log alone
	s.startLimited(3<<20, large.args("full")...).exits(1, eventlog.ErrFull.Error(), "no room in "+s.data, "are safe", "resume full")
	s.startLimited(3<<20, "resume", "full").exits(1, eventlog.ErrFull.Error())
	s.run("resume", "full")
	s.matches("full", large)
}

func TestLongServeGoesOnOnceThereIsRoom(t *testing.T) {
	t.Parallel()
	s := newShell(t).withCluster()
	serve := s.start("serve")
	servertest.Await(t, "Postgres, which must not inherit the limit", func() bool {
		_, err := os.Stat(filepath.Join(s.data, "postgres", "data", "postmaster.pid"))
		return err == nil
	})
	var unlimited unix.Rlimit
	servertest.Must(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &unlimited))
	servertest.Must(t, unix.Prlimit(serve.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1 << 20, Max: unlimited.Max}, nil))
	s.start(small.args("full")...).exits(1, eventlog.ErrFull.Error())
	servertest.Must(t, unix.Prlimit(serve.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unlimited, nil))
	s.run("resume", "full")
	s.matches("full", small)
	serve.signal(unix.SIGTERM)
	serve.exits(0, "restarting its server")
}

func TestLongAFullPostgresIsNamedAndCatchesUpLater(t *testing.T) {
	t.Parallel()
	s := newShell(t).withCluster()
	s.run("sql", "select 1")
	// The event log's files have 8 MB, and those of Postgres's own log 16 MB.
	s.startLimited(12<<20, large.args("full")...).exits(1, "no room in "+s.data, "safe in the event log")
	if s.postgresLives() {
		t.Error("Postgres was left running")
	}
	s.run("resume", "full")
	s.matches("full", large)
}
