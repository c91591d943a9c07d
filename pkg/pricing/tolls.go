package pricing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/internal/parallel"
)

// tolls is [Steady] for money. It starts from the tolls that give the optimum for the
// mean demand, and improves their rounding by a compass search.
func tolls(ctx context.Context, e equilibrium.Economy, o Options) (Result, error) {
	e.Progress = nil
	seen, best := map[string]bool{}, trial{}
	try := func(candidates ...[]int) (improved bool) {
		var trials []trial
		for _, prices := range candidates {
			for j := range prices {
				prices[j] = min(max(prices[j], 0), o.MaxPrice)
			}
			fix(prices, o.Fixed)
			if key := fmt.Sprint(prices); !seen[key] {
				seen[key] = true
				trials = append(trials, trial{prices: prices})
			}
		}
		parallel.Each(o.Threads, len(trials), func(_, i int) {
			trials[i].Pattern = e.Steady(ctx, trials[i].prices, best.ByLevel)
		})
		for _, t := range trials {
			if ctx.Err() == nil && (best.prices == nil || t.Gap < best.Gap-negligible) {
				best, improved = t, true
			}
		}
		return improved
	}
	result := func() Result {
		return Result{Prices: best.prices, Gap: best.Gap, Tried: len(seen), Budget: -1, steady: best.Pattern}
	}

	exact := optimalTolls(e, float64(o.MaxPrice))
	starts := [][]int{round(exact, 1, o.MaxPrice), make([]int, len(exact))}
	for j, price := range o.Fixed { // only differences matter, so the others can move with a fixed toll
		shifted := slices.Clone(exact)
		floats.AddConst(float64(price)-exact[j], shifted)
		starts = append(starts, round(shifted, 1, o.MaxPrice))
	}
	slices.SortFunc(starts, slices.Compare)
	if o.Start != nil {
		starts = slices.Insert(starts, 0, slices.Clone(o.Start))
	}
	if !try(starts...) {
		return Result{}, ctx.Err()
	}
	step := max(1, int(floats.Sum(exact)/float64(len(exact))/8))
	for step > 0 && best.Gap > max(o.Target, negligible) && ctx.Err() == nil {
		o.Progress(result())
		if !try(neighbours(best.prices, step)...) {
			step /= 2
		}
	}
	return result(), nil
}

// neighbours returns the prices that differ by a step in one route, or in it and all dearer ones.
func neighbours(prices []int, step int) (all [][]int) {
	for j, price := range prices {
		for _, by := range []int{step, -step} {
			one, dearer := slices.Clone(prices), slices.Clone(prices)
			one[j] += by
			for i := range dearer {
				if prices[i] >= price {
					dearer[i] += by
				}
			}
			all = append(all, one, dearer)
		}
	}
	return all
}

// optimalTolls returns the tolls at which travellers choose the optimum. Those who would pay the
// most for comfort take the most comfortable route, and so on down. The difference between two
// neighbouring routes' tolls must leave the traveller at their boundary indifferent.
func optimalTolls(e equilibrium.Economy, maxPrice float64) []float64 {
	x := e.Optimum().Shares
	d := e.Network.Discomforts(x)
	order := make([]int, len(x))
	tolls := make([]float64, len(x))
	floats.ArgsortStable(slices.Clone(d), order)
	slower, behind := -1, 0.0 // the last route in use so far, and the share on it and those before it
	for _, j := range slices.Backward(order) {
		if x[j] > 0 {
			if slower >= 0 {
				tolls[j] = tolls[slower] + e.WillingnessToPay(behind/floats.Sum(x))*(d[slower]-d[j])
			}
			slower = j
			behind += x[j]
		}
	}
	floats.Scale(min(1, maxPrice/cmp.Or(slices.Max(tolls), 1)), tolls)
	// A route that should stay empty costs more than the next more comfortable one in use.
	above := maxPrice
	for _, j := range order {
		if x[j] > 0 {
			above = math.Ceil(tolls[j]) + 1
		} else if !e.Network[j].Closed {
			tolls[j] = above
		}
	}
	return tolls
}
