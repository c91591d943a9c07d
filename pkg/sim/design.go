package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
)

// A Design says how a search for prices is going, or how it ended.
type Design struct {
	Gap float64 // predicted; in a city the mean of the last days that it simulated
	// Days counts the steps so far, and Budget is about the most that there will be, or −1 if that is unknown.
	// A step is a simulated day in a city, and a list of prices in a corridor. Steps has the words for them.
	Days, Budget int
	Steps        string
}

// The objectives of a design.
const (
	ObjectiveSteady = "steady" // the least gap where traffic settles
	ObjectivePaper  = "paper"  // the paper's Problem V.1, for a corridor
)

// DesignOptions steer [Setup.Design]. The zero value suits most.
type DesignOptions struct {
	Objective string  // "" is ObjectiveSteady
	MaxPrice  int     // 0 is 100 for a corridor's Karma, and otherwise the most that a scenario allows
	Target    float64 // a gap that is good enough to stop at; it also lets tolls be lower
	Progress  func(Design)
	// Evaluation, if set, is that of the set-up without prices. It gets the new ones, and where they settle.
	Evaluation *Evaluation
}

// Design gives the set-up the prices with the least gap. If ctx ends first it
// sets the best so far, or returns the context's error if it has none.
func (s *Setup) Design(ctx context.Context, o DesignOptions) (Design, error) {
	if s.Scenario.Mechanism == scenario.None {
		return Design{}, errors.New("the mechanism none has no prices to design: give --mechanism karma or money")
	}
	if o.Progress == nil {
		o.Progress = func(Design) {}
	}
	o.Objective = cmp.Or(o.Objective, ObjectiveSteady)
	switch {
	case o.Objective != ObjectiveSteady && o.Objective != ObjectivePaper:
		return Design{}, fmt.Errorf("--objective %s: use steady or paper", o.Objective)
	case s.Network == nil:
		return s.designRoutes(ctx, o)
	case o.Objective == ObjectivePaper:
		return Design{}, fmt.Errorf("--objective %s is for a corridor", o.Objective)
	}
	return s.designLinks(ctx, o)
}

func (s *Setup) designRoutes(ctx context.Context, o DesignOptions) (Design, error) {
	designOf := func(r pricing.Result) Design {
		return Design{Gap: r.Gap, Days: r.Tried, Budget: r.Budget, Steps: "prices tried"}
	}
	search, economy := pricing.Steady, s.economy(nil)
	if o.Objective == ObjectivePaper {
		search = pricing.Paper
	}
	best, err := search(ctx, economy, pricing.Options{
		MaxPrice: o.MaxPrice, Target: o.Target, Threads: s.Threads,
		Progress: func(r pricing.Result) { o.Progress(designOf(r)) },
	})
	if err != nil {
		return Design{}, err
	}
	s.Scenario, err = s.Scenario.WithPrices(best.Prices)
	if e := o.Evaluation; e != nil && err == nil {
		s.addSteadyRoutes(e, economy, best.Steady(ctx, economy))
		if e.Steady.Gap > 0.005 {
			e.Note += fmt.Sprintf("\nThese prices leave a gap of %s. A higher --max-price may help, "+
				"but some networks cannot be priced to their optimum.", percent(e.Steady.Gap))
		}
	}
	return designOf(best), err
}

// designDays is how many days a city's design simulates. Beyond them the gap falls little.
const designDays = 120

// designLinks finds the prices that clear the market for a city's links.
func (s *Setup) designLinks(ctx context.Context, o DesignOptions) (Design, error) {
	market, err := s.market(o)
	if err != nil {
		return Design{}, err
	}
	designOf := func(c roads.Cleared) Design {
		return Design{Gap: c.Gap, Days: c.Days, Budget: designDays, Steps: "days simulated"}
	}
	market.Progress = func(best roads.Cleared) { o.Progress(designOf(best)) }
	best, err := market.Clear(ctx, designDays)
	if err == nil && o.Target > 0 && !market.Mechanism.Budgeted() { // the lowest tolls that are good enough
		best, err = market.Cheapen(ctx, best)
	}
	if err != nil {
		return Design{}, err
	}
	s.Prices = best.Prices
	s.explainDesign(market, best, ctx.Err() == nil)
	if e := o.Evaluation; e != nil {
		e.Prices, e.Steady = s.Prices, &Traffic{Cost: e.Optimum.Cost * (1 + best.Gap), Gap: best.Gap}
		e.Note = fmt.Sprintf("Steady is the mean of the second half of the search, which ended with day %d.", best.Days)
	}
	return designOf(best), nil
}

func (s *Setup) market(o DesignOptions) (*roads.Market, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	m := &roads.Market{
		Network: roads.NewNetwork(s.Network), Links: s.Network.Links,
		Mechanism: mechanismOf(s.Scenario), Groups: s.Scenario.UserGroups(), Seed: s.Scenario.Seed, Threads: s.Threads,
		Markup: roads.FullMarkup, MaxPrice: cmp.Or(o.MaxPrice, limit.Price), Target: o.Target,
	}
	if m.MaxPrice < 1 || m.MaxPrice > limit.Price {
		return nil, fmt.Errorf("a highest price of %d: use 1 to %d", m.MaxPrice, limit.Price)
	}
	population, listed := s.Events()
	m.Users, m.VehiclesEach = travellersOf(population.Population, m.Groups, listed.VehiclesPerUser)
	if len(m.Users.Pair) == 0 {
		return nil, errors.New("no user ever travels, so there are no prices to design: " +
			"lower stay_home, put users in a group that travels, or give --prices")
	}
	return m, nil
}

// explainDesign warns if tolls are at their limit. If the search was complete, it also says
// that the target was missed, or that a looser one would not lower the tolls.
func (s *Setup) explainDesign(m *roads.Market, best roads.Cleared, complete bool) {
	const coarse = 100 // whole tolls below this are rounded by enough to matter
	tolls, highest := !m.Mechanism.Budgeted(), slices.Max(best.Prices)
	if tolls && highest >= m.MaxPrice*99/100 {
		s.warn("some tolls are at the limit of %d, which may keep the gap up. To give them room, "+
			"count money in a larger unit, with lower values of time", m.MaxPrice)
	}
	if !complete || m.Target == 0 {
		return
	}
	missed := fmt.Sprintf("no prices were found that reach the target gap of %s; these leave %s",
		percent(m.Target), percent(best.Gap))
	switch {
	case best.Gap > m.Target && tolls && highest < coarse:
		s.warn("%s. Tolls are whole numbers, and the highest is only %d: "+
			"count money in a smaller unit, with higher values of time", missed, highest)
	case best.Gap > m.Target:
		s.warn("%s", missed)
	case tolls && best.Markup == 0:
		s.warn("the tolls have no markup left, so a looser target would hardly lower them")
	}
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
		due[group] += copies * chance
		for ; due[group] >= 0.5; due[group]-- {
			sample.Pair = append(sample.Pair, pair)
			sample.Group = append(sample.Group, group)
			sample.Reserve = append(sample.Reserve, p.Reserve[user])
		}
	}
	return sample, vehiclesEach * cmp.Or(top, 1) / copies
}
