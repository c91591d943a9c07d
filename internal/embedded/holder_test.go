//go:build unix

package embedded

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"karmasim/test/scratch"
)

// TestMain doubles as a command that holds a server until its input ends.
func TestMain(m *testing.M) {
	kind := os.Getenv("HOLD_SERVER")
	if kind == "" {
		os.Exit(scratch.Run(m))
	}
	if err := hold(kind, os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func hold(kind, dir string) (err error) {
	var server interface {
		URL() string
		Close() error
	}
	if kind == "nats" {
		server, err = OpenNATS(context.Background(), dir, zerolog.Nop())
	} else {
		server, err = OpenPostgres(context.Background(), dir, zerolog.Nop())
	}
	if err != nil {
		return err
	}
	fmt.Println(server.URL())
	if _, err := io.Copy(io.Discard, os.Stdin); err != nil {
		return err
	}
	return server.Close()
}

// holder is such a command, in a process group of its own as in a terminal.
type holder struct {
	t   *testing.T
	cmd *exec.Cmd
	in  io.Closer
	out *bufio.Reader
}

func startHolder(t *testing.T, kind, dir string) *holder {
	t.Helper()
	cmd := exec.Command(must(os.Executable())(t), dir)
	cmd.Env = append(os.Environ(), "HOLD_SERVER="+kind, "GORACE=atexit_sleep_ms=0")
	cmd.Stderr = os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	h := &holder{t, cmd, must(cmd.StdinPipe())(t), bufio.NewReader(must(cmd.StdoutPipe())(t))}
	check(t, cmd.Start())
	t.Cleanup(func() {
		if cmd.ProcessState == nil {
			h.end()
		}
	})
	return h
}

// url waits until the server is open.
func (h *holder) url() string {
	h.t.Helper()
	return strings.TrimSpace(must(h.out.ReadString('\n'))(h.t))
}

func (h *holder) end() {
	h.t.Helper()
	check(h.t, h.in.Close())
	check(h.t, h.cmd.Wait())
}

func (h *holder) die(signal syscall.Signal) {
	h.t.Helper()
	check(h.t, syscall.Kill(-h.cmd.Process.Pid, signal))
	if h.cmd.Wait() == nil {
		h.t.Fatalf("the holder survived %v", signal)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func eventually(t *testing.T, try func() error) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		if err := try(); err == nil || time.Now().After(deadline) {
			check(t, err)
			return
		}
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func wantMode(t *testing.T, path string, want os.FileMode) {
	t.Helper()
	if got := must(os.Stat(path))(t).Mode().Perm(); got != want {
		t.Errorf("%s has mode %o, want %o", path, got, want)
	}
}
