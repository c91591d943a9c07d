package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"karmasim/test/servertest"
)

// A monitored is a service whose log can be read while it runs.
type monitored struct {
	*process
	t       *testing.T
	logFile string
	url     string
}

// monitor starts a service with its endpoints on a free port.
func (s *shell) monitor(env []string, args ...string) *monitored {
	s.t.Helper()
	m := &monitored{process: s.command(args...), t: s.t, logFile: filepath.Join(s.t.TempDir(), "log")}
	file, err := os.Create(m.logFile)
	servertest.Must(s.t, err)
	defer file.Close()
	m.Stderr, m.Env = file, append(append(m.Env, env...), "KARMASIM_MONITOR=:0")
	s.launch(m.process)
	m.url = m.awaitLog(`http://127\.0\.0\.1:\d+`)
	return m
}

func (m *monitored) log() string {
	text, err := os.ReadFile(m.logFile)
	servertest.Must(m.t, err)
	return string(text)
}

func (m *monitored) until(what string, done func() bool) {
	m.t.Helper()
	for deadline := time.Now().Add(servertest.Patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			m.t.Fatalf("%v: never %s\n%s", m.Args, what, m.log())
		}
	}
}

func (m *monitored) awaitLog(pattern string) (match string) {
	m.t.Helper()
	re := regexp.MustCompile(pattern)
	m.until("logged "+pattern, func() bool { match = re.FindString(m.log()); return match != "" })
	return match
}

func (m *monitored) get(path string) (status int, body string) {
	m.t.Helper()
	response, err := http.Get(m.url + path)
	servertest.Must(m.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	servertest.Must(m.t, err)
	return response.StatusCode, string(text)
}

func (m *monitored) awaitStatus(path string, want int) {
	m.t.Helper()
	m.until(path+" "+strconv.Itoa(want), func() bool { status, _ := m.get(path); return status == want })
}

func (m *monitored) metric(name string) float64 {
	m.t.Helper()
	_, body := m.get("/metrics")
	_, rest, _ := strings.Cut(body, "\nkarmasim_"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	servertest.Must(m.t, err)
	return value
}

func (m *monitored) awaitMetric(name string, want float64) {
	m.t.Helper()
	m.until(name+" as wanted", func() bool { return m.metric(name) == want })
}

func (m *monitored) terminate() {
	m.t.Helper()
	servertest.Must(m.t, m.Process.Signal(syscall.SIGTERM))
	if err := m.Wait(); err != nil {
		m.t.Errorf("%v: %v\n%s", m.Args, err, m.log())
	}
}

// wantRefusal checks that a command fails by itself, with a JSON error that keeps the secret.
func (s *shell) wantRefusal(reason, secret string, args ...string) {
	s.t.Helper()
	p := s.start(append(args, "--log-format", "json")...)
	waiting := time.AfterFunc(time.Minute, func() { _ = p.Process.Kill() })
	defer waiting.Stop()
	_ = p.Wait()
	var line struct{ Level, Message string }
	switch err := json.Unmarshal(p.stderr.Bytes(), &line); {
	case p.ProcessState.ExitCode() != 1:
		s.t.Errorf("%v: %v, want exit status 1:\n%s", args, p.ProcessState, &p.stderr)
	case err != nil || line.Level != "error":
		s.t.Errorf("%v did not log one error as JSON (%v):\n%s", args, err, &p.stderr)
	case !regexp.MustCompile(reason).MatchString(line.Message):
		s.t.Errorf("%v gave the reason %q, want %q", args, line.Message, reason)
	case strings.Contains(line.Message, secret):
		s.t.Errorf("%v gave its secret away: %s", args, line.Message)
	}
}

func TestServicesRefuseBadSettingsAtOnce(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	postgres := servertest.Postgres(t)
	nats := servertest.NATSURL(t)
	wrong := func(address string) string {
		u, err := url.Parse(address)
		servertest.Must(t, err)
		u.User = url.UserPassword(u.User.Username(), "s3cret")
		return u.String()
	}
	for reason, args := range map[string][]string{
		"(?i)authorization":       {"engine", "--nats", wrong(nats)},
		"password authentication": {"recorder", "--nats", nats, "--postgres", wrong(postgres)},
		"refused TLS": {
			"serve", "--nats", nats, "--postgres", strings.Replace(postgres, "sslmode=disable", "sslmode=require", 1),
		},
		"cannot be read":       {"serve", "--nats", nats, "--postgres", "postgres://u:s3cret@127.0.0.1:port/db"},
		"not of the form":      {"designer", "--nats", "nats://u:s3cret@127.0.0.1:port"},
		"absent.creds":         {"designer", "--nats", nats, "--nats-creds", "absent.creds"},
		"unknown command":      {wrong(nats)},
		"1 to 1024":            {"engine", "--runs", "0"},
		"debug, info":          {"engine", "--log-level", "loud"},
		"--monitor.*free port": {"engine", "--monitor", ":99999"},
	} {
		s.wantRefusal(reason, "s3cret", args...)
	}
}

func TestServeWithoutPostgresKeepsTheLog(t *testing.T) {
	t.Parallel()
	s := newShell(t, "--nats", servertest.NATSURL(t))
	env := []string{"KARMASIM_PG_BIN=" + filepath.Join(s.dir, "nowhere")}
	serve := s.monitor(env, "serve")
	serve.awaitLog("event log alone")
	queue := s.command("run", "--detach", "--users", "50", "--days", "3")
	queue.Env = append(queue.Env, env...)
	servertest.Must(t, queue.Run())
	serve.awaitMetric("days_total", 3)
	serve.awaitStatus("/readyz", http.StatusOK)
	serve.site().expect(200, "GET", "/runs/paper", "", "need Postgres")
	serve.terminate()
}

func TestOnlyAClosedOutputPassesForSuccess(t *testing.T) {
	t.Parallel()
	if closedOutput(&net.OpError{Op: "write", Err: os.NewSyscallError("write", syscall.EPIPE)}) {
		t.Error("a server that hangs up passes for success")
	}
	r, w, err := os.Pipe()
	servertest.Must(t, err)
	defer w.Close()
	servertest.Must(t, r.Close())
	if _, err := w.WriteString("x"); !closedOutput(fmt.Errorf("printing: %w", err)) {
		t.Errorf("%v counts as a failure", err)
	}
}
