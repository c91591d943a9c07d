package equilibrium

import (
	"context"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/internal/simplicial"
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
func (s *Solver) assign(ctx context.Context, d *Day, corners []simplicial.Vertex) []int {
	menus := make([]*agents.Menu, len(corners))
	for k, c := range corners {
		menus[k] = d.menu(d.Network.Discomforts(c.At))
	}
	var (
		cuts      []cut
		bands     []agents.Band
		stretches []stretch
		wants     = make([]int, len(corners))
		split     = rounder{mix: make([]float64, len(d.Network)), owed: make([]float64, len(d.Network))}
	)
	for i := range s.crowd.groups {
		if ctx.Err() != nil {
			return nil
		}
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
		stretches[i].deal(d.Route, keyed.Draws(d.Lots), s.Threads)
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

func (r *rounder) round(size int, corners []simplicial.Vertex, wants []int) []quota {
	first, left := len(r.quotas), size
	for k, c := range corners {
		if r.mix[wants[k]] == 0 {
			r.quotas = append(r.quotas, quota{route: wants[k]})
		}
		r.mix[wants[k]] += c.Weight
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
