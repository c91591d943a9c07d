package engine

import (
	"cmp"
	"context"
	"math"
	"time"

	"karmasim/internal/eventlog"
	"karmasim/internal/feed"
	"karmasim/internal/retry"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// Live reports whether the run waits for a feed.
func (r *Run) Live() bool { return r.started.Demand == events.DemandLive }

// nextDemand returns the next day's demand. What comes from a feed goes into the
// log first, so that the run's history needs no feed.
func (r *Run) nextDemand(ctx context.Context, out *asyncWriter) (*events.DemandGiven, error) {
	log, day := r.engine.log, r.state.Day()+1
	if !r.Live() {
		return demandFor(ctx, log, r.started, day)
	}
	demand, err := log.Demand(ctx, r.Name(), day)
	if demand != nil || err != nil {
		return demand, err
	}
	inbox := log.Inbox(r.started)
	if demand, err = inbox.Get(ctx, day); demand == nil && err == nil {
		if err = out.drain(); err == nil {
			demand, err = r.await(ctx, inbox, day)
		}
	}
	if err != nil {
		return nil, err
	}
	return demand, out.send(demand)
}

// await waits for a day's demand. Time without a connection does not count
// towards the timeout, since nobody could have sent anything then.
func (r *Run) await(ctx context.Context, inbox *eventlog.Inbox, day int) (*events.DemandGiven, error) {
	if r.onWait != nil {
		r.onWait()
	}
	live := cmp.Or(r.state.Scenario().Live, &scenario.Live{Missing: scenario.MissingWait})
	timeout := time.Duration(math.MaxInt64)
	if live.Missing != scenario.MissingWait {
		timeout = time.Duration(live.Timeout * float64(time.Second))
	}
	conn, told := r.engine.log.Conn(), false
	for waited := time.Duration(0); waited < timeout; {
		began, reconnects := time.Now(), conn.Stats().Reconnects
		if err := retry.Pause(ctx, min(waited/2+2*time.Millisecond, 2*tick, timeout-waited)); err != nil {
			return nil, err
		}
		if demand, err := inbox.Get(ctx, day); demand != nil || err != nil {
			return demand, err
		}
		if conn.Stats().Reconnects == reconnects {
			waited += min(time.Since(began), 5*tick) // any more was spent suspended
		}
		if !told && waited > time.Second {
			r.logger.Info().Int("day", day).Msg("waiting for the day's demand")
			told = true
		}
	}
	return r.fallbackDemand(ctx, inbox, day, live.Missing)
}

// fallbackDemand returns the demand for a day on which the feed timed out: that of a week
// before, or the expected demand. It stores that in the run's inbox, which keeps only the first
// demand for each day. So a message that races with it is either used or refused as late.
func (r *Run) fallbackDemand(
	ctx context.Context, inbox *eventlog.Inbox, day int, missing string,
) (*events.DemandGiven, error) {
	log, sc := r.engine.log, r.state.Scenario()
	if err := feed.ProcessPending(ctx, log, r.logger, r.Name()); err != nil {
		return nil, err
	}
	expected := int(math.Round(sc.Travelling() * float64(sc.Population.Users)))
	demand := &events.DemandGiven{Day: day, Source: events.DemandExpected, Travellers: expected}
	if missing == scenario.MissingWeekday && day > 7 {
		before, err := demandFor(ctx, log, r.started, day-7)
		if err != nil {
			return nil, err
		}
		demand.Source, demand.Travellers = events.DemandWeekday, before.Travellers
		demand.Trips, demand.Pairs = before.Trips, before.Pairs
	}
	held, err := inbox.Put(ctx, demand, nil)
	if held != nil || err != nil {
		return held, err
	}
	r.logger.Warn().Int("day", day).Int("travellers", demand.Travellers).
		Msgf("no demand came in time; taking the %s demand", demand.Source)
	return demand, nil
}

// fedDays returns the last day that a live run's log has demand for, and at least 1.
func fedDays(ctx context.Context, log *eventlog.Log, run string) (int, error) {
	last, _, err := eventlog.Last[*events.DemandGiven](ctx, log, run)
	if last == nil {
		return 1, err
	}
	return last.Day, nil
}
