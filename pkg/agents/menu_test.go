package agents_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/oracle"
)

// Few distinct values make equal prices, equal discomforts and dominated routes common.
func TestProblemII2BestResponseAndThresholdsMatchTheLinearProgramme(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	strandings := 0
	for range 30000 {
		n, coarse := 1+r.IntN(1+r.IntN(32)), r.IntN(2) == 0
		prices, d := make([]int, n), make([]float64, n)
		for j := range prices {
			prices[j], d[j] = r.IntN(161)-60, 0.3+r.Float64()
			if coarse {
				prices[j], d[j] = prices[j]/20*20, math.Round(d[j]*5)/5
			}
			if r.IntN(12) == 0 {
				d[j] = math.Inf(1)
			}
		}
		free := r.IntN(n)
		prices[free], d[free] = -r.IntN(3)*r.IntN(30), 1.2
		who := oracle.Traveller{
			Karma: r.IntN(1 + r.IntN(900)), Reserve: r.IntN(200), Horizon: 1 + r.IntN(6),
			Urgency: float64(r.IntN(8)) * r.Float64(), MeanUrgency: 0.2 + 3*r.Float64(),
		}
		costs, stranded := who.Costs(d, prices)
		least := slices.Min(costs)

		menu := agents.NewMenu(prices, who.Horizon, who.MeanUrgency)
		menu.Show(d)
		if menu.Stranded(who.Karma, who.Reserve) != stranded {
			t.Fatalf("%+v at %v: stranded should be %v", who, prices, stranded)
		}
		if stranded {
			strandings++
		}
		current := r.IntN(n)
		best, regret := menu.Best(who.Karma, who.Reserve, who.Urgency, current)
		if want := costs[current] - least; costs[best] > least+1e-12 || regret != want && !(math.Abs(regret-want) < 1e-12) {
			t.Fatalf("%+v at %v, %v: best %d, regret on %d %v; costs are %v", who, prices, d, best, current, regret, costs)
		}
		for j, want := range costs {
			today, later, ok := menu.Cost(who.Karma, who.Reserve, who.Urgency, j)
			if ok == math.IsInf(want, 1) || ok && !stranded && math.Abs(today+later-want) > 1e-12 {
				t.Fatalf("%+v at %v, %v: route %d costs %v + %v, %v; want %v", who, prices, d, j, today, later, ok, want)
			}
		}
		bands := menu.Bands(nil, who.Karma, who.Reserve)
		for i, b := range bands {
			if i == 0 && b.From != 0 || i > 0 && b.From < bands[i-1].From {
				t.Fatalf("thresholds do not rise from 0: %v", bands)
			}
			if b.From <= who.Urgency {
				best = b.Route
			}
		}
		if costs[best] > least+1e-12 {
			t.Fatalf("%+v at %v, %v: bands %v, but costs are %v", who, prices, d, bands, costs)
		}
	}
	if strandings < 100 {
		t.Errorf("only %d stranded travellers were tried", strandings)
	}
}

func ExampleMenu() {
	menu := agents.NewMenu([]int{10, -10}, 4, 1)
	menu.Show([]float64{0.5, 0.9})
	for _, karma := range []int{5, 20, 50} {
		for _, band := range menu.Bands(nil, karma, 0) {
			fmt.Printf("with %d Karma, route %d from urgency %.1f\n", karma, band.Route+1, band.From)
		}
	}
	// Output:
	// with 5 Karma, route 2 from urgency 0.0
	// with 20 Karma, route 2 from urgency 0.0
	// with 20 Karma, route 1 from urgency 1.0
	// with 50 Karma, route 1 from urgency 0.0
}
