package nash_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/nash"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/network"
	"karmasim/pkg/scenario"
)

var urgencies = []agents.Urgency{
	{Distribution: agents.Uniform, Max: 2},
	{Distribution: agents.Uniform, Min: 2, Max: 5},
	{Distribution: agents.Lognormal, Mean: 0.5, SD: 0.7},
	{Distribution: agents.Discrete, Values: []float64{0.5, 3}, Weights: []float64{4, 1}},
	{Distribution: agents.Discrete, Values: []float64{0, 1}, Weights: []float64{1, 1}},
	{Distribution: agents.Uniform, Min: 1, Max: 1},
}

func newDay(seed int64, net network.Network, prices []int, urgency agents.Urgency, users, richest int, stayHome float64) nash.Day {
	d := nash.Day{
		Network: net, Prices: prices, Mechanism: mechanism.Karma{}, Groups: []mechanism.Traits{{Horizon: 4, MeanUrgency: urgency.Expected()}}, TieSeed: uint64(seed),
		Karma:   agents.DrawKarma(seed, users, 0, richest),
		Reserve: agents.Population{Rank: agents.DrawRanks(seed, users)}.Reserves(prices),
		Urgency: make([]float32, users), Route: make([]uint8, users),
	}
	agents.Draw{Seed: seed, Day: 1, Urgency: urgency, StayHome: stayHome}.Fill(d.Route, d.Urgency, 0)
	return d
}

func oddDay(seed int64, routes, users int) nash.Day {
	r := rand.New(rand.NewPCG(uint64(seed), 7))
	net := oracle.OddNetwork(r, routes)
	prices := []int{-r.IntN(2) * r.IntN(60)}
	for j := 1; j < routes; j++ {
		prices = append(prices, r.IntN(130)-40)
		if r.IntN(5) == 0 {
			prices[j] = prices[r.IntN(j)]
		}
	}
	stayHome := []float64{0, 0.05, 0.05, 0.05, 0.6, 1}[r.IntN(6)]
	d := newDay(seed, net, prices, urgencies[r.IntN(len(urgencies))], users, []int{0, 100, 600, 5000}[r.IntN(4)], stayHome)
	d.Groups[0].Horizon = 1 + r.IntN(7)
	return d
}

func costs(d nash.Day, seen []float64, user int) ([]float64, bool) {
	return oracle.Traveller{
		Karma: int(d.Karma[user]), Reserve: int(d.Reserve[user]), Horizon: d.Groups[0].Horizon,
		Urgency: float64(d.Urgency[user]), MeanUrgency: d.Groups[0].MeanUrgency,
	}.Costs(seen, d.Prices)
}

func solve(s *nash.Solver, d nash.Day) nash.Outcome {
	out, _ := s.Solve(context.Background(), d)
	return out
}

func flows(d nash.Day) []int {
	counts := make([]int, 1+len(d.Network))
	for _, r := range d.Route {
		counts[r]++
	}
	return counts[1:]
}

func TestOddDaysConvergeAndBruteForceConfirmsTheCertificate(t *testing.T) {
	t.Parallel()
	var solver nash.Solver // shared, so that stale buffers would show
	for seed := range int64(256) {
		routes := 1 + int(seed)%network.MaxRoutes
		users := []int{1, 2, 17, 150, 400, 1, 40, 90}[seed/32]
		if routes <= 6 && seed%3 == 0 {
			users = 12_000 // too many to be polished
		}
		d := oddDay(seed, routes, users)
		travels := slices.Clone(d.Route)
		out := solve(&solver, d)

		worst, stranded := 0.0, 0
		for user, r := range d.Route {
			if (r == 0) != (travels[user] == 0) {
				t.Fatalf("seed %d: user %d changed their mind about travelling", seed, user)
			}
			if r == 0 {
				continue
			}
			c, stuck := costs(d, oracle.Seen(d.Network, out.Travellers, users, int(r)-1), user)
			worst = max(worst, c[r-1]-slices.Min(c))
			if stuck {
				stranded++
			}
		}
		name := fmt.Sprintf("seed %d (%d routes, %d users)", seed, routes, users)
		if !out.Converged() {
			t.Errorf("%s did not converge: %+v", name, out)
		}
		if !(math.Abs(worst-out.MaxRegret) < 1e-9) {
			t.Errorf("%s: the largest regret is %v, but %v by brute force", name, out.MaxRegret, worst)
		}
		if stranded != out.Stranded {
			t.Errorf("%s: %d are stranded, but %d by brute force", name, out.Stranded, stranded)
		}
		if !slices.Equal(flows(d), out.Travellers) {
			t.Errorf("%s: the flows are %v, but the users' routes add up to %v", name, out.Travellers, flows(d))
		}
	}
}

func TestLargeOddDaysConvergeAlikeOnAnyThreads(t *testing.T) {
	t.Parallel()
	for seed := range int64(24) {
		one, three := oddDay(seed+1000, 1+int(seed)%12, 100_000), oddDay(seed+1000, 1+int(seed)%12, 100_000)
		out := solve(&nash.Solver{Threads: 1}, one)
		solve(&nash.Solver{Threads: 3}, three)
		if !out.Converged() || !slices.Equal(one.Route, three.Route) {
			t.Errorf("seed %d: %+v, same routes: %v", seed, out, slices.Equal(one.Route, three.Route))
		}
	}
}

func TestACrowdOfTheIndifferentGetsTheSameRoutesOnAnyThreads(t *testing.T) {
	t.Parallel()
	paper := scenario.Paper()
	var want []uint8
	for _, threads := range []int{1, 2, 5} {
		d := newDay(1, paper.Network(), paper.Prices(), urgencies[0], 300_001, 1e6, 0.05)
		if solve(&nash.Solver{Threads: threads}, d); want != nil && !slices.Equal(d.Route, want) {
			t.Errorf("%d threads give other routes", threads)
		}
		want = d.Route
	}
}

func TestFlowsMatchPlainSweeps(t *testing.T) {
	t.Parallel()
	paper := scenario.Paper()
	for seed := range int64(12) {
		d := newDay(seed, paper.Network(), paper.Prices(), urgencies[seed%3], 500, []int{300, 4000}[seed%2], 0.05)
		swept := d
		swept.Route = slices.Clone(d.Route)
		want := flows(swept)
		for sweep, moved := 0, true; moved && sweep < 200; sweep++ {
			moved = false
			for user, r := range swept.Route {
				if r == 0 {
					continue
				}
				c, _ := costs(d, oracle.Seen(d.Network, want, 500, int(r)-1), user)
				if best := slices.Index(c, slices.Min(c)); c[best] < c[r-1]-1e-12 {
					want[r-1]--
					want[best]++
					swept.Route[user], moved = uint8(best+1), true
				}
			}
		}
		got := solve(new(nash.Solver), d).Travellers
		for j := range got {
			if max(got[j]-want[j], want[j]-got[j]) > 3 {
				t.Errorf("seed %d: flows %v, sweeps give %v", seed, got, want)
			}
		}
	}
}

// Rich users are indifferent between routes that tie, but pay different prices on them.
func TestTheIndifferentKeepTheirRouteWhateverTheirNumber(t *testing.T) {
	t.Parallel()
	paper := scenario.Paper()
	const users = 20_000
	var routes [2][]uint8
	for day := range routes {
		d := newDay(int64(day), paper.Network(), paper.Prices(), urgencies[0], users, 0, 0.05)
		d.Karma, d.TieSeed = slices.Repeat([]int32{5000}, users), 1
		solve(new(nash.Solver), d)
		routes[day] = d.Route
	}
	switched, onFirst := 0, make([]int, 10)
	for user, r := range routes[0] {
		if next := routes[1][user]; r != 0 && next != 0 && next != r {
			switched++
		}
		if r == 1 {
			onFirst[user*10/users]++
		}
	}
	if switched > users/50 || slices.Min(onFirst) < 190 || slices.Max(onFirst) > 300 { // 245 are expected
		t.Errorf("%d switched; the dearest route has %v of each tenth of users", switched, onFirst)
	}
}
