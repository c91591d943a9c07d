//go:build linux

package faults

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	mathrand "math/rand/v2"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/test/servertest"
)

// These variables turn the test binary into a server.
const (
	natsVariable     = "FAULTTEST_NATS"     // a configuration file
	postgresVariable = "FAULTTEST_POSTGRES" // a data folder
)

func self(t *testing.T, variable, value string) *exec.Cmd {
	path, err := os.Executable()
	servertest.Must(t, err)
	cmd := exec.Command(path)
	cmd.Env = append(os.Environ(), variable+"="+value)
	return cmd
}

func serveNATS(config string) {
	options, err := server.ProcessConfigFile(config)
	if err != nil {
		log.Fatal(err)
	}
	s, err := server.NewServer(options)
	if err != nil {
		log.Fatal(err)
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
	os.Exit(0)
}

// freeAddress keeps below the ports of embedded servers and outgoing
// connections, so that the port is still free when its server restarts.
func freeAddress(t *testing.T) (address string) {
	servertest.Await(t, "a free port", func() bool {
		address = fmt.Sprint("127.0.0.1:", 10000+mathrand.IntN(5000))
		listener, err := net.Listen("tcp", address)
		return err == nil && listener.Close() == nil
	})
	return address
}

var password = rand.Text()

type natsServer struct {
	*process
	url, config string
}

func newNATS(t *testing.T, more string) *natsServer {
	dir, address := t.TempDir(), freeAddress(t)
	n := &natsServer{url: "nats://test:" + password + "@" + address, config: filepath.Join(dir, "nats.conf")}
	servertest.Must(t, os.WriteFile(n.config, fmt.Appendf(nil, `listen: %q
		authorization { user: test, password: %q }
		jetstream { store_dir: %q, sync_interval: always }
		%s`, address, password, dir, more), 0o600))
	n.start(t)
	return n
}

func (n *natsServer) start(t *testing.T) {
	t.Helper()
	n.process = start(t, self(t, natsVariable, n.config))
	n.awaitSaying("Server is ready")
}

// holdPostgres keeps a server up until standard input closes, as it does however the tests end.
func holdPostgres(dir string) {
	signal.Ignore(os.Interrupt)
	p, err := embedded.OpenPostgres(context.Background(), dir, zerolog.Nop())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.URL())
	_, _ = io.Copy(io.Discard, os.Stdin)
	if err := p.Close(); err != nil {
		log.Fatal(err)
	}
	os.Exit(0)
}

// A postgresServer comes back by itself after a kill, and stays away after stop.
type postgresServer struct {
	dir, url string
	stop     func()
}

func (p *postgresServer) start(t *testing.T) {
	t.Helper()
	cmd := self(t, postgresVariable, p.dir)
	cmd.Stderr = os.Stderr
	input, inErr := cmd.StdinPipe()
	address, outErr := cmd.StdoutPipe()
	servertest.Must(t, errors.Join(inErr, outErr, cmd.Start()))
	p.stop = sync.OnceFunc(func() {
		if err := errors.Join(input.Close(), cmd.Wait()); err != nil {
			t.Error("stopping Postgres:", err)
		}
	})
	t.Cleanup(p.stop)
	_, err := fmt.Fscanln(address, &p.url)
	servertest.Must(t, err)
}

func (p *postgresServer) kill(t *testing.T) {
	t.Helper()
	file, err := os.ReadFile(filepath.Join(p.dir, "postgres", "data", "postmaster.pid"))
	servertest.Must(t, err)
	line, _, _ := strings.Cut(string(file), "\n")
	pid, err := strconv.Atoi(line)
	if err != nil || pid <= 1 {
		t.Fatalf("postmaster.pid begins with %q", line)
	}
	servertest.Must(t, syscall.Kill(pid, syscall.SIGKILL))
}

// A site is a shell on external servers, and a view of them that takes no part in the work.
type site struct {
	*shell
	postgres *postgresServer // nil unless the site has its own
	log      *eventlog.Log
	db       *pgxpool.Pool
}

// newSite takes a database in the Postgres server that the tests share.
func newSite(t *testing.T, natsURL string, flags ...string) *site {
	return openSite(t, natsURL, servertest.Postgres(t), flags...)
}

// newSiteWithOwnPostgres is for tests that kill or stop Postgres.
func newSiteWithOwnPostgres(t *testing.T, natsURL string) *site {
	postgres := &postgresServer{dir: t.TempDir()}
	servertest.Cluster(t, postgres.dir)
	postgres.start(t)
	s := openSite(t, natsURL, postgres.url)
	s.postgres = postgres
	return s
}

func openSite(t *testing.T, natsURL, postgresURL string, flags ...string) *site {
	s := &site{log: openLog(t, natsURL), shell: newShell(t, append(flags, "--nats", natsURL, "--postgres", postgresURL)...)}
	var err error
	s.db, err = pgxpool.New(t.Context(), postgresURL)
	servertest.Must(t, err)
	t.Cleanup(s.db.Close)
	return s
}

func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), servertest.Patience)
	t.Cleanup(cancel)
	return ctx
}

func openLog(t *testing.T, url string) *eventlog.Log {
	t.Helper()
	conn, err := nats.Connect(url, nats.MaxReconnects(-1), nats.ReconnectWait(20*time.Millisecond))
	servertest.Must(t, err)
	t.Cleanup(conn.Close)
	l, err := eventlog.Open(bounded(t), conn, 1, zerolog.Nop())
	servertest.Must(t, err)
	return l
}

// logged returns a run's closed days in the log: 0 if it is no run yet.
func (s *site) logged(run string) int {
	info, err := s.log.Info(bounded(s.t), run)
	if !errors.Is(err, eventlog.ErrNoRun) {
		servertest.Must(s.t, err)
	}
	return info.DaysDone
}

// recorded returns a run's days and status in Postgres: none while that is away.
func (s *site) recorded(run string) (days int, status string) {
	_ = s.db.QueryRow(bounded(s.t), "select days_done, status from runs where run = $1", run).Scan(&days, &status)
	return days, status
}

func (s *site) awaitDay(run string, day int) {
	s.t.Helper()
	servertest.Await(s.t, fmt.Sprintf("day %d of run %s", day, run), func() bool { return s.logged(run) >= day })
}

// hold queues a run and returns its engine, which is waiting for a designer.
func (s *site) hold(run string, w *workload) *process {
	s.t.Helper()
	s.run(w.args(run, "--detach")...)
	engine := s.start("engine")
	s.start("recorder")
	s.awaitDay(run, w.every)
	return engine
}

// release lets a held run go on, and returns as it sends the first chunk of its next day.
func (s *site) release(run string) {
	s.t.Helper()
	chunks, err := s.log.Conn().SubscribeSync("karma.log." + run + ".chunk")
	servertest.Must(s.t, err)
	servertest.Must(s.t, errors.Join(chunks.AutoUnsubscribe(1), s.log.Conn().Flush()))
	s.start("designer")
	_, err = chunks.NextMsg(servertest.Patience)
	servertest.Must(s.t, err)
}

func (s *site) awaitRecorded(run string) {
	s.t.Helper()
	servertest.Await(s.t, "the recording of run "+run, func() bool {
		_, status := s.recorded(run)
		return status == events.StatusFinished
	})
}
