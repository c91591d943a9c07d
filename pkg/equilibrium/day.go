// Package equilibrium finds where a Karma economy on a corridor settles.
//
// A [Solver] finds the Nash equilibrium of one day among whole travellers. Package
// pkg/internal/nash has its algorithm.
//
// An [Economy] finds the long run of a large population, without simulating. At
// fixed discomforts, one user's Karma is a Markov chain (chain.go), whose stationary
// distribution (banded.go) gives the share on each route. The steady state is the
// shares whose discomforts lead to those same shares (steady.go).
package equilibrium

import (
	"context"

	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/nash"
	"karmasim/pkg/network"
)

// A Day is one day's game. The last four fields have an element for each user.
type Day struct {
	Network     network.Network
	Prices      []int // that of one open route is 0 or less
	Horizon     int
	MeanUrgency float64
	Start       []float64 // a guess at the shares, such as yesterday's; may be nil
	Lots        uint64    // seeds the random choice of who takes which of the routes that tie

	Karma, Reserve []int32
	Urgency        []float32
	// Route is 0 for users at home and anything else for travellers. Solve
	// replaces the latter with their route, counting from 1.
	Route []uint8
}

// An Outcome is a day's flows and their certificate.
type Outcome struct {
	Travellers []int // on each route
	Stranded   int   // travellers who cannot keep their reserve on any route

	// MaxRegret is the most that any traveller could gain by switching alone.
	MaxRegret float64
	// Tolerance is the regret that counts as none. An exact equilibrium need not
	// exist, because travellers are whole. Each traveller has a tolerance of their
	// own for each route that they could switch to, which docs/model.md defines.
	// This is the least one that was exceeded, or else a bound on them all.
	Tolerance float64
}

// Converged reports whether the day is an equilibrium within its tolerance.
func (o Outcome) Converged() bool { return nash.Outcome(o).Converged() }

// A Solver finds days' equilibria, one at a time, and keeps its buffers between
// them. The zero value uses all cores. Threads never changes a result.
type Solver struct {
	Threads int

	solver nash.Solver
}

// Solve assigns each traveller a route.
func (s *Solver) Solve(d Day) Outcome {
	s.solver.Threads = s.Threads
	outcome, _ := s.solver.Solve(context.Background(), nash.Day{ // only a context can make it fail
		Network: d.Network, Prices: d.Prices, Start: d.Start, TieSeed: d.Lots,
		Mechanism: mechanism.Karma{}, Groups: []mechanism.Traits{{Horizon: d.Horizon, MeanUrgency: d.MeanUrgency}},
		Karma: d.Karma, Reserve: d.Reserve, Urgency: d.Urgency, Route: d.Route,
	})
	return Outcome(outcome)
}
