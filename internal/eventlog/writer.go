package eventlog

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"

	"karmasim/internal/retry"
	"karmasim/pkg/events"
)

// A Writer appends to one run's log. It is not safe for concurrent use.
type Writer struct {
	l       *Log
	run, id string
	token   string
	count   int    // events begun
	end     uint64 // no other writer's event may lie beyond this sequence
}

func (l *Log) newWriter(run, id string, after uint64) *Writer {
	return &Writer{l: l, run: run, id: id, token: rand.Text()[:16], end: after}
}

// Writer continues a log whose events the caller knows up to sequence after. It
// returns [ErrFenced] if there is a later one. Chunks that were never committed
// do not count, so Info's LastEvent and LastSeq serve alike.
func (l *Log) Writer(ctx context.Context, run string, after uint64) (*Writer, error) {
	var w *Writer
	err := l.tryRun(ctx, "opening", run, func(ctx context.Context, s *stream) error {
		if s.end < after {
			return s.endsBefore(after)
		}
		w = l.newWriter(run, s.id, after)
		return w.checkFence(ctx, s)
	})
	if err != nil {
		return nil, err
	}
	return w, nil
}

// Append adds events in order, and returns once the server has acknowledged them
// all. It fails with [ErrFenced], [ErrFull] or [ErrNoRun], among others. Then the
// log has a prefix of the list, with no partial event. The Writer can still be
// used, for example to log why the run stopped.
func (w *Writer) Append(ctx context.Context, evs ...events.Event) error {
	for _, e := range evs {
		body, chunks, err := events.Encode(e)
		if err != nil {
			return fmt.Errorf("run %q: %w", w.run, err)
		}
		w.count++
		d := delivery{Writer: w, subject: eventSubject(w.run, e), parts: append(chunks, body), base: w.end}
		err = retry.Do(ctx, w.l.log, "writing run "+w.run, Transient, func() error { return d.attempt(ctx) })
		if err != nil {
			return err
		}
		w.end = d.base + uint64(d.stored)
	}
	return nil
}

// checkFence returns [ErrFenced] if another writer has added an event beyond w.end.
func (w *Writer) checkFence(ctx context.Context, s *stream) error {
	m, err := s.newest(ctx)
	if sequence(m) > w.end && !strings.HasPrefix(m.Header.Get(markHeader), w.token+".") {
		return fmt.Errorf("run %q: %w: it has added an event at sequence %d", w.run, ErrFenced, m.Sequence)
	}
	return err
}
