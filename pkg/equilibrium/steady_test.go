package equilibrium_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/scenario"
)

func TestPapersFrozenAndSteadyStates(t *testing.T) {
	t.Parallel()
	e := scenario.Paper().Economy()
	prices := scenario.Paper().Prices()
	if got, want := e.Frozen(prices).Shares, []float64{0.114957, 0.087565, 0.000010, 0.328230, 0.419237}; !floats.EqualApprox(got, want, 2e-6) {
		t.Errorf("frozen %v, want %v", got, want)
	}
	if got, want := e.Steady(t.Context(), prices, nil), []float64{0.088267, 0.129014, 0.000009, 0.308114, 0.424596}; !floats.EqualApprox(got.Shares, want, 2e-6) || got.Approximate {
		t.Errorf("steady %+v, want %v", got, want)
	}
	for _, c := range []struct {
		prices []int
		steady float64
	}{
		{[]int{53, 41, 40, 9, -30}, 0.0000061},
		{[]int{100, 78, 47, 17, -57}, 0.0000058},
		{[]int{100, 84, 30, 29, -67}, 0.00322},
		{[]int{7900, 6300, 3900, 1300, -4500}, 0.0000406}, // with a common divisor
		{[]int{7901, 6300, 3900, 1300, -4500}, 0.0000406}, // lumped
		{[]int{0, 0, 0, 0, 0}, 0.24696},
		{[]int{-9, -7, -5, -3, -1}, 0.24696}, // drifting
	} {
		tolerance := 0.01
		if c.prices[0] > 1000 {
			tolerance = 0.2 // users keep to a coarser lattice of Karma
		}
		if got := e.Steady(t.Context(), c.prices, nil); math.Abs(got.Gap/c.steady-1) > tolerance || got.Approximate != (c.prices[0] == 7901) {
			t.Errorf("%v: %+v, want gap %v", c.prices, got, c.steady)
		}
	}
}

func TestATinyRouteDoesNotSwampTheSteadyState(t *testing.T) {
	t.Parallel()
	for _, capacity := range []float64{1e-4, 1e-6, 1e-9} {
		e := scenario.Paper().Economy()
		e.Network[0].CapacityShare = capacity
		if got := e.Steady(t.Context(), scenario.Paper().Prices(), nil); got.Shares[0] > 2*capacity || got.Gap > e.Selfish().Gap {
			t.Errorf("capacity %v: %+v", capacity, got)
		}
	}
}

// walk follows the distribution of one user's Karma day by day, by brute-force
// choices, and returns its shares and mean Karma over the last days.
func walk(e equilibrium.Economy, prices []int, d []float64, reserve int) (shares []float64, mean float64) {
	const days, counted = 3000, 1260 // a multiple of any likely period
	shares = make([]float64, len(prices))
	choices := map[int][]int{}
	mass := map[int]float64{max(0, slices.Max(prices)): 1}
	for day := range days {
		next := map[int]float64{}
		for karma, m := range mass {
			for i := len(choices[karma]); i < len(e.Urgency.Values); i++ {
				costs, _ := oracle.Traveller{Karma: karma, Reserve: reserve, Horizon: e.Horizon, Urgency: e.Urgency.Values[i], MeanUrgency: e.Urgency.Expected()}.Costs(d, prices)
				choices[karma] = append(choices[karma], floats.MinIdx(costs))
			}
			for i, j := range choices[karma] {
				chance := m * e.Urgency.Weights[i]
				next[min(karma-prices[j], 400)] += chance
				if day >= days-counted {
					shares[j] += chance / counted
					mean += chance * float64(karma) / counted
				}
			}
		}
		mass = next
	}
	return shares, mean
}

// Small prices and few urgencies make reducible, periodic and drifting chains common.
func TestChainMatchesADayByDayWalk(t *testing.T) {
	t.Parallel()
	drifting := 0
	for seed := range uint64(120) {
		r := rand.New(rand.NewPCG(seed, 3))
		e := equilibrium.Economy{
			Network: oracle.Network(r, 1+r.IntN(4)), Horizon: 1 + r.IntN(4), Demand: []equilibrium.Level{{Share: 1, Weight: 1}},
			Urgency: agents.Urgency{Distribution: agents.Discrete, Values: []float64{0.3 + r.Float64(), 2 + r.Float64()}, Weights: []float64{0.7, 0.3}},
		}
		if seed%4 == 0 {
			e.Urgency.Values, e.Urgency.Weights = []float64{0.999, 1.001}, []float64{0.5, 0.5}
		}
		divisor, reserve := 1+r.IntN(3), r.IntN(2)*r.IntN(60)
		prices := []int{-divisor * r.IntN(5)}
		for range len(e.Network) - 1 {
			prices = append(prices, divisor*(r.IntN(10)-3))
		}
		e.Reserves = []equilibrium.Reserve{{Karma: reserve, Weight: 2}}
		optimum := e.Optimum()
		d := e.Network.Discomforts(optimum.Shares)
		want, wantMean := walk(e, prices, d, reserve)
		if got := e.Frozen(prices).Shares; !floats.EqualApprox(got, want, 1e-3) {
			t.Errorf("seed %d, prices %v: shares %v, want %v", seed, prices, got, want)
		}
		held, mean := e.Karma(prices, optimum), 0.0
		for _, h := range held {
			mean += float64(h.Karma) * h.Share
		}
		if held == nil {
			drifting, mean = drifting+1, 400
		}
		if math.Abs(mean-wantMean) > 0.05 {
			t.Errorf("seed %d, prices %v: mean Karma %v, want %v", seed, prices, mean, wantMean)
		}
	}
	if drifting < 10 || drifting > 100 {
		t.Errorf("%d of the chains drift", drifting)
	}
}

func TestSteadyStateIsWhereASimulationSettles(t *testing.T) {
	t.Parallel()
	users := 12_000
	if os.Getenv("KARMASIM_LONG") != "" {
		users = 30_000
	}
	urgencies := []agents.Urgency{
		{Distribution: agents.Uniform, Max: 2}, {Distribution: agents.Uniform, Min: 2, Max: 5}, {Distribution: agents.Lognormal, Mean: 0.5, SD: 0.7},
	}
	paper := scenario.Paper()
	for i, demand := range [][]float64{{0.95}, {0.9}, {1, 1, 0.6}} {
		e := paper.Economy()
		e.Urgency, e.Demand = urgencies[(i+1)%3], nil
		var travellers []int
		for _, share := range demand {
			travellers = append(travellers, int(share*float64(users)))
		}
		e.Demand = equilibrium.LevelsOf(travellers, users, 5)
		want := e.Steady(t.Context(), paper.Prices(), nil)

		d := equilibrium.Day{
			Network: e.Network, Prices: paper.Prices(), Horizon: e.Horizon, MeanUrgency: e.Urgency.Expected(), Lots: 1,
			Karma: agents.DrawKarma(1, users, 0, 250), Reserve: agents.Population{Rank: agents.DrawRanks(1, users)}.Reserves(paper.Prices()),
			Urgency: make([]float32, users), Route: make([]uint8, users),
		}
		var solver equilibrium.Solver
		got := make([]float64, 5)
		for day := range 120 {
			agents.Draw{Seed: 1, Day: day, Urgency: e.Urgency, StayHome: 1 - demand[day%len(demand)]}.Fill(d.Route, d.Urgency, 0)
			for j, n := range solver.Solve(d).Travellers {
				if day >= 60 {
					got[j] += float64(n) / float64(users) / 60
				}
			}
			for user, r := range d.Route {
				if r > 0 {
					d.Karma[user] -= int32(d.Prices[r-1])
				}
			}
		}
		if !floats.EqualApprox(got, want.Shares, 0.002) {
			t.Errorf("demand %v: simulated %.4f, predicted %.4f", demand, got, want.Shares)
		}
	}
}

func TestSensitivityPredictsAUnitOfPrice(t *testing.T) {
	t.Parallel()
	e, prices := scenario.Paper().Economy(), []int{53, 41, 30, 9, -30}
	before := e.Steady(t.Context(), prices, nil)
	for j, slopes := range e.Sensitivity(prices, before) {
		prices[j]++
		after := e.Steady(t.Context(), prices, nil).Shares
		prices[j]--
		if floats.Sub(after, before.Shares); !floats.EqualApprox(after, slopes, 3e-4) {
			t.Errorf("route %d: shares change by %.5f, predicted %.5f", j+1, after, slopes)
		}
	}
}

func TestSummariesOfDemandAndReserves(t *testing.T) {
	t.Parallel()
	if got := fmt.Sprint(equilibrium.LevelsOf([]int{90, 91, 89, 90, 90, 50, 50}, 100, 5), equilibrium.LevelsOf([]int{94, 96}, 100, 5)); got != "[{0.5 2} {0.9 5}] [{0.95 2}]" {
		t.Errorf("levels: %s", got)
	}
	if got := fmt.Sprint(equilibrium.ReservesOf([]int32{7, 0, 7})); got != "[{0 1} {7 2}]" {
		t.Errorf("reserves: %s", got)
	}
	many := equilibrium.ReservesOf(agents.DrawKarma(1, 50_000, 0, 319))
	if len(many) != 16 {
		t.Fatalf("there are %d kinds of reserve, want 16", len(many))
	}
	for i, kind := range many {
		if kind.Weight != 1 {
			t.Errorf("reserve %d has the weight %v, want 1", i, kind.Weight)
		}
		if kind.Karma < 20*i+7 || kind.Karma > 20*i+13 {
			t.Errorf("reserve %d is %d, want within 3 of %d", i, kind.Karma, 20*i+10)
		}
	}
}

func ExampleEconomy_Steady() {
	paper := scenario.Paper()
	e := paper.Economy()
	fmt.Printf("frozen %.3f%%, steady %.3f%%\n", 100*e.Frozen(paper.Prices()).Gap, 100*e.Steady(context.Background(), paper.Prices(), nil).Gap)
	// Output: frozen 1.745%, steady 0.004%
}
