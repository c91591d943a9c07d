package equilibrium

import (
	"cmp"
	"math"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/internal/parallel"
)

// A stretch is neighbouring members of a group on whom no corner changes its mind.
type stretch struct {
	members []traveller
	quotas  []quota
}

type quota struct{ route, count int }

// assign gives each traveller their best response at one of the corners, so
// that the flows are the corners' weighted mean, and returns the flows.
func (s *Solver) assign(d *Day, corners []corner) []int {
	menus := make([]*agents.Menu, len(corners))
	for k, c := range corners {
		menus[k] = d.menu(d.Network.Discomforts(c.at))
	}
	type cut struct{ at, corner, route int } // from member at on, corner wants route
	var (
		cuts      []cut
		bands     []agents.Band
		stretches []stretch
		wants     = make([]int, len(corners))
		split     = rounder{mix: make([]float64, len(d.Network)), owed: make([]float64, len(d.Network))}
	)
	for i := range s.crowd.groups {
		g := &s.crowd.groups[i]
		cuts = cuts[:0]
		for k, menu := range menus {
			bands = menu.Bands(bands, g.karma, g.reserve)
			wants[k] = bands[0].Route
			for _, b := range bands[1:] {
				cuts = append(cuts, cut{g.below(b.From), k, b.Route})
			}
		}
		slices.SortStableFunc(cuts, func(a, b cut) int { return cmp.Compare(a.at, b.at) })
		cuts = append(cuts, cut{at: len(g.members)})
		from := 0
		for _, c := range cuts {
			if c.at > from {
				stretches = append(stretches, stretch{g.members[from:c.at], split.round(c.at-from, corners, wants)})
				from = c.at
			}
			wants[c.corner] = c.route
		}
	}

	flows := make([]int, len(d.Network))
	for _, q := range split.quotas {
		flows[q.route] += q.count
	}
	parallel.Each(s.threads(d), len(stretches), func(_, i int) {
		stretches[i].deal(d.Route, keyed.Draws(d.Lots).Bits(i))
	})
	return flows
}

// threads spares small days the cost of waking goroutines.
func (s *Solver) threads(d *Day) int {
	return min(parallel.Workers(s.Threads), parallel.BlockCount(len(d.Route)))
}

// A rounder turns weights into whole travellers. It carries each route's
// rounding error to the next stretch, so that the errors do not add up.
type rounder struct {
	mix, owed []float64
	quotas    []quota
}

func (r *rounder) round(size int, corners []corner, wants []int) []quota {
	first, left := len(r.quotas), size
	for k, c := range corners {
		if r.mix[wants[k]] == 0 {
			r.quotas = append(r.quotas, quota{route: wants[k]})
		}
		r.mix[wants[k]] += c.weight
	}
	quotas := r.quotas[first:]
	for i := range quotas {
		q := &quotas[i]
		due := r.mix[q.route] * float64(size)
		q.count = min(int(due), left)
		left -= q.count
		r.owed[q.route] += due - float64(q.count)
		r.mix[q.route] = 0
	}
	for ; left > 0; left-- {
		most := &quotas[0]
		for i := range quotas {
			if r.owed[quotas[i].route] > r.owed[most.route] {
				most = &quotas[i]
			}
		}
		most.count++
		r.owed[most.route]--
	}
	return quotas
}

// deal hands out the quotas. Routes that tie can differ in price, so it steps
// through the members by the golden ratio from a random place: every member has
// the same chance of each route, whatever their number or urgency.
func (st stretch) deal(route []uint8, lot uint64) {
	size := len(st.members)
	if len(st.quotas) == 1 {
		for _, t := range st.members {
			route[t.user()] = uint8(st.quotas[0].route + 1)
		}
		return
	}
	step := max(1, int(float64(size)/math.Phi))
	for gcd(step, size) != 1 {
		step++
	}
	// Walking the members in order, and the tickets by steps, keeps memory access sequential.
	ticket := int(lot % uint64(size))
	for _, t := range st.members {
		q, rest := 0, ticket
		for rest >= st.quotas[q].count {
			rest -= st.quotas[q].count
			q++
		}
		route[t.user()] = uint8(st.quotas[q].route + 1)
		if ticket += step; ticket >= size {
			ticket -= size
		}
	}
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}
