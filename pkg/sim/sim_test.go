package sim_test

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

func paper(t testing.TB, settings ...string) scenario.Scenario {
	t.Helper()
	sc, err := scenario.Paper().With(settings...)
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

func start(t testing.TB, sc scenario.Scenario) *sim.State {
	t.Helper()
	state, err := sim.New(sc)
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func step(t testing.TB, state *sim.State, demand *events.DemandGiven) *events.DayClosed {
	t.Helper()
	day, err := state.Decide(demand)
	if err == nil {
		err = state.Apply(day)
	}
	if err != nil {
		t.Fatal(err)
	}
	return day
}

func TestPapersStudy(t *testing.T) {
	sc := paper(t)
	state := start(t, sc)
	var gap, saved, worst float64
	decisions, regretted := 0, 0
	for n := 1; n <= 200; n++ {
		day := step(t, state, nil)
		if !day.Converged || n <= 20 && math.Abs(day.Gap-0.24) > 0.02 {
			t.Errorf("day %d: converged %v, gap %v", n, day.Converged, day.Gap)
		}
		if n > 150 {
			gap, saved = gap+day.Gap/50, saved-day.DiscomfortChange/50
		}
		var flows []int
		for _, f := range day.Flows {
			flows = append(flows, f.Travellers)
		}
		d := day.Decisions
		for i, r := range d.Route {
			if r == 0 {
				continue
			}
			who := oracle.Traveller{
				Karma: int(d.Karma[i]), Reserve: int(d.Reserve[i]), Horizon: 4, Urgency: float64(d.Urgency[i]),
				MeanUrgency: 1,
			}
			costs, _ := who.Costs(oracle.Seen(sc.Network(), flows, 1000, int(r)-1), sc.Prices())
			regret := costs[r-1] - slices.Min(costs)
			decisions, worst = decisions+1, max(worst, regret)
			if regret > 1e-6 {
				regretted++
			}
		}
	}
	t.Logf("gap %v, saved %v, %d of %d regret, at most %v", gap, saved, regretted, decisions, worst)
	if gap > 0.0012 {
		t.Errorf("the gap is %v, want at most 0.0012", gap)
	}
	if saved < 0.07 || saved > 0.09 {
		t.Errorf("felt discomfort fell by %v, want 0.07 to 0.09", saved)
	}
	if regretted > decisions/1000 {
		t.Errorf("%d of %d decisions have regret, want at most one in 1,000", regretted, decisions)
	}
	if worst > 0.01 {
		t.Errorf("the largest regret is %v, want at most 0.01", worst)
	}
}

func TestMeasuresMatchTheirDefinitions(t *testing.T) {
	for _, richest := range []string{"0", "90", "1000000"} { // counted and sorted Karma
		sc := paper(t, "users=300", "population.urgency={distribution='uniform',min=1,max=4}",
			"population.initial_karma={min=0,max="+richest+"}")
		day, net := step(t, start(t, sc), nil), sc.Network()
		d := day.Decisions
		var karma, urgency []float64
		var excess, neutral, differences float64
		shares := make([]float64, 5)
		for i, r := range d.Route {
			karma = append(karma, float64(d.Karma[i]))
			if r > 0 {
				karma[i] -= float64(sc.Prices()[r-1])
				shares[r-1] += 1.0 / 300
				urgency = append(urgency, float64(d.Urgency[i]))
				excess += (float64(d.Urgency[i]) - 2.5) * day.Flows[r-1].Discomfort
				neutral += 2.5 * day.Flows[r-1].Discomfort
			}
		}
		for _, a := range karma {
			for _, b := range karma {
				differences += math.Abs(a - b)
			}
		}
		mean, sd := stat.PopMeanStdDev(karma, nil)
		for name, pair := range map[string][2]float64{
			"travellers":        {float64(day.Travellers), float64(len(urgency))},
			"gap":               {day.Gap, net.Cost(shares)/net.Cost(net.Optimum(float64(len(urgency))/300)) - 1},
			"gap_nominal":       {day.GapNominal, net.Cost(shares)/net.Cost(net.Optimum(0.95)) - 1},
			"discomfort_change": {day.DiscomfortChange, excess / neutral},
			"urgency_change":    {day.UrgencyChange, stat.Mean(urgency, nil)/2.5 - 1},
			"karma_mean":        {day.KarmaMean, mean},
			"karma_sd":          {day.KarmaSD, sd},
			"karma_min":         {float64(day.KarmaMin), slices.Min(karma)},
			"karma_max":         {float64(day.KarmaMax), slices.Max(karma)},
			"karma_gini":        {day.KarmaGini, differences / (2 * 300 * 300 * mean)},
		} {
			if !(math.Abs(pair[0]-pair[1]) <= 1e-9*max(1, pair[1])) {
				t.Errorf("Karma up to %s: %s is %v, want %v", richest, name, pair[0], pair[1])
			}
		}
	}
}

func TestThreadsAndRepeatedDecisionsChangeNothing(t *testing.T) {
	sc := paper(t, "users=100000", "population.initial_karma={min=0,max=700}")
	one, three := start(t, sc), start(t, sc)
	one.Threads, three.Threads = 1, 3
	for range 4 {
		if _, err := three.Decide(nil); err != nil {
			t.Fatal(err)
		}
		a, b := step(t, one, nil), step(t, three, nil)
		if a.Digest != b.Digest || a.DiscomfortChange != b.DiscomfortChange || a.KarmaGini != b.KarmaGini {
			t.Fatalf("day %d differs", a.Day)
		}
	}
}

func TestGoroutinesCanDecideOnOneStateAtOnce(t *testing.T) {
	state := start(t, paper(t, "users=20000", "initial_karma={min=0,max=300}"))
	step(t, state, nil)
	var all sync.WaitGroup
	digests := make([]string, 4)
	for i := range digests {
		all.Go(func() {
			if day, err := state.Decide(nil); err == nil {
				digests[i] = day.Digest
			}
		})
	}
	all.Wait()
	if want := step(t, state, nil).Digest; !slices.Equal(slices.Compact(digests), []string{want}) {
		t.Errorf("the digests are %v, want all %s", digests, want)
	}
}

func TestDayWithoutTravellers(t *testing.T) {
	state := start(t, paper(t))
	first := step(t, state, nil)
	day := step(t, state, &events.DemandGiven{Day: 2, Source: events.DemandTrips, Trips: &agents.Trips{}})
	if day.Travellers != 0 {
		t.Errorf("%d users travelled", day.Travellers)
	}
	if day.Gap != 0 || day.DiscomfortChange != 0 {
		t.Errorf("the gap is %v and the change in discomfort %v, want 0 for both", day.Gap, day.DiscomfortChange)
	}
	if !day.Converged {
		t.Error("the day did not converge")
	}
	if day.KarmaTotal != first.KarmaTotal {
		t.Errorf("total Karma went from %v to %v", first.KarmaTotal, day.KarmaTotal)
	}
	if next := step(t, state, nil); !next.Converged {
		t.Error("the day after did not converge")
	}
}

func TestApplyRefusesDaysThatDoNotAddUp(t *testing.T) {
	for want, spoil := range map[string]func(*events.DayClosed){
		"cannot follow":       func(d *events.DayClosed) { d.Day++ },
		"lacks the decisions": func(d *events.DayClosed) { d.Decisions = nil },
		"other Karma":         func(d *events.DayClosed) { d.Decisions.Karma = make([]int32, 1000) },
		"is left with":        func(d *events.DayClosed) { d.Decisions.Amounts[1] = -9999 },
		"its flows have":      func(d *events.DayClosed) { d.Flows[0].Travellers++ },
		"users paid":          func(d *events.DayClosed) { d.Flows[0].Price++ },
		"on 5 routes":         func(d *events.DayClosed) { d.Decisions.Urgency = nil },
		"it does not have":    func(d *events.DayClosed) { d.Decisions.Route[slices.Index(d.Decisions.Route, 0)] = 9 },
		"the day reports":     func(d *events.DayClosed) { d.KarmaTotal++ },
	} {
		state := start(t, paper(t))
		day, err := state.Decide(nil)
		if err != nil {
			t.Fatal(err)
		}
		spoil(day)
		if err := state.Apply(day); err == nil || !strings.Contains(err.Error(), want) || state.Day() != 0 {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func Example() {
	state, err := sim.New(scenario.Paper())
	if err != nil {
		log.Fatal(err)
	}
	for state.Day() < 150 {
		day, err := state.Decide(nil)
		if err != nil {
			log.Fatal(err)
		}
		if err := state.Apply(day); err != nil {
			log.Fatal(err)
		}
		if day.Day == 1 || day.Day == 150 {
			fmt.Printf("day %d: %.0f%% above the optimum\n", day.Day, 100*day.Gap)
		}
	}
	// Output:
	// day 1: 25% above the optimum
	// day 150: 0% above the optimum
}
