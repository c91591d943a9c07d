package eventlog

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// SubjectPrefix starts a log's subjects. The run's name and a kind of event follow.
const SubjectPrefix = "karma.log."

const (
	streamPrefix = "KARMA_RUN_"
	chunkToken   = "chunk"

	// Keys of a stream's metadata.
	metaRun    = "karma.run"    // the name in its true case
	metaID     = "karma.id"     // tells apart streams that had the same name
	metaEngine = "karma.engine" // who created it
)

func streamName(run string) string { return streamPrefix + strings.ToLower(run) }

func subject(run, tail string) string { return SubjectPrefix + run + "." + tail }

func demandSubject(run, day string) string {
	return subject(run, (*events.DemandGiven)(nil).Kind()+"."+day)
}

func eventSubject(run string, e events.Event) string {
	if demand, ok := e.(*events.DemandGiven); ok {
		return demandSubject(run, strconv.Itoa(demand.Day))
	}
	return subject(run, e.Kind())
}

// kindFilter matches all events of a kind.
func kindFilter[E events.Event](run string) string {
	var e E
	if _, ok := any(e).(*events.DemandGiven); ok {
		return demandSubject(run, "*")
	}
	return subject(run, e.Kind())
}

// A stream is a run's stream as it was when looked up. Its methods make one attempt.
type stream struct {
	jetstream.Stream
	run, id, creator string
	end, bytes       uint64 // end is the last sequence
	chunks           chunkSource
}

// lookUp finds the stream that a name maps to, whatever its run's case.
func (l *Log) lookUp(ctx context.Context, run string) (*stream, error) {
	if err := scenario.CheckName(run); err != nil {
		return nil, err
	}
	s, err := l.js.Stream(ctx, streamName(run))
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		// A server that is shutting down also says "not found". Ask again: that server will not answer twice.
		s, err = l.js.Stream(ctx, streamName(run))
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, fmt.Errorf("%w: %q; \"karmasim runs\" lists those there are", ErrNoRun, run)
	}
	if err != nil {
		return nil, err
	}
	info := s.CachedInfo()
	meta := info.Config.Metadata
	if !strings.EqualFold(meta[metaRun], run) {
		return nil, fmt.Errorf("the stream %s was not made by karmasim: remove it, or use another name than %q",
			streamName(run), run)
	}
	return &stream{
		Stream: s, run: meta[metaRun], id: meta[metaID], creator: meta[metaEngine],
		end: info.State.LastSeq, bytes: info.State.Bytes, chunks: l.chunksBefore,
	}, nil
}

// find finds a run by its exact name.
func (l *Log) find(ctx context.Context, run string) (*stream, error) {
	s, err := l.lookUp(ctx, run)
	if err == nil && s.run != run {
		return nil, fmt.Errorf("%w: %q; did you mean %q?", ErrNoRun, run, s.run)
	}
	return s, err
}

// refind finds a stream again. It returns [ErrNoRun] if the run was deleted, even if a new run has its name.
func (l *Log) refind(ctx context.Context, run, id string) (*stream, error) {
	s, err := l.find(ctx, run)
	if errors.Is(err, ErrNoRun) || (err == nil && s.id != id) {
		return nil, fmt.Errorf("%w: %q was deleted", ErrNoRun, run)
	}
	return s, err
}

// last returns the newest message that matches a filter, or nil.
func (s *stream) last(ctx context.Context, filter string) (*jetstream.RawStreamMsg, error) {
	m, err := s.GetLastMsgForSubject(ctx, filter)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		// A store that is being closed finds nothing either: ask in a second way.
		var info *jetstream.StreamInfo
		info, err = s.Info(ctx, jetstream.WithSubjectFilter(filter))
		if err == nil && len(info.State.Subjects) > 0 {
			err = errAgain
		}
	}
	return m, againIfGone(err)
}

// againIfGone turns "stream not found" into a retry, whose look-up tells a deleted stream from a server shutdown.
func againIfGone(err error) error {
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return errAgain
	}
	return err
}

// newest returns the newest JSON message, or nil, without fetching a chunk. It is
// at least as new as any that was there at the call.
func (s *stream) newest(ctx context.Context) (*jetstream.RawStreamMsg, error) {
	info, err := s.Info(ctx, jetstream.WithSubjectFilter(subject(s.run, "*")))
	if err != nil {
		return nil, againIfGone(err)
	}
	filters := []string{subject(s.run, "*.>")} // the kinds that have a subject a day
	for name := range info.State.Subjects {
		if name != subject(s.run, chunkToken) {
			filters = append(filters, name)
		}
	}
	var newest *jetstream.RawStreamMsg
	for _, filter := range filters {
		m, err := s.last(ctx, filter)
		if err != nil {
			return nil, err
		}
		if sequence(m) > sequence(newest) {
			newest = m
		}
	}
	return newest, nil
}

func sequence(m *jetstream.RawStreamMsg) uint64 {
	if m == nil {
		return 0
	}
	return m.Sequence
}

func (s *stream) endsBefore(seq uint64) error {
	return damaged(s.run, seq,
		fmt.Errorf("the log ends at %d: the server has lost messages, or this is another run of that name", s.end))
}

// missing reports a message that was not found, unless the server is just shutting down.
func (s *stream) missing(ctx context.Context, seq uint64) error {
	if _, err := s.Info(ctx); err != nil {
		return againIfGone(err)
	}
	if _, err := s.GetMsg(ctx, seq); err == nil {
		return errAgain
	} else if !errors.Is(err, jetstream.ErrMsgNotFound) {
		return againIfGone(err)
	}
	return damaged(s.run, seq, errors.New("the message is missing"))
}

// shared returns a stream that serves all runs, and creates it if need be. An existing one keeps its replicas.
func (l *Log) shared(ctx context.Context, config jetstream.StreamConfig) (*stream, error) {
	s, err := l.js.Stream(ctx, config.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		config.Storage, config.Replicas = jetstream.FileStorage, l.replicas
		s, err = l.js.CreateStream(ctx, config)
	}
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		err = errAgain
	}
	return &stream{Stream: s}, err
}
