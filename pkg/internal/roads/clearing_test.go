package roads_test

import (
	"math"
	"slices"
	"testing"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/roads"
)

// braessMarket returns a market for Braess's network. Its six vehicles take 498 in
// all if nobody uses the last link, and 552 if each takes their quickest path.
func braessMarket(m mechanism.Mechanism) *roads.Market {
	const users = 600
	link := func(from, to int32, fixed, slope float64) city.Link {
		const freeFlow = 1e-8 // leaves a time of fixed + slope · vehicles
		return city.Link{
			From: from, To: to,
			Fixed: fixed, FreeFlow: freeFlow, Capacity: 1, Alpha: slope / freeFlow, Beta: 1,
		}
	}
	c := onePair(4, 6)
	c.Links = []city.Link{
		link(0, 1, 0, 10), link(1, 3, 50, 1),
		link(0, 2, 50, 1), link(2, 3, 0, 10),
		link(1, 2, 10, 1),
	}
	return &roads.Market{
		Network:   roads.NewNetwork(c),
		Links:     c.Links,
		Mechanism: m,
		Groups:    cityScenario().UserGroups(),
		Users: agents.Population{
			Pair:    make([]int32, users),
			Reserve: make([]int32, users),
			Group:   make([]uint8, users),
		},
		VehiclesEach: 6.0 / users,
		Threads:      1,
		MaxPrice:     1_000_000,
		Target:       1e-4,
	}
}

func TestAMarketClearsBraesssNetwork(t *testing.T) {
	for _, m := range []mechanism.Mechanism{mechanism.Karma{}, mechanism.Money{}} {
		market := braessMarket(m)
		market.Start = make([]int, len(market.Links))
		if gap := ok(market.Gap(t.Context(), nil, 4)); math.Abs(gap-(552.0/498-1)) > 1e-3 {
			t.Errorf("%T: without prices the gap is %v, want that of 552 to 498", m, gap)
		}
		cleared := ok(market.Clear(t.Context(), 200)) // from no prices, so the search has all the work to do
		market.Start = cleared.Prices
		if gap := ok(market.Gap(t.Context(), nil, 20)); cleared.Gap > 1e-3 || gap > 1e-3 {
			t.Errorf("%T: the market finds %+v, whose days have a gap of %v", m, cleared, gap)
		}
	}
}

func TestAMarketKeepsToItsHighestPrice(t *testing.T) {
	market := braessMarket(mechanism.Money{})
	market.MaxPrice = 50 // far too little to keep anyone off the last link
	if cleared := ok(market.Clear(t.Context(), 20)); slices.Max(cleared.Prices) != market.MaxPrice {
		t.Errorf("the prices are %v, want the highest to be %d", cleared.Prices, market.MaxPrice)
	}
}
