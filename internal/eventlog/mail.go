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
	mailStream = "KARMA_FEED"
	maxMail    = 1_000_000
)

// A Letter is a message that was sent to a run's feed subject, and not yet judged.
type Letter struct {
	Run  string
	Data []byte
	seq  uint64
}

// mail returns the stream that keeps letters. It gives no acknowledgements, so
// that a sender's answer is the verdict.
func (l *Log) mail(ctx context.Context) (*stream, error) {
	s, err := l.shared(ctx, jetstream.StreamConfig{
		Name: mailStream, Subjects: []string{FeedPrefix + "*"}, NoAck: true, MaxMsgs: maxMail, Discard: jetstream.DiscardNew,
	})
	if err != nil {
		return nil, err
	}
	return &stream{Stream: s}, nil
}

// KeepMail makes the server keep letters from now on, whether or not anyone listens.
func (l *Log) KeepMail(ctx context.Context) error {
	return l.try(ctx, "opening the feed", func(ctx context.Context) error {
		_, err := l.mail(ctx)
		return err
	})
}

// Addressees returns the runs that have letters.
func (l *Log) Addressees(ctx context.Context) (runs []string, err error) {
	err = l.try(ctx, "reading the feed", func(ctx context.Context) error {
		s, err := l.mail(ctx)
		if err != nil || s.CachedInfo().State.Msgs == 0 {
			return err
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

// NextLetter returns the oldest letter to a run, or nil.
func (l *Log) NextLetter(ctx context.Context, run string) (letter *Letter, err error) {
	err = l.try(ctx, "reading the feed", func(ctx context.Context) error {
		s, err := l.mail(ctx)
		if err != nil || s.CachedInfo().State.Msgs == 0 {
			return err
		}
		m, err := s.next(ctx, s.CachedInfo().State.FirstSeq, FeedPrefix+run)
		if m != nil {
			letter = &Letter{Run: strings.TrimPrefix(m.Subject, FeedPrefix), Data: m.Data, seq: m.Sequence}
		}
		return err
	})
	return letter, err
}

// DropLetter removes a letter. Another process may have done so.
func (l *Log) DropLetter(ctx context.Context, letter *Letter) error {
	return l.try(ctx, "clearing the feed", func(ctx context.Context) error {
		s, err := l.mail(ctx)
		if err != nil {
			return err
		}
		if err = s.DeleteMsg(ctx, letter.seq); errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
			if _, gone := s.GetMsg(ctx, letter.seq); gone != nil {
				err = gone
			}
		}
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		return againIfGone(err)
	})
}
