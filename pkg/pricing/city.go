package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/roads"
)

const (
	// A city's gap is measured over the last quarter of this many simulated days.
	trialDays = 16
	// A review starts nearer its goal than a first design, so it needs fewer days.
	reviewDays = 80
)

// proposeLinks answers the review of a city. Its gaps are those of the steady state on the next
// day's roads, at the window's mean demand. A city reaches that state within a few days.
func proposeLinks(ctx context.Context, r events.Review, threads int) (*events.Proposal, error) {
	network, err := r.City.Network()
	if err != nil {
		return nil, err
	}
	m := &roads.Market{
		Network: roads.NewNetwork(network), Links: network.Links, Mechanism: mechanism.Named(r.Mechanism),
		Groups: r.Groups, Threads: threads,
		Markup: roads.FullMarkup, MaxPrice: r.MaxPrice, Target: r.MinGain / 10, Start: r.Prices, Fixed: map[int]int{},
	}
	for link, price := range r.FixedPrices {
		m.Fixed[link-1] = price
	}
	p := &events.Proposal{RunID: r.RunID, Day: r.Day, Prices: r.Prices, GapBefore: new(0.0), PredictedGap: new(0.0)}
	m.Users, m.VehiclesEach = travellersOf(r)
	if m.Users.Pair == nil {
		return p, nil
	}
	var credits []int32
	for _, pair := range r.City.Pairs {
		credits = append(credits, pair.Credit)
	}
	if r.Day == 0 { // the prices have no credits yet
		credits = nil
	}
	if *p.GapBefore, err = m.Gap(ctx, credits, trialDays); err != nil {
		return nil, err
	}
	*p.PredictedGap = *p.GapBefore
	if *p.GapBefore <= r.MinGain {
		return p, nil
	}
	// After a large change of roads or demand, the new marginal costs are a better start than the current prices.
	m.Start = nil
	fresh, err := m.Gap(ctx, nil, trialDays)
	if err != nil {
		return nil, err
	}
	if *p.GapBefore < 2*fresh {
		m.Start = r.Prices
	}
	best, err := m.Clear(ctx, reviewDays)
	if err != nil || ctx.Err() != nil {
		return nil, cmp.Or(err, ctx.Err())
	}
	if best.Gap < *p.GapBefore {
		p.Prices, p.PredictedGap = best.Prices, &best.Gap
		for l, link := range network.Links {
			if _, fixed := m.Fixed[l]; fixed || link.Closed { // the standing price returns after the incident
				p.Prices[l] = r.Prices[l]
			}
		}
	}
	return p, nil
}

// travellersOf returns users who make a review's trips, and the vehicles that each stands for.
// Every pair has the groups and reserves of the whole city.
func travellersOf(r events.Review) (p agents.Population, vehiclesEach float64) {
	var trips []float64
	for _, pair := range r.City.Pairs {
		trips = append(trips, pair.Trips)
	}
	total := floats.Sum(trips)
	if total == 0 {
		return p, 0
	}
	users := int(min(max(math.Round(total/r.City.VehiclesPerUser), roads.FewestMarketUsers), roads.MostMarketUsers))
	travelling := slices.Clone(r.Groups)
	for i, g := range travelling {
		travelling[i].Share *= max(1-g.StayHome, 1e-6)
	}
	p.Pair = agents.Apportion(trips, users)
	p.Group = agents.Assign(travelling, users)
	p.Reserve = make([]int32, users)
	var weights []float64
	for _, kind := range r.Reserves {
		weights = append(weights, kind.Weight)
	}
	const cycle = 61 // users among whom the reserves are shared out; a prime, so that it meets every group
	if weights != nil {
		kinds := agents.Apportion(weights, cycle)
		for user := range p.Reserve {
			p.Reserve[user] = int32(r.Reserves[kinds[user%cycle]].Karma)
		}
	}
	return p, total / float64(users)
}
