package nash

import (
	"math"
	"slices"
)

// views holds what the travellers on each route see: their own route as it is,
// and every other with themself added.
type views struct {
	day         *Day
	flows       []int
	own, joined []float64 // by route: its discomfort as it is, and with one more traveller
	menus       []menus   // by route: those of the travellers on it
	fresh       []bool    // whether those menus show the current flows
}

func newViews(d *Day, flows []int) *views {
	n := len(flows)
	v := &views{day: d, flows: slices.Clone(flows), fresh: make([]bool, n)}
	v.own, v.joined = make([]float64, n), make([]float64, n)
	for j := range flows {
		v.add(j, 0)
		v.menus = append(v.menus, d.newMenus())
	}
	return v
}

func (v *views) add(j, travellers int) {
	v.flows[j] += travellers
	r, users := v.day.Network[j], float64(len(v.day.Route))
	v.own[j] = r.Discomfort(float64(v.flows[j]) / users)
	v.joined[j] = r.Discomfort(float64(v.flows[j]+1) / users)
	if r.Closed {
		v.own[j], v.joined[j] = math.Inf(1), math.Inf(1)
	}
	clear(v.fresh)
}

// from returns the menus of the travellers on a route.
func (v *views) from(j int) menus {
	if !v.fresh[j] {
		joined := v.joined[j]
		v.joined[j] = v.own[j]
		v.menus[j].show(v.joined)
		v.joined[j], v.fresh[j] = joined, true
	}
	return v.menus[j]
}

// best returns a traveller's best route and their regret on the one they have.
func (v *views) best(user int) (route int, regret float64) {
	d := v.day
	j := int(d.Route[user]) - 1
	return v.from(j)[d.groupOf(user)].Best(int(d.Karma[user]), int(d.Reserve[user]), float64(d.Urgency[user]), j)
}
