package eventlog

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/nats-io/nats.go/jetstream"

	"karmasim/pkg/events"
)

// Days returns the closed days from first to last, without their decisions. Its
// time grows with their number, and only with the logarithm of the log's length.
func (l *Log) Days(ctx context.Context, run string, first, last int) ([]*events.DayClosed, error) {
	var days []*events.DayClosed
	err := l.try(ctx, "reading run "+run, func(ctx context.Context) error {
		s, err := l.find(ctx, run)
		if err != nil {
			return err
		}
		at := uint64(1)
		for end := s.end; at < end; { // bisect for a sequence from which the next day is the first wanted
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
			days, at = append(days, day), seq+1
		}
		return nil
	})
	return days, err
}

// dayFrom returns the first closed day at or after a sequence, or nil.
func (s *stream) dayFrom(ctx context.Context, seq uint64) (*events.DayClosed, uint64, error) {
	m, err := s.GetMsg(ctx, seq, jetstream.WithGetMsgSubject(kindFilter[*events.DayClosed](s.run)))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		_, err = s.Info(ctx) // a store that is being closed finds nothing either
		return nil, 0, againIfGone(err)
	}
	if err != nil {
		return nil, 0, againIfGone(err)
	}
	day := new(events.DayClosed)
	if _, err = events.ChunkCount(m.Data); err == nil { // which checks the format
		err = json.Unmarshal(m.Data, day)
	}
	if err != nil {
		return nil, 0, damaged(s.run, m.Sequence, err)
	}
	return day, m.Sequence, nil
}
