package nash

import (
	"math"

	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/network"
)

const (
	// rounding is the relative error of a cost that is put down to floating point.
	rounding = 1e-13
	// A route's step is how much one traveller changes its discomfort. Even between flat routes
	// a traveller's plan depends on the other routes, which have steps too. So a step is taken
	// to be at least leastStep · discomfort · routes / users, which is about that of a route with
	// the usual fourth-power volume-delay function (that of the Bureau of Public Roads, BPR).
	leastStep = 4
	// However steep a route is, no tolerance exceeds this part of two trips' cost:
	// today's, and one of mean urgency. A traveller would notice a larger loss.
	mostTolerance = 0.02
)

// A certificate measures regret from the routes that travellers were given. It
// uses nothing of how those routes were found.
type certificate struct {
	*views
	steps []float64 // by route: the most that one traveller changes its discomfort; 0 if it is closed
}

// A finding is what the certificate has seen of some travellers.
type finding struct {
	regret   float64 // the largest
	urgency  float64 // the highest
	exceeded float64 // the least tolerance that a switch would beat, or +Inf
	stranded int
}

// certify returns the outcome of the routes in d, whose flows are given.
func (s *Solver) certify(d *Day, flows []int) Outcome {
	c := certificate{newViews(d, flows), make([]float64, len(flows))}
	for j, r := range d.Network {
		c.from(j) // from here on the views are only read, so goroutines can share them
		if !r.Closed {
			withOneFewer := r.Discomfort(float64(flows[j]-1) / float64(len(d.Route)))
			c.steps[j] = max(c.joined[j]-c.own[j], c.own[j]-withOneFewer)
		}
	}
	findings := make([]finding, s.threads(d))
	for i := range findings {
		findings[i].exceeded = math.Inf(1)
	}
	parallel.Each(len(findings), len(s.classes), func(worker, i int) {
		findings[worker] = c.examine(&s.classes[i], findings[worker])
	})
	all := findings[0]
	for _, f := range findings[1:] {
		all.regret = max(all.regret, f.regret)
		all.urgency = max(all.urgency, f.urgency)
		all.exceeded = min(all.exceeded, f.exceeded)
		all.stranded += f.stranded
	}
	tolerance := min(all.exceeded, c.bound(all.urgency))
	return Outcome{Travellers: c.flows, Stranded: all.stranded, MaxRegret: all.regret, Tolerance: tolerance}
}

// examine adds a class's members to a finding. Among those on one route, both the
// gain of a switch and its tolerance are linear in urgency. So only the least
// and the most urgent of them need a look.
func (c *certificate) examine(g *class, f finding) finding {
	var buffer [network.MaxRoutes + 1]struct{ least, most traveller }
	ends := buffer[:len(c.flows)+1]
	for j := range ends {
		ends[j].least = math.MaxUint64
	}
	// Neighbours nearly always share a route, and the inner loop keeps such a run in registers.
	for members, route := g.members, c.day.Route; len(members) > 0; {
		least, most := members[0], members[0]
		r, n := route[members[0].user()], 1
		for ; n < len(members) && route[members[n].user()] == r; n++ {
			least = min(least, members[n])
			most = max(most, members[n])
		}
		ends[r].least = min(ends[r].least, least)
		ends[r].most = max(ends[r].most, most)
		members = members[n:]
	}
	for _, e := range ends {
		if e.least > e.most { // no member is on this route
			continue
		}
		f.urgency = max(f.urgency, e.most.urgency())
		for _, t := range [...]traveller{e.least, e.most} {
			if _, regret := c.best(t.user()); regret > 0 {
				f.regret = max(f.regret, regret)
				f.exceeded = min(f.exceeded, c.exceeded(t.user(), regret))
			}
		}
	}
	if c.menus[0][g.group].Stranded(g.karma, g.reserve) {
		f.stranded += len(g.members)
	}
	return f
}

// exceeded returns the least tolerance that one of a traveller's switches would beat, or +Inf.
func (c *certificate) exceeded(user int, regret float64) float64 {
	d, least := c.day, math.Inf(1)
	if d.OneTolerance {
		return least
	}
	from := int(d.Route[user]) - 1
	urgency := float64(d.Urgency[user])
	group := d.groupOf(user)
	for to := range c.flows {
		if tolerance := c.tolerance(from, to, urgency, d.Groups[group]); tolerance < min(least, regret) {
			_, lost := c.menus[from][group].Best(int(d.Karma[user]), int(d.Reserve[user]), urgency, to)
			if regret-lost > tolerance {
				least = tolerance
			}
		}
	}
	return least
}

// tolerance returns the gain that a traveller may forgo by not switching between two routes.
func (c *certificate) tolerance(from, to int, urgency float64, t mechanism.Traits) float64 {
	d := c.day
	discomfort := min(c.own[from], c.joined[to])
	step := max(c.steps[from], c.steps[to], leastStep*discomfort*float64(len(c.flows))/float64(len(d.Route)))
	return min(costOfStep(step, urgency, t), mostTolerance*(urgency+t.MeanUrgency)*discomfort)
}

// costOfStep returns the most that a step in each of two routes' discomforts can
// change the difference of their costs, today and over the horizon.
func costOfStep(step, urgency float64, t mechanism.Traits) float64 {
	return 2 * (urgency + float64(t.Horizon)*t.MeanUrgency) * step
}

// bound returns a regret that nobody may exceed, given the day's highest urgency.
func (c *certificate) bound(urgency float64) float64 {
	var step, largest float64
	var t mechanism.Traits // the longest horizon and the highest mean urgency of any group
	for _, group := range c.day.Groups {
		t.Horizon = max(t.Horizon, group.Horizon)
		t.MeanUrgency = max(t.MeanUrgency, group.MeanUrgency)
	}
	for from, travellers := range c.flows {
		step = max(step, c.steps[from])
		if travellers > 0 {
			step = max(step, rounding*c.own[from])
			for to, r := range c.day.Network {
				if !r.Closed {
					largest = max(largest, c.tolerance(from, to, urgency, t))
				}
			}
		}
	}
	if c.day.OneTolerance {
		return costOfStep(step, urgency, t)
	}
	return min(largest, costOfStep(step, urgency, t))
}
