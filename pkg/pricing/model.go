package pricing

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/equilibrium"
)

// A model predicts steady traffic near known prices, as a linear function of them.
type model struct {
	e      equilibrium.Economy
	centre trial
	fixed  map[int]int
	slopes [][]float64 // by route priced

	optimum []float64 // by level, as the centre's traffic is
	weights []float64 // by level: what a unit of cost adds to the mean gap
	margins []float64 // by level: the marginal cost at the optimum
}

func newModel(e equilibrium.Economy, centre trial, slopes [][]float64, fixed map[int]int) *model {
	m := &model{e: e, fixed: fixed, centre: centre, slopes: slopes, optimum: e.Optimum().ByLevel}
	for _, level := range e.Demand {
		const more = 1e-6
		cost := e.Network.Cost(e.Network.Optimum(level.Share))
		m.weights = append(m.weights, level.Weight/max(cost, 1e-300))
		m.margins = append(m.margins, (e.Network.Cost(e.Network.Optimum(level.Share+more))-cost)/more)
	}
	return m
}

// loss orders traffic as the gap does. It charges each route its cost less the
// optimum's marginal cost, which is least at the optimum's share, so that a
// prediction gains nothing from shares that are negative or do not add up.
func (m *model) loss(x []float64) float64 {
	loss, n := 0.0, len(m.e.Network)
	for i, share := range x {
		r, margin := m.e.Network[i%n], m.margins[i/n]
		slope := r.CostWeight*r.Discomfort(share) - margin
		if share < 0 && slope > 0 {
			slope /= -20 // overshooting does little harm where a route should be empty
		}
		loss += m.weights[i/n] * slope * share
	}
	return loss
}

// A guess is prices that the model expects to do well.
type guess struct {
	prices []int
	x      []float64
	loss   float64
}

// propose returns integer prices within radius of the centre's, best first.
// Multiplying all prices leaves traffic as it is but changes how they round, so
// the best real-valued prices are rounded at many scales.
func (m *model) propose(radius float64, maxPrice int) []guess {
	ideal, x := make([]float64, len(m.slopes)), slices.Clone(m.centre.ByLevel)
	for j, p := range m.centre.prices {
		ideal[j] = float64(p)
	}
	for step := radius / 2; step > min(radius, 1)/20; step /= 2 {
		m.descend(ideal, x, step, radius, float64(maxPrice))
	}

	var guesses []guess
	size := floats.Norm(ideal, math.Inf(1))
	for i := 0; i <= 120 && size > 0; i++ {
		scale := 1.0
		if i > 0 {
			scale = float64(maxPrice) / size * (1 - float64(i-1)/240)
		}
		prices := round(ideal, scale, maxPrice)
		fix(prices, m.fixed)
		scaled := make([]float64, len(prices))
		copy(x, m.centre.ByLevel)
		for j, p := range prices {
			scaled[j] = float64(p) / scale
			floats.AddScaled(x, scaled[j]-float64(m.centre.prices[j]), m.slopes[j])
		}
		loss := m.descend(scaled, x, 1/scale, radius+0.5/scale, float64(maxPrice)/scale)
		prices = round(scaled, scale, maxPrice)
		fix(prices, m.fixed)
		guesses = append(guesses, guess{prices: prices, x: slices.Clone(x), loss: loss})
	}
	slices.SortStableFunc(guesses, func(a, b guess) int { return cmp.Compare(a.loss, b.loss) })
	return guesses
}

// descend moves prices by whole steps while that lowers the loss of x, their
// predicted traffic, and returns that loss. Traffic follows differences between
// neighbouring prices, so beside single prices it moves all from some rank up or down.
func (m *model) descend(prices, x []float64, step, radius, bound float64) float64 {
	order := make([]int, len(prices))
	floats.ArgsortStable(slices.Clone(prices), order)
	order = slices.DeleteFunc(order, func(j int) bool { return has(m.fixed, j) })
	least, next := m.loss(x), make([]float64, len(x))
	move := func(routes []int, by float64) bool {
		copy(next, x)
		for _, j := range routes {
			if p := prices[j] + by; math.Abs(p-float64(m.centre.prices[j])) > radius || math.Abs(p) > bound+1e-9 {
				return false
			}
			floats.AddScaled(next, by, m.slopes[j])
		}
		loss := m.loss(next)
		if loss > least-1e-11 {
			return false
		}
		for _, j := range routes {
			prices[j] += by
		}
		least = loss
		copy(x, next)
		return true
	}
	for sweep, moved := 0, true; moved && sweep < 30; sweep++ {
		moved = false
		for i := range order {
			for _, routes := range [][]int{order[i : i+1], order[i:], order[:i+1]} {
				moved = move(routes, step) || move(routes, -step) || moved
			}
		}
	}
	return least
}
