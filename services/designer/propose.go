package designer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/network"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
)

// propose searches from the current prices, for the demand of the review's window.
func propose(ctx context.Context, r events.Review, threads int) (*events.Proposal, error) {
	if err := check(r); err != nil {
		return nil, err
	}
	e := equilibrium.Economy{
		Network: r.Routes, Horizon: r.Horizon, Urgency: r.Urgency, Reserves: r.Reserves,
		Demand: equilibrium.LevelsOf(r.Travellers, r.Users, len(r.Routes)),
	}
	today := scenario.Conditions{Network: r.Routes, Prices: map[int]int{}}
	for route, price := range r.FixedPrices {
		today.Prices[route-1] = price
	}
	current := today.Charge(r.Prices)
	steady := e.Steady(ctx, current, nil)
	before := steady.Gap
	p := &events.Proposal{RunID: r.RunID, Day: r.Day, Prices: r.Prices, GapBefore: &before, PredictedGap: &before}
	if before <= r.MinGain { // no prices could gain enough
		return p, ctx.Err()
	}
	// Below a tenth of what is worth a change, better prices are not worth the run's waiting.
	best, err := pricing.Steady(ctx, e, pricing.Options{
		MaxPrice: r.MaxPrice, Start: r.Prices, Fixed: today.Prices, Target: min(r.MinGain, before-r.MinGain) / 10, Threads: threads,
	})
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if best.Gap < before && !(hoarding(e, current, steady, r.KarmaMean) && spending(e, best.Prices) < 2*spending(e, current)) {
		p.Prices, p.PredictedGap = best.Prices, &best.Gap
		for j := range today.Prices {
			p.Prices[j] = r.Prices[j] // the standing price returns after the incident
		}
	}
	return p, nil
}

// hoarding reports whether users hold far more Karma than they will in the long
// run. Until they have spent it traffic is selfish, whatever the steady state,
// and prices made for today's demand are out of date by then. So new prices
// are worth having only if they much hasten the spending.
func hoarding(e equilibrium.Economy, prices []int, steady equilibrium.Pattern, meanKarma float64) bool {
	settled := 0.0
	for _, h := range e.Karma(prices, steady) {
		settled += float64(h.Karma) * h.Share
	}
	return meanKarma > 2*settled
}

// spending returns the Karma that a user spends in a day while traffic is selfish.
func spending(e equilibrium.Economy, prices []int) (karma float64) {
	charged := e.Network.Charge(prices)
	for j, share := range e.Selfish().Shares {
		karma += share * float64(charged[j])
	}
	return karma
}

// check refuses a request that no engine would send, as anyone can publish one.
func check(r events.Review) error {
	if r.Format > events.Format {
		return fmt.Errorf("%w: the request has format %d", events.ErrNewerFormat, r.Format)
	}
	sc := scenario.Scenario{Name: r.Run, Days: 1, Population: scenario.Population{Users: r.Users, Horizon: r.Horizon, Urgency: r.Urgency}}
	for _, route := range r.Routes {
		sc.Routes = append(sc.Routes, scenario.Route{
			Name: "route " + strconv.Itoa(len(sc.Routes)), FreeFlow: route.FreeFlow, Alpha: route.Alpha, Beta: route.Beta, CostWeight: route.CostWeight,
			CapacityShare: 1, // a capacity in travellers can come to a share that a scenario may not state
		})
	}
	for route, price := range r.FixedPrices {
		sc.Changes = append(sc.Changes, scenario.Change{Day: 1, Route: scenario.RouteRef(strconv.Itoa(route)), Price: &price})
		if route < 1 || route > len(r.Routes) {
			return fmt.Errorf("it fixes the price of route %d", route)
		}
	}
	if err := cmp.Or(sc.Validate(), scenario.CheckPrices(r.Prices, len(r.Routes))); err != nil {
		return err
	}
	if len(r.Travellers) == 0 || slices.Min(r.Travellers) < 0 || slices.Max(r.Travellers) > r.Users ||
		slices.ContainsFunc(r.Routes, func(route network.Route) bool { return route.CapacityShare <= 0 }) ||
		!slices.ContainsFunc(r.Routes, func(route network.Route) bool { return !route.Closed }) ||
		r.Reserves != nil && len(r.Reserves) == 0 ||
		slices.ContainsFunc(r.Reserves, func(kind equilibrium.Reserve) bool { return kind.Karma < 0 || kind.Karma > 2e9 || kind.Weight <= 0 }) {
		return errors.New("its travellers, capacities or reserves are out of range")
	}
	return nil
}
