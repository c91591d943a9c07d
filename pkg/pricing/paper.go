package pricing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
)

// ErrNoPrices means that the constraints of Problem V.1 cannot be met.
var ErrNoPrices = errors.New("the paper's constraints admit no prices")

// Paper solves Problem V.1 of "Urgency-aware Routing in Single Origin-destination
// Itineraries through Artificial Currencies": the least frozen gap among prices
// that fall strictly as discomfort at the optimum rises, from above 0 to below,
// and that balance exactly at the optimum's shares rounded to three decimals.
//
// Where such prices are few, as on the paper's network, it screens them all.
// Otherwise it screens those near the prices that [Steady] finds.
func Paper(ctx context.Context, e equilibrium.Economy, o Options) (Result, error) {
	o, err := o.complete(e)
	if err != nil {
		return Result{}, err
	}
	if !mechanism.Named(e.Mechanism).Budgeted() {
		return Result{}, fmt.Errorf("%w: they are for Karma; design tolls for the steady state", ErrNoPrices)
	}
	c, err := newConstraints(e, o.MaxPrice)
	if err != nil {
		return Result{}, err
	}
	var trials []trial
	most := 600_000 / (len(e.Network) * len(e.Network))
	all := c.list(ctx, make([]int, len(e.Network)), o.MaxPrice, most+1)
	if len(all) > most {
		guide, err := Steady(ctx, e, Options{MaxPrice: o.MaxPrice, Target: 1e-5, Threads: o.Threads})
		if err != nil {
			return Result{}, err
		}
		all = c.near(ctx, guide.Prices, most, all[0])
	}
	for _, prices := range all {
		trials = append(trials, trial{prices: prices})
	}
	if len(trials) == 0 {
		return Result{}, cmp.Or(ctx.Err(), fmt.Errorf("%w: none up to %d are strictly ordered and balance exactly; "+
			"allow higher ones, or design for the steady state", ErrNoPrices, o.MaxPrice))
	}

	// Each round passes its best few to a finer chain.
	var best Result
	rounds := []struct{ resolution, keep int }{{16, 1000}, {resolution, 40}, {0, 1}}
	for _, round := range rounds {
		rough, done := e, 0
		rough.Resolution = round.resolution
		for part := range slices.Chunk(trials, 512) {
			parallel.Each(o.Threads, len(part), func(_, i int) {
				part[i].Gap = math.Inf(1)
				if ctx.Err() == nil || done+i == 0 { // even a search that is cut short has a best
					part[i].Pattern = rough.Frozen(part[i].prices)
				}
			})
			done += len(part)
			leader := slices.MinFunc(trials[:done], byGap)
			best = Result{Prices: leader.prices, Gap: leader.Gap, Tried: max(best.Tried, done), Budget: len(all)}
			o.Progress(best)
			if leader.Gap <= o.Target {
				if gap := e.Frozen(leader.prices).Gap; gap <= o.Target {
					best.Gap = gap
					return best, nil
				}
			}
			if ctx.Err() != nil {
				return best, nil
			}
		}
		slices.SortFunc(trials, byGap)
		trials = trials[:min(round.keep, len(trials))]
	}
	return best, nil
}

// constraints are those of Problem V.1. Routes go by rank, the most comfortable first.
type constraints struct {
	order    []int // the route at each rank
	shares   []int // in thousandths
	maxPrice int
}

func newConstraints(e equilibrium.Economy, maxPrice int) (*constraints, error) {
	x := e.Optimum().Shares
	d := e.Network.Discomforts(x)
	c := &constraints{order: make([]int, len(x)), maxPrice: maxPrice}
	if len(x) < 2 {
		return nil, fmt.Errorf("%w: one route cannot both cost and earn Karma", ErrNoPrices)
	}
	floats.ArgsortStable(d, c.order)
	for rank, j := range c.order {
		if rank > 0 && !(d[rank]-d[rank-1] > 1e-9*d[0]) {
			return nil, fmt.Errorf("%w: they need a strict order of discomfort, "+
				"but routes %d and %d tie at the optimum; design for the steady state",
				ErrNoPrices, c.order[rank-1]+1, j+1)
		}
		c.shares = append(c.shares, int(math.Round(1000*x[j])))
	}
	return c, nil
}

// near returns about most prices that meet the constraints and are near multiples of guide, and one more that is known.
func (c *constraints) near(ctx context.Context, guide []int, most int, known []int) [][]int {
	const scales = 60
	shape, near := make([]float64, len(guide)), [][]int{known}
	for rank, j := range c.order {
		shape[j] = float64(guide[j]) / float64(max(1, largest(guide)))
		if rank > 0 {
			shape[j] = min(shape[j], shape[c.order[rank-1]]) // an empty route's price can be out of order
		}
	}
	for i := range scales {
		centre := round(shape, float64(c.maxPrice)*(1-float64(i)/(1.5*scales)), c.maxPrice)
		var found [][]int
		for radius := 1; radius <= c.maxPrice && len(found) < most/scales/3; radius += 1 + radius/2 {
			found = c.list(ctx, centre, radius, most/scales)
		}
		near = append(near, found...)
	}
	slices.SortFunc(near, slices.Compare)
	return slices.CompactFunc(near, slices.Equal)
}

// list returns up to most prices that meet the constraints within radius of
// centre. It tries each price from the centre's outwards.
func (c *constraints) list(ctx context.Context, centre []int, radius, most int) (found [][]int) {
	n, prices := len(c.order), make([]int, len(c.order))
	lo, hi := make([]int, n), make([]int, n)
	for rank, j := range c.order {
		lo[rank], hi[rank] = max(centre[j]-radius, n-1-rank-c.maxPrice), min(centre[j]+radius, c.maxPrice)
	}
	lo[0] = max(lo[0], 1)
	hi[n-1] = min(hi[n-1], -1)
	type node struct{ rank, below, sum int }
	deadEnd := map[node]bool{}
	var extend func(node) bool
	extend = func(at node) (feasible bool) {
		least, greatest, ceiling := at.sum, at.sum, at.below
		for rank := at.rank; rank < n; rank++ {
			ceiling = min(ceiling-1, hi[rank])
			if ceiling < lo[rank] {
				return false
			}
			least += c.shares[rank] * lo[rank]
			greatest += c.shares[rank] * ceiling
		}
		if least > 0 || greatest < 0 || deadEnd[at] || ctx.Err() != nil {
			return false
		}
		if at.rank == n {
			found = append(found, slices.Clone(prices))
			return true
		}
		j := c.order[at.rank]
		bottom, top := lo[at.rank], min(at.below-1, hi[at.rank])
		if share := c.shares[at.rank]; at.rank == n-1 && share > 0 { // the balance leaves no choice
			bottom = max(bottom, -at.sum/share)
			top = min(top, -at.sum/share)
		}
		middle := min(max(centre[j], bottom), top)
		for i := 0; i <= 2*(top-bottom) && len(found) < most; i++ {
			prices[j] = middle + (i+1)/2*(1-i%2*2) // the middle, then 1 below, 1 above, 2 below and so on
			if bottom <= prices[j] && prices[j] <= top {
				next := node{rank: at.rank + 1, below: prices[j], sum: at.sum + c.shares[at.rank]*prices[j]}
				feasible = extend(next) || feasible
			}
		}
		if !feasible && at.rank < n-1 {
			deadEnd[at] = true
		}
		return feasible
	}
	extend(node{below: c.maxPrice + 1})
	return found
}
