package eventlog

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

const (
	inboxStream = "KARMA_INBOX_"
	inboxPrefix = "karma.inbox."
	sumHeader   = "Karma-Sum" // SHA-256 of a day's JSON and chunks; the chunks' subjects contain it
)

// An Inbox is a stream that stores the demand accepted for each day of a live run. The first demand stored for a
// day is final. Any process may write to it, whereas only the engine writes the run's log. It is safe for
// concurrent use.
type Inbox struct {
	l       *Log
	started *events.RunStarted

	mu      sync.Mutex
	changes []scenario.Change // of the messages up to scanned
	scanned uint64
}

// Inbox returns a run's inbox. Its stream is created at the first use.
func (l *Log) Inbox(started *events.RunStarted) *Inbox { return &Inbox{l: l, started: started} }

func (in *Inbox) subject(tail string) string {
	return inboxPrefix + in.started.Run + "." + in.started.ID + "." + tail
}

func (in *Inbox) daySubject(day int) string { return in.subject("day." + strconv.Itoa(day)) }

func (in *Inbox) chunkSubject(sum string, i int) string {
	return in.subject(fmt.Sprintf("chunk.%s.%d", sum, i))
}

func (in *Inbox) open(ctx context.Context) (*stream, error) {
	run, name := in.started.Run, inboxStream+in.started.ID
	s, err := in.l.js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if err := in.checkRun(ctx); err != nil {
			return nil, err
		}
		s, err = in.l.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: name, Subjects: []string{in.subject(">")},
			Storage: jetstream.FileStorage, Replicas: in.l.replicas, Discard: jetstream.DiscardNew,
		})
	}
	switch {
	case errors.Is(err, jetstream.ErrStreamNameAlreadyInUse):
		return nil, errAgain
	case full(err):
		return nil, fullError(run, err.Error())
	case err != nil:
		return nil, err
	}
	return &stream{Stream: s, run: run, end: s.CachedInfo().State.LastSeq, chunks: in.chunks}, nil
}

func (in *Inbox) checkRun(ctx context.Context) error {
	s, err := in.l.find(ctx, in.started.Run)
	if err != nil {
		return err
	}
	now, _, err := lastIn[*events.RunStarted](ctx, s)
	if err == nil && (now == nil || now.ID != in.started.ID) {
		err = fmt.Errorf("%w: %q was deleted", ErrNoRun, s.run)
	}
	return err
}

// Get returns the demand stored for a day, or nil.
func (in *Inbox) Get(ctx context.Context, day int) (demand *events.DemandGiven, err error) {
	var chunks [][]byte // kept from one attempt to the next
	what := "reading the inbox of run " + in.started.Run
	err = in.l.tryStream(ctx, what, in.open, func(ctx context.Context, s *stream) error {
		m, err := s.last(ctx, in.daySubject(day))
		if m == nil {
			return err
		}
		n, err := events.ChunkCount(m.Data)
		if err != nil {
			return damaged(s.run, m.Sequence, fmt.Errorf("in its inbox: %w", err))
		}
		chunks, err = in.appendChunks(ctx, s, m, n, chunks)
		if err != nil {
			return err
		}
		demand, err = assemble[*events.DemandGiven](ctx, s, m, chunks)
		return err
	})
	return demand, err
}

// chunks is the [chunkSource] of an inbox, where the subjects of chunks name their JSON message.
func (in *Inbox) chunks(ctx context.Context, s *stream, m *jetstream.RawStreamMsg, n int) ([][]byte, error) {
	return in.appendChunks(ctx, s, m, n, nil)
}

// appendChunks adds to a message's first chunks until there are n. With an error, it returns those that it has.
func (in *Inbox) appendChunks(
	ctx context.Context, s *stream, m *jetstream.RawStreamMsg, n int, chunks [][]byte,
) ([][]byte, error) {
	for len(chunks) < n {
		chunk, err := s.last(ctx, in.chunkSubject(m.Header.Get(sumHeader), len(chunks)))
		if err != nil {
			return chunks, err
		}
		if chunk == nil {
			return chunks, damaged(s.run, m.Sequence, errors.New("its inbox lacks a chunk"))
		}
		chunks = append(chunks, chunk.Data)
	}
	return chunks, nil
}

// Put stores a demand durably. If its day has a demand already, Put returns that one instead. If admit is not nil,
// it is called with the route changes of all other days, and can refuse the demand by returning an error. If
// another day is stored between that call and the write, admit is called again.
func (in *Inbox) Put(
	ctx context.Context, demand *events.DemandGiven, admit func([]scenario.Change) error,
) (held *events.DemandGiven, err error) {
	body, chunks, err := events.Encode(demand)
	if err != nil {
		return nil, err
	}
	hash := sha256.New()
	for _, part := range append([][]byte{body}, chunks...) {
		hash.Write(part)
	}
	sum := fmt.Sprintf("%x", hash.Sum(nil))
	sent, taken := 0, false
	what := "writing to the inbox of run " + in.started.Run
	err = in.l.tryStream(ctx, what, in.open, func(ctx context.Context, s *stream) error {
		m, err := s.last(ctx, in.daySubject(demand.Day))
		taken = m != nil
		if taken || err != nil {
			return err
		}
		header := nats.Header{sumHeader: {sum}, jetstream.ExpectedLastSubjSeqHeader: {"0"}}
		if admit != nil {
			others, err := in.scan(ctx, s)
			if err == nil {
				err = admit(others)
			}
			if err != nil {
				return err
			}
			header.Set(jetstream.ExpectedLastSeqHeader, strconv.FormatUint(s.end+uint64(len(chunks)-sent), 10))
		}
		for ; sent < len(chunks); sent++ {
			if err := in.publish(ctx, &nats.Msg{Subject: in.chunkSubject(sum, sent), Data: chunks[sent]}); err != nil {
				return err
			}
		}
		return in.publish(ctx, &nats.Msg{Subject: in.daySubject(demand.Day), Data: body, Header: header})
	})
	if err != nil || !taken {
		return nil, err
	}
	return in.Get(ctx, demand.Day)
}

func (in *Inbox) publish(ctx context.Context, m *nats.Msg) error {
	_, err := in.l.js.PublishMsg(ctx, m)
	switch {
	case full(err):
		return fullError(in.started.Run, err.Error())
	case outOfSequence(err):
		return errAgain
	case errors.Is(err, context.DeadlineExceeded):
		if fault := in.l.askForFault(context.WithoutCancel(ctx), in.started.Run); fault != nil {
			return fault
		}
	}
	return err
}

func (in *Inbox) scan(ctx context.Context, s *stream) ([]scenario.Change, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	err := s.collectChanges(ctx, in.subject("day.*"), &in.scanned, &in.changes)
	return slices.Clone(in.changes), err
}

// Changes returns the route changes of all the demand in a run's log.
func (l *Log) Changes(ctx context.Context, run string) (changes []scenario.Change, err error) {
	var scanned uint64
	err = l.tryRun(ctx, "reading", run, func(ctx context.Context, s *stream) error {
		return s.collectChanges(ctx, kindFilter[*events.DemandGiven](run), &scanned, &changes)
	})
	return changes, err
}

// collectChanges appends the route changes of the messages beyond sequence *after.
// It advances *after as it goes, so a call that failed can be resumed.
func (s *stream) collectChanges(ctx context.Context, filter string, after *uint64, changes *[]scenario.Change) error {
	for {
		m, err := s.next(ctx, *after+1, filter)
		if m == nil {
			return err
		}
		demand, err := decodeKeys[*events.DemandGiven](ctx, s, m)
		if err != nil {
			return err
		}
		*after = m.Sequence
		*changes = append(*changes, demand.Changes...)
	}
}

// deleteInputs removes the inboxes and the stored feed messages of a run's name, in one attempt.
func (l *Log) deleteInputs(ctx context.Context, run string) error {
	list := l.js.StreamNames(ctx, jetstream.WithStreamListSubject(inboxPrefix+run+".>"))
	var names []string
	for name := range list.Name() {
		if strings.HasPrefix(name, inboxStream) {
			names = append(names, name)
		}
	}
	if err := list.Err(); err != nil {
		return err
	}
	for _, name := range names {
		if err := l.js.DeleteStream(ctx, name); err != nil {
			return againIfGone(err)
		}
	}
	feedStream, err := l.js.Stream(ctx, feedStreamName)
	if err == nil {
		return feedStream.Purge(ctx, jetstream.WithPurgeSubject(FeedPrefix+run))
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil
	}
	return err
}
