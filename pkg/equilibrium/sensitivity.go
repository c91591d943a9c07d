package equilibrium

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Sensitivity returns slopes: slopes[j][i] is about how much steady.ByLevel[i] changes for each
// unit added to route j's price. Steady is the steady traffic at these prices.
//
// The steady shares solve x = G(p, d(x)), where G is the long-run response to prices p
// and discomforts d. Differentiating gives (I − G_d·d′)·Δx = G_p·Δp. G jumps where
// routes tie, so its slopes are central differences: G_p over one unit of price, and
// G_d over the discomfort that such a unit buys. A jump then has the same weight in
// both sides of the equation. The slopes are 0 if the equation is singular.
func (e Economy) Sensitivity(prices []int, steady Pattern) [][]float64 {
	slopes, _ := e.SensitivityContext(context.Background(), prices, steady) // only a context can make it fail
	return slopes
}

// SensitivityContext is like [Economy.Sensitivity], but gives up when ctx ends.
func (e Economy) SensitivityContext(ctx context.Context, prices []int, steady Pattern) ([][]float64, error) {
	x, size := steady.ByLevel, len(steady.ByLevel)
	d := e.discomforts(x)
	up, down := make([]float64, size), make([]float64, size)

	// Prices are integers. To move one by half a unit, double them and the reserves, and move it by one.
	halves, doubled := e, make([]int, len(prices))
	halves.Reserves = slices.Clone(e.Reserves)
	for i := range halves.Reserves {
		halves.Reserves[i].Karma *= 2
	}
	halves.Groups = slices.Clone(e.Groups)
	for i := range halves.Groups {
		halves.Groups[i].Credit *= 2
		halves.Groups[i].ValueOfTime *= 2
	}
	for j, price := range prices {
		doubled[j] = 2 * price
	}
	base := halves.newChains(doubled)
	byPrice := mat.NewDense(size, len(prices), nil)
	for j := range prices {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		nudge := func(dst []float64, by int) {
			nudged := slices.Clone(doubled)
			nudged[j] += by
			c := halves.newChains(nudged)
			for i := range c {
				c[i].grain, c[i].reserves = base[i].grain, base[i].reserves
			}
			c.respond(dst, d, nil)
		}
		nudge(up, 1)
		nudge(down, -1)
		byPrice.SetCol(j, floats.SubTo(up, up, down))
	}

	system := mat.NewDense(size, size, nil)
	for i := range x {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		route := e.Network[i%len(prices)]
		if !route.Closed {
			step, own := e.unitWorth(prices, e.level(d, i/len(prices))), d[i]
			d[i] = own + step/2
			base.respond(up, d, nil)
			d[i] = own - step/2
			base.respond(down, d, nil)
			d[i] = own
			h := route.CapacityShare / 20
			slope := (route.Discomfort(x[i]+h) - route.Discomfort(x[i]-h)) / (2 * h)
			floats.Scale(slope/step, floats.SubTo(down, down, up))
			system.SetCol(i, down)
		}
		system.Set(i, i, system.At(i, i)+1)
	}

	var solved mat.Dense
	solvable := solved.Solve(system, byPrice) == nil
	slopes := make([][]float64, len(prices))
	for j := range slopes {
		slopes[j] = make([]float64, size)
		if solvable {
			mat.Col(slopes[j], j, &solved)
		}
	}
	return slopes, nil
}

// unitWorth returns roughly the discomfort that one unit of Karma saves. Routes are taken to
// differ by at least a thousandth, so that the result can serve as a step when they tie.
func (e Economy) unitWorth(prices []int, d []float64) float64 {
	cheapest, best := -1, floats.MinIdx(d)
	for j, price := range prices {
		if !math.IsInf(d[j], 1) && (cheapest < 0 || price < prices[cheapest]) {
			cheapest = j
		}
	}
	return max(d[cheapest]-d[best], 1e-3*d[best]) / float64(max(1, prices[best]-prices[cheapest]))
}
