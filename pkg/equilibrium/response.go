package equilibrium

import (
	"math"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/network"
)

// A response is F: the shares when everyone takes their best route at the discomforts of given shares.
type response struct {
	day    *Day
	groups []group
	menu   *agents.Menu
	rough  bool
	team   *parallel.Team
	counts [][network.MaxRoutes]int // of each part of the groups
}

// newResponse starts a team, which the caller dismisses.
func newResponse(d *Day, groups []group, threads int) *response {
	// Sharing pays from a few thousand thresholds a part.
	parts := min(threads, 1+len(groups)*len(d.Network)/8000)
	r := &response{day: d, groups: groups, menu: agents.NewMenu(d.Prices, d.Horizon, d.MeanUrgency), counts: make([][network.MaxRoutes]int, parts)}
	r.team = parallel.NewTeam(parts, r.count)
	return r
}

func (r *response) evaluate(dst, x []float64, mesh float64) {
	users := float64(len(r.day.Route))
	r.menu.Show(r.day.Network.Discomforts(x))
	// Interpolated counts err by about the root of the number of groups, which a coarse mesh hides.
	r.rough = mesh*users > max(5, math.Sqrt(float64(len(r.groups)))/5)
	r.team.Round()
	for j := range dst {
		total := 0
		for part := range r.counts {
			total += r.counts[part][j]
		}
		dst[j] = float64(total) / users
	}
}

func (r *response) count(part int) {
	var count [network.MaxRoutes]int
	var buffer [network.MaxRoutes]agents.Band
	for i := part; i < len(r.groups); i += len(r.counts) {
		g := &r.groups[i]
		bands := r.menu.Bands(buffer[:], g.karma, g.reserve)
		end := len(g.members)
		for b := len(bands) - 1; b > 0; b-- {
			var from int
			if r.rough {
				from = g.about(bands[b].From)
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
