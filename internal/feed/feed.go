// Package feed validates the demand that is sent to live runs, and stores what it
// accepts in their inboxes. Standard input, HTTP and NATS all come through here.
package feed

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// ErrNotLive means that a run takes no feed.
var ErrNotLive = errors.New("it is not live; only runs started with --live, and their forks, take demand")

// The statuses of an [Ack].
const (
	Accepted = "accepted"
	Repeat   = "repeat" // the same was accepted before
	Refused  = "refused"
	Failed   = "failed" // a server error: send it again
)

// An Ack answers one message.
type Ack struct {
	Line       int    `json:"line,omitempty"`
	Status     string `json:"status"`
	Day        int    `json:"day,omitempty"`
	Travellers *int   `json:"travellers,omitempty"`
	Reason     string `json:"reason,omitempty"`
	Shift
	Notices []string `json:"notices,omitempty"` // where the run will differ from the message

	conflict bool // the message is valid, but contradicts what the run has stored
}

// A Feed takes one run's messages. It is safe for concurrent use.
type Feed struct {
	log       *eventlog.Log
	started   *events.RunStarted
	setup     *sim.Setup
	labels    map[string]int32
	city      *city             // nil in a corridor
	inherited []scenario.Change // the route changes that a fork copied with its parent's demand
	inbox     *eventlog.Inbox
}

// Open fails with [eventlog.ErrNoRun] or [ErrNotLive], among others.
func Open(ctx context.Context, log *eventlog.Log, run string) (*Feed, error) {
	if err := scenario.CheckName(run); err != nil {
		return nil, fmt.Errorf("%w: %w", eventlog.ErrNoRun, err)
	}
	info, err := log.Info(ctx, run)
	if err != nil {
		return nil, err
	}
	if info.Started.Demand != events.DemandLive {
		return nil, fmt.Errorf("run %q: %w", run, ErrNotLive)
	}
	f := &Feed{log: log, started: info.Started, inbox: log.Inbox(info.Started), labels: map[string]int32{}}
	sc, _, err := log.Scenario(ctx, f.started, math.MaxInt)
	if err != nil {
		return nil, err
	}
	population, _, err := log.Population(ctx, run)
	if err != nil {
		return nil, err
	}
	network, _, err := eventlog.Last[*events.NetworkListed](ctx, log, run)
	if err != nil {
		return nil, err
	}
	for i, label := range population.Population.Labels {
		f.labels[label] = int32(i)
	}
	f.city = newCity(network, population.Population)
	f.setup, err = sim.Stored(sc, network)
	if err == nil && f.started.Parent != "" {
		f.inherited, err = log.Changes(ctx, run)
	}
	return f, err
}

// Await is like [Open], but allows for a run that was started a moment ago, whose log may not be there yet either.
func Await(
	ctx context.Context, logOf func(context.Context, string) (*eventlog.Log, error), logger zerolog.Logger, run string,
) (f *Feed, err error) {
	const wait = 10 * time.Second
	if err := scenario.CheckName(run); err != nil {
		return nil, err
	}
	for began, told := time.Now(), false; ; time.Sleep(50 * time.Millisecond) {
		var log *eventlog.Log
		if log, err = logOf(ctx, run); err == nil {
			f, err = Open(ctx, log, run)
		}
		if !errors.Is(err, eventlog.ErrNoRun) || time.Since(began) > wait || ctx.Err() != nil {
			return f, err
		}
		if !told && time.Since(began) > time.Second {
			logger.Info().Msgf("there is no run %q yet; waiting up to %v for it", run, wait)
			told = true
		}
	}
}

// Take validates a message, and stores it durably if it is accepted. A refusal is reported in the Ack. An error
// means that the server failed, and that the message should be sent again.
func (f *Feed) Take(ctx context.Context, message []byte) (Ack, error) {
	demand, shift, err := parse(message, f.setup.Scenario, f.labels, f.city)
	if err == nil && demand.Changes != nil { // what they name must be known, whether or not they close anything
		plain := *f.setup
		plain.Scenario.Changes = nil
		err = plain.CheckChanges(demand.Day, demand.Changes)
	}
	if err != nil {
		return Ack{Status: Refused, Reason: err.Error()}, nil
	}
	var held *events.DemandGiven
	if f.started.Parent != "" { // a fork's first days are in its log, but not in its inbox
		if held, err = f.log.Demand(ctx, f.started.Run, demand.Day); err != nil {
			return Ack{}, err
		}
	}
	late, err := f.noticeLate(ctx, demand)
	if err != nil {
		return Ack{}, err
	}
	var allClosed error
	var admit func([]scenario.Change) error
	if slices.ContainsFunc(demand.Changes, setsClosed) {
		admit = func(others []scenario.Change) error {
			allClosed = f.setup.CheckChanges(demand.Day, slices.Concat(f.inherited, others, demand.Changes))
			return allClosed
		}
	}
	if held == nil {
		held, err = f.inbox.Put(ctx, demand, admit)
	}
	taken := Ack{Status: Accepted, Day: demand.Day, Travellers: &demand.Travellers, Shift: shift}
	taken.Notices = append(shift.notices(), late...)
	refusal := Ack{Status: Refused, Day: demand.Day, conflict: true}
	switch {
	case allClosed != nil:
		refusal.Reason = allClosed.Error()
	case err != nil:
		return Ack{}, err
	case held == nil:
		return taken, nil
	case reflect.DeepEqual(held, demand):
		taken.Status = Repeat
		return taken, nil
	case held.Source != events.DemandLive:
		refusal.Reason = fmt.Sprintf("day %d is late: after the timeout it took the %s demand, "+
			"of %d travellers; raise live.timeout to wait longer",
			held.Day, held.Source, held.Travellers)
	case held.Travellers != demand.Travellers:
		refusal.Reason = fmt.Sprintf("this contradicts the %d travellers that day %d has already; "+
			"a day's first message stands", held.Travellers, held.Day)
	default:
		refusal.Reason = fmt.Sprintf("this contradicts the trips, pairs, urgency_scale or changes "+
			"that day %d has already; a day's first message stands", held.Day)
	}
	return refusal, nil
}

// noticeLate returns a notice if a demand brings changes after the run's last day. They wait with it for more days.
func (f *Feed) noticeLate(ctx context.Context, demand *events.DemandGiven) ([]string, error) {
	if demand.Changes == nil {
		return nil, nil
	}
	status, _, err := eventlog.Last[*events.StatusChanged](ctx, f.log, f.started.Run)
	if status == nil || demand.Day <= status.Days {
		return nil, err
	}
	const notice = "the run ends with day %d, so the changes of day %d happen only if it is resumed with more days"
	return []string{fmt.Sprintf(notice, status.Days, demand.Day)}, nil
}
