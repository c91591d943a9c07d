package sim

import (
	"cmp"
	"maps"
	"math"
	"reflect"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
)

// ReviewDue reports whether prices are to be reviewed before the next day: by the
// designer's schedule, or because the roads change. Applying the next day's demand
// can make one more review due, if that demand brings a change of its own.
func (s *State) ReviewDue() bool {
	cause, _ := s.reviewCause()
	return cause != ""
}

// reviewCause returns why a review is due, or "" if none is, and the changes from
// a feed that it knows of. The scheduled review never looks at the next day's
// demand, or a run's history would depend on how early that was sent.
func (s *State) reviewCause() (string, []scenario.Change) {
	designer, next := s.scenario.Designer, s.Day()+1
	if !s.scenario.Reviews() {
		return "", nil
	}
	carried := s.carried(next)
	foreseen := s.scenario.On(next, carried...)
	switch {
	case s.reviewedFor < next && s.Day() > 0 && s.Day()%designer.ReviewEvery == 0:
		return events.CauseSchedule, carried
	case s.reviewedFor < next && !same(foreseen, s.conditions):
		return events.CauseRoads, carried
	case s.feedReviewedFor < next && s.announced.Day == next:
		// Changes that are not valid are for Decide to report.
		if fed, err := s.changes(next, &s.announced); err == nil && !same(s.scenario.On(next, fed...), foreseen) {
			return events.CauseFeed, fed
		}
	}
	return "", carried
}

// same reports whether two days have the same roads and fixed prices.
func same(a, b scenario.Conditions) bool {
	sameEffect := func(x, y scenario.Change) bool {
		x.Day, x.Until = y.Day, y.Until
		return reflect.DeepEqual(x, y)
	}
	return slices.Equal(a.Network, b.Network) && maps.Equal(a.Prices, b.Prices) &&
		slices.EqualFunc(a.Links, b.Links, sameEffect)
}

// Review returns the request for a review that is due, given the days of its window.
func (s *State) Review(started *events.RunStarted, window []*events.DayClosed) events.Review {
	return s.ReviewFed(started, window, nil)
}

// ReviewFed is like [State.Review], and also takes the demand that was given for each of
// those days, or nil. In a city, that tells which pairs the travellers were of.
func (s *State) ReviewFed(
	started *events.RunStarted, window []*events.DayClosed, given []*events.DemandGiven,
) events.Review {
	sc, p := s.scenario, s.scenario.Population
	cause, fed := s.reviewCause()
	next := sc.On(s.Day()+1, fed...)
	prices := s.prices.Values
	highest := max(pricing.MaxPriceUnder(sc.Mechanism), slices.Max(prices), -slices.Min(prices))
	r := events.Review{
		Format: 1, Run: started.Run, RunID: started.ID, Day: s.Day(), Cause: cause,
		Timeout: sc.Designer.Timeout, MinGain: sc.Designer.MinGain, MaxPrice: cmp.Or(sc.Designer.MaxPrice, highest),
		Mechanism: mechanismName(sc), Prices: prices, FixedPrices: byNumber(next.Prices),
		Users: p.Users, Horizon: p.Horizon, Urgency: p.Urgency, KarmaMean: s.yesterday().KarmaMean,
		Routes: next.Network, NextChange: s.nextChange(next, fed),
	}
	if mechanismName(started.Scenario) == r.Mechanism { // a fork may have changed it
		r.FirstPrices = started.Scenario.Prices()
	}
	if sc.Groups != nil || sc.City != nil || r.Mechanism != "" {
		r.Format, r.Groups = 2, sc.UserGroups()
	}
	// The run's last day plays no part, so that a run which is extended has the history of a longer one.
	every := max(1, sc.Designer.ReviewEvery)
	r.Days = every - r.Day%every
	if r.NextChange != nil {
		r.Days = min(r.Days, r.NextChange.Day-r.Day-1)
	}
	for _, day := range window {
		r.Travellers = append(r.Travellers, day.Travellers)
	}
	if r.Day == 0 { // no day has closed, so the expected demand stands in
		r.Travellers = []int{int(math.Round(sc.Travelling() * float64(p.Users)))}
		for _, karma := range s.karma {
			r.KarmaMean += float64(karma) / float64(p.Users)
		}
	}
	reserves := agents.ReserveLevels(prices)
	if s.population.Rank == nil {
		r.Reserves, reserves = equilibrium.ReservesOf(s.reserves), nil
		for _, kind := range r.Reserves {
			reserves = append(reserves, kind.Karma)
		}
	}
	s.roads.Review(&r, sc, next.Links, given)
	if r.City == nil {
		r.Karma = s.cohorts(reserves)
	}
	return r
}

// byNumber keys prices by their route's number instead of its position.
func byNumber(prices map[int]int) map[int]int {
	numbered := map[int]int{}
	for j, price := range prices {
		numbered[j+1] = price
	}
	return numbered
}

// nextChange returns the first roads after the next day that differ from its own, or nil.
func (s *State) nextChange(next scenario.Conditions, fed []scenario.Change) *events.RoadChange {
	var days []int
	for _, c := range slices.Concat(s.scenario.Changes, fed) {
		days = append(days, c.Day, c.Until+1)
	}
	slices.Sort(days)
	for _, day := range slices.Compact(days) {
		if day <= s.Day()+1 {
			continue
		}
		if on := s.scenario.On(day, fed...); !same(on, next) {
			return &events.RoadChange{Day: day, Routes: on.Network, FixedPrices: byNumber(on.Prices)}
		}
	}
	return nil
}

// cohorts sorts users by group and by the nearest of the ascending reserves, and sums up each cohort's Karma.
func (s *State) cohorts(reserves []int) (cohorts []events.Cohort) {
	const (
		quantiles    = 200     // of a cohort
		allQuantiles = 50_000  // keeps the request within one message
		sample       = 200_000 // users; more would hardly move a quantile
	)
	karma := make([][]int, len(reserves)*max(1, len(s.scenario.Groups)))
	draws := keyed.New(s.scenario.Seed, keyed.Sample, s.Day())
	for i := range min(sample, len(s.karma)) {
		user := i
		if len(s.karma) > sample {
			user = int(draws.Uniform(i) * float64(len(s.karma)))
		}
		reserve := int(s.reserves[user])
		k, _ := slices.BinarySearch(reserves, reserve)
		if k == len(reserves) || k > 0 && reserve-reserves[k-1] < reserves[k]-reserve {
			k--
		}
		if s.population.Group != nil {
			k += len(reserves) * int(s.population.Group[user])
		}
		karma[k] = append(karma[k], int(s.karma[user]))
	}
	for k, held := range karma {
		if held == nil {
			continue
		}
		slices.Sort(held)
		c := events.Cohort{Group: k / len(reserves), Reserve: reserves[k%len(reserves)], Weight: float64(len(held))}
		c.Quantiles = make([]int, min(quantiles, allQuantiles/len(karma), len(held)))
		for q := range c.Quantiles {
			c.Quantiles[q] = held[(2*q+1)*len(held)/(2*len(c.Quantiles))]
		}
		cohorts = append(cohorts, c)
	}
	return cohorts
}
