package pricing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/equilibrium"
)

// balanced returns real-valued prices, none further from 0 than size, to start from.
//
// Routes in use cost in proportion to the discomfort that they save at the
// optimum, so that Karma is neither gained nor lost there. A route that should
// stay empty costs more than a more comfortable one, or maxPrice if there is none.
func balanced(e equilibrium.Economy, size, maxPrice float64) []float64 {
	x := e.Optimum().Shares
	d, prices := e.Network.Discomforts(x), make([]float64, len(x))
	mean := 0.0
	for j := range x {
		if x[j] > 0 {
			mean += x[j] * d[j] / floats.Sum(x)
		}
	}
	for j := range x {
		if x[j] > 0 && math.Abs(mean-d[j]) > 1e-9*mean {
			prices[j] = mean - d[j]
		}
	}
	if furthest := floats.Norm(prices, math.Inf(1)); furthest > 0 {
		floats.Scale(size/furthest, prices)
	}
	for _, g := range e.Groups { // prices must also take in what credits pay out
		floats.AddConst(g.Share*float64(g.Credit), prices)
	}
	for j := range x {
		if x[j] > 0 || e.Network[j].Closed {
			continue
		}
		prices[j] = maxPrice
		for i := range x {
			if x[i] > 0 && d[i] < d[j] {
				prices[j] = min(prices[j], prices[i]+size/10)
			}
		}
	}
	return prices
}

// round returns scale·prices as integers within the bound.
func round(prices []float64, scale float64, maxPrice int) []int {
	rounded := make([]int, len(prices))
	for j, p := range prices {
		rounded[j] = min(max(int(math.Round(scale*p)), -maxPrice), maxPrice)
	}
	return rounded
}

// starts returns the prices that the search for a steady state begins with. Small
// ones round badly, but leave more room to price out a route that should stay empty.
func starts(e equilibrium.Economy, o Options) [][]int {
	list := [][]int{make([]int, len(e.Network))}
	top := float64(o.MaxPrice)
	for _, size := range []float64{0.95, 0.8, 0.6, 0.4, 0.2, 0.08} {
		prices := balanced(e, size*top, top)
		if size > 0.5 || slices.Max(prices) == top {
			list = append(list, round(prices, 1, o.MaxPrice))
		}
	}
	if o.Start != nil {
		list = append(list, slices.Clone(o.Start))
	}
	for _, prices := range list {
		fix(prices, o.Fixed)
	}
	return list
}

func has(fixed map[int]int, route int) bool {
	_, ok := fixed[route]
	return ok
}

func fix(prices []int, fixed map[int]int) {
	for j, price := range fixed {
		prices[j] = price
	}
}
