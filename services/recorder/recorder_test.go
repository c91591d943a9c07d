package recorder_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/services/recorder"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

// A rig is a fresh log and database.
type rig struct {
	testing.TB
	*recorder.Recorder
	ctx  context.Context
	log  *eventlog.Log
	db   *store.Store
	said bytes.Buffer
}

func newRig(t testing.TB) *rig {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	r := &rig{TB: t, ctx: ctx}
	var err error
	r.log, err = eventlog.Open(ctx, servertest.NATS(t), 1, zerolog.Nop())
	servertest.Must(t, err)
	r.db, err = store.Open(ctx, servertest.Postgres(t), zerolog.Nop())
	servertest.Must(t, err)
	t.Cleanup(r.db.Close)
	r.Recorder = recorder.New(r.log, r.db, zerolog.New(zerolog.SyncWriter(&r.said)))
	return r
}

func (r *rig) ask(sql string) string {
	r.Helper()
	var text string
	servertest.Must(r,
		r.db.Pool().QueryRow(r.ctx, `select coalesce(string_agg(q::text, ' '), '') from (`+sql+`) q`).Scan(&text))
	return text
}

func (r *rig) want(sql, want string) {
	r.Helper()
	if got := r.ask(sql); got != want {
		r.Errorf("%s\ngot  %s\nwant %s", sql, got, want)
	}
}

func (r *rig) await(sql, want string) {
	r.Helper()
	for r.ask(sql) != want { // or the rig's context ends
		time.Sleep(5 * time.Millisecond)
	}
}

// follow starts a Follow, and returns its result and a way to stop it.
func (r *rig) follow(run string) (<-chan error, context.CancelFunc) {
	ctx, stop := context.WithCancel(r.ctx)
	done := make(chan error, 1)
	go func() { done <- r.Follow(ctx, run) }()
	return done, stop
}

// A study writes a log of random days that add up.
type study struct {
	*rig
	name, detail, digest string
	writer               *eventlog.Writer
	rng                  *rand.Rand
	karma                []int32
	day                  int
}

func (r *rig) start(name string, users int, detail string) *study {
	s := &study{rig: r, name: name, detail: detail, rng: rand.New(rand.NewPCG(1, 2)), karma: make([]int32, users)}
	var err error
	s.writer, err = r.log.Create(r.ctx, name, "engine")
	servertest.Must(r, err)
	for i := range s.karma {
		s.karma[i] = 5000
	}
	s.append(
		&events.RunStarted{
			Run: name, ID: eventlog.NewEngineName(), Detail: detail,
			Demand: events.DemandDrawn, Created: time.Unix(86400, 0),
			Scenario: scenario.Scenario{
				Name: name, Days: 9, Seed: 1 << 40, Population: scenario.Population{Users: users},
				Routes: []scenario.Route{{Name: "fast"}, {Name: "slow"}},
			},
		},
		&events.PopulationListed{
			Users: users, Population: agents.Population{Karma: s.karma, Reserve: make([]int32, users)},
		},
		&events.DemandGiven{Day: 1, Source: events.DemandDrawn},
		&events.StatusChanged{Status: events.StatusRunning, Days: 9},
	)
	return s
}

func (s *study) append(evs ...events.Event) {
	s.Helper()
	servertest.Must(s, s.writer.Append(s.ctx, evs...))
}

func (s *study) next() *events.DayClosed {
	s.day++
	n := len(s.karma)
	d := &events.Decisions{
		Route: make([]uint8, n), Urgency: make([]float32, n),
		Reserve: make([]int32, n), Karma: s.karma, Amounts: []int32{0, -10, 7},
	}
	day := &events.DayClosed{
		Day: s.day, Flows: []events.Flow{{Price: 10}, {Price: -7}}, Prices: []int{10, -7}, Decisions: d,
	}
	s.karma = make([]int32, n)
	for i := range n {
		route := s.rng.IntN(3)
		if route > 0 {
			d.Route[i], d.Urgency[i] = uint8(route), s.rng.Float32()
			day.Flows[route-1].Travellers++
			day.Travellers++
		}
		s.karma[i] = d.Karma[i] + d.Amounts[route]
		day.KarmaTotal += int64(s.karma[i])
	}
	s.digest = events.Digest(s.digest, day, 0)
	day.Digest = s.digest
	if s.detail == events.DetailDays {
		day.Decisions = nil
	}
	return day
}

func (s *study) run(days int) {
	for range days {
		s.append(s.next())
	}
}

// wantWhole checks that each day so far is in the views once.
func (s *study) wantWhole() {
	s.Helper()
	of := ` where run = '` + s.name + `'`
	s.want(`select days_done from runs`+of, fmt.Sprintf("(%d)", s.day))
	s.want(`select count(*) from flows`+of, fmt.Sprintf("(%d)", 2*s.day))
	s.want(`select count(*) from days join (select day, count(*) n, sum(karma_after) total from ledger`+
		of+` group by day) l using (day)`+
		of+fmt.Sprintf(` and total = karma_total and n = %d`, len(s.karma)), fmt.Sprintf("(%d)", s.day))
}

func TestEachFieldReachesItsColumn(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	s := r.start("a", 2, events.DetailDays)
	servertest.Must(t, r.CatchUp(r.ctx, "a"))
	r.want(`select status, days, days_done from runs`, "(running,9,0)")
	s.append(&events.DayClosed{
		Day: 1, Date: "2026-03-04", Demand: "trips",
		Travellers: 2, Stranded: 3, Cost: 4, OptimalCost: 5, Gap: 6, GapNominal: 7, GapUnpriced: 7.5,
		DiscomfortChange: 8, UrgencyChange: 9, MaxRegret: 10, Tolerance: 11, Converged: true,
		KarmaTotal: 1 << 40, KarmaMean: 13, KarmaSD: 14, KarmaMin: 15, KarmaMax: 16, KarmaGini: 17, Digest: "d",
		Flows: []events.Flow{
			{
				Travellers: 2, Share: 3, OptimalShare: 4, Discomfort: 5, DiscomfortJoined: 6,
				Price: -7, CapacityShare: 8, CostWeight: 9, Changed: true,
			}, {Closed: true},
		},
	}, &events.SnapshotTaken{Day: 1, Karma: s.karma}, &events.StatusChanged{Status: events.StatusStopped, Days: 20})
	servertest.Must(t, r.CatchUp(r.ctx, "a"))

	// Felt_change is (1+8)/(1+9) - 1.
	r.want(`select * from days`,
		"(a,1,2026-03-04,trips,2,3,4,5,6,7,7.5,8,9,10,11,t,1099511627776,13,14,15,16,17,d,-0.09999999999999998,karma,)")
	r.want(`select * from flows order by route`, "(a,1,1,fast,2,3,4,5,6,-7,f,8,9,t) (a,1,2,slow,0,0,0,0,0,0,t,0,0,f)")
	r.want(`select * from users order by user_id`, "(a,1,1,5000,1,all) (a,2,2,5000,1,all)")
	r.want(`select * from ledger`, "")
	r.want(`select run, status, users, days, days_done, seed, detail, parent, forked_at, created = to_timestamp(86400),
		scenario #>> '{routes,1,name}' from runs`, "(a,stopped,2,20,1,1099511627776,days,,,t,slow)")
}

func TestExactlyOnceThroughKills(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	s := r.start("a", 700, events.DetailLedger)
	ctx, stop := context.WithCancel(r.ctx)
	var wg sync.WaitGroup
	for i := range uint64(3) { // recorders that are cut off at random moments
		wg.Go(func() {
			rng := rand.New(rand.NewPCG(i, 0))
			for ctx.Err() == nil {
				life, end := context.WithTimeout(ctx, time.Duration(rng.IntN(150))*time.Millisecond)
				if err := r.Follow(life, "a"); err != nil {
					t.Error(err)
				}
				end()
			}
		})
	}
	defer wg.Wait()
	defer stop()
	killer, err := r.db.Pool().Acquire(r.ctx)
	servertest.Must(t, err)
	defer killer.Release()
	for range 40 {
		s.run(3)
		time.Sleep(time.Duration(s.rng.IntN(20)) * time.Millisecond)
		_, err := killer.Exec(r.ctx, `select pg_terminate_backend(pid) from pg_stat_activity
			where datname = current_database() and backend_type = 'client backend' and pid <> pg_backend_pid()`)
		servertest.Must(t, err)
	}
	servertest.Must(t, r.CatchUp(r.ctx, "a"))
	r.db.Pool().Reset()
	s.wantWhole()
}

func TestFollowOutlastsFaultsAndEndsWithTheRun(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	s := r.start("a", 300, events.DetailLedger)
	done, stop := r.follow("a")
	defer stop()
	s.run(2)
	r.await(`select days_done from runs`, "(2)")
	r.await(`select count(*) from pg_stat_activity where datname = current_database() and state like 'idle in%'`, "(0)")

	r.want(`select pg_terminate_backend(pid) from pg_locks join pg_database d on d.oid = database
		where locktype = 'advisory' and datname = current_database()`, "(t)")
	s.run(2)
	r.await(`select days_done from runs`, "(4)")

	servertest.Must(t, r.db.Delete(r.ctx, "a")) // under an idle follower, which must notice
	servertest.Must(t, r.CatchUp(r.ctx, "a"))
	s.wantWhole()

	servertest.Must(t, r.log.Delete(r.ctx, "a"))
	servertest.Must(t, <-done)
	if !strings.Contains(r.said.String(), "trying again") {
		t.Errorf("the lost connection is not in the log: %s", &r.said)
	}
}

// It crashes the shared server, so it runs alone.
func TestFollowOutlastsACrashOfPostgres(t *testing.T) {
	r := newRig(t)
	s := r.start("a", 300, events.DetailLedger)
	done, stop := r.follow("a")
	s.run(2)
	r.await(`select days_done from runs`, "(2)")

	// Losing a backend makes the test's server end all sessions and recover from its write-ahead log.
	var pid int
	servertest.Must(t, r.db.Pool().QueryRow(r.ctx, `select pg_backend_pid()`).Scan(&pid))
	backend, err := os.FindProcess(pid)
	servertest.Must(t, err)
	servertest.Must(t, backend.Kill())
	s.run(20)
	servertest.Must(t, r.CatchUp(r.ctx, "a"))
	stop()
	servertest.Must(t, <-done)
	r.db.Pool().Reset()
	s.wantWhole()
}

func TestOnlyCatchUpWaitsForAnotherRecorder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	held, free := r.start("held", 10, events.DetailLedger), r.start("free", 10, events.DetailLedger)
	held.run(3)
	free.run(3)
	_, err := r.log.Create(r.ctx, "unborn", "engine")
	servertest.Must(t, err)
	other, err := r.db.Lease(r.ctx, "held")
	servertest.Must(t, err)

	servertest.Must(t, r.CatchUpAll(r.ctx))
	r.want(`select run from runs`, "(free)")
	free.wantWhole()

	time.AfterFunc(100*time.Millisecond, other.Release)
	servertest.Must(t, r.CatchUp(r.ctx, "held"))
	held.wantWhole()
	if err := r.CatchUp(r.ctx, "unborn"); !errors.Is(err, eventlog.ErrNoRun) {
		t.Errorf("a run that is not set up: got %v", err)
	}
	if r.said.Len() > 0 {
		t.Errorf("nothing was wrong, but the log has: %s", &r.said)
	}
}

func TestDamagedDayStopsOnlyItsRun(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	damages := map[string]func(*events.DayClosed){
		"edited":   func(d *events.DayClosed) { d.Decisions.Karma[3]++ },
		"skipped":  func(d *events.DayClosed) { d.Day++ },
		"repeated": func(d *events.DayClosed) { d.Day-- },
		"hollow":   func(d *events.DayClosed) { d.Decisions = nil },
	}
	for name, damage := range damages {
		s := r.start(name, 10, events.DetailLedger)
		s.run(2)
		day := s.next()
		damage(day)
		s.append(day)
	}
	sound := r.start("sound", 10, events.DetailLedger)
	sound.run(4)

	servertest.Must(t, r.CatchUpAll(r.ctx))
	sound.wantWhole()
	r.want(`select count(*) from runs where days_done = 2`, fmt.Sprintf("(%d)", len(damages)))
	for name := range damages {
		err := r.CatchUp(r.ctx, name)
		if !errors.Is(err, eventlog.ErrDamaged) || !strings.Contains(err.Error(), name) ||
			!strings.Contains(err.Error(), "day 3") {
			t.Errorf("%s: got %v", name, err)
		}
		if !strings.Contains(r.said.String(), name) {
			t.Errorf("%s is not in the log: %s", name, &r.said)
		}
	}
}

func TestAnotherRunOfTheSameNameIsLeftAlone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	first := r.start("a", 10, events.DetailLedger)
	first.run(3)
	servertest.Must(t, r.CatchUp(r.ctx, "a"))
	servertest.Must(t, r.log.Delete(r.ctx, "a"))
	second := r.start("a", 20, events.DetailLedger)
	for range 2 { // with a shorter log than the first, then a longer one
		second.run(2)
		for _, err := range []error{r.CatchUp(r.ctx, "a"), r.Follow(r.ctx, "a")} {
			if err == nil || !strings.Contains(err.Error(), "different run") {
				t.Errorf("got %v", err)
			}
		}
	}
	first.wantWhole()
	servertest.Must(t, r.db.Delete(r.ctx, "a"))
	servertest.Must(t, r.CatchUp(r.ctx, "a"))
	second.wantWhole()
}

// BenchmarkCatchUp covers reading the log, checking digests and writing the ledger, but not the set-up.
func BenchmarkCatchUp(b *testing.B) {
	for _, size := range []struct{ users, days int }{{1000, 200}, {1_000_000, 10}} {
		b.Run(fmt.Sprintf("%dx%d", size.users, size.days), func(b *testing.B) {
			r := newRig(b)
			s := r.start("a", size.users, events.DetailLedger)
			servertest.Must(b, r.CatchUp(r.ctx, "a"))
			for b.Loop() {
				b.StopTimer()
				s.run(size.days)
				b.StartTimer()
				servertest.Must(b, r.CatchUp(r.ctx, "a"))
			}
			userDays := float64(size.users * s.day)
			stored, err := r.db.Bytes(r.ctx, "a")
			servertest.Must(b, err)
			b.ReportMetric(userDays/b.Elapsed().Seconds(), "user-days/s")
			b.ReportMetric(float64(stored)/userDays, "B/user-day")
		})
	}
}
