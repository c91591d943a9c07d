package eventlog

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// markHeader is "writer.event.part": a random token, the writer's count of
	// events, and the message's place in its event from 0. Two engines may write
	// the same bytes, so only this says whose a message is.
	markHeader = "Karma-Mark"

	window = 16 // messages in flight; many more overrun the server

	// A server whose disk fails it goes on answering requests, but neither stores
	// nor refuses a message. After so many such rounds it counts as full.
	maxSilences = 3
	// A new leader can be behind for a moment. After so many looks it has lost messages.
	maxLags = 8

	askEvery = 250 * time.Millisecond // on FaultSubject, while an acknowledgement is overdue
)

// FaultSubject is where a writer that has had no acknowledgement asks for the
// reason. Only an embedded server answers.
const FaultSubject = "karma.store.fault"

// A delivery is one event on its way into the log.
type delivery struct {
	*Writer
	subject string   // of the JSON message
	parts   [][]byte // the chunks, then the JSON message
	base    uint64   // part i belongs at sequence base+i+1
	stored  int      // parts known to be in their place

	silences, lags int
}

func (d *delivery) mark(part int) string { return fmt.Sprintf("%s.%d.%d", d.token, d.count, part) }

// opensEvent reports whether a message is the first of its event.
func opensEvent(h nats.Header) bool { return strings.HasSuffix(h.Get(markHeader), ".0") }

func (d *delivery) attempt(ctx context.Context) error {
	if err := d.l.once(ctx, d.readBack); err != nil {
		d.silences = 0
		return err
	}
	if d.silences >= maxSilences {
		return fullError(d.run, "the server answers but stores nothing, as it does when its disk is full or failing")
	}
	err := d.l.connected(ctx, func(ctx context.Context) error {
		// An expected sequence does not say whose message went before. If another
		// writer's takes a chunk's place, the chunks in flight behind it still fit.
		// So the JSON message, which commits them, waits until all are in.
		if err := d.publish(ctx, len(d.parts)-1); err != nil {
			return err
		}
		return d.publish(ctx, len(d.parts))
	})
	if errors.Is(err, jetstream.ErrAsyncPublishTimeout) {
		d.silences++
	} else {
		d.silences = 0
	}
	switch {
	case errors.Is(err, ErrFull):
		return err
	case full(err):
		return fullError(d.run, err.Error())
	case outOfSequence(err):
		return errAgain
	case errors.Is(err, nats.ErrMaxPayload):
		return fmt.Errorf("run %q: the NATS server takes messages of %d bytes only: set its max_payload to 1MB or more", d.run, d.l.nc.MaxPayload())
	case err != nil:
		return fmt.Errorf("writing run %q: %w", d.run, err)
	}
	return nil
}

// readBack makes sure of the stream, and learns what became of messages that were not acknowledged.
func (d *delivery) readBack(ctx context.Context) error {
	s, err := d.l.refind(ctx, d.run, d.id)
	if err != nil {
		return err
	}
	// Without a leader any replica may answer, however far behind. A message would
	// meet silence, as on a full disk, if a recorder overhears the log's subjects.
	if cluster := s.CachedInfo().Cluster; cluster != nil && cluster.Leader == "" {
		return errLeaderless
	}
	if known := d.base + uint64(d.stored); s.end < known {
		if d.lags++; d.lags < maxLags {
			return errAgain
		}
		return s.endsBefore(known)
	}
	for d.stored < len(d.parts) {
		seq := d.base + uint64(d.stored) + 1
		if seq > s.end {
			return nil
		}
		m, err := s.GetMsg(ctx, seq)
		if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return againIfGone(err)
		}
		if m == nil {
			return s.missing(ctx, seq)
		}
		d.silences = 0
		if m.Header.Get(markHeader) == d.mark(d.stored) {
			d.stored++
			continue
		}
		// Something else is in the way. Unless it is another writer's event, begin again behind it.
		if err := d.checkFence(ctx, s); err != nil {
			return err
		}
		d.base, d.stored = s.end, 0
	}
	return nil
}

// publish sends the parts before stop that are not yet stored. After a failure it
// waits for those in flight, so that attempts do not pile up.
func (d *delivery) publish(ctx context.Context, stop int) error {
	var flight []jetstream.PubAckFuture
	var failure error
	for next := d.stored; len(flight) > 0 || (next < stop && failure == nil); {
		if next < stop && failure == nil && len(flight) < window {
			var ack jetstream.PubAckFuture
			if ack, failure = d.send(next); failure == nil {
				flight = append(flight, ack)
				next++
			}
			continue
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(askEvery):
			if err := d.l.askForFault(ctx, d.run); err != nil {
				return err
			}
			continue
		case err := <-flight[0].Err():
			if failure == nil {
				failure = err
			}
		case <-flight[0].Ok():
			if failure == nil {
				d.stored++
				d.silences = 0
			}
		}
		flight = flight[1:]
	}
	return failure
}

// askForFault returns ErrFull if the server admits that its store has failed.
func (l *Log) askForFault(ctx context.Context, run string) error {
	ctx, cancel := context.WithTimeout(ctx, 4*askEvery)
	defer cancel()
	if answer, err := l.nc.RequestWithContext(ctx, FaultSubject, nil); err == nil {
		return fmt.Errorf("run %q: %w: %s; free some disk space", run, ErrFull, answer.Data)
	}
	return nil
}

func (d *delivery) send(part int) (jetstream.PubAckFuture, error) {
	m := &nats.Msg{Subject: d.subject, Data: d.parts[part], Header: nats.Header{
		markHeader:                      {d.mark(part)},
		jetstream.ExpectedLastSeqHeader: {strconv.FormatUint(d.base+uint64(part), 10)},
	}}
	if part < len(d.parts)-1 {
		m.Subject = subject(d.run, chunkToken)
	}
	return d.l.js.PublishMsgAsync(m, jetstream.WithRetryAttempts(0))
}
