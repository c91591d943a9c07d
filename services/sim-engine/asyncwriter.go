package engine

import (
	"context"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
)

// An asyncWriter appends one event to the log while the engine computes the next. It holds
// only that one event, so a slow or absent server makes the engine wait.
type asyncWriter struct {
	ctx    context.Context
	writer *eventlog.Writer
	stored func(events.Event)

	result chan error // of the event under way; nil if there is none
	err    error
}

func newAsyncWriter(ctx context.Context, w *eventlog.Writer, stored func(events.Event)) *asyncWriter {
	return &asyncWriter{ctx: ctx, writer: w, stored: stored}
}

// send waits for the event before, then starts to store this one.
func (w *asyncWriter) send(e events.Event) error {
	if err := w.drain(); err != nil {
		return err
	}
	result := make(chan error, 1)
	w.result = result
	go func() {
		err := w.writer.Append(w.ctx, e)
		if err == nil {
			w.stored(e)
		}
		result <- err
	}()
	return nil
}

// drain waits until all that was sent is stored. After one failure it keeps returning that.
func (w *asyncWriter) drain() error {
	if w.result != nil {
		w.err, w.result = <-w.result, nil
	}
	return w.err
}
