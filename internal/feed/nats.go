package feed

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/retry"
	"karmasim/pkg/events"
)

const (
	sweepEvery = time.Second // between checks for stored messages that no request announced
	backlog    = 4096        // buffered requests; any more get no reply, but their stored copies are processed
)

// A subscriber validates the messages on the feed subjects, and stores the accepted demand.
// It gets each message twice: as a request to answer, and as the copy that JetStream keeps
// in case nobody listens. The stored copies set the order. Processing a message twice is harmless.
type subscriber struct {
	*feedCache
	logger zerolog.Logger
}

// Listen answers on the feed subjects of all runs until stop is called. Any
// number of processes may do so.
func Listen(ctx context.Context, log *eventlog.Log, logger zerolog.Logger) (stop func(), err error) {
	requests := make(chan *nats.Msg, backlog)
	sub, err := log.Conn().ChanQueueSubscribe(eventlog.FeedPrefix+"*", "karmasim", requests)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	var serving sync.WaitGroup
	serving.Go(func() { subscriber{newFeedCache(log), logger}.serve(ctx, requests) })
	return func() {
		_ = sub.Unsubscribe() // fails only if it is gone already
		cancel()
		serving.Wait()
	}, nil
}

func (c subscriber) serve(ctx context.Context, requests chan *nats.Msg) {
	sweep, failing := time.NewTimer(0), false
	defer sweep.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case m := <-requests:
			if m.Reply == "" { // nobody waits for an answer, so the stored copy is enough
				sweep.Reset(20 * time.Millisecond) // gives the server time to store it
			} else {
				c.answer(ctx, m)
			}
		case <-sweep.C:
			err := c.processAll(ctx, func() bool { return len(requests) > 0 })
			if err != nil && !failing && ctx.Err() == nil {
				c.logger.Warn().Err(err).Msg("cannot take demand from NATS; trying again")
			}
			failing = err != nil
			sweep.Reset(sweepEvery)
		}
	}
}

// answer processes the run's stored messages up to the request's own copy, and replies with the result for that.
func (c subscriber) answer(ctx context.Context, m *nats.Msg) {
	run := strings.TrimPrefix(m.Subject, eventlog.FeedPrefix)
	var acks []Ack
	var err error
	for own := false; !own && (err == nil || isSenderError(err)); {
		var message *eventlog.FeedMessage
		if message, err = c.log.NextFeedMessage(ctx, run); err != nil {
			break
		}
		if message == nil { // its own is not stored yet
			acks, err = c.processRequest(ctx, run, m.Data)
			break
		}
		if acks, err = c.process(ctx, message); !bytes.Equal(message.Data, m.Data) {
			acks = nil
		} else {
			own = true
		}
	}
	if errors.Is(m.Respond(render(acks, err)), nats.ErrMaxPayload) {
		acks = slices.DeleteFunc(acks, func(a Ack) bool { return a.Status != Refused })
		_ = m.Respond(render(acks[:min(len(acks), 100)],
			errors.New("the answers do not fit in one message: send fewer lines at once")))
	}
}

// process processes a stored message, and deletes it once it is accepted or refused. Refusals are logged, because
// the sender may not be listening.
func (c subscriber) process(ctx context.Context, message *eventlog.FeedMessage) ([]Ack, error) {
	acks, err := c.processRequest(ctx, message.Run, message.Data)
	if errors.Is(err, eventlog.ErrDamaged) && !errors.Is(err, events.ErrNewerFormat) {
		acks, err = append(acks, Ack{Status: Refused, Reason: err.Error()}), nil
	}
	if err != nil && !isSenderError(err) {
		return acks, err
	}
	reason := ""
	if err != nil {
		reason = err.Error()
	} else if i := slices.IndexFunc(acks, func(a Ack) bool { return a.Status == Refused }); i >= 0 {
		reason = acks[i].Reason
	}
	if reason != "" {
		c.logger.Warn().Str("subject", eventlog.FeedPrefix+message.Run).Str("reason", reason).Msg("refused a message")
	}
	if err := c.log.DeleteFeedMessage(ctx, message); err != nil {
		return acks, err
	}
	return acks, err
}

// processNext processes a run's oldest message, and reports whether there was one and it is now deleted.
func (c subscriber) processNext(ctx context.Context, run string) (bool, error) {
	message, err := c.log.NextFeedMessage(ctx, run)
	if message == nil {
		return false, err
	}
	if _, err := c.process(ctx, message); err != nil && !isSenderError(err) {
		return false, err
	}
	return true, nil
}

// processAll processes the stored messages of all runs, round robin, until none is left or interrupted returns
// true. A message that fails with a server error stays, and blocks only its own run.
func (c subscriber) processAll(ctx context.Context, interrupted func() bool) error {
	stuck := map[string]bool{}
	var first error
	for moved := true; moved; {
		runs, err := c.log.RunsWithFeedMessages(ctx)
		if err != nil {
			return err
		}
		moved = false
		for _, run := range runs {
			if interrupted() {
				return first
			}
			if stuck[run] {
				continue
			}
			processed, err := c.processNext(ctx, run)
			moved, stuck[run], first = moved || processed, err != nil, cmp.Or(first, err)
		}
	}
	return first
}

// ProcessPending processes all that has been sent to a run's feed subject so far. It retries during an outage.
func ProcessPending(ctx context.Context, log *eventlog.Log, logger zerolog.Logger, run string) error {
	c := subscriber{newFeedCache(log), logger}
	return retry.Do(ctx, logger, "reading the feed", eventlog.Transient, func() error {
		for {
			if processed, err := c.processNext(ctx, run); !processed {
				return err
			}
		}
	})
}
