// Package pricing searches for integer prices that steer an economy to its optimum.
//
// A search is deterministic: its result does not depend on threads or timing,
// unless its context ends it early. It then returns the best prices so far, or the
// context's error if it has none.
package pricing

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/mechanism"
)

// DefaultMaxPrice is the paper's bound on prices.
const DefaultMaxPrice = 100

// Options steer a search. The zero value suits most.
type Options struct {
	MaxPrice int         // no price is further from 0; [MaxPriceUnder] if 0
	Target   float64     // a gap that is good enough to stop at
	Start    []int       // prices to improve on, for [Steady]; may be nil
	Fixed    map[int]int // prices that [Steady] must leave as they are, by the route's position
	Threads  int         // 0 is all cores

	// Progress, if set, is called between steps with the best prices so far.
	Progress func(Result)
}

// A Result is the best that a search has found.
type Result struct {
	Prices []int
	Gap    float64 // by the search's objective; an estimate until the search has run to its end
	Tried  int     // price vectors evaluated
	Budget int     // about how many it will have evaluated at most, or −1 if that is unknown

	steady equilibrium.Pattern // if the search has worked it out
}

// Steady returns the steady state of the result's prices in the economy that was
// searched. Once ctx has ended it settles for an approximate one, for at most two seconds.
func (r Result) Steady(ctx context.Context, e equilibrium.Economy) equilibrium.Pattern {
	if r.steady.Shares != nil {
		return r.steady
	}
	if exact := e.Steady(ctx, r.Prices, nil); ctx.Err() == nil {
		return exact
	}
	e.Resolution = resolution
	brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	return e.Steady(brief, r.Prices, nil)
}

// MaxPriceUnder returns the default bound on prices under a mechanism. Karma prices can be rescaled
// without changing traffic, but tolls cannot, so they get the highest bound that is allowed.
func MaxPriceUnder(name string) int {
	if mechanism.Named(name).Budgeted() {
		return DefaultMaxPrice
	}
	return limit.Price
}

func (o Options) complete(e equilibrium.Economy) (Options, error) {
	o.MaxPrice = cmp.Or(o.MaxPrice, MaxPriceUnder(e.Mechanism))
	if o.MaxPrice < 1 || o.MaxPrice > limit.Price {
		return o, fmt.Errorf("a highest price of %d: use 1 to %d", o.MaxPrice, limit.Price)
	}
	if o.Progress == nil {
		o.Progress = func(Result) {}
	}
	return o, nil
}

// A trial is prices and the traffic that they lead to.
type trial struct {
	prices []int
	equilibrium.Pattern
}

func byGap(a, b trial) int {
	return cmp.Or(cmp.Compare(a.Gap, b.Gap), slices.Compare(a.prices, b.prices))
}

func largest(prices []int) int { return max(slices.Max(prices), -slices.Min(prices)) }
