// Package eventlog keeps each run's events in a JetStream stream.
//
// The server may go away at any moment. Every call waits for it to return, for
// as long as its context lasts, and then carries on where it was.
package eventlog

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"karmasim/internal/retry"
)

// requestTimeout limits one attempt at a request. It is short because a lost request is noticed only when it
// expires, and a request that was merely slow can safely be repeated.
const requestTimeout = 5 * time.Second

// A Log gives access to all runs on a server. It is safe for concurrent use, and
// needs no closing beyond that of its connection.
type Log struct {
	nc       *nats.Conn
	js       jetstream.JetStream
	replicas int
	log      zerolog.Logger

	connCtx atomic.Pointer[context.Context] // done when the connection next breaks
}

// Open checks that the server can keep logs. New runs get the given number of
// replicas. The connection should be set to reconnect without end.
func Open(ctx context.Context, nc *nats.Conn, replicas int, log zerolog.Logger) (*Log, error) {
	return open(ctx, nc, replicas, log, requestTimeout)
}

func open(
	ctx context.Context, nc *nats.Conn, replicas int, log zerolog.Logger, ackTimeout time.Duration,
) (*Log, error) {
	if replicas < 0 || replicas > 5 {
		return nil, fmt.Errorf("%d replicas: JetStream keeps 1 to 5", replicas)
	}
	js, err := jetstream.New(nc, jetstream.WithPublishAsyncTimeout(ackTimeout))
	if err != nil {
		return nil, err
	}
	l := &Log{nc: nc, js: js, replicas: max(replicas, 1), log: log}
	l.watchConnection()

	refusals := 0
	err = l.try(ctx, "opening the event log", func(ctx context.Context) error {
		version := nc.ConnectedServerVersion()
		if version == "" {
			return errAway
		}
		if err := checkVersion(version); err != nil {
			return err
		}
		_, err := js.AccountInfo(ctx)
		if errors.Is(err, jetstream.ErrJetStreamNotEnabled) ||
			errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
			// A server that is shutting down gives the same error.
			// Seven attempts outlast that: they take about a second.
			refusals++
			if refusals > 6 {
				return fmt.Errorf("the NATS server at %s offers no JetStream: start it with --jetstream, "+
					"and enable that for this account", nc.ConnectedAddr())
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return l, nil
}

func checkVersion(version string) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err != nil || major < 2 || (major == 2 && minor < 10) {
		return fmt.Errorf("the NATS server has version %s: karmasim needs 2.10 or later", version)
	}
	return nil
}

// Conn returns the connection that the log was opened on.
func (l *Log) Conn() *nats.Conn { return l.nc }

// JetStream returns the log's client, for other streams on the same server.
func (l *Log) JetStream() jetstream.JetStream { return l.js }

// watchConnection cancels and replaces l.connCtx each time the connection breaks, until the connection is closed.
func (l *Log) watchConnection() {
	changes := l.nc.StatusChanged(nats.RECONNECTING, nats.CLOSED)
	renew := func() context.CancelFunc {
		connCtx, cut := context.WithCancel(context.Background())
		l.connCtx.Store(&connCtx)
		return cut
	}
	cut := renew()
	go func() {
		for !l.nc.IsClosed() {
			<-changes
			old := cut
			cut = renew()
			old()
		}
		cut()
	}()
}

// connected runs op with a context that ends as soon as the connection breaks,
// so that nothing waits for an answer that cannot come. Nor does it start op
// while there is no server: the client would send its requests much later.
func (l *Log) connected(ctx context.Context, op func(context.Context) error) error {
	connCtx := *l.connCtx.Load()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case l.nc.IsClosed():
		return nats.ErrConnectionClosed
	case !l.nc.IsConnected():
		return errAway
	}
	opCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(connCtx, cancel)()
	err := op(opCtx)
	if errors.Is(err, context.Canceled) && ctx.Err() == nil {
		return errAway
	}
	return err
}

// once makes one attempt at op, limited to requestTimeout.
func (l *Log) once(ctx context.Context, op func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return l.connected(ctx, op)
}

// try repeats op until it succeeds or fails with an error that is not [Transient].
func (l *Log) try(ctx context.Context, what string, op func(context.Context) error) error {
	return retry.Do(ctx, l.log, what, Transient, func() error { return l.once(ctx, op) })
}

// tryStream is like try, and opens a stream for op at the start of each attempt.
func (l *Log) tryStream(
	ctx context.Context, what string, open func(context.Context) (*stream, error), op streamOp,
) error {
	return l.try(ctx, what, func(ctx context.Context) error {
		s, err := open(ctx)
		if err != nil {
			return err
		}
		return op(ctx, s)
	})
}

// tryRun is tryStream on a run's log. The verb, such as "reading", names the operation in warnings.
func (l *Log) tryRun(ctx context.Context, verb, run string, op streamOp) error {
	return l.tryStream(ctx, verb+" run "+run, func(ctx context.Context) (*stream, error) {
		return l.find(ctx, run)
	}, op)
}

type streamOp func(context.Context, *stream) error
