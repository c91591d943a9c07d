package sim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"karmasim/pkg/events"
)

// twoZones returns a network without links, whose trips lead from the first of so many nodes to the last.
func twoZones(nodes int32, trips float64) *events.Network {
	return &events.Network{
		Nodes: make([]events.Node, nodes),
		Zones: []events.Zone{{ID: "west", Nodes: []int32{0}}, {ID: "east", Nodes: []int32{nodes - 1}}},
		Pairs: []events.Pair{{Destination: 1, Trips: trips}},
	}
}

// bridges returns so many parallel links, all of which the trips need.
func bridges(links int) *events.Network {
	n := twoZones(2, 100*float64(links))
	for l := range links {
		n.Links = append(n.Links, events.Link{
			ID: fmt.Sprint("bridge-", l+1), To: 1, FreeFlow: 7 + float64(l)/500, Capacity: 80, Alpha: 0.15, Beta: 4,
		})
	}
	return n
}

func TestAPairUsesAsManyPathsAsItNeeds(t *testing.T) {
	t.Parallel()
	const links = 36
	c := cityOf(bridges(links), make([]int, links), "users=180", "stay_home=0")
	state, check := ok(c.Start()), newLedgerCheck(t, c)
	for range 2 {
		day := step(t, state, nil)
		known, all := check.add(day)
		if !day.Converged || known > day.Tolerance || all > 1e-3 || slices.Contains(day.City.Links.Travellers, 0) {
			t.Errorf("day %d: regret %v and %v, with the flows %v", day.Day, known, all, day.City.Links.Travellers)
		}
	}
}

func TestADayIsNoEquilibriumIfAPairHasNoRoomForABetterPath(t *testing.T) {
	t.Parallel()
	const links = 270
	day := ok(ok(cityOf(bridges(links), make([]int, links), "users=270", "stay_home=0").Start()).Decide(nil))
	if day.Converged || day.City.Paths != 256 || day.MaxRegret < 0.07 {
		t.Errorf("converged is %v with %d paths and a regret of %v", day.Converged, day.City.Paths, day.MaxRegret)
	}
}

func TestAnAssignmentFindsEveryPathThatAPairNeeds(t *testing.T) {
	t.Parallel()
	optimum, selfish, err := cityOf(bridges(160), nil).Assign(t.Context(), 1e-3, nil)
	ok(0, err)
	if slices.Contains(optimum.Vehicles, 0) || *selfish.RelativeGap > 1e-3 {
		t.Errorf("solved to %v and %v", *optimum.RelativeGap, *selfish.RelativeGap)
	}
}

func TestModel2StillKnowsFewPaths(t *testing.T) {
	t.Parallel()
	state := ok(cityOf(bridges(36), make([]int, 36), "users=180", "stay_home=0").Start())
	day := ok(state.Repeat(t.Context(), nil, &events.DayClosed{Model: 2}))
	if day.City.Paths > 32 || !day.Converged {
		t.Errorf("converged is %v with %d paths", day.Converged, day.City.Paths)
	}
}

// The best path of a traveller with little Karma need not be the shortest under any weighting of time and price.
func TestNoPathIsClearlyBetterOnADayThatHasConverged(t *testing.T) {
	t.Parallel()
	for _, seed := range []uint64{1, 82, 104, 189, 201, 240} {
		state := ok(oddCity(seed).Start())
		for range 4 {
			day := ok(state.Decide(nil))
			if r := ok(state.Regret(t.Context(), day, 100)); !day.Converged || r.Max > 0.011 {
				t.Errorf("seed %d, day %d: converged is %v, with the regret %+v", seed, day.Day, day.Converged, r)
			}
			ok(0, state.Apply(day))
		}
	}
}

func TestRegretLeavesOutFrontsThatAreTooLarge(t *testing.T) {
	t.Parallel()
	// Each stage trades time for price at the same rate, so every total price is on the front.
	const stages = 30
	network, r := twoZones(stages+1, 20), rand.New(rand.NewPCG(3, 3))
	var prices []int
	for from := range int32(stages) {
		price := 3000 + r.IntN(6000)
		fast := events.Link{From: from, To: from + 1, FreeFlow: 1, Capacity: 1}
		slow := fast
		slow.FreeFlow += math.Ldexp(float64(price), -12)
		network.Links = append(network.Links, fast, slow)
		prices = append(prices, price, 0)
	}
	state := ok(cityOf(network, prices, "users=20", "stay_home=0").Start())
	day := ok(state.Decide(nil))
	if r := ok(state.Regret(t.Context(), day, 1)); r.Trips != 0 || r.LeftOut != 20 {
		t.Errorf("the regret is %+v, want all 20 trips left out", r)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := state.Regret(ctx, day, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancellation the error is %v", err)
	}
}
