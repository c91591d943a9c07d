package eventlog

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"karmasim/internal/retry"
)

// The limits of one pull request. A reader has one pull at a time, so they also bound its buffer.
const (
	pullMessages = 2048
	pullBytes    = 8 << 20
	pullExpiry   = 2 * time.Second // below requestTimeout, so that an empty pull is not taken for a lost one

	// How long the server keeps a consumer whose reader has died, or is busy.
	consumerIdle = time.Minute
)

// A cursor yields a stream's messages in order, each once, across any failure.
//
// It pulls from a consumer of its own, and after any error replaces that with a new
// one. The client's ordered consumers would carry on in a re-created stream and
// pass over missing messages.
type cursor struct {
	l       *Log
	run, id string
	at      uint64 // the last sequence yielded
	end     uint64 // messages are known to exist up to here
	pending uint64 // messages behind the last, when it was sent

	consumer  string // "" if there is none
	inbox     *nats.Subscription
	connCtx   *context.Context // the connection that the consumer was made on
	delivered uint64           // by this consumer
	asked     int              // messages that the pull under way may still bring
}

func (l *Log) newCursor(s *stream, after uint64) *cursor {
	return &cursor{l: l, run: s.run, id: s.id, at: after, end: s.end}
}

func (c *cursor) next(ctx context.Context) (*nats.Msg, error) {
	var m *nats.Msg
	for m == nil {
		err := retry.Do(ctx, c.l.log, "reading run "+c.run, Transient, func() error {
			err := c.l.once(ctx, func(ctx context.Context) (err error) {
				m, err = c.receive(ctx)
				return err
			})
			if err != nil {
				c.close()
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return m, nil
}

// receive returns the next message, or nil when a pull ends.
func (c *cursor) receive(ctx context.Context) (*nats.Msg, error) {
	if c.connCtx != c.l.connCtx.Load() {
		c.close()
	}
	if c.consumer == "" {
		return nil, c.open(ctx)
	}
	if c.asked == 0 {
		request := fmt.Appendf(nil, `{"batch":%d,"max_bytes":%d,"expires":%d}`, pullMessages, pullBytes, pullExpiry)
		if err := c.l.nc.PublishRequest(c.api("MSG.NEXT"), c.inbox.Subject, request); err != nil {
			return nil, err
		}
		c.asked = pullMessages
	}
	m, err := c.inbox.NextMsgWithContext(ctx)
	if err != nil {
		return nil, err
	}
	if m.Reply == "" {
		return nil, c.pullEnded(ctx, m.Header)
	}
	meta, err := m.Metadata()
	if err != nil {
		return nil, err
	}
	if meta.Sequence.Consumer != c.delivered+1 || meta.Sequence.Stream <= c.at {
		return nil, errAgain // lost on the way
	}
	if meta.Sequence.Stream != c.at+1 {
		return nil, c.gap(ctx)
	}
	c.at++
	c.pending = meta.NumPending
	c.delivered++
	c.asked--
	return m, nil
}

func (c *cursor) pullEnded(ctx context.Context, h nats.Header) error {
	c.asked = 0
	switch status, why := h.Get("Status"), h.Get("Description"); {
	case status == "408" && c.at < c.end && h.Get("Nats-Pending-Messages") == fmt.Sprint(pullMessages):
		return c.gap(ctx) // nothing came, though something should have
	case status == "408", why == "Message Size Exceeds MaxBytes", why == "Batch Completed":
		return nil
	default:
		return fmt.Errorf("%w: %s %s", errAgain, status, why)
	}
}

func (c *cursor) gap(ctx context.Context) error {
	s, err := c.l.refind(ctx, c.run, c.id)
	if err != nil {
		return err
	}
	return s.missing(ctx, c.at+1)
}

func (c *cursor) open(ctx context.Context) (err error) {
	c.connCtx, c.consumer = c.l.connCtx.Load(), "read-"+rand.Text()
	c.delivered, c.asked = 0, 0
	_, refused := c.l.js.CreateConsumer(ctx, streamName(c.run), jetstream.ConsumerConfig{
		Name: c.consumer, DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: c.at + 1,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: consumerIdle,
	})
	// The run may have been deleted and created again meanwhile, so check the stream after creating the consumer.
	s, err := c.l.refind(ctx, c.run, c.id)
	switch {
	case err != nil:
		return err
	case refused != nil:
		return fmt.Errorf("reading run %q: %w", c.run, againIfRefused(refused))
	case s.end < c.at:
		return s.endsBefore(c.at)
	}
	c.inbox, err = c.l.nc.SubscribeSync(c.l.nc.NewInbox())
	return err
}

// close drops the consumer. It does not wait for the server, which drops idle
// consumers by itself in any case.
func (c *cursor) close() {
	if c.inbox != nil {
		_ = c.inbox.Unsubscribe()
	}
	if c.consumer != "" && c.l.nc.IsConnected() {
		_ = c.l.nc.PublishRequest(c.api("DELETE"), c.l.nc.NewInbox(), nil)
	}
	c.consumer, c.inbox = "", nil
}

func (c *cursor) api(verb string) string {
	return jetstream.DefaultAPIPrefix + "CONSUMER." + verb + "." + streamName(c.run) + "." + c.consumer
}
