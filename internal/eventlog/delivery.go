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
	// markHeader identifies a message as "writer.event.part": the writer's random token, its count of events, and the
	// index of the message in its event. Two engines may write the same bytes, so only this header shows the author.
	markHeader = "Karma-Mark"

	window = 16 // messages in flight; many more overrun the server

	// maxSilences is how many publishes in a row may time out, while other requests succeed, before the store counts
	// as full. A server with a failing disk neither stores nor refuses a message.
	maxSilences = 3
	// maxLags is how often a stream may lack acknowledged messages before they count as lost. A newly elected leader
	// can be behind for a moment; with backoff, eight attempts give it about two seconds.
	maxLags = 8

	askEvery = 250 * time.Millisecond // between requests on FaultSubject, while an acknowledgement is overdue
)

// FaultSubject is where a writer that has had no acknowledgement asks for the
// reason. Only an embedded server answers.
const FaultSubject = "karma.store.fault"

// A delivery is the state of appending one event, kept from one attempt to the next.
type delivery struct {
	*Writer
	subject string   // of the JSON message
	parts   [][]byte // the chunks, then the JSON message
	base    uint64   // part i belongs at sequence base+i+1
	stored  int      // parts known to be in their place

	silences, lags int // counted against maxSilences and maxLags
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
		// The server checks a message's expected sequence, but not who wrote the one before. If another
		// writer's message replaces a chunk, the later chunks in flight are still accepted. So the JSON
		// message, which commits the event, is sent only after all chunks are acknowledged.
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
		return fmt.Errorf("run %q: the NATS server takes messages of %d bytes only: set its max_payload to 1MB or more",
			d.run, d.l.nc.MaxPayload())
	case err != nil:
		return fmt.Errorf("writing run %q: %w", d.run, err)
	}
	return nil
}

// readBack checks that the stream still exists, and finds out which unacknowledged messages were stored.
func (d *delivery) readBack(ctx context.Context) error {
	s, err := d.l.refind(ctx, d.run, d.id)
	if err != nil {
		return err
	}
	// Without a leader any replica may answer, however far behind. And if a recorder subscribes to the
	// log's subjects, a publish would time out instead of failing, which would look like a full disk.
	if cluster := s.CachedInfo().Cluster; cluster != nil && cluster.Leader == "" {
		return errLeaderless
	}
	if known := d.base + uint64(d.stored); s.end < known {
		d.lags++
		if d.lags < maxLags {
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

// askForFault returns ErrFull if the server reports that its store has failed.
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
