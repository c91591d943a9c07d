package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
	"karmasim/internal/summary"
	"karmasim/test/servertest"
)

// A shell runs karmasim in a folder of its own, with the same flags before each command.
type shell struct {
	t     *testing.T
	dir   string
	flags []string
	env   []string

	postgres string // the URL of its database, once that is known
}

func newShell(t *testing.T, flags ...string) *shell {
	return &shell{t: t, dir: t.TempDir(), flags: flags, env: append(os.Environ(), environment...)}
}

func (s *shell) data() string { return filepath.Join(s.dir, "karmasim-data") }

// withServers gives the shell an empty event log and an empty database, so that
// no command has to start a server. It is the cheapest choice, and suits most tests.
func (s *shell) withServers() *shell {
	hold(s.t, embedded.OpenNATS, s.data())
	return s.withDatabase()
}

// withDatabase gives the shell an empty database in the Postgres server that all tests share.
func (s *shell) withDatabase() *shell {
	s.postgres = servertest.Postgres(s.t)
	s.env = append(s.env, "KARMASIM_POSTGRES="+s.postgres)
	return s
}

// withCluster is for tests of the data folder's own Postgres. Commands start and stop it, but need not create it.
func (s *shell) withCluster() *shell {
	servertest.Cluster(s.t, s.data())
	return s
}

// keepServers keeps the data folder's own servers up until the test ends or calls release.
func (s *shell) keepServers() (release func()) {
	nats, postgres := hold(s.t, embedded.OpenNATS, s.data()), hold(s.t, embedded.OpenPostgres, s.data())
	return func() { servertest.Must(s.t, errors.Join(nats.Close(), postgres.Close())) }
}

// hold opens a data folder's server in the test's own process, until the test ends.
func hold[S io.Closer](t testing.TB, open func(context.Context, string, zerolog.Logger) (S, error), data string) S {
	t.Helper()
	server, err := open(t.Context(), data, zerolog.Nop())
	servertest.Must(t, err)
	t.Cleanup(func() { servertest.Must(t, server.Close()) })
	return server
}

// A process is a command under way.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (s *shell) command(args ...string) *process {
	p := &process{Cmd: exec.Command("karmasim", append(s.flags[:len(s.flags):len(s.flags)], args...)...)}
	p.Dir, p.Env, p.Stdout, p.Stderr = s.dir, slices.Clone(s.env), &p.stdout, &p.stderr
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

// await repeats a query until it is true. Unlike the sql command it records nothing,
// so some other command must be doing that. A query that fails counts as false.
func (s *shell) await(query string) {
	s.t.Helper()
	db, err := pgxpool.New(s.t.Context(), s.postgresURL())
	servertest.Must(s.t, err)
	defer db.Close()
	servertest.Await(s.t, query, func() (holds bool) {
		return db.QueryRow(s.t.Context(), query).Scan(&holds) == nil && holds
	})
}

func (s *shell) postgresURL() string {
	s.t.Helper()
	if s.postgres == "" {
		s.postgres = s.run("url")
	}
	return s.postgres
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

// connect opens a session of a user's own, which unlike the sql command records nothing first.
func (s *shell) connect() *pgx.Conn {
	s.t.Helper()
	conn, err := pgx.Connect(s.t.Context(), s.postgresURL())
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}
