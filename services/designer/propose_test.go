package designer

import (
	"slices"
	"testing"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

func review(travellers ...int) events.Review {
	paper := scenario.Paper()
	return events.Review{
		Format: events.Format, Run: "r", RunID: "id", Day: 28, Prices: paper.Prices(), MaxPrice: 100, MinGain: 0.0005,
		Routes: paper.Network(), Users: 1000, Travellers: travellers, KarmaMean: 90, Horizon: 4, Urgency: paper.Population.Urgency,
	}
}

func proposal(t *testing.T, r events.Review) *events.Proposal {
	t.Helper()
	p, err := propose(t.Context(), r, 0)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestTheSpreadOfDemandCounts(t *testing.T) {
	even, uneven := proposal(t, review(800, 800, 800)), proposal(t, review(1000, 1000, 400))
	if *even.GapBefore > 0.0005 || *uneven.GapBefore < 10**even.GapBefore || *uneven.PredictedGap >= *uneven.GapBefore {
		t.Errorf("gaps: %v for even days, %v and then %v for uneven ones", *even.GapBefore, *uneven.GapBefore, *uneven.PredictedGap)
	}
}

func TestNoProposalSlowsTheSpendingOfAHoard(t *testing.T) {
	r := review(400)
	r.MaxPrice = 50
	if p := proposal(t, r); slices.Equal(p.Prices, r.Prices) {
		t.Error("settled users get no new prices")
	}
	r.KarmaMean = 2000
	if p := proposal(t, r); !slices.Equal(p.Prices, r.Prices) {
		t.Errorf("rich users get the lower prices %v", p.Prices)
	}
}

func TestAnIncidentsPriceIsWorkedAround(t *testing.T) {
	r := review(950)
	r.FixedPrices = map[int]int{2: 40}
	if p := proposal(t, r); p.Prices[1] != r.Prices[1] || *p.GapBefore < 0.01 || *p.PredictedGap > 0.0005 {
		t.Errorf("%v takes the gap from %v to %v", p.Prices, *p.GapBefore, *p.PredictedGap)
	}
}

func TestRequestsThatNoEngineSendsAreRefused(t *testing.T) {
	for i, spoil := range []func(*events.Review){
		func(r *events.Review) { *r = events.Review{} },
		func(r *events.Review) { r.Format++ },
		func(r *events.Review) { r.Travellers = nil },
		func(r *events.Review) { r.Prices = r.Prices[1:] },
		func(r *events.Review) { r.Horizon = 0 },
		func(r *events.Review) { r.Routes[0].CapacityShare = 0 },
		func(r *events.Review) { r.FixedPrices = map[int]int{6: 1} },
	} {
		r := review(950)
		spoil(&r)
		if _, err := propose(t.Context(), r, 0); err == nil {
			t.Errorf("request %d was answered", i)
		}
	}
}
