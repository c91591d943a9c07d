package recorder_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/pkg/events"
	"karmasim/services/recorder"
	"karmasim/test/servertest"
)

// serve starts a service, which ends with the test unless it is stopped before.
func (r *rig) serve(slots int, scanEvery time.Duration) (*recorder.Service, func()) {
	s := r.Service(slots)
	s.ScanEvery(scanEvery)
	ctx, cancel := context.WithCancel(r.ctx)
	done := make(chan error, 1)
	go func() { done <- s.Run(ctx) }()
	stop := sync.OnceFunc(func() { cancel(); servertest.Must(r, <-done) })
	r.Cleanup(stop)
	return s, stop
}

func (r *rig) awaitBacklog(s *recorder.Service, days, failing int) {
	r.Helper()
	for d, f := s.Backlog(); d != days || f != failing; d, f = s.Backlog() {
		if r.ctx.Err() != nil {
			r.Fatalf("the backlog is %d days and %d failing runs, want %d and %d", d, f, days, failing)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

func (s *study) awaitWhole() {
	s.Helper()
	s.await(`select days_done from runs where run = '`+s.name+`'`, fmt.Sprintf("(%d)", s.day))
	s.wantWhole()
}

func TestLiveRunsTakeTurnsInFewSlots(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.serve(1, time.Hour)
	_, stopOne := r.serve(1, time.Hour)
	var studies []*study
	for i := range 5 {
		studies = append(studies, r.start(fmt.Sprint("run-", i), 20, events.DetailLedger))
	}
	// No run ever rests until all are in, so a slot that is never given up fails this.
	for r.ask(`select count(*) from runs where days_done >= 10`) != "(5)" {
		for _, s := range studies {
			s.run(1)
		}
		r.want(`select count(distinct pid) <= 2 from pg_locks join pg_database d on d.oid = database
			where locktype = 'advisory' and datname = current_database()`, "(t)")
		time.Sleep(20 * time.Millisecond)
	}
	stopOne()
	for _, s := range studies {
		s.run(1)
	}
	for _, s := range studies {
		s.awaitWhole()
	}
}

func TestFaultyRunsAreReportedOnceAndStopNoOthers(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.start("newer", 5, events.DetailDays)
	damaged, sound := r.start("damaged", 5, events.DetailLedger), r.start("sound", 5, events.DetailLedger)
	damaged.run(2)
	bad := damaged.next()
	bad.Digest = "wrong"
	damaged.append(bad)
	_, err := r.log.JetStream().Publish(r.ctx, "karma.log.newer.day-closed",
		[]byte(`{"format":99,"type":"day-closed"}`))
	servertest.Must(t, err)

	s, stop := r.serve(1, 10*time.Millisecond)
	r.awaitBacklog(s, 1, 2)
	damaged.run(3)
	sound.run(4)
	sound.awaitWhole()
	r.awaitBacklog(s, 4, 2)
	r.want(`select days_done from runs where run = 'damaged'`, "(2)")

	servertest.Must(t, r.log.Delete(r.ctx, "damaged"))
	servertest.Must(t, r.log.Delete(r.ctx, "newer"))
	r.awaitBacklog(s, 0, 0)
	stop()
	for _, fault := range []string{"does not match its digest", "format 99"} {
		if n := strings.Count(r.said.String(), fault); n != 1 {
			t.Errorf("%q is reported %d times:\n%s", fault, n, &r.said)
		}
	}
}

func TestRemovedAndRecreatedRunsAreRecordedAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	s := r.start("a", 5, events.DetailLedger)
	s.run(3)
	servertest.Must(t, r.CatchUp(r.ctx, "a"))
	service, _ := r.serve(1, 10*time.Millisecond)
	for range 2 {
		servertest.Must(t, r.db.Delete(r.ctx, "a"))
		s.awaitWhole()
	}

	// The new log is as long as the old, and Postgres still holds the old.
	servertest.Must(t, r.log.Delete(r.ctx, "a"))
	s = r.start("a", 7, events.DetailLedger)
	s.run(3)
	for _, failing := service.Backlog(); failing == 0; _, failing = service.Backlog() {
		servertest.Must(t, r.ctx.Err())
		time.Sleep(5 * time.Millisecond)
	}
	servertest.Must(t, r.db.Delete(r.ctx, "a"))
	s.awaitWhole()
	r.awaitBacklog(service, 0, 0)
}

func TestRecordedRunsCostOnlyTheScan(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for i := range 4 {
		r.start(fmt.Sprint("run-", i), 2, events.DetailDays).run(1)
	}
	var scans, quietScans atomic.Int64
	_, err := r.log.Conn().Subscribe("$JS.API.>", func(m *nats.Msg) {
		if m.Subject == "$JS.API.STREAM.LIST" {
			scans.Add(1)
			quietScans.Add(1)
		} else if m.Subject != "$JS.API.INFO" { // which checks that the list is whole
			quietScans.Store(0)
		}
	})
	servertest.Must(t, err)
	r.serve(2, 10*time.Millisecond)
	r.await(`select sum(days_done) from runs`, "(4)")
	r.await(`select count(*) from pg_locks where locktype = 'advisory'
		and database = (select oid from pg_database where datname = current_database())`, "(0)")
	for quietScans.Store(0); quietScans.Load() < 5; time.Sleep(5 * time.Millisecond) {
		if r.ctx.Err() != nil {
			t.Fatalf("still asking about single runs after %d scans", scans.Load())
		}
	}
}
