package sim_test

import (
	"math"
	"testing"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

func TestIncidentsShapeTheDayItsOptimumAndTheReview(t *testing.T) {
	sc := paper(t, "review_every=1", "initial_karma={min=0,max=100}", "changes=[{day=2,until=3,route=5,closed=true}]")
	state, half, price := start(t, sc), 0.5, 7
	step(t, state, nil)
	day := step(t, state, &events.DemandGiven{Day: 2, Source: events.DemandLive, Travellers: 870, UrgencyScale: 3,
		Changes: []scenario.Change{
			{Day: 2, Until: 4, Route: "route-1", CapacityFactor: &half, Price: &price},
		}})
	net := sc.Network()
	net[4].Closed, net[0].CapacityShare = true, net[0].CapacityShare/2
	if day.Travellers != 870 {
		t.Errorf("%d users travelled, want 870", day.Travellers)
	}
	if f := day.Flows[4]; !f.Closed || f.Travellers != 0 || f.OptimalShare != 0 {
		t.Errorf("route 5 is %+v, want it closed and unused, also in the optimum", f)
	}
	if f := day.Flows[0]; f.Price != 0 || !f.Changed {
		t.Errorf("route 1 is %+v, want it free and marked as changed", f)
	}
	if day.Flows[1].Changed {
		t.Error("route 2 is marked as changed")
	}
	if want := net.Cost(net.Optimum(0.87)); day.OptimalCost != want {
		t.Errorf("the optimal cost is %v, want %v", day.OptimalCost, want)
	}
	if math.Abs(day.UrgencyChange-2) > 0.2 {
		t.Errorf("the change in urgency is %v, want about 2", day.UrgencyChange)
	}
	if !day.Converged {
		t.Error("the day did not converge")
	}
	if r := state.Review(&events.RunStarted{}, nil); r.Routes[0] != net[0] || !r.Routes[4].Closed ||
		r.FixedPrices[1] != 7 {
		t.Errorf("%+v", r)
	}

	// A state restored from that day carries its changes on.
	restored := start(t, sc)
	if err := restored.Restore(sc, day, nil); err != nil {
		t.Fatal(err)
	}
	for _, want := range []int{0, 7, 79} {
		if a, b := step(t, state, nil), step(t, restored, nil); a.Digest != b.Digest || a.Flows[0].Price != want ||
			!a.Converged {
			t.Errorf("day %d: price %d, want %d; same digest: %v", a.Day, a.Flows[0].Price, want, a.Digest == b.Digest)
		}
	}
}

func TestAChangeRepeatedDailyIsKeptOnce(t *testing.T) {
	state, weight := start(t, paper(t, "users=10")), 2.0
	for day := 1; day <= 5; day++ {
		demand := &events.DemandGiven{
			Day: day, Source: events.DemandLive,
			Changes: []scenario.Change{{Day: day, Route: "2", CostWeight: &weight}},
		}
		if closed := step(t, state, demand); len(closed.Changes) != 1 || closed.Flows[1].CostWeight != 2 {
			t.Fatalf("%+v", closed.Changes)
		}
	}
}
