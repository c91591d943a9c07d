// Package equilibrium finds where a Karma economy settles: the Nash equilibrium
// of one day, and the steady state of many.
package equilibrium

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/network"
)

// A Day is one day's game. The last four fields have an element for each user.
type Day struct {
	Network     network.Network
	Prices      []int // that of one open route is 0 or less
	Horizon     int
	MeanUrgency float64
	Start       []float64 // a guess at the shares, such as yesterday's; may be nil
	Lots        uint64    // seeds the order in which the indifferent take the routes that tie

	Karma, Reserve []int32
	Urgency        []float32
	// Route is 0 for users at home and anything else for travellers. Solve
	// replaces the latter with their route, counting from 1.
	Route []uint8
}

// An Outcome is a day's flows and their certificate.
type Outcome struct {
	Travellers []int // on each route
	Stranded   int

	// MaxRegret is the most that any traveller could gain by switching alone.
	MaxRegret float64
	// Tolerance is the regret that whole travellers can make unavoidable: an exact
	// equilibrium need not exist. It is 2·(s + T·s̄)·Δd, where s is the day's
	// highest urgency and Δd the most that one traveller adds to a discomfort.
	Tolerance float64
}

// Converged reports whether the day is an equilibrium within its tolerance.
func (o Outcome) Converged() bool { return o.MaxRegret <= o.Tolerance }

// A Solver finds days' equilibria, one at a time, and keeps its buffers between
// them. The zero value uses all cores. Threads never changes a result.
type Solver struct {
	Threads int

	crowd crowd
}

// Solve assigns each traveller a route.
func (s *Solver) Solve(d Day) Outcome {
	s.crowd.gather(&d, s.Threads)
	if len(s.crowd.travellers) == 0 {
		return Outcome{Travellers: make([]int, len(d.Network))}
	}
	users := float64(len(d.Route))
	// The mesh goes from the daily noise in a share down to one traveller.
	start := d.guess(float64(len(s.crowd.travellers)) / users)
	f := newResponse(&d, s.crowd.groups, parallel.Workers(s.Threads))
	corners, _ := simplicial{f.evaluate, d.Network}.solve(context.Background(), start, 0.2/math.Sqrt(users), 1/users) // the certificate is the judge
	f.team.Dismiss()
	return s.polish(&d, s.certify(&d, s.assign(&d, corners)))
}

// guess returns Start scaled to the day's demand, or else the optimum.
func (d *Day) guess(demand float64) []float64 {
	x := slices.Clone(d.Start)
	for j := range x {
		if d.Network[j].Closed {
			x[j] = 0
		}
	}
	total := floats.Sum(x)
	if total == 0 {
		return d.Network.Optimum(demand)
	}
	floats.Scale(demand/total, x)
	return x
}

func (d *Day) menu(discomfort []float64) *agents.Menu {
	m := agents.NewMenu(d.Prices, d.Horizon, d.MeanUrgency)
	m.Show(discomfort)
	return m
}
