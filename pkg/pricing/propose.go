package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/events"
)

// Propose answers a review as the built-in designer does, on so many cores; 0 is
// all. It looks for the prices with the least sum of gaps over the days to come:
// first as forecast from the Karma that users hold now, and then where they settle.
// The gaps in its answer are the means until the next review. The review must be
// one that an engine could have sent. If ctx ends there is no answer.
func Propose(ctx context.Context, r events.Review, threads int) (*events.Proposal, error) {
	r.MaxPrice = cmp.Or(r.MaxPrice, MaxPriceUnder(r.Mechanism))
	if r.City != nil {
		return proposeLinks(ctx, r, threads)
	}
	if len(r.Karma) == 0 { // the first release's engines say only the mean
		r.Karma, r.Days = assumedKarma(r), len(r.Travellers)
	}
	o := newOutlook(r)
	propose := o.proposeKarma
	if o.roads.Tolls {
		propose = o.proposeTolls
	}
	p := &events.Proposal{RunID: r.RunID, Day: r.Day, Prices: r.Prices}
	if err := cmp.Or(propose(ctx, p, threads), ctx.Err()); err != nil {
		return nil, err
	}
	return p, nil
}

// proposeKarma sets a proposal's gaps, and its prices if it finds better ones.
func (o *outlook) proposeKarma(ctx context.Context, p *events.Proposal, threads int) error {
	before := o.nearGap(ctx, p.Prices, finePoints)
	p.GapBefore, p.PredictedGap = &before, &before
	if before > o.review.MinGain && !o.tooRich(ctx) {
		prices, err := o.search(ctx, threads)
		if err != nil {
			return err
		}
		if after := o.nearGap(ctx, prices, finePoints); after < before {
			p.Prices, p.PredictedGap = prices, &after
		}
	}
	return nil
}

// proposeTolls is like proposeKarma. Tolled traffic is steady from the first day, since nothing carries over.
func (o *outlook) proposeTolls(ctx context.Context, p *events.Proposal, threads int) error {
	r := o.review
	before := o.roads.economy.Steady(ctx, o.roads.Charge(r.Prices), nil).Gap
	p.GapBefore, p.PredictedGap = &before, &before
	if before > r.MinGain {
		best, err := o.design(ctx, o.roads, r.MinGain/100, threads)
		if err != nil {
			return err
		}
		p.Prices, p.PredictedGap = best.Prices, &best.Gap
		for j := range o.roads.Prices {
			p.Prices[j] = r.Prices[j] // the standing toll returns after the incident
		}
	}
	return nil
}

// design searches from the current prices for the best steady state on a period's roads.
func (o *outlook) design(ctx context.Context, on *period, target float64, threads int) (Result, error) {
	r := o.review
	options := Options{MaxPrice: r.MaxPrice, Start: r.Prices, Fixed: on.Prices, Target: target, Threads: threads}
	best, err := Steady(ctx, on.economy, options)
	return best, cmp.Or(err, ctx.Err())
}

// assumedKarma spreads Karma evenly from 0 to twice its mean, for every reserve.
func assumedKarma(r events.Review) []events.Cohort {
	quantiles := round(floats.Span(make([]float64, 20), 0, 2), r.KarmaMean, 1<<31-1)
	if r.Reserves == nil {
		return []events.Cohort{{Weight: 1, Quantiles: quantiles}}
	}
	var cohorts []events.Cohort
	for _, kind := range r.Reserves {
		cohorts = append(cohorts, events.Cohort{Reserve: kind.Karma, Weight: kind.Weight, Quantiles: quantiles})
	}
	return cohorts
}

// tooRich reports whether users hold so much Karma that traffic stays selfish
// until the next review, at the current prices and at the highest allowed.
func (o *outlook) tooRich(ctx context.Context) bool {
	r, selfish := o.review, 0.0
	for day := range min(r.Days, len(o.demand)) {
		days := (r.Days - day + len(o.demand) - 1) / len(o.demand)
		selfish += r.Routes.Gap(r.Routes.Selfish(o.demand[day])) * float64(days) / float64(r.Days)
	}
	top := float64(r.MaxPrice)
	for _, prices := range [][]int{r.Prices, o.admit(balanced(o.roads.economy, top, top))} {
		if math.Abs(o.nearGap(ctx, prices, roughPoints)-selfish) > max(r.MinGain, negligibleGap)/2 {
			return false
		}
	}
	return true
}

// negligibleGap is about the error of a rough forecast's gap.
const negligibleGap = 1e-5

// search returns the best prices that the engine will accept, or else the current ones.
func (o *outlook) search(ctx context.Context, threads int) ([]int, error) {
	r := o.review
	// Below a tenth of what is worth a change, better prices are not worth the run's waiting.
	target := max(r.MinGain/10, negligibleGap)
	known := [][]int{r.Prices}
	if r.FirstPrices != nil {
		known = append(known, r.FirstPrices)
	}
	if o.next != nil {
		settlesWell := func(p []int) bool { return o.next.steadyState(ctx, p).Gap <= r.MinGain }
		if i := slices.IndexFunc(known, settlesWell); i >= 0 {
			o.resumed = known[i]
		} else {
			best, err := o.design(ctx, o.next, target, threads)
			if err != nil {
				return nil, err
			}
			o.resumed = best.Prices
		}
	}
	steady, err := o.design(ctx, o.roads, target, threads)
	if err != nil {
		return nil, err
	}

	s := &refiner{outlook: o, threads: threads, enough: target * (float64(o.days) + o.steady)}
	current := s.try(ctx, r.Prices)[0]
	for _, prices := range append(known, steady.Prices) {
		s.try(ctx, o.admit(scaled(prices, largest(prices))))
	}
	s.rescale(ctx, steady.Prices)
	s.refine(ctx, 1)
	accepted := func(c candidate) bool { return current.near-c.near >= r.MinGain && c.loss < current.loss }
	if !accepted(s.best(1)) { // its gain comes too late, so let the first days count as much as all others
		s.refine(ctx, (float64(o.days)+o.steady)/float64(r.Days))
	}
	s.tried = append(slices.DeleteFunc(s.tried, func(c candidate) bool { return !accepted(c) }), current)
	return s.best(1).prices, ctx.Err()
}

// scaled returns prices in the same proportions, the largest of which is size from 0.
func scaled(prices []int, size int) []float64 {
	ideal := make([]float64, len(prices))
	for j, p := range prices {
		ideal[j] = float64(p) * float64(size) / float64(max(1, largest(prices)))
	}
	return ideal
}

// admit returns the nearest prices that may be proposed. A route that is closed, or
// priced by an incident, keeps its standing price for when the incident is over.
func (o *outlook) admit(ideal []float64) []int {
	prices, cheapest := round(ideal, 1, o.review.MaxPrice), -1
	for j := range prices {
		if has(o.roads.Prices, j) || o.roads.Network[j].Closed {
			prices[j] = o.review.Prices[j]
		} else if cheapest < 0 || prices[j] < prices[cheapest] {
			cheapest = j
		}
	}
	if slices.Min(prices) > 0 { // a user without Karma must be able to travel
		prices[cheapest] = 0
	}
	return prices
}
