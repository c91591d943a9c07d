package eventlog

import (
	"context"
	"errors"
	"fmt"

	"karmasim/pkg/events"
)

// Info is the state of a run. While the run is being written, DaysDone may be
// ahead of LastEvent, but never behind it or the Status.
type Info struct {
	Started   *events.RunStarted
	Status    *events.StatusChanged // the newest
	DaysDone  int
	LastEvent uint64 // the sequence of the newest JSON message
	LastSeq   uint64 // beyond LastEvent if chunks follow it
	Bytes     uint64
}

// Info describes a run without fetching its users or days' decisions.
func (l *Log) Info(ctx context.Context, run string) (info Info, err error) {
	err = l.tryRun(ctx, "reading", run, func(ctx context.Context, s *stream) (err error) {
		info, err = s.describe(ctx)
		return err
	})
	return info, err
}

func (s *stream) describe(ctx context.Context) (Info, error) {
	// A writer may append meanwhile. Reading in this order keeps DaysDone from being behind LastEvent or Status.
	newest, err := s.newest(ctx)
	if err != nil {
		return Info{}, err
	}
	status, statusSeq, err := lastIn[*events.StatusChanged](ctx, s)
	if err != nil {
		return Info{}, err
	}
	if status == nil {
		return Info{}, fmt.Errorf("%w: %q is still being set up, or its set-up was cut short; if so, run it again",
			ErrNoRun, s.run)
	}
	if statusSeq > sequence(newest) {
		return Info{}, errAgain
	}
	started, _, err := lastIn[*events.RunStarted](ctx, s)
	if err != nil {
		return Info{}, err
	}
	if started == nil {
		return Info{}, damaged(s.run, 1, errors.New("the run-started event is missing"))
	}
	days, err := s.daysDone(ctx)
	if err != nil {
		return Info{}, err
	}
	return Info{
		Started: started, Status: status, DaysDone: days,
		LastEvent: sequence(newest), LastSeq: max(s.end, sequence(newest)), Bytes: s.bytes,
	}, nil
}

// lastIn is like [Last], in one attempt. It suits the kinds that have no columns or tables.
func lastIn[E events.Event](ctx context.Context, s *stream) (e E, seq uint64, err error) {
	m, err := s.last(ctx, kindFilter[E](s.run))
	if m == nil {
		return e, 0, err
	}
	e, err = assemble[E](ctx, s, m, nil)
	return e, m.Sequence, err
}

func (s *stream) daysDone(ctx context.Context) (int, error) {
	m, err := s.last(ctx, kindFilter[*events.DayClosed](s.run))
	if m == nil {
		return 0, err
	}
	day, err := decodeKeys[*events.DayClosed](ctx, s, m)
	if err != nil {
		return 0, err
	}
	return day.Day, nil
}

// Delete removes a run's log and inbox, also if it is not set up. Its readers and
// writers get [ErrNoRun]. The inbox goes first, so that a delete that is cut short
// leaves a run to delete again.
func (l *Log) Delete(ctx context.Context, run string) error {
	var id string
	err := l.try(ctx, "deleting run "+run, func(ctx context.Context) error {
		s, err := l.find(ctx, run)
		if id != "" && (errors.Is(err, ErrNoRun) || (err == nil && s.id != id)) {
			return nil // an earlier attempt did it, and its answer was lost
		}
		if err != nil {
			return err
		}
		id = s.id
		if err := l.deleteInputs(ctx, run); err != nil {
			return err
		}
		return againIfGone(l.js.DeleteStream(ctx, streamName(run)))
	})
	if err != nil {
		return err
	}
	// A sender may have opened the inbox again meanwhile.
	return l.try(ctx, "deleting the inbox of run "+run, func(ctx context.Context) error {
		return l.deleteInputs(ctx, run)
	})
}
