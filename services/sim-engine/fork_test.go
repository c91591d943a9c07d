package engine

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"karmasim/internal/feed"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// startCorridor starts a run of three days on two routes, with a ledger.
func (f fixture) startCorridor(name string, settings ...string) *Run {
	f.Helper()
	sc, err := scenario.Parse(name+".toml", []byte(`days = 3
population.users = 40
routes = [{free_flow=1, capacity_share=0.3, price=9}, {free_flow=2, capacity_share=1, price=-7}]`))
	f.check(err)
	sc, err = sc.With(settings...)
	f.check(err)
	setup, err := Prepare(Request{Scenario: sc, Detail: events.DetailLedger})
	f.check(err)
	return f.must(f.Create(f.Context(), setup))
}

func TestAForkToKarmaAtDayZeroIsANewRun(t *testing.T) {
	f := newFixture(t)
	want := f.finish(f.startCorridor("fresh"))
	karma := set("mechanism=karma", "routes.1.price=9", "routes.2.price=-7")
	for name, settings := range map[string][]string{
		"tolled": {"mechanism=money", "routes.1.price=50", "routes.2.price=0"},
		"free":   {"routes.1.price=0", "routes.2.price=0"},
	} {
		f.finish(f.startCorridor(name, settings...))
		early := f.must(f.Fork(f.Context(), name, 0, name+"-0", karma))
		if got := f.finish(early); !slices.Equal(got, want) || early.notices != nil {
			t.Errorf("%s: the fork shares %d days with a new run, and says %q", name, shared(got, want), early.notices)
		}
		later := f.must(f.Fork(f.Context(), name, 2, name+"-2", karma))
		f.finish(later)
		if !strings.Contains(fmt.Sprint(later.notices), "day 3 without the scenario's first Karma") {
			t.Errorf("%s: a later fork says %q", name, later.notices)
		}
	}
}

func TestACitysForkToKarmaAtDayZeroIsANewRun(t *testing.T) {
	f := newFixture(t)
	start := func(name, mechanism string) *Run {
		return f.startCity(Request{Detail: events.DetailDays}, "name="+name, "days=3", "mechanism="+mechanism,
			"initial_karma={min=50,max=90}", "reserve=20")
	}
	want := f.finish(start("fresh", "karma"))
	f.finish(start("tolled", "money"))
	prices := filepath.Join(t.TempDir(), "prices.csv")
	f.check(os.WriteFile(prices, []byte(diamond["prices.csv"]), 0o644))
	karma := set("mechanism=karma", "network.prices="+strconv.Quote(prices))
	if got := f.finish(f.must(f.Fork(f.Context(), "tolled", 0, "fork", karma))); !slices.Equal(got, want) {
		t.Errorf("the fork shares %d days with a new run", shared(got, want))
	}
}

func TestAForkChecksTheTimingOfItsChanges(t *testing.T) {
	f := newFixture(t)
	f.finish(f.startCorridor("trial", "changes=[{day=5, route=1, closed=true}]"))
	for i, c := range [][2]string{
		{"changes=[{day=1, until=2, route=2, closed=true}]", "on days 1 to 2 would never happen"},
		{"changes=[{day=4, route=2, closed=true}]", "from day 4 would never happen"},
		{"changes=[{day=3, route=2, closed=true}]", `drop the change to route "1" from day 5`},
		{"seed=2", "ends with day 3, before"},
	} {
		r, err := f.Fork(f.Context(), "trial", 2, fmt.Sprint("fork", i), set(c[0]))
		got := fmt.Sprint(err)
		if err == nil {
			f.finish(r)
			got = fmt.Sprint(r.notices)
		}
		if !strings.Contains(got, c[1]) {
			t.Errorf("%s: got %s, want %s", c[0], got, c[1])
		}
	}
	f.finish(f.must(f.Resume(f.Context(), "trial", 4)))
}

func TestAFeedSaysThatItsChangesComeAfterTheLastDay(t *testing.T) {
	f := newFixture(t)
	f.check(f.live("r", "days=5").Queue(t.Context()))
	to, err := feed.Open(t.Context(), f.log, "r")
	f.check(err)
	for day, want := range map[int]int{5: 0, 6: 1} {
		ack, err := to.Take(t.Context(), []byte(closing(day, 9, 1)))
		if err != nil || ack.Status != feed.Accepted || len(ack.Notices) != want {
			t.Errorf("day %d: %+v, %v; want %d notices", day, ack, err, want)
		}
	}
}
