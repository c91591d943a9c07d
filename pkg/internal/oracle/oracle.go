// Package oracle holds slow solutions for tests to compare with. They follow the
// definitions word for word and share no code with the fast ones.
package oracle

import (
	"math"
	"math/rand/v2"

	"karmasim/pkg/network"
)

// A Traveller is one decision's inputs, apart from the routes.
type Traveller struct {
	Karma, Reserve, Horizon int
	Urgency, MeanUrgency    float64
}

// Costs returns the cost of each route, +Inf where it is infeasible. The plan for
// the horizon is a linear programme with two constraints, so one of its optima
// mixes at most two routes, and every pair is tried. A stranded traveller may
// take only the cheapest routes.
func (t Traveller) Costs(discomfort []float64, prices []int) (costs []float64, stranded bool) {
	stranded, cheapest := true, math.MaxInt
	for j, price := range prices {
		budget, plan := float64(t.Karma-t.Reserve-price)/float64(t.Horizon), math.Inf(1)
		for a, low := range prices {
			if float64(low) > budget || math.IsInf(discomfort[a], 1) {
				continue
			}
			plan = min(plan, discomfort[a])
			for b, high := range prices {
				if float64(high) > budget && !math.IsInf(discomfort[b], 1) {
					w := (budget - float64(low)) / float64(high-low)
					plan = min(plan, (1-w)*discomfort[a]+w*discomfort[b])
				}
			}
		}
		cost := math.Inf(1)
		if !math.IsInf(discomfort[j], 1) {
			cheapest = min(cheapest, price)
			if price <= t.Karma {
				cost = t.Urgency*discomfort[j] + float64(t.Horizon)*t.MeanUrgency*plan
			}
		}
		costs = append(costs, cost)
		stranded = stranded && math.IsInf(cost, 1)
	}
	for j, price := range prices {
		if stranded && price == cheapest && !math.IsInf(discomfort[j], 1) {
			costs[j] = t.Urgency * discomfort[j]
		}
	}
	return costs, stranded
}

// Seen returns the discomforts that a traveller on route own sees.
func Seen(net network.Network, flows []int, users, own int) []float64 {
	var seen []float64
	for j, r := range net {
		n := flows[j] + 1
		if j == own {
			n--
		}
		d := r.FreeFlow * (1 + r.Alpha*math.Pow(float64(n)/float64(users)/r.CapacityShare, r.Beta))
		if r.Closed {
			d = math.Inf(1)
		}
		seen = append(seen, d)
	}
	return seen
}

// Network draws n routes like the paper's, which together carry everyone with some congestion.
func Network(r *rand.Rand, n int) network.Network {
	net := make(network.Network, n)
	for j := range net {
		net[j] = network.Route{
			FreeFlow: 0.5 + 0.5*r.Float64(), CapacityShare: (0.3 + r.Float64()) * 1.5 / float64(n),
			Alpha: 0.15, Beta: 4, CostWeight: 0.5 + 0.5*r.Float64(),
		}
	}
	return net
}

// OddNetwork draws n routes among which are twins, and flat, concave, steep and closed ones.
func OddNetwork(r *rand.Rand, n int) network.Network {
	net := Network(r, n)
	for j := range net {
		switch r.IntN(10) {
		case 0, 1:
			net[j] = net[r.IntN(j+1)]
		case 2:
			net[j].Alpha = 0
		case 3:
			net[j].Alpha, net[j].Beta = 2*r.Float64(), []float64{0.5, 1, 2, 8}[r.IntN(4)]
		case 4:
			net[j].Closed = j > 0
		}
	}
	return net
}
