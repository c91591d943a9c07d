package engine

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/internal/eventlog"
	"karmasim/internal/retry"
	"karmasim/pkg/events"
)

// A presence is the pair of NATS subscriptions on which a run's engine answers pings and
// requests to stop. An engine has one for each run, each under a unique name.
type presence struct {
	name  string
	asked context.Context // ends on a request to stop
	leave func()
}

func stopSubject(engine string) string { return "karma.engine." + engine + ".stop" }

func announce(log *eventlog.Log) (*presence, error) {
	asked, ask := context.WithCancel(context.Background())
	name := eventlog.NewEngineName()
	sub, err := log.Conn().Subscribe(stopSubject(name), func(m *nats.Msg) {
		ask()
		_ = m.Respond(nil)
	})
	if err != nil {
		ask()
		return nil, err
	}
	withdraw, err := log.Announce(name)
	if err != nil {
		ask()
		return nil, errors.Join(err, sub.Unsubscribe())
	}
	leave := func() {
		_ = sub.Unsubscribe() // fails only if it is gone already
		withdraw()
	}
	return &presence{name: name, asked: asked, leave: leave}, nil
}

// Stop ends a run, wherever it is running, or takes it off the
// queue. It returns once the run is neither queued nor running.
func (e *Engine) Stop(ctx context.Context, run string) error {
	for {
		info, err := e.log.Info(ctx, run)
		if err != nil {
			return err
		}
		switch e.log.Status(ctx, info) {
		case events.StatusRunning:
			// If it is lost, the next round sends another.
			_ = e.log.Conn().Publish(stopSubject(info.Status.Engine), nil)
		case events.StatusQueued, eventlog.StatusDead:
			w, err := e.log.Writer(ctx, run, info.LastEvent)
			if err == nil {
				err = w.Append(ctx,
					&events.StatusChanged{Status: events.StatusStopped, Days: info.Status.Days, At: time.Now().UTC()})
			}
			if !errors.Is(err, eventlog.ErrFenced) {
				return err
			}
		default:
			return nil
		}
		if err := retry.Pause(ctx, 50*time.Millisecond); err != nil {
			return err
		}
	}
}
