package recorder

import (
	"context"
	"errors"
	"math"
	"time"

	"karmasim/internal/eventlog"
)

const (
	noLimit = math.MaxUint64 // a position that no log reaches

	maxDelay   = 200 * time.Millisecond // the longest that an event waits for others to share its transaction
	checkEvery = time.Second            // between checks of an idle lease
)

type arrival struct {
	eventlog.Entry
	more bool // the log has further events already
}

// copyEvents moves events from the log into a projection, up to a position. It reads
// the next event while Postgres takes the last, and never more than that.
func (r *Recorder) copyEvents(ctx context.Context, run string, p *projection, until uint64) error {
	reading, stop := context.WithCancel(ctx)
	arrivals := make(chan arrival)
	var readErr error // set before arrivals closes
	go func(after uint64) {
		defer close(arrivals)
		send := func(e eventlog.Entry, more bool) error {
			select {
			case arrivals <- arrival{e, more}:
				return nil
			case <-reading.Done():
				return reading.Err()
			}
		}
		if until == noLimit {
			readErr = r.log.Follow(reading, run, after, send)
		} else {
			readErr = r.log.Read(reading, run, after, func(e eventlog.Entry) error { return send(e, true) })
		}
	}(p.lease.Mark().Position)
	defer func() {
		stop()
		for range arrivals { // until the reader has ended
		}
	}()

	// The days before an error are valid, so they are recorded before it is reported.
	fail := func(cause error) error {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if !errors.Is(cause, eventlog.ErrNoRun) {
			if err := p.flush(ctx); err != nil {
				return err
			}
		}
		return cause
	}
	due := time.NewTimer(checkEvery)
	defer due.Stop()
	arrived, written := time.Now(), time.Time{}
	for p.lease.Mark().Position < until {
		var err error
		var wrote, more, idle bool
		select {
		case a, ok := <-arrivals:
			if !ok {
				if readErr == nil {
					readErr = errors.New("the log ends before its last event")
				}
				return fail(readErr)
			}
			arrived = time.Now()
			if !p.pending() {
				due.Reset(maxDelay)
			}
			if err := p.add(a.Entry); err != nil {
				return fail(err)
			}
			// A transaction for each of many quick days would take more time than simulating them.
			// So a day that comes soon after the last transaction waits for others.
			waits := a.more || p.batch.Status == nil && time.Since(written) < maxDelay
			if !waits || a.Seq >= until || p.full() {
				wrote, more = p.pending(), a.more
				err = p.flush(ctx)
			}
		case <-due.C:
			if p.pending() {
				wrote, more = true, true
				err = p.flush(ctx)
			} else {
				idle = time.Since(arrived) >= checkEvery
				err = p.lease.Check(ctx)
			}
			due.Reset(checkEvery)
		}
		if err != nil {
			return err
		}
		if wrote {
			written = time.Now()
		}
		if (wrote || idle) && r.shouldYield != nil && r.shouldYield(p.lease.Mark(), more, idle) {
			break
		}
	}
	return nil
}
