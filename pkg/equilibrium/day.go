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
	"karmasim/pkg/internal/simplicial"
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
	// OneTolerance solves and judges the day as model 1 did, so that its runs can be
	// repeated: every traveller has the tolerance of the steepest route.
	OneTolerance bool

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
	// Tolerance is the regret that counts as none. An exact equilibrium need not
	// exist, because travellers are whole. Each traveller has a tolerance of their
	// own for each route that they could switch to, which docs/model.md defines.
	// This is the least one that was exceeded, or else a bound on them all.
	Tolerance float64
}

// Converged reports whether the day is an equilibrium within its tolerance.
func (o Outcome) Converged() bool { return o.MaxRegret <= o.Tolerance }

// A Solver finds days' equilibria, one at a time, and keeps its buffers between
// them. The zero value uses all cores. Threads never changes a result.
type Solver struct {
	Threads int
	// Progress, if set, is told now and then what fraction of a day is solved.
	Progress func(fraction float64)

	crowd crowd
}

// Solve assigns each traveller a route.
func (s *Solver) Solve(d Day) Outcome {
	outcome, _ := s.SolveContext(context.Background(), d) // only a context can make it fail
	return outcome
}

// SolveContext is like [Solver.Solve], but gives up when ctx ends. The day's
// routes then mean nothing.
func (s *Solver) SolveContext(ctx context.Context, d Day) (Outcome, error) {
	s.crowd.gather(&d, s.Threads)
	if len(s.crowd.travellers) == 0 {
		return Outcome{Travellers: make([]int, len(d.Network))}, nil
	}
	users := float64(len(d.Route))
	start := d.guess(float64(len(s.crowd.travellers)) / users)
	f := newResponse(&d, s.crowd.groups, parallel.Workers(s.Threads))
	// The mesh goes from the daily noise in a share down to one traveller. Whether
	// the search arrived does not matter, because the certificate judges its result.
	vertices, _ := simplicial.Problem{F: f.evaluate, Routes: d.Network, Progress: s.Progress}.Solve(ctx, start, 0.2/math.Sqrt(users), 1/users)
	f.team.Dismiss()
	flows := s.assign(ctx, &d, vertices)
	if ctx.Err() != nil {
		return Outcome{}, ctx.Err()
	}
	outcome := s.polish(ctx, &d, s.certify(&d, flows))
	return outcome, ctx.Err()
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
