package figure

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"karmasim/internal/analysis"
	"karmasim/internal/view"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
)

const (
	distributionDays = 20
	chainResolution  = 40
)

// chainPatience bounds a reader's wait for the prediction. Tests lift it.
var chainPatience = 10 * time.Second

func distribution(ctx context.Context, s subject) (*Figure, error) {
	if !s.Days.SpendKarma() {
		return nil, errUnpriced
	}
	// Only days under the last day's conditions can be held against its prediction.
	last, days := s.Days[len(s.Days)-1], 1
	for days < min(distributionDays, len(s.Days)) && sameConditions(s.Days[len(s.Days)-1-days], last) {
		days++
	}
	entries, err := analysis.Sample(ctx, s.db, s.Run, days)
	if err != nil {
		return nil, err
	}
	var held []float64
	var reserves []int32
	for _, e := range entries {
		held = append(held, float64(e.KarmaAfter))
		if e.Day == last.Day {
			reserves = append(reserves, int32(e.Reserve))
		}
	}
	if len(reserves) == 0 {
		return nil, noData("The run's ledger has no rows for its last day.")
	}
	predicted, err := s.predict(ctx, reserves)
	if err != nil {
		return nil, err
	}

	lo, hi := slices.Min(held), slices.Max(held)
	for _, h := range predicted {
		if h.Share > 1e-5 {
			lo, hi = min(lo, float64(h.Karma)), max(hi, float64(h.Karma))
		}
	}
	width := roundStep(max(1, (hi-lo)/70))
	observed := bars(histogram(held, width), width)
	observed.label = fmt.Sprintf("Days %d to %d", last.Day-days+1, last.Day)
	if days == 1 {
		observed.label = fmt.Sprintf("Day %d", last.Day)
	}
	expected := map[int]float64{}
	for i, h := range predicted {
		span := 1 // a lumped chain's holding stands for the Karma up to the next
		if i+1 < len(predicted) {
			span = min(predicted[i+1].Karma-h.Karma, int(width))
		}
		for k := range span {
			expected[(h.Karma+k)/int(width)] += h.Share / float64(span)
		}
	}
	chain := layer{label: "Predicted long run", colour: ink}
	for bin := math.Floor(lo / width); bin <= hi/width; bin++ {
		chain.addPoint(bin*width, expected[int(bin)])
		chain.addPoint((bin+1)*width, expected[int(bin)])
	}
	return &Figure{panels: []panel{{
		x: axis{label: fmt.Sprintf("Karma, in bins of %.0f", width), whole: true, min: chain.x[0],
			max: chain.x[len(chain.x)-1]},
		y:      axis{label: "Share of users", percent: true, zero: true},
		layers: []layer{observed, chain},
	}}}, nil
}

func sameConditions(a, b view.Day) bool {
	return a.Currency == b.Currency && slices.EqualFunc(a.Flows, b.Flows, func(a, b events.Flow) bool {
		return a.Price == b.Price && a.Closed == b.Closed && a.CapacityShare == b.CapacityShare
	})
}

// predict returns where Karma would settle if the last day's roads and prices,
// recent demand and these reserves held for good.
func (s subject) predict(ctx context.Context, reserves []int32) ([]equilibrium.Holding, error) {
	e, recent := s.Scenario.Economy(), s.Last(analysis.Window)
	flows := recent[len(recent)-1].Flows
	prices := make([]int, len(flows))
	for j, f := range flows {
		prices[j] = f.Price
		route := &e.Network[j]
		route.CapacityShare, route.CostWeight, route.Closed = f.CapacityShare, f.CostWeight, f.Closed
	}
	var travellers []int
	for _, d := range recent {
		travellers = append(travellers, d.Travellers)
	}
	if slices.Max(travellers) == 0 || !recent[len(recent)-1].SpendsKarma() {
		return nil, noData("No Karma changes hands without prices or travellers, so there is no long run to predict.")
	}
	e.Demand, e.Reserves = equilibrium.LevelsOf(travellers, s.Users, len(flows)), equilibrium.ReservesOf(reserves)

	rough := e
	rough.Resolution = chainResolution
	search, cancel := context.WithTimeout(ctx, chainPatience)
	defer cancel()
	steady := rough.Steady(search, prices, nil)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if search.Err() != nil {
		return nil, noData("The long run of this network takes too long to find for a figure. " +
			"\"karmasim evaluate\" computes it.")
	}
	predicted := e.Karma(prices, steady)
	if predicted == nil {
		return nil, noData("At these prices the quickest route earns some users Karma, so Karma grows for " +
			"ever and has no long-run distribution.")
	}
	return predicted, nil
}

// bars draws a histogram.
func bars(shares map[int]float64, width float64) layer {
	l := layer{shape: boxes, colour: faint(blue, 0.55)}
	for _, bin := range slices.Sorted(maps.Keys(shares)) {
		l.addBox((float64(bin)+0.04)*width, (float64(bin)+0.96)*width, 0, shares[bin])
	}
	return l
}
