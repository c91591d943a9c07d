package pricing

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/network"
	"karmasim/pkg/scenario"
)

type objective func(context.Context, equilibrium.Economy, Options) (Result, error)

func economy(net network.Network) equilibrium.Economy {
	e := scenario.Paper().Economy()
	if net != nil {
		e.Network = net
	}
	return e
}

func random(seed uint64, routes int) equilibrium.Economy {
	return economy(oracle.Network(rand.New(rand.NewPCG(seed, 9)), routes))
}

func must(t testing.TB, search objective, e equilibrium.Economy, o Options) Result {
	t.Helper()
	r, err := search(t.Context(), e, o)
	if err != nil {
		t.Fatal(err)
	}
	if err := scenario.CheckPrices(r.Prices, len(e.Network)); err != nil || o.MaxPrice > 0 && largest(r.Prices) > o.MaxPrice {
		t.Fatalf("%v: %v", r.Prices, err)
	}
	return r
}

func TestPapersNetwork(t *testing.T) {
	t.Parallel()
	e, target := economy(nil), 0.000006
	if os.Getenv("KARMASIM_LONG") != "" {
		target = 0 // the search goes on to its end
	}
	if r := must(t, Steady, e, Options{MaxPrice: 100, Target: target}); e.Steady(t.Context(), r.Prices, nil).Gap > 0.000006 {
		t.Errorf("Steady found %+v, want a gap of at most 0.000006", r)
	}
	r := must(t, Paper, e, Options{MaxPrice: 100})
	if want := e.Frozen(r.Prices).Gap; r.Gap != want {
		t.Errorf("Paper reports a gap of %v, but its prices have %v", r.Gap, want)
	}
	if r.Gap > 0.00393 {
		t.Errorf("Paper's gap is %v, want at most 0.00393", r.Gap)
	}
	if r.Tried != 17_020 {
		t.Errorf("Paper tried %d prices, want all 17,020", r.Tried)
	}
}

func TestAwkwardNetworks(t *testing.T) {
	t.Parallel()
	route := func(freeFlow, capacity, weight float64) network.Route {
		return network.Route{FreeFlow: freeFlow, CapacityShare: capacity, Alpha: 0.15, Beta: 4, CostWeight: weight}
	}
	closed := route(0.1, 1, 1)
	closed.Closed = true
	for name, c := range map[string]struct {
		net  network.Network
		most float64
	}{
		"one route":             {network.Network{route(1, 1, 1)}, 0},
		"only twins":            {network.Network{route(1, 0.4, 1), route(1, 0.4, 1)}, 1e-9},
		"twins and a detour":    {network.Network{route(1, 0.2, 1), route(1.5, 0.6, 1), route(1, 0.2, 1)}, 1e-4},
		"the fastest is unused": {network.Network{route(1, 0.3, 1), route(0.8, 0.5, 4), route(1.4, 0.6, 1)}, 5e-4},
		"only the slow is used": {network.Network{route(0.5, 1, 9), route(1, 2, 1)}, 1e-9},
		"one is closed":         {network.Network{route(1, 0.3, 1), closed, route(1.4, 0.6, 1)}, 1e-4},
		"real units":            {network.Network{route(1200, 0.3, 1), route(1900, 0.8, 1)}, 1e-4},
	} {
		e := economy(c.net)
		if r := must(t, Steady, e, Options{Target: c.most / 2}); r.Gap > c.most+1e-12 {
			t.Errorf("%s: prices %v leave a gap of %v; with none it is %v", name, r.Prices, r.Gap, e.Selfish().Gap)
		}
	}
}

func TestFixedAndClosedRoutesKeepTheirPrices(t *testing.T) {
	t.Parallel()
	e, start := economy(nil), scenario.Paper().Prices()
	e.Network[4].Closed = true // the only one that earns Karma
	r := must(t, Steady, e, Options{Start: start, Fixed: map[int]int{0: 60}, Target: 1e-4})
	if r.Prices[0] != 60 {
		t.Errorf("the fixed price became %d, want 60", r.Prices[0])
	}
	if r.Prices[4] != start[4] {
		t.Errorf("the closed route's price became %d, want %d", r.Prices[4], start[4])
	}
	if r.Gap > 5e-4 {
		t.Errorf("%v leave a gap of %v, want at most 0.0005", r.Prices, r.Gap)
	}
	if gap := e.Steady(t.Context(), start, nil).Gap; gap < 0.01 {
		t.Errorf("the first prices leave a gap of only %v, so there was nothing to mend", gap)
	}
}

func TestRandomNetworksAlikeOnAnyThreads(t *testing.T) {
	t.Parallel()
	networks := uint64(4)
	if os.Getenv("KARMASIM_LONG") != "" {
		networks = 7
	}
	for seed := range networks {
		e := random(seed, 2+int(seed))
		one, three := must(t, Steady, e, Options{Target: 2e-4, Threads: 1}), must(t, Steady, e, Options{Target: 2e-4, Threads: 3})
		if !slices.Equal(one.Prices, three.Prices) || one.Gap > 5e-4 {
			t.Errorf("seed %d: %v at %v, and %v", seed, one.Prices, one.Gap, three.Prices)
		}
	}
}

func TestSmallPricesMatchAnExhaustiveSearch(t *testing.T) {
	t.Parallel()
	const top = 6
	networks := uint64(1)
	if os.Getenv("KARMASIM_LONG") != "" {
		networks = 4
	}
	for seed := range networks {
		e := random(seed, 3)
		c, err := newConstraints(e, top)
		if err != nil {
			t.Fatal(err)
		}
		c.shares = []int{1 + int(seed), int(seed) % 2, 2} // small enough to balance
		least, admitted := 1.0, 0
		for i := range 13 * 13 * 13 {
			p := []int{i%13 - top, i/13%13 - top, i/169 - top}
			if a, b, z := p[c.order[0]], p[c.order[1]], p[c.order[2]]; a > b && b > z && a > 0 && z < 0 && a*c.shares[0]+b*c.shares[1]+z*c.shares[2] == 0 {
				admitted++
			}
			if slices.Min(p) < 0 && slices.Max(p) > 0 && p[c.order[0]] >= p[c.order[2]] {
				least = min(least, e.Steady(t.Context(), p, nil).Gap)
			}
		}
		if got := len(c.list(t.Context(), make([]int, 3), top, 1000)); got != admitted || got == 0 {
			t.Errorf("seed %d: %d prices meet the constraints, want %d", seed, got, admitted)
		}
		if r := must(t, Steady, e, Options{MaxPrice: top}); r.Gap > least+1e-6 {
			t.Errorf("seed %d: %v at %v, but %v is possible", seed, r.Prices, r.Gap, least)
		}
	}
}

func TestPaperSaysWhenNoPricesAreAdmitted(t *testing.T) {
	t.Parallel()
	twin := scenario.Paper().Network()[0]
	for _, e := range []equilibrium.Economy{economy(network.Network{twin}), economy(network.Network{twin, twin}), random(0, 2)} {
		if _, err := Paper(t.Context(), e, Options{}); !errors.Is(err, ErrNoPrices) {
			t.Errorf("%d routes: %v", len(e.Network), err)
		}
	}
}

func TestAStoppedSearchGivesItsBestSoFar(t *testing.T) {
	t.Parallel()
	routes := 4
	if os.Getenv("KARMASIM_LONG") != "" {
		routes = 7 // so many that Paper first searches with Steady
	}
	for _, search := range []objective{Steady, Paper} {
		ctx, stop := context.WithCancel(t.Context())
		var seen Result
		e := random(1, routes)
		r, err := search(ctx, e, Options{Progress: func(best Result) { seen = best; stop() }})
		if err != nil {
			t.Fatal(err)
		}
		if r.Gap > seen.Gap {
			t.Errorf("the gap is %v, though the search had reached %v", r.Gap, seen.Gap)
		}
		if n := len(r.Steady(ctx, e).Shares); n != routes {
			t.Errorf("the steady state has %d shares, want %d", n, routes)
		}
		if r.Tried != seen.Tried {
			t.Errorf("%d prices were tried, though the search was stopped after %d", r.Tried, seen.Tried)
		}
	}
}

func BenchmarkDesign(b *testing.B) {
	for _, c := range []struct {
		name   string
		search objective
		e      equilibrium.Economy
	}{
		{"steady/paper", Steady, economy(nil)},
		{"paper/paper", Paper, economy(nil)},
		{"steady/12-routes", Steady, random(8, 12)},
		{"paper/12-routes", Paper, random(8, 12)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(100*must(b, c.search, c.e, Options{}).Gap, "%gap")
			}
		})
	}
}

func ExampleSteady() {
	best, err := Steady(context.Background(), scenario.Paper().Economy(), Options{Target: 0.0001})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(best.Prices), "prices; within 0.01% of the optimum:", best.Gap <= 0.0001)
	// Output: 5 prices; within 0.01% of the optimum: true
}
