// Package equilibrium finds where a Karma economy on a corridor settles.
//
// A corridor is a set of parallel routes. A route's discomfort, usually its travel time,
// rises with its share of the users. Each route has a price in Karma, a currency that cannot
// be bought, and a negative price earns it. A traveller minimises today's urgency times
// today's discomfort, plus mean urgency times the discomfort of the days that they plan for
// (the horizon), and wants to have some Karma left after those days (the reserve). The social
// cost is everyone's discomfort, and the gap is its excess over the least possible, as a fraction.
// The model is that of "Urgency-aware Routing in Single Origin-destination Itineraries through
// Artificial Currencies", called the paper below; docs/concepts/model.md has the formulas.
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
	Prices      []int     // by route; some open route must cost 0 or less, so that everyone can travel
	Horizon     int       // the days that travellers plan for beyond today
	MeanUrgency float64   // the urgency that they expect on those days
	Start       []float64 // a guess at the shares, such as yesterday's; may be nil
	Lots        uint64    // seeds who takes which of the routes that tie; give each day its own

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
	// own for each route that they could switch to, which docs/concepts/model.md defines.
	// If nobody exceeds theirs, Tolerance is a bound on all of them. Otherwise it is the
	// least one that was exceeded. So the day is an equilibrium just if MaxRegret ≤ Tolerance.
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
