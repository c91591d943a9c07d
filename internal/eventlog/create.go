package eventlog

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// Create starts an empty log, or returns [ErrTaken].
//
// The run exists from its first StatusChanged on. Until then the name is held
// for as long as the engine is [Log.Alive], so announce it first; after that the
// next Create replaces what it left.
func (l *Log) Create(ctx context.Context, run, engine string) (*Writer, error) {
	if err := scenario.CheckName(run); err != nil {
		return nil, err
	}
	if err := checkEngine(engine); err != nil {
		return nil, err
	}
	// Creating a stream is idempotent for an identical configuration. The random id
	// makes a retry of this request succeed, and any other caller's request fail.
	id := rand.Text()
	config := jetstream.StreamConfig{
		Name:     streamName(run),
		Subjects: []string{subject(run, ">")},
		Storage:  jetstream.FileStorage,
		Replicas: l.replicas,
		Discard:  jetstream.DiscardNew, // should anyone set a limit, history must not make way
		Metadata: map[string]string{metaRun: run, metaID: id, metaEngine: engine},
	}
	err := l.try(ctx, "creating run "+run, func(ctx context.Context) error {
		_, err := l.js.CreateStream(ctx, config)
		switch {
		case err == nil:
			return nil
		case full(err):
			return fullError(run, err.Error())
		case hasCode(err, codeSubjectsOverlap):
			return fmt.Errorf("creating run %q: another stream on the server takes the subjects %s: %w",
				run, config.Subjects[0], err)
		case strings.Contains(err.Error(), "error creating store"): // the server tells no more
			return fmt.Errorf("creating run %q: %w; the NATS server may have reached its limit of open files: "+
				"raise \"ulimit -n\" for it, and check that it can write to its folder", run, err)
		case !errors.Is(err, jetstream.ErrStreamNameAlreadyInUse):
			return fmt.Errorf("creating run %q with %d replicas: %w", run, l.replicas, err)
		}
		s, err := l.lookUp(ctx, run)
		if err == nil && s.id == id {
			return nil
		}
		if err == nil {
			err = l.removeLeftover(ctx, s, engine, id)
		}
		if err == nil || errors.Is(err, ErrNoRun) {
			return errAgain
		}
		return againIfGone(err)
	})
	if err != nil {
		return nil, err
	}
	return l.newWriter(run, id, 0), nil
}

// removeLeftover deletes a stream if its set-up was abandoned.
func (l *Log) removeLeftover(ctx context.Context, s *stream, engine, id string) error {
	if err := s.checkNoRun(ctx); err != nil {
		return err
	}
	if err := l.checkDead(ctx, s.run, s.creator); err != nil {
		return err
	}
	if err := l.claim(ctx, s, engine, id); err != nil {
		return err
	}
	// The creator may have finished its set-up and left since the first check.
	s, err := l.refind(ctx, s.run, s.id)
	if err != nil {
		return err
	}
	if err := s.checkNoRun(ctx); err != nil {
		return err
	}
	return l.js.DeleteStream(ctx, streamName(s.run))
}

// claim takes the lock for deleting an abandoned stream. Streams are deleted by name alone, so without it the
// slower of two creators would delete the faster one's new stream. The lock is a consumer, which only one caller
// can create and which is deleted with the stream. If the holder of lock n is dead, claim tries lock n+1.
func (l *Log) claim(ctx context.Context, s *stream, engine, id string) error {
	for n := 1; ; n++ {
		name := fmt.Sprintf("replace-%s-%d", s.id, n)
		_, err := s.CreateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: name, InactiveThreshold: time.Minute, Metadata: map[string]string{metaEngine: engine, metaID: id},
		})
		if !errors.Is(err, jetstream.ErrConsumerExists) {
			return againIfRefused(err)
		}
		lock, err := s.Consumer(ctx, name)
		if err != nil {
			return againIfRefused(err)
		}
		holder := lock.CachedInfo().Config.Metadata
		if holder[metaID] == id {
			return nil
		}
		if err := l.checkDead(ctx, s.run, holder[metaEngine]); err != nil {
			return err
		}
	}
}

// againIfRefused turns into a retry the errors that a consumer request can get while its stream is being deleted.
func againIfRefused(err error) error {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok && !full(err) && (api.Code == 404 || api.Code == 500) {
		return fmt.Errorf("%w: %s", errAgain, api.Description)
	}
	return err
}

func (s *stream) checkNoRun(ctx context.Context) error {
	status, err := s.last(ctx, kindFilter[*events.StatusChanged](s.run))
	if status != nil {
		return fmt.Errorf("%w: there is a run %q already; "+
			"choose another name with --name, or remove it with \"karmasim delete %[2]s\"", ErrTaken, s.run)
	}
	return err
}

func (l *Log) checkDead(ctx context.Context, run, engine string) error {
	alive, err := l.ping(ctx, engine)
	if alive {
		return fmt.Errorf("%w: a run %q is being set up; choose another name with --name", ErrTaken, run)
	}
	return err
}
