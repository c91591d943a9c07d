package agents

import (
	"cmp"
	"math"
	"slices"
)

// A Menu is the routes as a traveller sees them. Among those that they can pay
// for, a traveller with Karma k and urgency s takes the one of least cost
//
//	s·d_j + T·s̄·V((k − reserve − p_j) / T)
//
// where T is the horizon, s̄ the mean urgency and V(b) the least mean discomfort
// of a mix of routes whose mean price is at most b. This is Problem II.2 of
// "Urgency-aware Routing in Single Origin-destination Itineraries through
// Artificial Currencies", in a form that needs no order of the routes.
//
// A traveller for whom no route is feasible is stranded, and takes the most
// comfortable of the cheapest routes.
//
// All methods but Reprice and Show may be called from several goroutines.
type Menu struct {
	prices      []int
	horizon     int
	meanUrgency float64
	byPrice     []int

	discomfort []float64
	front      []offer      // the Pareto front of the routes: prices rise, discomforts fall
	hull       []breakpoint // of V, which is the lower convex hull of the front
}

type offer struct {
	route, price int
	discomfort   float64
}

// A breakpoint is where the future cost T·s̄·V changes its slope. The cost is measured
// from its least value, so that near ties in discomfort keep their digits.
type breakpoint struct {
	budget int     // Karma to spend over the whole horizon
	cost   float64 // at that budget
	slope  float64 // for each further unit of budget
}

// NewMenu returns a menu with the given prices, of which one that is open must
// be 0 or less. The horizon is at least 1. Call Show before anything else.
func NewMenu(prices []int, horizon int, meanUrgency float64) *Menu {
	m := &Menu{horizon: horizon, meanUrgency: meanUrgency}
	m.Reprice(prices)
	return m
}

// Reprice makes the menu one of other routes, as [NewMenu] would. Call Show after it.
func (m *Menu) Reprice(prices []int) {
	m.prices, m.byPrice = prices, m.byPrice[:0]
	for j := range prices {
		m.byPrice = append(m.byPrice, j)
	}
	slices.SortStableFunc(m.byPrice, func(i, j int) int { return cmp.Compare(prices[i], prices[j]) })
}

// Show sets the routes' discomforts; +Inf marks a closed route.
func (m *Menu) Show(discomfort []float64) {
	m.discomfort = append(m.discomfort[:0], discomfort...)
	m.front = m.front[:0]
	least := math.Inf(1)
	for _, j := range m.byPrice {
		if discomfort[j] >= least {
			continue
		}
		least = discomfort[j]
		if last := len(m.front) - 1; last >= 0 && m.front[last].price == m.prices[j] {
			m.front = m.front[:last]
		}
		m.front = append(m.front, offer{route: j, price: m.prices[j], discomfort: least})
	}

	m.hull = m.hull[:0] // built by Andrew's monotone chain
	for _, o := range m.front {
		cost := float64(m.horizon) * m.meanUrgency * (o.discomfort - least)
		next := breakpoint{budget: m.horizon * o.price, cost: cost}
		for last := len(m.hull) - 1; last >= 0; last-- {
			c := &m.hull[last]
			c.slope = (next.cost - c.cost) / float64(next.budget-c.budget)
			if last == 0 || m.hull[last-1].slope < c.slope {
				break
			}
			m.hull = m.hull[:last]
		}
		m.hull = append(m.hull, next)
	}
}

// future returns the future cost of a budget and the breakpoint at or below it,
// searching down from breakpoint at. The budget is at least the first breakpoint's.
func (m *Menu) future(budget, at int) (float64, int) {
	for m.hull[at].budget > budget {
		at--
	}
	c := &m.hull[at]
	return c.cost + c.slope*float64(budget-c.budget), at
}

// Stranded reports whether even the cheapest route, taken on every day of the
// horizon, leaves the traveller short of their reserve (Lemma III.1).
func (m *Menu) Stranded(karma, reserve int) bool {
	return karma-reserve < (m.horizon+1)*m.front[0].price
}

// limit returns the highest price that a traveller may pay today.
func (m *Menu) limit(karma, reserve int) int {
	return max(m.front[0].price, min(karma, karma-reserve-m.hull[0].budget))
}

// Best returns the position of the best route, and by how much the cost of route
// current exceeds it: +Inf if the traveller may not take that route.
func (m *Menu) Best(karma, reserve int, urgency float64, current int) (best int, regret float64) {
	limit, floor := m.limit(karma, reserve), m.hull[0].budget
	least, top := math.Inf(1), len(m.hull)-1
	at := top
	for _, o := range m.front {
		if o.price > limit {
			break
		}
		var later float64
		later, at = m.future(max(floor, karma-reserve-o.price), at)
		if cost := urgency*o.discomfort + later; cost <= least {
			best, least = o.route, cost
		}
	}
	if m.prices[current] > limit || math.IsInf(m.discomfort[current], 1) {
		return best, math.Inf(1)
	}
	later, _ := m.future(max(floor, karma-reserve-m.prices[current]), top)
	return best, max(0, urgency*m.discomfort[current]+later-least)
}

// Cost returns the two terms of a route's cost: today's, and that of the horizon
// after it. If the traveller may not take the route, ok is false.
func (m *Menu) Cost(karma, reserve int, urgency float64, route int) (today, later float64, ok bool) {
	if m.prices[route] > m.limit(karma, reserve) || math.IsInf(m.discomfort[route], 1) {
		return 0, 0, false
	}
	later, _ = m.future(max(m.hull[0].budget, karma-reserve-m.prices[route]), len(m.hull)-1)
	least := float64(m.horizon) * m.meanUrgency * m.front[len(m.front)-1].discomfort
	return urgency * m.discomfort[route], least + later, true
}

// Later sets each route's cost over the horizon, less a constant. It is +Inf if the traveller may not take the route.
func (m *Menu) Later(dst []float64, karma, reserve int) {
	limit, floor, at := m.limit(karma, reserve), m.hull[0].budget, len(m.hull)-1
	for _, j := range m.byPrice {
		dst[j] = math.Inf(1)
		if m.prices[j] <= limit && m.discomfort[j] < math.Inf(1) {
			dst[j], at = m.future(max(floor, karma-reserve-m.prices[j]), at)
		}
	}
}

// A Band is the range of urgency in which one route is best. It ends where the next begins.
type Band struct {
	Route int     // position among the routes
	From  float64 // the threshold; 0 for the first band
	later float64
}

// Bands returns a traveller's best route for every urgency, in ascending order
// (Theorem III.2). It overwrites dst to hold them.
func (m *Menu) Bands(dst []Band, karma, reserve int) []Band {
	// Cost is a line in urgency for each route, and the front comes with falling
	// slopes, so one pass with a stack finds the lower envelope.
	dst = dst[:0]
	limit, floor := m.limit(karma, reserve), m.hull[0].budget
	at := len(m.hull) - 1
	for _, o := range m.front {
		if o.price > limit {
			break
		}
		next := Band{Route: o.route}
		next.later, at = m.future(max(floor, karma-reserve-o.price), at)
		for len(dst) > 0 {
			last := &dst[len(dst)-1]
			extra, relief := next.later-last.later, m.discomfort[last.Route]-o.discomfort
			if extra > last.From*relief {
				next.From = extra / relief
				break
			}
			dst = dst[:len(dst)-1]
		}
		dst = append(dst, next)
	}
	return dst
}
