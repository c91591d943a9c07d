package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

const (
	// A designer that dies takes its request along, so the request is sent again.
	resendEvery = 3 * time.Second
	// A wait looks this often at whether NATS is still connected.
	tick = 100 * time.Millisecond
)

// reviewIfDue asks the designer for prices and logs what becomes of the answer. The
// run waits meanwhile, so new prices start on the same day however long the designer takes,
// as long as it answers within the scenario's timeout.
func (r *Run) reviewIfDue(ctx context.Context, out *asyncWriter) error {
	if !r.state.ReviewDue() {
		return nil
	}
	if err := out.drain(); err != nil {
		return err
	}
	designer, day := r.state.Scenario().Designer, r.state.Day()
	window, err := r.engine.log.Days(ctx, r.Name(), max(1, day-designer.Window+1), day)
	if err != nil {
		return err
	}
	var given []*events.DemandGiven
	for _, closed := range window {
		if r.Live() && closed.City != nil { // a feed may have named pairs
			demand, err := r.engine.log.Demand(ctx, r.Name(), closed.Day)
			if err != nil {
				return err
			}
			given = append(given, demand)
		}
	}
	review := r.state.ReviewFed(r.started, window, given)
	timeout := time.Duration(designer.Timeout * float64(time.Second))
	answer, err := r.ask(ctx, review, designer.Name, timeout)
	var verdict *events.ProposalJudged
	switch {
	case errors.Is(err, nats.ErrTimeout):
		verdict = &events.ProposalJudged{
			Day: day, Cause: review.Cause, Reason: fmt.Sprintf("no answer within %v", timeout),
		}
	case err != nil:
		return err
	default:
		verdict = sim.Judge(review, answer)
	}
	verdict.Designer = designer.Name
	if err := r.state.Apply(verdict); err != nil {
		return err
	}
	switch {
	case verdict.Accepted:
		logPrices(r.logger.Info().Int("day", day), verdict.Prices).Msg("new prices: the proposal " + verdict.Reason)
	case verdict.Prices == nil:
		r.logger.Warn().Int("day", day).Str("designer", designer.Name).Msg("prices stay: " + verdict.Reason)
	}
	return out.send(verdict)
}

// ask returns the first answer to a review. Time without a connection does not
// count towards the timeout, or an outage would change the run's history.
func (r *Run) ask(ctx context.Context, review events.Review, designer string, timeout time.Duration) ([]byte, error) {
	request, err := json.Marshal(review)
	if err != nil {
		return nil, err
	}
	conn := r.engine.log.Conn()
	request, withdraw, err := eventlog.Offer(conn, request, review.Format, review.RunID, review.Day)
	if err != nil {
		return nil, err
	}
	defer withdraw()
	var answers eventlog.Joiner
	inbox, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = inbox.Unsubscribe() }() // fails only if it is gone already

	var waited, due time.Duration
	for warned := false; waited < timeout; {
		connected, began := conn.IsConnected(), time.Now()
		if connected && waited >= due {
			switch err := conn.PublishRequest(review.Subject(designer), inbox.Subject, request); {
			case err == nil:
				due = waited + resendEvery
			case conn.IsConnected(): // after a lost connection it is sent again
				return nil, fmt.Errorf("asking the designer: %w", err)
			}
		}
		answer, err := inbox.NextMsg(min(tick, timeout))
		switch {
		case err == nil:
			if whole, complete := answers.Add(answer); complete {
				return whole, nil
			}
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, nats.ErrNoResponders):
			due = waited + tick
			if !warned && waited > time.Second {
				r.logger.Warn().Str("subject", review.Subject(designer)).
					Msgf("no designer is listening; waiting up to %v", timeout)
				warned = true
			}
		case !errors.Is(err, nats.ErrTimeout):
			return nil, fmt.Errorf("waiting for the designer: %w", err)
		}
		if connected {
			waited += min(time.Since(began), 5*tick) // a longer round means that this process was suspended
		} else {
			due = waited
		}
	}
	return nil, nats.ErrTimeout
}
