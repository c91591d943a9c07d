package embedded

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/retry"
)

const (
	natsFolder = "nats"
	// handoverEvery is how often a guest checks whether the host has ended, and how often a connection redials.
	handoverEvery = 20 * time.Millisecond
)

// NATS is one process's handle on a data folder's NATS server. The process that holds host.lock is the host, and
// runs the server in-process. The others are guests, one of which takes over when the host ends.
type NATS struct {
	dir    string
	log    zerolog.Logger
	lock   *flock.Flock
	opened access
	server *natsServer // nil for a guest; belongs to supervise until that ends

	life       context.Context
	end        context.CancelFunc
	supervisor sync.WaitGroup

	mu    sync.Mutex
	conns []*nats.Conn
}

// HasLog reports whether the data folder holds a JetStream store.
func HasLog(dir string) bool {
	info, err := os.Stat(filepath.Join(dir, natsFolder, server.JetStreamStoreDir))
	return err == nil && info.IsDir()
}

// OpenNATS hosts or joins the server of the data folder dir, and returns once
// it answers. The context bounds the opening only.
func OpenNATS(ctx context.Context, dir string, log zerolog.Logger) (*NATS, error) {
	dir, err := serverFolder(dir, natsFolder)
	if err != nil {
		return nil, err
	}
	n := &NATS{dir: dir, log: log, lock: flock.New(filepath.Join(dir, "host.lock"))}
	if err := n.hostOrJoin(ctx); err != nil {
		return nil, fmt.Errorf("open the event log in %s: %w", dir, err)
	}
	n.life, n.end = context.WithCancel(context.Background())
	n.supervisor.Go(n.supervise)
	return n, nil
}

func (n *NATS) hostOrJoin(ctx context.Context) error {
	slow := time.AfterFunc(logWaitAfter, func() {
		n.log.Warn().Msg("waiting for the event log: it is recovering, or the command that hosts it is suspended")
	})
	defer slow.Stop()
	for deadline := time.Now().Add(serverTimeout); ; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := n.hostIfUnlocked(); err != nil {
			return err
		}
		var err error
		n.opened, err = readAccess(n.dir)
		if err == nil && n.server == nil {
			var conn *nats.Conn
			if conn, err = nats.Connect(n.opened.url("nats").String(), nats.NoReconnect()); err == nil {
				conn.Close()
			}
		}
		switch {
		case err == nil:
			return nil
		case n.server != nil:
			return errors.Join(err, n.stopHosting())
		case time.Now().After(deadline):
			return fmt.Errorf("the command that hosts it does not answer (%w): resume or end that command", err)
		}
		time.Sleep(pollEvery)
	}
}

func (n *NATS) hostIfUnlocked() error {
	locked, err := n.lock.TryLock()
	if err != nil || !locked {
		return err
	}
	for range startTries {
		if n.server, err = startNATS(n.dir, n.log); err == nil {
			return nil
		}
	}
	return errors.Join(err, n.lock.Unlock())
}

// supervise takes over from a host that ends, and restarts a server whose store has failed or holds too many files.
func (n *NATS) supervise() {
	for restarted := (time.Time{}); ; restarted = time.Now() {
		n.standBy()
		if n.server == nil || !n.awaitRestart(restarted) {
			return
		}
		if err := n.stopHosting(); err != nil {
			n.log.Warn().Err(err).Msg("cannot give up the event log's lock")
		}
	}
}

// standBy waits until this process is the host, or the handle is closed.
func (n *NATS) standBy() {
	for wait := handoverEvery; n.server == nil && retry.Pause(n.life, wait) == nil; {
		if err := n.hostIfUnlocked(); err != nil {
			n.log.Warn().Err(err).Msg("cannot take over the event log; trying again")
			wait = min(4*wait, logWaitAfter)
		}
	}
}

func (n *NATS) stopHosting() error {
	if n.server != nil {
		n.server.Shutdown()
		n.server.WaitForShutdown()
		n.server = nil
	}
	return n.lock.Unlock()
}

func (n *NATS) current() access { return currentAccess(n.dir, n.opened) }

// URL is the server's address with its credentials, for outside programs.
func (n *NATS) URL() string { return n.current().url("nats").String() }

// Connect returns a connection that follows the server from host to host.
// Requests in flight during a handover are lost, and are the caller's to retry.
func (n *NATS) Connect(opts ...nats.Option) (*nats.Conn, error) {
	opts = append([]nats.Option{
		nats.SetCustomDialer(hostDialer{n}),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(handoverEvery),
		nats.ReconnectJitter(0, 0),
		// Between hosts, another folder's server may have taken the old port.
		nats.IgnoreAuthErrorAbort(),
	}, opts...)
	for deadline := time.Now().Add(serverTimeout); n.life.Err() == nil; {
		conn, err := nats.Connect(n.URL(), opts...)
		if err == nil {
			return n.keep(conn)
		}
		if !isOutage(err) || time.Now().After(deadline) {
			return nil, fmt.Errorf("connect to the event log in %s: %w", n.dir, err)
		}
		time.Sleep(handoverEvery)
	}
	return nil, nats.ErrConnectionClosed
}

// isOutage reports whether a connection failed because no host is up, and not because of its options.
func isOutage(err error) bool {
	var netErr net.Error
	return errors.As(err, &netErr) || errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF)
}

// keep records a connection, so that Close can close it.
func (n *NATS) keep(conn *nats.Conn) (*nats.Conn, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.life.Err() != nil {
		conn.Close()
		return nil, nats.ErrConnectionClosed
	}
	n.conns = append(slices.DeleteFunc(n.conns, (*nats.Conn).IsClosed), conn)
	return conn, nil
}

// Close closes the connections that Connect made and stops hosting.
// Closing again does nothing.
func (n *NATS) Close() error {
	n.end()
	n.supervisor.Wait()
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, conn := range n.conns {
		conn.Close()
	}
	n.conns = nil
	return n.stopHosting()
}

// hostDialer dials the port of whoever hosts now.
type hostDialer struct{ handle *NATS }

func (d hostDialer) Dial(network, _ string) (net.Conn, error) {
	return net.DialTimeout(network, d.handle.current().address(), nats.DefaultTimeout)
}
