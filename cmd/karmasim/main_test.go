package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"karmasim/internal/summary"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"karmasim": main})
}

// environment keeps the developer's own servers and the internet out of the tests.
var environment = []string{"KARMASIM_NATS=", "KARMASIM_POSTGRES=", "KARMASIM_DATA=", "KARMASIM_PG_DOWNLOAD_URL=off"}

func TestScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(append(env.Vars, environment...), "REPO="+repo, "KARMASIM_PG_BIN="+os.Getenv("KARMASIM_PG_BIN"))
			return nil
		},
	})
}

// A shell runs karmasim in a folder of its own, with the same flags before each command.
type shell struct {
	t     *testing.T
	dir   string
	flags []string
}

func newShell(t *testing.T, flags ...string) *shell { return &shell{t, t.TempDir(), flags} }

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
	p := s.command(args...)
	if err := p.Start(); err != nil {
		s.t.Fatal(err)
	}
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
	for deadline := time.Now().Add(2 * time.Minute); s.value(query) != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("never true: %s", query)
		}
	}
}
