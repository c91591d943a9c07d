package pricing

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/forecast"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/network"
	"karmasim/pkg/scenario"
)

const (
	week = 7
	// Karma mostly adjusts to new prices within two weeks, so a forecast looks at
	// least that far ahead. It looks as far beyond a change of roads.
	adjustDays = 14
	// Days beyond these are not forecast one by one, but taken to be steady.
	forecastDays = 120
	// The steady state counts as this many days, unless the roads change sooner.
	steadyDays = 100

	// How many holdings of Karma stand for all users: in the search, and for the gaps that are reported.
	roughPoints, finePoints = 240, 2400
)

// An outlook is what is known at a review of the days to come.
type outlook struct {
	review  events.Review
	users   forecast.Population
	roads   *period   // until they change
	days    int       // forecast on those roads
	steady  float64   // further days on them, which are taken to be steady
	next    *period   // after they change; nil if that is beyond the forecast
	resumed []int     // the prices that are expected on the next roads
	demand  []float64 // the share of users who travel on each day of a week, or of a shorter window
}

// A period is the routes during some days, with their optimum for each day's demand.
type period struct {
	scenario.Conditions
	economy equilibrium.Economy
	optima  [][]float64
}

func newOutlook(r events.Review) *outlook {
	o := &outlook{review: r, days: min(max(r.Days, adjustDays), forecastDays), steady: steadyDays}
	o.users = forecast.Population{Groups: r.Groups, FollowPrices: r.Reserves == nil}
	if r.Groups == nil {
		o.users.Groups = []agents.Group{{Share: 1, Horizon: r.Horizon, Urgency: r.Urgency}}
	}
	users := 0.0
	for _, c := range r.Karma {
		users += c.Weight
	}
	for _, c := range r.Karma {
		cohort := forecast.Cohort{Group: c.Group, Reserve: c.Reserve}
		share := c.Weight / users / float64(len(c.Quantiles))
		for _, karma := range c.Quantiles {
			cohort.Holdings = append(cohort.Holdings, forecast.Holding{Karma: float64(karma), Share: share})
		}
		o.users.Cohorts = append(o.users.Cohorts, cohort)
	}

	// Each day to come is like the window's days that fell on the same weekday.
	period := min(week, len(r.Travellers))
	for day := range period {
		sum, n := 0, 0
		for i := len(r.Travellers) - period + day; i >= 0; i -= period {
			sum += r.Travellers[i]
			n++
		}
		o.demand = append(o.demand, float64(sum)/float64(n)/float64(r.Users))
	}

	o.roads = o.newPeriod(r.Routes, r.FixedPrices)
	if change := r.NextChange; change != nil {
		lasting := change.Day - r.Day - 1
		o.days = min(o.days, lasting)
		o.steady = min(o.steady, float64(lasting-o.days))
		if o.steady == 0 {
			o.next = o.newPeriod(change.Routes, change.FixedPrices)
		}
	}
	return o
}

func (o *outlook) newPeriod(routes network.Network, fixed map[int]int) *period {
	r := o.review
	made := &period{
		Conditions: scenario.Conditions{Network: routes, Prices: map[int]int{}, Tolls: mechanism.Tolls(r.Mechanism)},
		economy: equilibrium.Economy{
			Network: routes, Horizon: r.Horizon, Urgency: r.Urgency, Reserves: r.Reserves, Groups: r.Groups,
			Mechanism: r.Mechanism, Demand: equilibrium.LevelsOf(r.Travellers, r.Users, len(routes)),
		},
	}
	for route, price := range fixed {
		made.Prices[route-1] = price
	}
	for _, demand := range o.demand {
		made.optima = append(made.optima, routes.Optimum(demand))
	}
	return made
}

// steadyState returns where standing prices settle on these roads, by the search's rough chain.
func (r *period) steadyState(ctx context.Context, prices []int) equilibrium.Pattern {
	rough := r.economy
	rough.Resolution = resolution
	return rough.Steady(ctx, r.Charge(prices), nil)
}

// A candidate is standing prices and what is predicted of them.
type candidate struct {
	prices []int
	near   float64 // the mean gap until the next review
	// The squares of the residuals add up to the loss, which is the sum of the
	// gaps of all days in the outlook. The days until the next review come first.
	residuals []float64
	loss      float64
}

// predict forecasts all days of the outlook.
func (o *outlook) predict(ctx context.Context, prices []int) candidate {
	c := candidate{prices: prices}
	users := o.users
	users.Points = roughPoints
	c.residuals, users = o.forecast(ctx, users, o.roads, prices, 0, o.days)
	steadyGap := 0.0
	if o.next != nil {
		after, _ := o.forecast(ctx, users, o.next, o.resumed, o.days, adjustDays)
		c.residuals = append(c.residuals, after...)
	} else {
		e, steady := o.roads.economy, o.roads.steadyState(ctx, prices)
		steadyGap = steady.Gap
		for l, shares := range slices.Collect(slices.Chunk(steady.ByLevel, len(prices))) {
			level := residuals(nil, e.Network, shares, e.Network.Optimum(e.Demand[l].Share))
			floats.Scale(math.Sqrt(o.steady*e.Demand[l].Weight/float64(len(o.review.Travellers))), level)
			c.residuals = append(c.residuals, level...)
		}
	}
	c.near, c.loss = o.meanGap(c.residuals, steadyGap), floats.Dot(c.residuals, c.residuals)
	return c
}

// nearGap returns the mean gap until the next review, by a forecast in which so many holdings of
// Karma stand for all users.
func (o *outlook) nearGap(ctx context.Context, prices []int, points int) float64 {
	users := o.users
	users.Points = points
	daily, _ := o.forecast(ctx, users, o.roads, prices, 0, min(o.days, o.review.Days))
	if o.review.Days <= o.days {
		return o.meanGap(daily, 0)
	}
	return o.meanGap(daily, o.roads.steadyState(ctx, prices).Gap)
}

// meanGap returns the mean gap until the next review, of which any days beyond the forecast are steady.
func (o *outlook) meanGap(daily []float64, steadyGap float64) float64 {
	forecasted := min(o.days, o.review.Days)
	daily = daily[:forecasted*len(o.review.Prices)]
	return (floats.Dot(daily, daily) + float64(o.review.Days-forecasted)*steadyGap) / float64(o.review.Days)
}

// forecast returns the residuals of some days, counted from the review, and the users after them.
func (o *outlook) forecast(
	ctx context.Context, users forecast.Population, on *period, prices []int, first, days int,
) ([]float64, forecast.Population) {
	var all []float64
	users, charged := users.Reprice(prices), on.Charge(prices)
	var shares []float64
	yesterday := 0.0 // the demand on the day before, if there were travellers
	for day := first; day < first+days; day++ {
		demand, optimum := o.demand[day%len(o.demand)], on.optima[day%len(o.demand)]
		if yesterday == 0 {
			shares = slices.Clone(optimum)
		} else {
			floats.Scale(demand/yesterday, shares)
		}
		shares, users = users.Day(ctx, on.Network, charged, demand, shares)
		all, yesterday = residuals(all, on.Network, shares, optimum), demand
	}
	return all, users
}

// residuals appends a number for each route, such that their squares add up to the
// gap of the shares. It is the root of the route's extra cost beyond the optimum's
// marginal cost, with the sign of its extra share. That is nearly linear in the share.
func residuals(dst []float64, net network.Network, shares, optimum []float64) []float64 {
	margin := math.Inf(1)
	for j, r := range net {
		if !r.Closed {
			margin = min(margin, r.CostWeight*(r.Discomfort(optimum[j])*(1+r.Beta)-r.Beta*r.FreeFlow))
		}
	}
	least := max(net.Cost(optimum), math.SmallestNonzeroFloat64) // it is 0 if nobody travels
	for j, r := range net {
		excess := func(share float64) float64 { return (r.CostWeight*r.Discomfort(share) - margin) * share }
		size := math.Sqrt(max(0, excess(shares[j])-excess(optimum[j])) / least)
		dst = append(dst, math.Copysign(size, shares[j]-optimum[j]))
	}
	return dst
}
