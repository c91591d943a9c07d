package eventlog

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// FeedPrefix and a run's name make the subject on which the run takes demand.
const FeedPrefix = "karma.feed."

const (
	feedStreamName  = "KARMA_FEED"
	maxFeedMessages = 1_000_000 // bounds disk use while nobody processes them; further messages are dropped
)

// A FeedMessage is a message that was sent to a run's feed subject. JetStream keeps it until
// package feed has accepted or refused it.
type FeedMessage struct {
	Run  string
	Data []byte
	seq  uint64
}

// feedStream returns the stream that keeps feed messages. The stream sends no acknowledgements,
// so the only reply that a sender gets says whether its demand was accepted.
func (l *Log) feedStream(ctx context.Context) (*stream, error) {
	return l.shared(ctx, jetstream.StreamConfig{
		Name: feedStreamName, Subjects: []string{FeedPrefix + "*"}, NoAck: true, MaxMsgs: maxFeedMessages,
		Discard: jetstream.DiscardNew,
	})
}

// EnsureFeedStream makes the server keep messages from now on, whether or not anyone listens.
func (l *Log) EnsureFeedStream(ctx context.Context) error {
	return l.tryStream(ctx, "opening the feed", l.feedStream, func(context.Context, *stream) error { return nil })
}

// RunsWithFeedMessages returns the runs that have feed messages waiting to be processed.
func (l *Log) RunsWithFeedMessages(ctx context.Context) (runs []string, err error) {
	err = l.tryStream(ctx, "reading the feed", l.feedStream, func(ctx context.Context, s *stream) error {
		if s.CachedInfo().State.Msgs == 0 {
			return nil
		}
		info, err := s.Info(ctx, jetstream.WithSubjectFilter(FeedPrefix+"*"))
		if err != nil {
			return againIfGone(err)
		}
		for subject := range info.State.Subjects {
			runs = append(runs, strings.TrimPrefix(subject, FeedPrefix))
		}
		return nil
	})
	return runs, err
}

// NextFeedMessage returns the oldest message to a run, or nil.
func (l *Log) NextFeedMessage(ctx context.Context, run string) (message *FeedMessage, err error) {
	err = l.tryStream(ctx, "reading the feed", l.feedStream, func(ctx context.Context, s *stream) error {
		if s.CachedInfo().State.Msgs == 0 {
			return nil
		}
		m, err := s.next(ctx, s.CachedInfo().State.FirstSeq, FeedPrefix+run)
		if m != nil {
			message = &FeedMessage{Run: strings.TrimPrefix(m.Subject, FeedPrefix), Data: m.Data, seq: m.Sequence}
		}
		return err
	})
	return message, err
}

// DeleteFeedMessage removes a message. Another process may have done so.
func (l *Log) DeleteFeedMessage(ctx context.Context, message *FeedMessage) error {
	return l.tryStream(ctx, "clearing the feed", l.feedStream, func(ctx context.Context, s *stream) error {
		err := s.DeleteMsg(ctx, message.seq)
		if errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
			if _, gone := s.GetMsg(ctx, message.seq); gone != nil {
				err = gone
			}
		}
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		return againIfGone(err)
	})
}
