package equilibrium

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/mechanism"
)

// A chain is the Karma of one user of a group from trip to trip, at fixed prices (section IV of
// the paper). Days at home leave Karma as it is, so they do not change the long run.
//
// Vectors of discomforts and of shares hold all routes for the first level of
// demand, then all for the second, and so on.
type chain struct {
	*Economy
	group       agents.Group
	budgeted    bool // otherwise Karma plays no part, and the chain has one state
	prices      []int
	reserves    []Reserve
	lowest, top int // of the open routes' prices; top is at least 0
	// Neighbouring states are grain apart in Karma. If grain divides every price, the
	// chain is exact. Otherwise a step that ends between two states is split between them.
	grain int
	exact bool

	menus      []mechanism.Menu      // by level of demand
	travelling []float64             // by level: the part of the group that travels
	odds       []float64             // by level: the chance that a trip is on such a day
	below      func(float64) float64 // the chance of an urgency below a value

	matrix  bandedChain
	choices []choice
	mass    []float64 // by state: the long-run share of users in it
}

// A choice is the chance that a traveller in a state takes a route, on a day of some level.
type choice struct {
	state  int
	index  int // of that level and route in a vector of shares
	chance float64
}

// maxWork bounds the operations for one reserve, to some tens of milliseconds. A chain
// that would take more gets a larger grain.
const maxWork = 5e7

func (e *Economy) newChain(prices []int, group agents.Group) *chain {
	m := e.mechanism()
	traits := m.Traits(group)
	c := &chain{Economy: e, group: group, budgeted: m.Budgeted(), below: group.Urgency.Below()}
	switch {
	case !c.budgeted:
		c.reserves = []Reserve{{Weight: 1}}
	case len(e.Reserves) > 0:
		c.reserves = e.Reserves
	default:
		for _, karma := range agents.ReserveLevels(prices) {
			c.reserves = append(c.reserves, Reserve{karma, 1})
		}
	}
	prices = traits.Net(mechanism.Charge(m, e.Network, prices))
	c.prices = prices
	divisor := 0
	for j, r := range e.Network {
		if !r.Closed && c.budgeted {
			c.lowest = min(c.lowest, prices[j])
			c.top = max(c.top, prices[j])
			divisor = gcd(divisor, prices[j])
		}
	}
	// There are about (horizon+2)·spread/grain states, and down·up is at most (spread/grain)²/4.
	spread := float64(c.top - c.lowest)
	fine := math.Cbrt(float64(group.Horizon+2) * spread * spread * spread / 4 / maxWork)
	if e.Resolution > 0 {
		fine = max(fine, spread/float64(e.Resolution))
	}
	c.grain = max(1, divisor, int(math.Ceil(fine)))
	c.exact = divisor%c.grain == 0
	for range e.Demand {
		c.menus = append(c.menus, m.Menu(prices, traits))
	}
	return c
}

// respond is like [chains.respond], with shares of the chain's own group.
func (c *chain) respond(shares, discomfort []float64, visit func(karma int, share float64)) {
	n := len(c.Network)
	for l, menu := range c.menus {
		menu.Show(discomfort[l*n : (l+1)*n])
	}
	total := 0.0
	for _, r := range c.reserves {
		total += r.Weight
	}
	clear(shares)
	for _, r := range c.reserves {
		first := c.solve(r.Karma)
		for _, p := range c.choices {
			shares[p.index] += r.Weight / total * c.mass[p.state] * p.chance
		}
		for i := 0; visit != nil && i < len(c.mass); i++ {
			visit(first+i*c.grain, c.group.Share*r.Weight/total*c.mass[i])
		}
	}
	for l, part := range c.travelling {
		floats.Scale(part, shares[l*n:(l+1)*n])
	}
}

// solve finds the choices and the long-run mass of each state for one reserve,
// and returns the first state's Karma.
func (c *chain) solve(reserve int) (first int) {
	// The states lie between floor and ceiling. Floor is the least Karma from which the reserve
	// can be reached within the horizon, by earning the most on each day. Nobody above it falls
	// below it, and those below it earn the most until they are above it. From ceiling up,
	// everyone takes the most comfortable route. If that earns Karma at some level of demand,
	// users can pass the ceiling, and the last state stands for all beyond it, which is an
	// approximation. Start is the Karma of a new user; it matters only if some states cannot
	// be reached from others.
	start, earn := c.top, -c.lowest
	floor, ceiling := reserve-c.group.Horizon*earn, reserve+(c.group.Horizon+1)*c.top+earn
	if earn == 0 {
		ceiling = start
	} else if start < floor {
		start += (floor - start + earn - 1) / earn * earn
	}
	lo, hi := max(0, min(floor, start))/c.grain, (max(ceiling, start)+c.grain-1)/c.grain
	first, n := lo*c.grain, hi-lo+1
	c.matrix.reset(n, (c.top+c.grain-1)/c.grain, (earn+c.grain-1)/c.grain)

	// Each route leads whole states down, or one more than that with the chance part.
	whole, part := make([]int, len(c.prices)), make([]float64, len(c.prices))
	for j, price := range c.prices {
		if steps := float64(price) / float64(c.grain); c.budgeted {
			whole[j], part[j] = int(math.Floor(steps)), steps-math.Floor(steps)
		}
	}
	clamp := func(state int) int { return min(max(state, 0), n-1) }
	c.choices = c.choices[:0]
	var bands []agents.Band
	for i := range n {
		for l, menu := range c.menus {
			bands = menu.Bands(bands, first+i*c.grain, reserve)
			upTo := 1.0
			for _, b := range slices.Backward(bands) {
				from := c.below(b.From)
				if from >= upTo {
					continue
				}
				j, chance := b.Route, upTo-from
				upTo = from
				c.choices = append(c.choices, choice{state: i, index: l*len(c.prices) + j, chance: chance})
				c.matrix.chance[c.matrix.at(i, clamp(i-whole[j]))] += c.odds[l] * chance * (1 - part[j])
				if part[j] > 0 {
					c.matrix.chance[c.matrix.at(i, clamp(i-whole[j]-1))] += c.odds[l] * chance * part[j]
				}
			}
		}
	}
	c.mass = zeroed(c.mass, n)
	c.mass[start/c.grain-lo] = 1
	c.matrix.longRun(c.mass)
	return first
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}
