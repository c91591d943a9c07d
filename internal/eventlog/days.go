package eventlog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// Days returns the closed days from first to last, without their decisions. Its
// time grows with their number, and only with the logarithm of the log's length.
func (l *Log) Days(ctx context.Context, run string, first, last int) ([]*events.DayClosed, error) {
	days, _, err := l.days(ctx, run, first, last)
	return days, err
}

// Day returns one closed day without its decisions, and its sequence.
func (l *Log) Day(ctx context.Context, run string, day int) (*events.DayClosed, uint64, error) {
	days, seq, err := l.days(ctx, run, day, day)
	if err != nil {
		return nil, 0, err
	}
	if len(days) == 0 || days[0].Day != day {
		return nil, 0, missingDay(run, day)
	}
	return days[0], seq, nil
}

func missingDay(run string, day int) error {
	return fmt.Errorf("run %q: %w: day %d is missing", run, ErrDamaged, day)
}

// WholeDay returns one closed day with all that its chunks hold.
func (l *Log) WholeDay(ctx context.Context, run string, day int) (*events.DayClosed, error) {
	_, seq, err := l.Day(ctx, run, day)
	if err != nil {
		return nil, err
	}
	find := func(ctx context.Context, s *stream) (*jetstream.RawStreamMsg, error) {
		return s.next(ctx, seq, kindFilter[*events.DayClosed](run))
	}
	whole, _, err := readEvent[*events.DayClosed](ctx, l, run, find)
	if whole == nil {
		return nil, cmp.Or(err, missingDay(run, day))
	}
	return whole, nil
}

// All returns every event of a kind, in order.
func All[E events.Event](ctx context.Context, l *Log, run string) (all []E, err error) {
	at := uint64(1)
	err = l.tryRun(ctx, "reading", run, func(ctx context.Context, s *stream) error {
		for {
			m, err := s.next(ctx, at, kindFilter[E](run))
			if m == nil {
				return err
			}
			e, err := assemble[E](ctx, s, m, nil)
			if err != nil {
				return err
			}
			all = append(all, e)
			at = m.Sequence + 1
		}
	})
	return all, err
}

func (l *Log) days(
	ctx context.Context, run string, first, last int,
) (days []*events.DayClosed, lastSeq uint64, _ error) {
	err := l.tryRun(ctx, "reading", run, func(ctx context.Context, s *stream) error {
		at := uint64(1)
		for end := s.end; at < end; { // binary search for the sequence of the first day that is still needed
			mid := (at + end) / 2
			day, seq, err := s.dayFrom(ctx, mid)
			switch {
			case err != nil:
				return err
			case day != nil && day.Day < first+len(days):
				at = seq + 1
			default:
				end = mid
			}
		}
		for first+len(days) <= last {
			day, seq, err := s.dayFrom(ctx, at)
			if day == nil {
				return err
			}
			days = append(days, day)
			lastSeq = seq
			at = seq + 1
		}
		return nil
	})
	return days, lastSeq, err
}

// next returns the first message at or after a sequence that matches a filter, or nil.
func (s *stream) next(ctx context.Context, seq uint64, filter string) (*jetstream.RawStreamMsg, error) {
	m, err := s.GetMsg(ctx, seq, jetstream.WithGetMsgSubject(filter))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		_, err = s.Info(ctx) // a store that is being closed finds nothing either
	}
	return m, againIfGone(err)
}

// dayFrom returns the first closed day at or after a sequence, or nil.
func (s *stream) dayFrom(ctx context.Context, seq uint64) (*events.DayClosed, uint64, error) {
	m, err := s.next(ctx, seq, kindFilter[*events.DayClosed](s.run))
	if m == nil {
		return nil, 0, err
	}
	day, err := decodeKeys[*events.DayClosed](ctx, s, m)
	if err != nil {
		return nil, 0, err
	}
	day.Decisions = nil // a day with very large keys comes whole
	return day, m.Sequence, nil
}

// Scenario returns the scenario in force on the day after the given one, and the
// change that brought it in: nil if it is the first.
func (l *Log) Scenario(
	ctx context.Context, started *events.RunStarted, day int,
) (scenario.Scenario, *events.ScenarioChanged, error) {
	changes, err := All[*events.ScenarioChanged](ctx, l, started.Run)
	for _, change := range slices.Backward(changes) {
		if change.Day <= day {
			return change.Scenario, change, err
		}
	}
	return started.Scenario, nil, err
}
