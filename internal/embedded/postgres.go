package embedded

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/rs/zerolog"

	"karmasim/internal/retry"
)

// ErrNoPostgres means that no usable Postgres binaries could be found or
// downloaded. The error that wraps it says what to install.
var ErrNoPostgres = errors.New("no Postgres to be had")

const postgresFolder = "postgres"

// watchEvery is how often a holder checks that Postgres is alive.
const watchEvery = 200 * time.Millisecond

// Postgres is one process's handle on a data folder's Postgres server. The first holder of a handle starts the
// server, any holder restarts it if it dies, and the last stops it.
type Postgres struct {
	cluster *cluster
	opened  access
	// startStop is held to start or stop the server and to join or leave, so that a
	// starting command never joins a server that an ending one is stopping.
	startStop *flock.Flock
	// holders is held shared by everyone: it is the reference count.
	holders *flock.Flock

	endWatch context.CancelFunc
	watcher  sync.WaitGroup
	closing  sync.Once
}

// HasPostgres reports whether Postgres has ever been opened in the data folder.
func HasPostgres(dir string) bool {
	made, _ := os.ReadDir(filepath.Join(dir, postgresFolder))
	return len(made) > 0
}

// OpenPostgres starts or joins the server of the data folder dir, creating the
// cluster the first time, and returns once it takes connections. The context
// bounds the opening only.
func OpenPostgres(ctx context.Context, dir string, log zerolog.Logger) (*Postgres, error) {
	dir, err := serverFolder(dir, postgresFolder)
	if err != nil {
		return nil, err
	}
	p := &Postgres{
		cluster:   &cluster{dir: dir, log: log},
		startStop: flock.New(filepath.Join(dir, "gate.lock")),
		holders:   flock.New(filepath.Join(dir, "holders.lock")),
	}
	if err := p.join(ctx); errors.Is(err, ErrNoPostgres) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("open Postgres in %s: %w", dir, p.cluster.explainFullDisk(err))
	}
	life, end := context.WithCancel(context.Background())
	p.endWatch = end
	p.watcher.Go(func() { p.watch(life) })
	return p, nil
}

// withStartStopLock calls f with the startStop lock held.
func (p *Postgres) withStartStopLock(ctx context.Context, f func() error) error {
	slow := time.AfterFunc(logWaitAfter, func() {
		p.cluster.log.Info().Msg("waiting for another command to start or stop Postgres")
	})
	_, err := p.startStop.TryLockContext(ctx, pollEvery)
	slow.Stop()
	if err != nil {
		return err
	}
	return errors.Join(f(), p.startStop.Unlock())
}

func (p *Postgres) join(ctx context.Context) error {
	return p.withStartStopLock(ctx, func() error {
		err := p.holders.RLock()
		if err == nil {
			p.opened, err = p.cluster.ensure(ctx)
		}
		if err != nil {
			return errors.Join(err, p.leave())
		}
		return nil
	})
}

// leave releases the holders lock, and stops the server if no other process has that lock.
func (p *Postgres) leave() error {
	if err := p.holders.Unlock(); err != nil {
		return err
	}
	last, err := p.holders.TryLock()
	if err != nil || !last {
		return err
	}
	return errors.Join(p.cluster.stop(), p.holders.Unlock())
}

func (p *Postgres) watch(ctx context.Context) {
	for wait := watchEvery; retry.Pause(ctx, wait) == nil; {
		// Check without the startStop lock, so that a suspended command is unlikely to be holding it.
		if alive, err := p.cluster.alive(); err == nil && alive && !p.cluster.orphaned() {
			wait = watchEvery
			continue
		}
		err := p.withStartStopLock(ctx, func() error { return p.cluster.restartIfDead(ctx) })
		if err != nil && ctx.Err() == nil {
			p.cluster.log.Warn().Err(p.cluster.explainFullDisk(err)).Msg("cannot restart Postgres; trying again")
			wait = min(2*wait, logWaitAfter)
		}
	}
}

// URL is the database's address with its credentials, in the form that pgx,
// psql and SQLAlchemy all read.
func (p *Postgres) URL() string {
	u := currentAccess(p.cluster.dir, p.opened).url("postgresql")
	u.Path, u.RawQuery = "/postgres", "sslmode=disable"
	return u.String()
}

// Close releases the handle. The last holder's Close returns once the server
// has ended. Closing again does nothing.
func (p *Postgres) Close() (err error) {
	p.closing.Do(func() {
		p.endWatch()
		p.watcher.Wait()
		ctx, cancel := context.WithTimeout(context.Background(), serverTimeout)
		defer cancel()
		if err = errors.Join(p.withStartStopLock(ctx, p.leave), p.holders.Unlock()); err != nil {
			err = fmt.Errorf("close Postgres in %s: %w", p.cluster.dir, err)
		}
	})
	return err
}
