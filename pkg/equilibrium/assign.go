package equilibrium

import (
	"cmp"
	"math"
	"math/bits"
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

// A cut says that from some member of a group on, a corner's next band takes a
// route. It is packed so that cuts sort quickly, by member and then by band.
type cut uint64

func newCut(member, corner, band, route int) cut {
	return cut(member<<24 | corner<<16 | band<<8 | route)
}

// assign gives each traveller their best response at one of the corners, so
// that the flows are the corners' weighted mean, and returns the flows.
func (s *Solver) assign(d *Day, corners []corner) []int {
	menus := make([]*agents.Menu, len(corners))
	for k, c := range corners {
		menus[k] = d.menu(d.Network.Discomforts(c.at))
	}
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
			for i, b := range bands[1:] {
				cuts = append(cuts, newCut(g.cut(roundUp(b.From)), k, i, b.Route))
			}
		}
		slices.Sort(cuts)
		cuts = append(cuts, newCut(len(g.members), 0, 0, 0))
		from := 0
		for _, c := range cuts {
			if at := int(c >> 24); at > from {
				stretches = append(stretches, stretch{g.members[from:at], split.round(at-from, corners, wants)})
				from = at
			}
			wants[uint8(c>>16)] = int(uint8(c))
		}
	}

	flows := make([]int, len(d.Network))
	for _, q := range split.quotas {
		flows[q.route] += q.count
	}
	parallel.Each(s.threads(d), len(stretches), func(_, i int) {
		stretches[i].deal(d.Route, keyed.Draws(d.Lots))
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

// deal hands out the quotas, and reorders the members as it does so. Routes that
// tie can differ in price, so who gets which matters. Each route in turn takes
// the members with the lowest lots for it, which have nothing to do with their
// number or urgency. With the same lots each day, the indifferent keep to their
// route, as in the paper's study.
func (st stretch) deal(route []uint8, lots keyed.Draws) {
	slices.SortFunc(st.quotas, func(a, b quota) int { return cmp.Compare(a.route, b.route) })
	left := st.members
	for _, q := range st.quotas {
		if 0 < q.count && q.count < len(left) {
			bringForward(left, q.count, keyed.Draws(lots.Bits(q.route)))
		}
		for _, t := range left[:q.count] {
			route[t.user()] = uint8(q.route + 1)
		}
		left = left[q.count:]
	}
}

// bringForward moves the n members with the lowest lots to the front. It is a
// quickselect whose pivots are good guesses, since lots are uniform.
func bringForward(members []traveller, n int, lots keyed.Draws) {
	lo, hi := uint64(0), uint64(math.MaxUint64) // bounds of the members' lots
	for 0 < n && n < len(members) {
		// Aim a little past n towards the middle, so that the smaller side is left to do.
		size := float64(len(members))
		aim := float64(n) + math.Copysign(min(math.Sqrt(size), math.Abs(size/2-float64(n))), size/2-float64(n))
		pivot := lo + max(1, uint64(aim/size*float64(hi-lo)))
		below := 0
		for i, t := range members {
			_, less := bits.Sub64(lots.Bits(t.user()), pivot, 0) // a branch here would be mispredicted
			members[i], members[below] = members[below], t
			below += int(less)
		}
		if below > n {
			members, hi = members[:below], pivot
		} else {
			members, n, lo = members[below:], n-below, pivot
		}
	}
}
