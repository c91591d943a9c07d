package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/assignment"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// Traffic is a flow on a city's links.
type Traffic struct {
	Cost     float64   `json:"cost"` // the total time of all vehicles
	Gap      float64   `json:"gap"`
	Vehicles []float64 `json:"-"` // by link
	// RelativeGap says how exactly an assignment is solved: the part of its cost that shortest paths would save.
	RelativeGap *float64 `json:"relative_gap,omitempty"`
}

// Assign returns the optimum and the selfish equilibrium of the table's exact trips, solved to a
// relative gap. Progress may be nil, and is told what fraction of the work is done.
func (c *City) Assign(ctx context.Context, gap float64, progress func(fraction float64)) (optimum, selfish Traffic, err error) {
	const telling = 0.1 // from this relative gap on, flows tell how congested the roads are
	network, judged := roads.NewNetwork(c.Network), c.Warn == nil
	for i, traffic := range []*Traffic{&optimum, &selfish} {
		p := assignment.Problem{Optimum: i == 0, Gap: gap, Threads: c.Threads}
		if progress != nil {
			p.Progress = func(fraction float64) { progress((float64(i) + fraction) / 2) }
		}
		p.Enough = func(reached float64, vehicles []float64) bool {
			if !judged && reached <= telling {
				judged = true
				if warning := network.Overload(vehicles); warning != "" {
					c.Warn(warning)
				}
			}
			return c.Enough != nil && c.Enough(p.Optimum)
		}
		solved, err := network.Assign(ctx, p)
		if err != nil {
			return optimum, selfish, err
		}
		*traffic = Traffic{Cost: solved.Cost, Vehicles: solved.Vehicles, RelativeGap: &solved.RelativeGap}
	}
	optimum.Cost = min(optimum.Cost, selfish.Cost) // which can only beat it by its error
	selfish.Gap = max(0, selfish.Cost/cmp.Or(optimum.Cost, math.Inf(1))-1)
	return optimum, selfish, nil
}

// Steady returns where the city's prices settle on its usual roads. It simulates SteadyDays,
// and averages the second half of them. Progress may be nil.
//
// Each day has its own demand, so the result is scaled to the table's trips: its cost is that
// of the table's optimum plus the days' mean gap.
func (c *City) Steady(ctx context.Context, progress func(fraction float64)) (Traffic, error) {
	usual := *c
	usual.Scenario.Changes, usual.Scenario.Population.InitialKarma, usual.Population.Karma = nil, &scenario.Range{}, nil
	state, err := usual.Start()
	if err != nil {
		return Traffic{}, err
	}
	const counted = SteadyDays / 2
	trips := c.trips()
	mean := Traffic{Vehicles: make([]float64, len(c.Network.Links))}
	for state.Day() < SteadyDays {
		if progress != nil {
			progress(float64(state.Day()) / SteadyDays)
		}
		day, err := state.Advance(ctx, nil, events.DetailDays)
		if err != nil {
			return Traffic{}, err
		}
		if day.Day > SteadyDays-counted && day.Travellers > 0 {
			mean.Gap += day.Gap / counted
			for l, n := range day.City.Links.Travellers {
				mean.Vehicles[l] += float64(n) * trips / float64(day.Travellers) / counted
			}
		}
	}
	p := assignment.Problem{Optimum: true, Gap: steadyOptimumGap, Threads: c.Threads}
	optimum, err := roads.NewNetwork(c.Network).Assign(ctx, p)
	if err != nil {
		return Traffic{}, err
	}
	mean.Cost = optimum.Cost * (1 + mean.Gap)
	return mean, nil
}

// steadyOptimumGap is the relative gap of the optimum that [City.Steady] is scaled to.
const steadyOptimumGap = 1e-6

// SteadyDays is how many days [City.Steady] simulates.
const SteadyDays = 40

// A Design says how a search for prices is going, or how it ended.
type Design struct {
	Gap          float64 // the mean of the last days that it simulated
	Days, Budget int     // simulated, and the most that it will simulate
	// LowestTolls says that the tolls have no markup left, so a looser target would not lower them.
	LowestTolls bool
}

// DesignOptions steer [City.Design]. The zero value suits most.
type DesignOptions struct {
	MaxPrice int     // 0 is the most that a scenario allows
	Target   float64 // a gap that is good enough to stop at; it also lets tolls be lower
	Progress func(Design)
}

// designDays is how many days a design simulates. Beyond them the gap falls little.
const designDays = 120

// Design sets the city's prices to those that clear the market for its links. If ctx ends
// first it sets the best so far, or returns the context's error if it has none.
func (c *City) Design(ctx context.Context, o DesignOptions) (Design, error) {
	if o.MaxPrice = cmp.Or(o.MaxPrice, limit.Price); o.MaxPrice < 1 || o.MaxPrice > limit.Price {
		return Design{}, fmt.Errorf("a highest price of %d: use 1 to %d", o.MaxPrice, limit.Price)
	}
	population, listed := c.Events()
	market := &roads.Market{
		Network: roads.NewNetwork(c.Network), Links: c.Network.Links, Mechanism: mechanismOf(c.Scenario), Groups: c.Scenario.UserGroups(),
		Seed: c.Scenario.Seed, Threads: c.Threads, Markup: roads.FullMarkup, MaxPrice: o.MaxPrice, Target: o.Target,
	}
	market.Users, market.VehiclesEach = travellersOf(population.Population, market.Groups, listed.VehiclesPerUser)
	if len(market.Users.Pair) == 0 {
		return Design{}, errors.New("no user ever travels, so there are no prices to design: " +
			"lower stay_home, put users in a group that travels, or give --prices")
	}
	if o.Progress != nil {
		market.Progress = func(best roads.Cleared) {
			o.Progress(Design{Gap: best.Gap, Days: best.Days, Budget: designDays})
		}
	}
	best, err := market.Clear(ctx, designDays)
	if err == nil && o.Target > 0 && !market.Mechanism.Budgeted() { // the lowest tolls that are good enough
		best, err = market.Cheapen(ctx, best)
	}
	if err != nil {
		return Design{}, err
	}
	c.Prices = best.Prices
	return Design{Gap: best.Gap, Days: best.Days, Budget: designDays, LowestTolls: best.Markup == 0}, nil
}

// travellersOf returns users who all travel, in the proportions of a population's expected
// trips, and the vehicles that each stands for.
func travellersOf(p agents.Population, groups []agents.Group, vehiclesEach float64) (agents.Population, float64) {
	const fewest, most = roads.FewestMarketUsers, roads.MostMarketUsers
	top := 0.0
	for _, g := range groups {
		top = max(top, 1-g.StayHome)
	}
	copies := math.Ceil(fewest / float64(len(p.Pair)))
	if len(p.Pair) > most {
		copies = most / float64(len(p.Pair))
	}
	var sample agents.Population
	due := make([]float64, len(groups))
	for user, pair := range p.Pair {
		group, chance := uint8(0), 1.0
		if p.Group != nil {
			group = p.Group[user]
		}
		if top > 0 {
			chance = (1 - groups[group].StayHome) / top
		}
		for due[group] += copies * chance; due[group] >= 0.5; due[group]-- {
			sample.Pair, sample.Group, sample.Reserve = append(sample.Pair, pair), append(sample.Group, group), append(sample.Reserve, p.Reserve[user])
		}
	}
	return sample, vehiclesEach * cmp.Or(top, 1) / copies
}
