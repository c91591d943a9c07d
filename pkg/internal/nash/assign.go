package nash

import (
	"context"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/internal/simplicial"
)

// An urgencyRange is consecutive travellers of a class whose best route is the same
// at each vertex of the simplex. Its quotas say how many of them take which route.
type urgencyRange struct {
	members []traveller
	quotas  []quota
}

type quota struct{ route, count int }

// A threshold says that from some member of a class on, the best route at a vertex
// is another. Its parts are packed into one integer, so that thresholds sort quickly.
// They sort by member first, and those of one member and vertex stay in their order.
type threshold uint64

func newThreshold(member, vertex, order, route int) threshold {
	return threshold(member<<24 | vertex<<16 | order<<8 | route)
}

func (t threshold) member() int { return int(t >> 24) }
func (t threshold) vertex() int { return int(uint8(t >> 16)) }
func (t threshold) route() int  { return int(uint8(t)) }

// assign gives each traveller their best route at one of the vertices, and returns
// the flows. Each vertex decides for a part of the travellers equal to its weight,
// so the flows are the fixed point to within rounding.
func (s *Solver) assign(ctx context.Context, d *Day, vertices []simplicial.Vertex) []int {
	shown := make([]menus, len(vertices))
	for k, c := range vertices {
		shown[k] = d.newMenus()
		shown[k].show(d.Network.Discomforts(c.At))
	}
	var (
		thresholds []threshold
		bands      []agents.Band
		ranges     []urgencyRange
		wants      = make([]int, len(vertices)) // the best route at each vertex, in the current range
		rounded    = rounder{mix: make([]float64, len(d.Network)), owed: make([]float64, len(d.Network))}
	)
	for i := range s.classes {
		if ctx.Err() != nil {
			return nil
		}
		g := &s.classes[i]
		thresholds = thresholds[:0]
		for k := range shown {
			bands = shown[k][g.group].Bands(bands, g.karma, g.reserve)
			wants[k] = bands[0].Route
			for i, b := range bands[1:] {
				thresholds = append(thresholds, newThreshold(g.split(roundUp(b.From)), k, i, b.Route))
			}
		}
		slices.Sort(thresholds)
		thresholds = append(thresholds, newThreshold(len(g.members), 0, 0, 0)) // ends the last range
		from := 0
		for _, c := range thresholds {
			if at := c.member(); at > from {
				ranges = append(ranges, urgencyRange{g.members[from:at], rounded.round(at-from, vertices, wants)})
				from = at
			}
			wants[c.vertex()] = c.route()
		}
	}

	flows := make([]int, len(d.Network))
	for _, q := range rounded.quotas {
		flows[q.route] += q.count
	}
	parallel.Each(s.threads(d), len(ranges), func(_, i int) {
		ranges[i].allocate(d.Route, keyed.Draws(d.TieSeed), s.Threads)
	})
	return flows
}

// A rounder turns weights into whole travellers by error diffusion. It carries each
// route's rounding error on to the next range, so that the errors do not add up.
type rounder struct {
	mix    []float64 // by route: the weight of the vertices that want it; 0 between calls
	owed   []float64 // by route: the travellers that it has been rounded down by so far
	quotas []quota   // of all ranges so far
}

// round returns the quotas of a range of so many members, given the best route at each vertex.
func (r *rounder) round(size int, vertices []simplicial.Vertex, wants []int) []quota {
	first, left := len(r.quotas), size
	for k, c := range vertices {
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
