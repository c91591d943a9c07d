package pricing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
)

const (
	// The search works on a chain of this resolution, which ranks prices nearly as
	// the exact one does at a thirtieth of the cost. The finalists get the exact one.
	resolution = 50
	batch      = 4 // prices tried in one step, whatever the threads
	negligible = 1e-9
)

// Steady searches for the prices whose steady state has the least gap. It is a
// local search from several starts, so better prices may exist. It returns some
// unless ctx ends before any are tried: where none bring the economy near its optimum, the gap says so.
//
// It is a trust-region method. Each step takes good prices found so far, predicts
// traffic around them with a linear model, and tries the integer prices that the model
// ranks best. Its constants were tuned for the gap on random corridors of 2 to 12 routes.
func Steady(ctx context.Context, e equilibrium.Economy, o Options) (Result, error) {
	o, err := o.complete(e)
	if err != nil {
		return Result{}, err
	}
	if o.Start != nil && len(o.Start) != len(e.Network) {
		return Result{}, fmt.Errorf("%d prices to start from, but %d routes", len(o.Start), len(e.Network))
	}
	fixed := map[int]int{}
	for j, r := range e.Network {
		if price, given := o.Fixed[j]; given {
			fixed[j] = price
		} else if r.Closed && o.Start != nil { // it will open again
			fixed[j] = o.Start[j]
		}
	}
	o.Fixed = fixed
	if !mechanism.Named(e.Mechanism).Budgeted() {
		return tolls(ctx, e, o)
	}
	s := &search{Options: o, exact: e, rough: e, seen: map[string]bool{}}
	s.rough.Resolution = resolution
	s.rough.Progress, s.exact.Progress = nil, nil
	var first []guess
	for _, prices := range starts(e, o) {
		first = append(first, guess{prices: prices})
	}
	s.try(ctx, first, len(first), 0.08*float64(o.MaxPrice))
	if len(s.centres) == 0 {
		return Result{}, cmp.Or(ctx.Err(),
			errors.New("the fixed prices leave no route that a user without Karma can take"))
	}

	// Evaluations grow dearer with the square of the dimension and more, so large problems get fewer.
	size := float64(len(e.Network) * len(e.Demand))
	s.budget = int(min(400, 1200/math.Pow(size, 0.9)))
	for checked := math.Inf(1); ctx.Err() == nil; {
		s.Progress(s.result(s.centres[0].trial))
		if best := s.centres[0]; best.Gap <= max(o.Target, negligible) && best.Gap < checked {
			if r := s.finish(ctx, 1); r.Gap <= max(o.Target, negligible) {
				return r, nil
			}
			checked = best.Gap
		}
		if len(s.centres) >= s.budget || !s.step(ctx) {
			break
		}
	}
	return s.finish(ctx, min(8, max(2, int(40/size)))), nil
}

type search struct {
	Options
	exact, rough equilibrium.Economy
	seen         map[string]bool
	centres      []*centre // best first
	budget       int       // the number of centres at which the search ends
}

// A centre is prices that have been tried, and the state of the search around them.
type centre struct {
	trial
	model     *model
	radius    float64 // within which its model is trusted
	exhausted bool
}

func (s *search) result(t trial) Result {
	return Result{
		Prices: t.prices, Gap: t.Gap, Tried: len(s.centres), Budget: max(s.budget, len(s.centres)), steady: t.Pattern,
	}
}

// step searches around the best centre that is not exhausted, and reports whether there was one.
func (s *search) step(ctx context.Context) bool {
	i := slices.IndexFunc(s.centres, func(c *centre) bool { return !c.exhausted })
	if i < 0 {
		return false
	}
	c := s.centres[i]
	if c.radius >= 0.4 && largest(c.prices) > 0 {
		if c.model == nil {
			slopes, err := s.rough.SensitivityContext(ctx, c.prices, c.Pattern)
			if err != nil {
				return false
			}
			c.model = newModel(s.rough, c.trial, slopes, s.Fixed)
		}
		s.try(ctx, c.model.propose(c.radius, s.MaxPrice), batch, max(1.5*c.radius, 1))
		c.radius = min(c.radius/2.5, 3)
		return true
	}
	// The model cannot see a route come into use or two routes tie, so each neighbour gets a turn.
	var neighbours []guess
	for j := range c.prices {
		for _, by := range []int{-1, 1} {
			prices := slices.Clone(c.prices)
			prices[j] += by * max(1, s.MaxPrice/DefaultMaxPrice)
			if !has(s.Fixed, j) && max(prices[j], -prices[j]) <= s.MaxPrice {
				neighbours = append(neighbours, guess{prices: prices, x: c.ByLevel})
			}
		}
	}
	c.exhausted = s.try(ctx, neighbours, batch, 2) < batch
	return true
}

// try evaluates the first guesses that are new and usable, up to most, and returns their number.
func (s *search) try(ctx context.Context, guesses []guess, most int, radius float64) int {
	var fresh []guess
	for _, g := range guesses {
		if key := fmt.Sprint(g.prices); len(fresh) < most && !s.seen[key] && s.usable(g.prices) {
			s.seen[key] = true
			fresh = append(fresh, g)
		}
	}
	radius = min(radius, 0.2*float64(s.MaxPrice)+1)
	centres := make([]*centre, len(fresh))
	parallel.Each(s.Threads, len(fresh), func(_, i int) {
		g := fresh[i]
		centres[i] = &centre{trial: trial{g.prices, s.rough.Selfish()}, radius: radius}
		if largest(g.prices) > 0 {
			centres[i].Pattern = s.rough.Steady(ctx, g.prices, g.x)
			if ctx.Err() != nil {
				centres[i] = nil // cut short, so its gap means nothing
			}
		}
	})
	s.centres = append(s.centres, slices.DeleteFunc(centres, func(c *centre) bool { return c == nil })...)
	slices.SortStableFunc(s.centres, func(a, b *centre) int {
		return cmp.Compare(max(a.Gap, negligible), max(b.Gap, negligible))
	})
	return len(fresh)
}

// usable reports whether prices can stand once incidents are over: a user without Karma must be able to travel.
func (s *search) usable(prices []int) bool {
	for j, price := range prices {
		if has(s.Fixed, j) && s.Start != nil {
			price = s.Start[j]
		}
		if price <= 0 {
			return true
		}
	}
	return len(s.Fixed) == len(prices)
}

// finish returns the best of the first centres by the exact chain.
func (s *search) finish(ctx context.Context, finalists int) Result {
	final := make([]trial, min(finalists, len(s.centres)))
	parallel.Each(s.Threads, len(final), func(_, i int) {
		final[i] = s.centres[i].trial
		if largest(final[i].prices) > 0 {
			final[i].Pattern = s.exact.Steady(ctx, final[i].prices, final[i].ByLevel)
		}
	})
	if ctx.Err() != nil {
		return s.result(s.centres[0].trial)
	}
	return s.result(slices.MinFunc(final, byGap))
}
