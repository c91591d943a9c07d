package equilibrium

import (
	"math"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/network"
)

// views holds what the travellers on each route see: their own route as it is,
// and every other with themself added.
type views struct {
	day         *Day
	flows       []int
	own, joined []float64
	menus       []*agents.Menu
	fresh       []bool
}

func newViews(d *Day, flows []int) *views {
	n := len(flows)
	v := &views{day: d, flows: slices.Clone(flows), own: make([]float64, n), joined: make([]float64, n), fresh: make([]bool, n)}
	for j := range flows {
		v.add(j, 0)
		v.menus = append(v.menus, agents.NewMenu(d.Prices, d.Horizon, d.MeanUrgency))
	}
	return v
}

func (v *views) add(j, travellers int) {
	v.flows[j] += travellers
	r, users := v.day.Network[j], float64(len(v.day.Route))
	v.own[j], v.joined[j] = r.Discomfort(float64(v.flows[j])/users), r.Discomfort(float64(v.flows[j]+1)/users)
	if r.Closed {
		v.own[j], v.joined[j] = math.Inf(1), math.Inf(1)
	}
	clear(v.fresh)
}

func (v *views) from(j int) *agents.Menu {
	if !v.fresh[j] {
		joined := v.joined[j]
		v.joined[j] = v.own[j]
		v.menus[j].Show(v.joined)
		v.joined[j], v.fresh[j] = joined, true
	}
	return v.menus[j]
}

// best returns a traveller's best route and their regret on the one they have.
func (v *views) best(user int) (route int, regret float64) {
	d := v.day
	j := int(d.Route[user]) - 1
	return v.from(j).Best(int(d.Karma[user]), int(d.Reserve[user]), float64(d.Urgency[user]), j)
}

// certify measures regret from the routes that travellers were given, and uses
// nothing of how they were found. Within a group and a route regret is convex
// in urgency, so the least and the most urgent there bound all the others.
func (s *Solver) certify(d *Day, flows []int) Outcome {
	v := newViews(d, flows)
	step, highest := 0.0, 0.0
	for j, r := range d.Network {
		v.from(j) // from here on the views are only read
		if !r.Closed {
			step = max(step, v.joined[j]-v.own[j], v.own[j]-r.Discomfort(float64(flows[j]-1)/float64(len(d.Route))))
		}
		if flows[j] > 0 {
			highest = max(highest, v.own[j])
		}
	}

	type tally struct {
		regret, urgency float64
		stranded        int
	}
	threads := s.threads(d)
	tallies := make([]tally, threads)
	parallel.Each(threads, len(s.crowd.groups), func(worker, i int) {
		g, t := &s.crowd.groups[i], tallies[worker]
		var buffer [network.MaxRoutes + 1]struct{ least, most traveller }
		ends := buffer[:len(flows)+1]
		for j := range ends {
			ends[j].least = math.MaxUint64
		}
		// Neighbours nearly always share a route, and such a run stays in registers.
		for members, route := g.members, d.Route; len(members) > 0; {
			least, most, r, n := members[0], members[0], route[members[0].user()], 1
			for ; n < len(members) && route[members[n].user()] == r; n++ {
				least, most = min(least, members[n]), max(most, members[n])
			}
			ends[r].least, ends[r].most, members = min(ends[r].least, least), max(ends[r].most, most), members[n:]
		}
		for _, e := range ends {
			if e.least <= e.most {
				_, calm := v.best(e.least.user())
				_, hurried := v.best(e.most.user())
				t.regret, t.urgency = max(t.regret, calm, hurried), max(t.urgency, e.most.urgency())
			}
		}
		if v.menus[0].Stranded(g.karma, g.reserve) {
			t.stranded += len(g.members)
		}
		tallies[worker] = t
	})

	out, urgency := Outcome{Travellers: v.flows}, 0.0
	for _, t := range tallies {
		out.MaxRegret, urgency = max(out.MaxRegret, t.regret), max(urgency, t.urgency)
		out.Stranded += t.stranded
	}
	out.Tolerance = 2 * (urgency + float64(d.Horizon)*d.MeanUrgency) * max(step, rounding*highest)
	return out
}

// rounding is the relative error of a cost that is put down to floating point.
const rounding = 1e-13

// Up to exactUsers, an exact equilibrium is worth looking for on every day.
const exactUsers = 10_000

// polish lets travellers switch one after another. That can cycle, so it keeps
// the best assignment that it has seen.
func (s *Solver) polish(d *Day, best Outcome) Outcome {
	done := func() bool { return best.MaxRegret == 0 || len(d.Route) > exactUsers && best.Converged() }
	if done() {
		return best
	}
	kept := slices.Clone(d.Route)
	v := newViews(d, best.Travellers)
	for sweep := 0; sweep < 60 && !done(); sweep++ {
		moved := false
		for user, r := range d.Route {
			if r == 0 {
				continue
			}
			if j, regret := v.best(user); regret > rounding*v.own[r-1]*d.MeanUrgency {
				v.add(int(r)-1, -1)
				v.add(j, 1)
				d.Route[user], moved = uint8(j+1), true
			}
		}
		if !moved {
			break
		}
		if now := s.certify(d, v.flows); now.MaxRegret < best.MaxRegret {
			best = now
			copy(kept, d.Route)
		}
	}
	copy(d.Route, kept)
	return best
}
