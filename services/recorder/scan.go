package recorder

import (
	"context"
	"fmt"
	"time"

	"karmasim/internal/eventlog"
	"karmasim/internal/retry"
	"karmasim/internal/store"
)

const (
	queryTimeout    = 30 * time.Second
	faultRetryEvery = 30 * time.Second // between tries of a run that cannot be recorded
	scanPauseFactor = 50               // the pause after a scan is this many times its duration
	slowestScan     = time.Minute      // the longest such pause
)

// A scanState is how far a run's log and its rows in Postgres had come at one scan.
// While it stays the same, there is nothing to record.
type scanState struct {
	created int64  // the stream, in Unix nanoseconds
	end     uint64 // its last sequence
	mark    store.Mark
}

// watch scans periodically until ctx ends or a server returns a permanent error.
func (s *Service) watch(ctx context.Context) error {
	transient := func(err error) bool { return eventlog.Transient(err) || store.Transient(err) || store.Full(err) }
	for {
		var began time.Time
		err := retry.Do(ctx, s.recorder.logger, "looking for runs to record", transient, func() error {
			began = time.Now()
			seen, err := s.scan(ctx)
			if err == nil {
				s.compare(seen, began)
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("looking for runs to record: %w", err)
		}
		if retry.Pause(ctx, min(max(s.scanEvery, scanPauseFactor*time.Since(began)), slowestScan)) != nil {
			return nil
		}
	}
}

// scan returns the state of all runs, from the log's list and one query.
func (s *Service) scan(ctx context.Context) (map[string]scanState, error) {
	listed, err := s.recorder.log.List(ctx)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	marks, err := s.recorder.db.Marks(ctx)
	seen := map[string]scanState{}
	for _, entry := range listed {
		if entry.Offline == nil { // or else it is forgotten, and is queued when it is back
			seen[entry.Run] = scanState{created: entry.Created.UnixNano(), end: entry.End, mark: marks[entry.Run]}
		}
	}
	return seen, err
}

// compare queues each run that has changed since the scan before, and forgets those that are gone.
func (s *Service) compare(seen map[string]scanState, began time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for run, w := range s.runs {
		if _, ok := seen[run]; !ok && !w.scheduled && w.notified.Before(began) {
			delete(s.runs, run)
		}
	}
	var upToDate []*runState // these only need their ID checked, so they go last
	for run, now := range seen {
		w := s.find(run)
		before := w.scanned
		if w.scheduled {
			w.scanned = scanState{} // its time slice may have begun before the change: look again next time
			continue
		}
		w.scanned = now
		switch {
		case w.fault != "":
			// More events do not mend a run, but a rebuild or a new log may.
			if now.created != before.created || now.mark != before.mark || time.Since(w.tried) > faultRetryEvery {
				s.enqueue(w)
			}
		case now == before:
		case now.mark.Position == now.end:
			upToDate = append(upToDate, w)
		default:
			s.enqueue(w)
		}
	}
	for _, w := range upToDate {
		s.enqueue(w)
	}
}
