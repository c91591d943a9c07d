package eventlog

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"karmasim/pkg/events"

	"github.com/nats-io/nats.go"
)

const pingTimeout = 2 * time.Second // an engine that is slower than this counts as dead

var engineName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// NewEngineName returns a name that no other engine has.
func NewEngineName() string { return strings.ToLower(rand.Text()[:16]) }

func checkEngine(engine string) error {
	if !engineName.MatchString(engine) {
		return fmt.Errorf("engine name %q: use 1 to 64 letters, digits, - and _", engine)
	}
	return nil
}

func pingSubject(engine string) string { return "karma.engine." + engine + ".ping" }

// Announce makes an engine [Log.Alive] until stop is called or the connection closes.
func (l *Log) Announce(engine string) (stop func(), err error) {
	if err := checkEngine(engine); err != nil {
		return nil, err
	}
	sub, err := l.nc.Subscribe(pingSubject(engine), func(m *nats.Msg) { _ = m.Respond(nil) })
	if err != nil {
		return nil, fmt.Errorf("announcing engine %s: %w", engine, err)
	}
	l.flush()
	return func() {
		_ = sub.Unsubscribe() // fails only if it is gone already
		l.flush()
	}, nil
}

// flush waits until the server knows of a changed subscription. A disconnected server is told on reconnecting.
func (l *Log) flush() {
	if l.nc.IsConnected() {
		_ = l.nc.FlushTimeout(pingTimeout)
	}
}

// Alive reports whether an engine answers a ping within pingTimeout. It can be wrong about an engine that is
// suspended or reconnecting. That is safe, because [ErrFenced] is what keeps a log to one writer.
func (l *Log) Alive(ctx context.Context, engine string) bool {
	var alive bool
	err := l.try(ctx, "looking for engine "+engine, func(ctx context.Context) (err error) {
		alive, err = l.ping(ctx, engine)
		return err
	})
	return err == nil && alive
}

func (l *Log) ping(ctx context.Context, engine string) (bool, error) {
	if !engineName.MatchString(engine) {
		return false, nil
	}
	brief, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	_, err := l.nc.RequestWithContext(brief, pingSubject(engine), nil)
	if errors.Is(err, nats.ErrNoResponders) || (errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil) {
		return false, nil
	}
	return err == nil, err
}

// StatusDead is what [Log.Status] calls a running run whose engine is gone. It is never logged.
const StatusDead = "dead"

// Status returns a run's logged status, or StatusDead.
func (l *Log) Status(ctx context.Context, info Info) string {
	if info.Status.Status != events.StatusRunning || l.Alive(ctx, info.Status.Engine) {
		return info.Status.Status
	}
	// An engine logs its last status before it leaves, and may have done so just now.
	if now, err := l.Info(ctx, info.Started.Run); err == nil && *now.Status != *info.Status {
		return now.Status.Status
	}
	return StatusDead
}
