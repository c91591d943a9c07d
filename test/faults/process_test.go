//go:build linux

package faults

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"karmasim/test/servertest"
)

var binary string

func TestMain(m *testing.M) {
	if config := os.Getenv(natsVariable); config != "" {
		serveNATS(config)
	}
	if dir := os.Getenv(postgresVariable); dir != "" {
		holdPostgres(dir)
	}
	code, err := buildAndRun(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

func buildAndRun(m *testing.M) (int, error) {
	dir, err := os.MkdirTemp("", "karmasim-faults-")
	if err != nil {
		return 1, err
	}
	defer os.RemoveAll(dir)
	if binary, err = servertest.InstallCommand(dir); err != nil {
		return 1, err
	}
	// The developer's own servers stay out of the tests.
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if strings.HasPrefix(name, "KARMASIM_") && !strings.HasPrefix(name, "KARMASIM_KILL") && !strings.HasPrefix(name, "KARMASIM_PG_") && name != "KARMASIM_LONG" {
			_ = os.Unsetenv(name)
		}
	}
	return servertest.Run(m), nil
}

func setting(t *testing.T, variable string, otherwise int) int {
	t.Helper()
	n, err := strconv.Atoi(cmp.Or(os.Getenv(variable), strconv.Itoa(otherwise)))
	if err != nil || n < 1 {
		t.Fatalf("%s must be a positive integer", variable)
	}
	return n
}

// An output can be read while its process writes.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// A process ends with its test at the latest.
type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr output
	ended          chan struct{}
}

func start(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, ended: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	servertest.Must(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // the state has the exit code
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.kill()
		if said := p.stderr.String(); t.Failed() && said != "" {
			t.Logf("%v said:\n%s", cmd.Args[1:], said[max(0, len(said)-2000):])
		}
	})
	return p
}

func (p *process) signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) } // it may have ended

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.ended
}

func (p *process) running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) said(text string) bool { return strings.Contains(p.stderr.String(), text) }

func (p *process) awaitSaying(text string) {
	p.t.Helper()
	servertest.Await(p.t, strconv.Quote(text), func() bool { return p.said(text) || !p.running() })
	if !p.said(text) {
		p.t.Fatalf("%v ended without saying %q", p.cmd.Args[1:], text)
	}
}

// exits waits for an exit code and for words on standard error, and returns standard output.
func (p *process) exits(code int, words ...string) string {
	p.t.Helper()
	servertest.Await(p.t, fmt.Sprint("the end of ", p.cmd.Args[1:]), func() bool { return !p.running() })
	if p.cmd.ProcessState.ExitCode() != code {
		p.t.Fatalf("%v: %v, want exit status %d", p.cmd.Args[1:], p.cmd.ProcessState, code)
	}
	for _, text := range words {
		p.awaitSaying(text)
	}
	return p.stdout.String()
}

// A shell runs karmasim in a folder of its own, with the same flags after each command.
type shell struct {
	t     *testing.T
	data  string
	flags []string
}

func newShell(t *testing.T, flags ...string) *shell {
	s := &shell{t: t, data: filepath.Join(t.TempDir(), "data")}
	s.flags = slices.Concat(flags, []string{"--data", s.data})
	t.Cleanup(func() {
		if s.postgresLives() { // a killed command leaves it for the next to stop
			_ = exec.Command(binary, "sql", "select 1", "--data", s.data).Run()
		}
	})
	return s
}

// withCluster spares the shell's first command the creation of Postgres.
func (s *shell) withCluster() *shell {
	servertest.Cluster(s.t, s.data)
	return s
}

func (s *shell) start(args ...string) *process {
	s.t.Helper()
	return start(s.t, exec.Command(binary, slices.Concat(args, s.flags)...))
}

func (s *shell) run(args ...string) string {
	s.t.Helper()
	return s.start(args...).exits(0)
}

// postgresLives looks at the lock that every Postgres process of the data folder inherits.
func (s *shell) postgresLives() bool {
	f, err := os.Open(filepath.Join(s.data, "postgres", "alive.lock"))
	if err != nil {
		return false
	}
	defer f.Close()
	return syscall.Flock(int(f.Fd()), syscall.LOCK_SH|syscall.LOCK_NB) != nil
}
