package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/rs/zerolog"

	"karmasim/internal/retry"
)

const (
	// aliveLock is inherited by every Postgres process of the cluster, and so is
	// locked exactly as long as one of them runs. A process id could not tell
	// that: it may be a zombie's, or have been given to another program.
	// The file holds the id of the last server started.
	aliveLock = "alive.lock"
	serverLog = "server.log"
	// maxServerLog is the size past which the log is emptied at a start.
	maxServerLog = 1 << 20
)

// settings suit bulk COPY on a laptop. They are given at each start, so that
// old clusters get those of the current release.
var settings = []string{
	"listen_addresses=" + loopback,
	"unix_socket_directories=",
	"shared_buffers=256MB",
	"work_mem=32MB",
	"dynamic_shared_memory_type=mmap", // a container's /dev/shm is too small for parallel joins
	"wal_level=minimal",
	"max_wal_senders=0",
	"max_wal_size=2GB",
	"wal_recycle=off", // each checkpoint gives the space back
	"wal_init_zero=off",
	"max_locks_per_transaction=1024", // three queries at once over 10,000 partitions of the ledger
	"jit=off",
	"random_page_cost=1.1",
	"log_checkpoints=off",
}

// cluster is the Postgres files and processes of a data folder. Methods that
// change either need the startStop lock of [Postgres] held.
type cluster struct {
	dir string
	log zerolog.Logger
}

func (c *cluster) path(elem ...string) string {
	return filepath.Join(c.dir, filepath.Join(elem...))
}

// alive reports whether any process of the cluster runs.
func (c *cluster) alive() (bool, error) {
	lock := flock.New(c.path(aliveLock))
	free, err := lock.TryRLock()
	return !free, errors.Join(err, lock.Unlock())
}

// ensure returns the access to a ready server. It starts one unless one is running.
func (c *cluster) ensure(ctx context.Context) (access, error) {
	ready, err := c.awaitReadyOrDead(ctx)
	if err != nil {
		return access{}, err
	}
	if ready {
		return readAccess(c.dir)
	}
	major, err := c.major()
	if err != nil {
		return access{}, err
	}
	if _, err := readAccess(c.dir); major != 0 && errors.Is(err, fs.ErrNotExist) {
		return access{}, fmt.Errorf("its password was in %s, which is gone: restore that file, "+
			"or delete the folder to have the runs recorded again from the log", accessFile)
	}
	bin, err := findPostgres(ctx, major, c.log)
	if err != nil {
		return access{}, err
	}
	for try := 1; ; try++ {
		a, err := claimAccess(c.dir)
		if err == nil && major == 0 && try == 1 {
			err = c.create(ctx, bin, a)
		}
		if err != nil {
			return access{}, err
		}
		err = c.start(ctx, bin, a)
		if err == nil || try == startTries || ctx.Err() != nil {
			return a, err
		}
	}
}

// restartIfDead restarts a dead server on the port that its clients know.
func (c *cluster) restartIfDead(ctx context.Context) error {
	if ready, err := c.awaitReadyOrDead(ctx); err != nil || ready {
		return err
	}
	c.log.Warn().Str("log", c.path(serverLog)).Msg("Postgres ended unexpectedly; restarting it")
	a, err := readAccess(c.dir)
	if err != nil {
		return err
	}
	major, err := c.major()
	if err != nil {
		return err
	}
	bin, err := findPostgres(ctx, major, c.log)
	if err != nil {
		return err
	}
	return c.start(ctx, bin, a)
}

// awaitReadyOrDead waits until the server is ready (true) or all its processes are gone.
func (c *cluster) awaitReadyOrDead(ctx context.Context) (bool, error) {
	slow := time.AfterFunc(logWaitAfter, func() {
		c.log.Info().Str("log", c.path(serverLog)).Msg("waiting for Postgres to recover")
	})
	defer slow.Stop()
	for deadline := time.Now().Add(serverTimeout); time.Now().Before(deadline); {
		if alive, err := c.alive(); err != nil || !alive {
			return false, err
		}
		if m := c.postmaster(); m.ready && m.answers() {
			return true, nil
		}
		c.endOrphans()
		if err := retry.Pause(ctx, pollEvery); err != nil {
			return false, err
		}
	}
	return false, fmt.Errorf("its processes run but take no connections after %v: see %s",
		serverTimeout, c.path(serverLog))
}

// major is the cluster's major version, or 0 if there is no cluster yet.
func (c *cluster) major() (int, error) {
	path := c.path("data", "PG_VERSION")
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	major, err := strconv.Atoi(strings.TrimSpace(string(data)))
	if err != nil || major <= 0 {
		return 0, fmt.Errorf("%s holds %q, not a version: delete %s to have the runs recorded again from the log",
			path, data, c.dir)
	}
	return major, nil
}

// create runs initdb in a temporary folder and renames the result, so that a cluster is either complete or absent.
func (c *cluster) create(ctx context.Context, bin string, a access) error {
	stage := c.path("unfinished")
	if err := errors.Join(os.RemoveAll(stage), os.Mkdir(stage, 0o700)); err != nil {
		return err
	}
	defer os.RemoveAll(stage)
	if err := os.WriteFile(filepath.Join(stage, "password"), []byte(a.Password+"\n"), 0o600); err != nil {
		return err
	}
	initdb, err := c.launch(ctx, filepath.Join(bin, "initdb"), stage, func(stage string) []string {
		return []string{
			"--pgdata", stage + "/data", "--username", a.User, "--pwfile", stage + "/password",
			"--auth=scram-sha-256", "--encoding=UTF8", "--locale=C", "--no-instructions",
		}
	})
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		initdb.kill()
		<-initdb.ended
		return ctx.Err()
	case <-initdb.ended:
	}
	if initdb.err != nil {
		return initdb.failure()
	}
	return os.Rename(filepath.Join(stage, "data"), c.path("data"))
}

// start starts the server, of which no process may be alive.
func (c *cluster) start(ctx context.Context, bin string, a access) error {
	// Postgres would take a zombie, or another process with the same id, for a running
	// server. The file of one that the user started by hand is left for it to judge.
	started, _ := os.ReadFile(c.path(aliveLock))
	if m := c.postmaster(); strconv.Itoa(m.pid) == string(started) || m.pid == 0 {
		if err := os.Remove(c.path("data", "postmaster.pid")); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := c.restoreFolders(); err != nil {
		return err
	}
	server, err := c.launch(ctx, filepath.Join(bin, "postgres"), c.path("data"), func(data string) []string {
		args := []string{"-D", data, "-p", strconv.Itoa(a.Port)}
		for _, setting := range slices.Concat(settings, c.systemSettings()) {
			args = append(args, "-c", setting)
		}
		return args
	})
	if err != nil {
		return err
	}
	if err := os.WriteFile(c.path(aliveLock), []byte(strconv.Itoa(server.pid)), 0o600); err != nil {
		return err
	}
	slow := time.AfterFunc(logWaitAfter, func() { c.log.Info().Msg("waiting for Postgres to recover") })
	defer slow.Stop()
	for {
		if m := c.postmaster(); m.ready && m.pid == server.pid {
			return nil
		}
		select {
		case <-server.ended:
			return server.failure()
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollEvery):
		}
	}
}

// stop asks for a fast shutdown and waits for every process to end. Postgres can hang in one, if asked just as it
// recovers from a crash. It is then told to quit at once, which loses nothing that was committed.
func (c *cluster) stop() error {
	const patience = 15 * time.Second // a fast shutdown writes out at most the shared buffers, which takes seconds
	var asked time.Time
	for deadline := time.Now().Add(serverTimeout); time.Now().Before(deadline); time.Sleep(pollEvery) {
		if alive, err := c.alive(); err != nil || !alive {
			return err
		}
		if m := c.postmaster(); time.Since(asked) > patience && m.answers() {
			if err := shutDown(m.pid, !asked.IsZero()); err != nil {
				return fmt.Errorf("stop process %d: %w", m.pid, err)
			}
			asked = time.Now()
		}
		c.endOrphans()
	}
	return fmt.Errorf("it has not stopped after %v: see %s", serverTimeout, c.path(serverLog))
}
