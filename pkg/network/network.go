// Package network describes parallel routes between one origin and one
// destination: their discomfort, the social cost of a flow, and the flows that
// are best for society and for each traveller alone.
//
// A flow is a vector of shares: the fraction of all users, travelling or not,
// on each route.
package network

import (
	"math"
	"slices"
)

// MaxRoutes is the largest number of routes in a network.
const MaxRoutes = 32

// A Route has the discomfort function of the Bureau of Public Roads.
type Route struct {
	Name          string  `json:"name"`
	FreeFlow      float64 `json:"free_flow"`        // discomfort when empty; above 0
	CapacityShare float64 `json:"capacity_share"`   // above 0
	Alpha         float64 `json:"alpha"`            // 0 or more; 0 never congests
	Beta          float64 `json:"beta"`             // above 0
	CostWeight    float64 `json:"cost_weight"`      // above 0
	Closed        bool    `json:"closed,omitempty"` // nobody can take it
}

// Discomfort returns FreeFlow · (1 + Alpha · (share / CapacityShare)^Beta).
// A share below 0 counts as 0.
func (r Route) Discomfort(share float64) float64 {
	return r.FreeFlow * (1 + r.Alpha*math.Pow(max(share, 0)/r.CapacityShare, r.Beta))
}

// A Network is 1 to MaxRoutes routes in any order, at least one of them open.
type Network []Route

// Discomforts returns each route's discomfort, and +Inf for a closed one.
func (n Network) Discomforts(shares []float64) []float64 {
	d := make([]float64, len(n))
	for j, r := range n {
		d[j] = r.Discomfort(shares[j])
		if r.Closed {
			d[j] = math.Inf(1)
		}
	}
	return d
}

// Cost returns the social cost Σ CostWeight · discomfort · share.
func (n Network) Cost(shares []float64) float64 {
	cost := 0.0
	for j, r := range n {
		cost += r.CostWeight * r.Discomfort(shares[j]) * shares[j]
	}
	return cost
}

// Charge returns the prices as travellers meet them: if no open route has a price
// of 0 or less, the cheapest is free, so that a user without Karma can travel.
func (n Network) Charge(prices []int) []int {
	lowest := math.MaxInt
	for j, r := range n {
		if !r.Closed {
			lowest = min(lowest, prices[j])
		}
	}
	charged := slices.Clone(prices)
	for j, r := range n {
		if !r.Closed && prices[j] == lowest {
			charged[j] = min(lowest, 0)
		}
	}
	return charged
}
