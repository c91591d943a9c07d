package network

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Optimum returns the flow of least social cost that carries demand, the share
// of users who travel. Every route in use has the same marginal cost.
func (n Network) Optimum(demand float64) []float64 {
	marginal := make(Network, len(n))
	for j, r := range n {
		r.FreeFlow *= r.CostWeight
		r.Alpha *= r.Beta + 1
		marginal[j] = r
	}
	return marginal.Selfish(demand)
}

// Selfish returns the flow that demand settles at without prices: the Wardrop
// equilibrium, in which every route in use has the same, least, discomfort.
func (n Network) Selfish(demand float64) []float64 {
	below, above := make([]float64, len(n)), make([]float64, len(n))
	if demand <= 0 {
		return below
	}
	lo, hi := 0.0, math.Inf(1)
	for _, r := range n {
		if !r.Closed {
			hi = min(hi, 2*r.Discomfort(demand))
		}
	}
	for mid := hi / 2; lo < mid && mid < hi; mid = lo + (hi-lo)/2 {
		if n.fill(below, mid, demand) < demand {
			lo = mid
		} else {
			hi = mid
		}
	}
	// The levels are now neighbouring floats, yet a flat route takes any share
	// between them, so the two flows are blended to meet the demand.
	short, over := n.fill(below, lo, demand), n.fill(above, hi, demand)
	t := (demand - short) / (over - short)
	floats.Scale(1-t, below)
	floats.AddScaled(below, t, above)
	return below
}

// fill loads each route, with at most demand, until its discomfort reaches level, and returns the total.
func (n Network) fill(shares []float64, level, demand float64) float64 {
	for j, r := range n {
		shares[j] = 0
		if !r.Closed && level > r.FreeFlow {
			shares[j] = min(demand, r.CapacityShare*math.Pow((level-r.FreeFlow)/r.FreeFlow/r.Alpha, 1/r.Beta))
		}
	}
	return floats.Sum(shares)
}

// Gap returns how much more a flow costs than the optimum for the same demand,
// as a fraction. It is never negative, and 0 when nobody travels.
func (n Network) Gap(shares []float64) float64 {
	least := n.Cost(n.Optimum(floats.Sum(shares)))
	if least == 0 {
		return 0
	}
	return max(0, n.Cost(shares)/least-1)
}
