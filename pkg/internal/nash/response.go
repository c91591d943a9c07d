package nash

import (
	"math"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/network"
)

// A response is F: the shares when everyone takes their best route at the discomforts of given shares.
type response struct {
	day     *Day
	classes []class
	menus   menus
	rough   bool // counts may be interpolated
	workers *parallel.Pool
	counts  [][network.MaxRoutes]int // of each part of the classes
}

// newResponse starts a pool of workers, which the caller closes.
func newResponse(d *Day, classes []class, threads int) *response {
	const worthSharing = 8000 // thresholds; fewer take less time than handing them to another core
	parts := min(threads, 1+len(classes)*len(d.Network)/worthSharing)
	r := &response{day: d, classes: classes, menus: d.newMenus(), counts: make([][network.MaxRoutes]int, parts)}
	r.workers = parallel.NewPool(parts, r.count)
	return r
}

func (r *response) evaluate(dst, x []float64, mesh float64) {
	users := float64(len(r.day.Route))
	r.menus.show(r.day.Network.Discomforts(x))
	// Interpolated counts err by about the root of the number of classes. That does no
	// harm while a step of the mesh is a fifth of that, and at least five travellers.
	r.rough = mesh*users > max(5, math.Sqrt(float64(len(r.classes)))/5)
	r.workers.Round()
	for j := range dst {
		total := 0
		for part := range r.counts {
			total += r.counts[part][j]
		}
		dst[j] = float64(total) / users
	}
}

// count adds up the best routes of one part of the classes.
func (r *response) count(part int) {
	var count [network.MaxRoutes]int
	var buffer [network.MaxRoutes]agents.Band
	for i := part; i < len(r.classes); i += len(r.counts) {
		g := &r.classes[i]
		bands := r.menus[g.group].Bands(buffer[:], g.karma, g.reserve)
		end := len(g.members)
		for b := len(bands) - 1; b > 0; b-- {
			var from int
			if r.rough {
				from = g.estimateBelow(bands[b].From)
			} else {
				from = g.below(roundUp(bands[b].From))
			}
			count[bands[b].Route] += end - from
			end = from
		}
		count[bands[0].Route] += end
	}
	r.counts[part] = count
}
