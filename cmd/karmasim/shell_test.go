package main

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/summary"
	"karmasim/test/servertest"
)

// A shell runs karmasim in a folder of its own, with the same flags before each command.
type shell struct {
	t     *testing.T
	dir   string
	flags []string
}

func newShell(t *testing.T, flags ...string) *shell { return &shell{t, t.TempDir(), flags} }

// withCluster spares the shell's first command the creation of Postgres.
func (s *shell) withCluster() *shell {
	servertest.Cluster(s.t, filepath.Join(s.dir, "karmasim-data"))
	return s
}

// A process is a command under way.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (s *shell) command(args ...string) *process {
	p := &process{Cmd: exec.Command("karmasim", append(s.flags[:len(s.flags):len(s.flags)], args...)...)}
	p.Dir, p.Env, p.Stdout, p.Stderr = s.dir, append(os.Environ(), environment...), &p.stdout, &p.stderr
	return p
}

func (s *shell) start(args ...string) *process {
	s.t.Helper()
	return s.launch(s.command(args...))
}

// launch starts a command, which is interrupted when the test ends.
func (s *shell) launch(p *process) *process {
	s.t.Helper()
	servertest.Must(s.t, p.Start())
	s.t.Cleanup(func() {
		if p.ProcessState == nil {
			_ = p.Process.Signal(os.Interrupt)
			_ = p.Wait()
		}
	})
	return p
}

func (s *shell) wait(p *process) string {
	s.t.Helper()
	if err := p.Wait(); err != nil {
		s.t.Fatalf("%v: %v\n%s", p.Args, err, &p.stderr)
	}
	return strings.TrimSpace(p.stdout.String())
}

func (s *shell) run(args ...string) string {
	s.t.Helper()
	return s.wait(s.start(args...))
}

// value returns a query's rows without the header.
func (s *shell) value(query string) string {
	s.t.Helper()
	_, rows, _ := strings.Cut(s.run("sql", query), "\n")
	return rows
}

func (s *shell) summary(args ...string) (result summary.Summary) {
	s.t.Helper()
	if err := json.Unmarshal([]byte(s.run(append(args, "--json")...)), &result); err != nil {
		s.t.Fatal(err)
	}
	return result
}

// await repeats a query until it is true.
func (s *shell) await(query string) {
	s.t.Helper()
	servertest.Await(s.t, query, func() bool { return s.value(query) == "true" })
}

// refused runs a command that must fail, and checks its message.
func (s *shell) refused(message string, args ...string) string {
	s.t.Helper()
	p := s.command(args...)
	if err := p.Run(); err == nil || !strings.Contains(p.stderr.String(), message) {
		s.t.Fatalf("%v: %v, want a failure with %q\n%s", args, err, message, &p.stderr)
	}
	return p.stdout.String()
}

// keepServers starts a long query, so that the test's other commands need not each start Postgres.
func (s *shell) keepServers() *process {
	s.t.Helper()
	return s.start("sql", "select pg_sleep(600)")
}

// connect opens a session of a user's own, which unlike the sql command records nothing first.
func (s *shell) connect() *pgx.Conn {
	s.t.Helper()
	s.await("select count(*) > 0 from pg_stat_activity where query like 'select pg_sleep%'")
	conn, err := pgx.Connect(s.t.Context(), s.run("url"))
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}
