package analysis

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	engine "karmasim/services/sim-engine"
	"karmasim/test/runtest"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestLedgerReadsAgreeWithTheView(t *testing.T) {
	r := runtest.New(t)
	r.Finish(r.Create(engine.Request{}, "big", "users=3000", "days=6"))
	viewed := func(filter string, args ...any) []Entry {
		rows, _ := r.DB.Pool().Query(t.Context(), `
			select day, user_id, coalesce(route, 0), urgency::float8, reserve, karma_before, amount, karma_after
			from ledger where run = 'big' and `+filter+` order by day, user_id`, args...)
		entries, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Entry])
		servertest.Must(t, err)
		return entries
	}
	for _, id := range []int{1, 288, 289, 3000} {
		u, err := History(t.Context(), r.DB, "big", id)
		servertest.Must(t, err)
		want := viewed("user_id = $1", id)
		if !reflect.DeepEqual(u.Entries, want) || u.InitialKarma != want[0].KarmaBefore {
			t.Errorf("user %d is %+v, but the view has %+v", id, u, want)
		}
	}
	for _, id := range []int{-1, 0, 3001, math.MaxInt64} {
		if _, err := History(t.Context(), r.DB, "big", id); !errors.Is(err, ErrNoUser) {
			t.Errorf("user %d: %v", id, err)
		}
	}
	for _, name := range []string{"absent", "", "a\x00'"} {
		_, loading := Load(t.Context(), r.DB, name, AllDays)
		if _, err := History(t.Context(), r.DB, name, 1); !errors.Is(err, ErrNoRun) || !errors.Is(loading, ErrNoRun) {
			t.Errorf("run %q: %v and %v", name, err, loading)
		}
	}

	run, err := Load(t.Context(), r.DB, "big", AllDays)
	servertest.Must(t, err)
	sample, err := Sample(t.Context(), r.DB, run, 2)
	servertest.Must(t, err)
	want := viewed("day >= 5 and (user_id - 1) / 288 in (1, 3, 6, 8)")
	if len(sample) != 2*1152 || !reflect.DeepEqual(sample, want) {
		t.Errorf("the sample's %d rows are not the view's %d", len(sample), len(want))
	}
}

func TestARunIsWholeWhileItIsRecorded(t *testing.T) {
	r := runtest.New(t)
	run, done := r.Create(engine.Request{}, "paper"), make(chan error, 2)
	servertest.Must(t, r.Recorder.CatchUpAll(t.Context()))
	go func() { done <- run.Advance(t.Context()) }()
	go func() { done <- r.Recorder.Follow(t.Context(), "paper") }()
	var loaded *Run
	for ; loaded == nil || len(loaded.Days) < 200; time.Sleep(10 * time.Millisecond) {
		var err error
		loaded, err = Load(t.Context(), r.DB, "paper", AllDays)
		servertest.Must(t, err)
		for i, d := range loaded.Days {
			travellers := 0
			for _, f := range d.Flows {
				travellers += f.Travellers
			}
			if d.Day != i+1 || travellers != d.Travellers {
				t.Fatalf("day %d has %d travellers on its routes: %+v", i+1, travellers, d)
			}
		}
	}
	servertest.Must(t, <-done)

	text := findings(t, loaded)
	for _, want := range []string{
		"cost gap was 0.0", "above the optimum (24.", "stayed near 24.", "% lower than if",
		"% longer than without prices (0.734)",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in: %s", want, text)
		}
	}
	plateau, settled := course(loaded.Days)
	if plateau < 35 || plateau > 60 {
		t.Errorf("the plateau ends on day %d, want 35 to 60", plateau)
	}
	if settled < 75 || settled > 100 {
		t.Errorf("the fall ends on day %d, want 75 to 100", settled)
	}
}

func findings(t *testing.T, r *Run) string {
	t.Helper()
	s, err := r.Summary(summary.Span{})
	servertest.Must(t, err)
	return strings.Join(Findings(r, s), " ")
}

func TestFindingsClaimOnlyWhatHappened(t *testing.T) {
	days := func(price int, gaps ...float64) *Run {
		r := &Run{Run: view.Run{Scenario: scenario.Paper()}}
		r.Scenario.Routes = r.Scenario.Routes[:1]
		road := r.Scenario.Network()[0]
		flow := events.Flow{Travellers: 100, Share: 0.1, Discomfort: road.Discomfort(0.1),
			CapacityShare: road.CapacityShare, Price: price}
		for i, gap := range gaps {
			r.Add(&events.DayClosed{
				Day: i + 1, Travellers: 100, OptimalCost: 1, Gap: gap, GapUnpriced: 0.2,
				Converged: true, Flows: []events.Flow{flow},
			})
		}
		return r
	}
	low, high := slices.Repeat([]float64{0.002}, 10), slices.Repeat([]float64{0.2}, 10)
	works := days(5, slices.Concat(low, high, low)...)
	for i := 10; i < 20; i++ {
		works.Days[i].Incidents = []view.Incident{{Link: 1, Name: "route-1", CapacityFactor: 0.5}}
	}
	poor := days(5, low...)
	poor.Days[0].KarmaMean, poor.Days[9].KarmaMean = 0.25, 1.4
	// Prices do nothing for one quiet day, and still remove nine tenths of the week's excess cost.
	quiet := days(5, low...)
	quiet.Days[6].Gap, quiet.Days[6].OptimalCost = 0.2, 0.1
	for _, c := range []struct {
		run       *Run
		says, not string
	}{
		{days(5), "No day", "%"},
		{poor, "mean Karma was 1.40, against 0.250 after day 1", "yet"},
		{quiet, "From day 1 on, prices removed nine tenths", "yet"},
		{days(5, 0.2), "Not settled on day 1.", "From day"},
		{days(5, 0.5, 0.5), "50.0% above the optimum (20.0% without prices, so prices made it worse)", "not moved"},
		{days(0, high...), "No route had a price", "Karma"},
		{days(5, high...), "not moved traffic yet", "From day"},
		{days(5, slices.Concat(high, low)...),
			"first 10 days the cost gap stayed near 20.0%, about as without prices. From day 11", "yet"},
		{days(5, slices.Concat(low, high)...), "cost gap was 10.1%", "From day"},
		{works, "On days 11–20 (route-1 at 50% capacity): felt time vs random 0.0%, cost gap 20.0%", "new prices"},
		{works, "On days 21–30 (after the incident): felt time vs random 0.0%, cost gap 0.20%", "fork"},
	} {
		text := findings(t, c.run)
		if !strings.Contains(text, c.says) || strings.Contains(text, c.not) || strings.Contains(text, "NaN") {
			t.Errorf("want %q and no %q in: %s", c.says, c.not, text)
		}
	}
}

func TestADamagedBlockIsNamed(t *testing.T) {
	r := runtest.New(t)
	r.Finish(r.Create(engine.Request{}, "r", "users=20", "days=4"))
	run, err := Load(t.Context(), r.DB, "r", 0)
	servertest.Must(t, err)
	for i, edit := range []string{"urgency = '{1}'", "reserve = '{1}'", "karma = '{1}'", "amounts = '{0}'"} {
		day := len(run.Days) - i // each comes to light before those above it
		_, err := r.DB.Pool().Exec(t.Context(), `update karmasim.ledger_blocks set `+edit+` where day = $1`, day)
		servertest.Must(t, err)
		if _, err := Sample(t.Context(), r.DB, run, 4); err == nil ||
			!strings.Contains(err.Error(), fmt.Sprintf("day %d of the ledger is damaged", day)) {
			t.Errorf("%s: %v", edit, err)
		}
	}
}
