package eventlog

import (
	"context"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"

	"karmasim/pkg/events"
)

// maxHeld limits the bytes of chunks that a reader buffers while it waits for their event's JSON message. A larger
// event is still read: its chunks are fetched again.
const maxHeld = 1 << 30

// An Entry is an event and its place in the log.
type Entry struct {
	Seq   uint64 // of the JSON message
	Event events.Event
}

// Read calls fn for each event beyond sequence after, up to the log's end at the
// time of the call. An error from fn ends it and is returned as it is.
func (l *Log) Read(ctx context.Context, run string, after uint64, fn func(Entry) error) error {
	return l.read(ctx, run, after, false, func(e Entry, _ bool) error { return fn(e) })
}

// Follow is like [Log.Read], but goes on to wait for new events. It ends with
// the error of ctx or fn, or with [ErrNoRun] when the run is deleted.
//
// If more is true, another whole event is in the log already, so fn may put off
// work until its next call. Chunks that nobody has committed do not count.
func (l *Log) Follow(ctx context.Context, run string, after uint64, fn func(e Entry, more bool) error) error {
	return l.read(ctx, run, after, true, fn)
}

// read implements Read, and Follow if follow is set.
func (l *Log) read(
	ctx context.Context, run string, after uint64, follow bool, fn func(e Entry, more bool) error,
) error {
	var r reader
	err := l.tryRun(ctx, "reading", run, func(_ context.Context, s *stream) error {
		r = reader{cursor: l.newCursor(s, after), s: s}
		return nil
	})
	if err != nil {
		return err
	}
	if r.s.end < after {
		return r.s.endsBefore(after)
	}
	defer r.close()
	for follow || r.at < r.s.end {
		e, err := r.step(ctx)
		if err == nil && e != nil && follow {
			err = r.lookAhead(ctx)
		}
		if err == nil && e != nil {
			err = fn(Entry{Seq: r.at, Event: e}, r.ahead > r.at)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A reader puts a cursor's messages together into events.
type reader struct {
	*cursor
	s      *stream
	chunks [][]byte
	held   int    // bytes in chunks
	ahead  uint64 // the newest event known of
}

// step takes one message, and returns the event that it completes, if any.
func (r *reader) step(ctx context.Context) (events.Event, error) {
	m, err := r.next(ctx)
	if err != nil {
		return nil, err
	}
	if opensEvent(m.Header) || r.held > maxHeld {
		r.chunks, r.held = nil, 0
	}
	if m.Subject == subject(r.run, chunkToken) {
		r.chunks = append(r.chunks, m.Data)
		r.held += len(m.Data)
		return nil, nil
	}
	chunks := r.chunks
	r.chunks, r.held = nil, 0
	return assemble[events.Event](ctx, r.s, &jetstream.RawStreamMsg{Sequence: r.at, Data: m.Data}, chunks)
}

// lookAhead updates r.ahead. It asks the server only once the reader has reached the newest event that it knew of.
func (r *reader) lookAhead(ctx context.Context) error {
	if r.pending == 0 || r.ahead > r.at {
		return nil
	}
	return r.l.try(ctx, "reading run "+r.run, func(ctx context.Context) error {
		s, err := r.l.refind(ctx, r.run, r.id)
		if err != nil {
			return err
		}
		m, err := s.last(ctx, kindFilter[*events.DayClosed](r.run)) // as a rule, this is enough
		if err == nil && sequence(m) <= r.at {
			m, err = s.newest(ctx)
		}
		r.ahead = sequence(m)
		return err
	})
}

// Last returns a run's newest event of type E and its sequence, or nil and 0.
// Its time does not depend on the length of the log.
func Last[E events.Event](ctx context.Context, l *Log, run string) (e E, seq uint64, err error) {
	return lastOn[E](ctx, l, run, kindFilter[E](run))
}

// Demand returns the newest demand given for a day, or nil.
func (l *Log) Demand(ctx context.Context, run string, day int) (*events.DemandGiven, error) {
	e, _, err := lastOn[*events.DemandGiven](ctx, l, run, demandSubject(run, strconv.Itoa(day)))
	return e, err
}

// Population returns the users that a run began with, and their event's sequence.
func (l *Log) Population(ctx context.Context, run string) (*events.PopulationListed, uint64, error) {
	listed, seq, err := Last[*events.PopulationListed](ctx, l, run)
	if err == nil && listed == nil {
		err = fmt.Errorf("run %q: %w: it lists no population", run, ErrDamaged)
	}
	return listed, seq, err
}

func lastOn[E events.Event](ctx context.Context, l *Log, run, filter string) (E, uint64, error) {
	return readEvent[E](ctx, l, run, func(ctx context.Context, s *stream) (*jetstream.RawStreamMsg, error) {
		return s.last(ctx, filter)
	})
}

// readEvent returns the event whose JSON message find returns, and its sequence, or nil and 0.
// It fetches the chunks after the attempt to find it, since they may take longer than requestTimeout.
func readEvent[E events.Event](
	ctx context.Context, l *Log, run string, find func(context.Context, *stream) (*jetstream.RawStreamMsg, error),
) (e E, seq uint64, err error) {
	var s *stream
	var m *jetstream.RawStreamMsg
	err = l.tryRun(ctx, "reading", run, func(ctx context.Context, found *stream) (err error) {
		s = found
		m, err = find(ctx, s)
		return err
	})
	if err != nil || m == nil {
		return e, 0, err
	}
	if e, err = assemble[E](ctx, s, m, nil); err != nil {
		return e, 0, err
	}
	return e, m.Sequence, nil
}
