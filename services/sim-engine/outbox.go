package engine

import (
	"context"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
)

// An outbox stores one event while the engine works on the next. It never holds
// more than that one, so the engine cannot outrun a slow or absent server.
type outbox struct {
	ctx    context.Context
	writer *eventlog.Writer
	stored func(events.Event)

	result chan error // of the event under way; nil if there is none
	err    error
}

func newOutbox(ctx context.Context, w *eventlog.Writer, stored func(events.Event)) *outbox {
	return &outbox{ctx: ctx, writer: w, stored: stored}
}

// send waits for the event before, then starts to store this one.
func (o *outbox) send(e events.Event) error {
	if err := o.drain(); err != nil {
		return err
	}
	result := make(chan error, 1)
	o.result = result
	go func() {
		err := o.writer.Append(o.ctx, e)
		if err == nil {
			o.stored(e)
		}
		result <- err
	}()
	return nil
}

// drain waits until all that was sent is stored. After one failure it keeps returning that.
func (o *outbox) drain() error {
	if o.result != nil {
		o.err, o.result = <-o.result, nil
	}
	return o.err
}
