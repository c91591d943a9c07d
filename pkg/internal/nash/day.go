// Package nash finds the Nash equilibrium of one day on a corridor. It works in five steps.
//
//  1. It sorts the travellers into classes that have the same urgency thresholds
//     between routes (keys.go and class.go).
//  2. The response F(x) is the shares that result when everyone takes their best route
//     at the discomforts of the shares x. With classes it is quick to count (response.go).
//  3. Package simplicial finds a small simplex around a fixed point of F. Each
//     traveller gets their best route at one of its vertices (assign.go and ties.go).
//  4. The certificate measures how much anyone could gain by switching (certificate.go).
//  5. If that is too much, or the day is small, travellers switch one by one (polish.go).
package nash

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/internal/simplicial"
	"karmasim/pkg/network"
)

// A Day is one day's game. The last four fields have an element for each user.
type Day struct {
	Network   network.Network
	Prices    []int // as charged
	Mechanism mechanism.Mechanism
	Groups    []mechanism.Traits
	Group     []uint8   // by user; may be nil if there is one group
	Start     []float64 // a guess at the shares, such as yesterday's; may be nil
	TieSeed   uint64    // seeds the random choice of who takes which of the routes that tie
	// OneTolerance solves and judges the day as model 1 did (see sim.Model), so that its runs can be
	// repeated: every traveller has the tolerance of the steepest route.
	OneTolerance bool

	Karma, Reserve []int32
	Urgency        []float32
	// Route is 0 for users at home and anything else for travellers. Solve
	// replaces the latter with their route, counting from 1.
	Route []uint8
}

// An Outcome is a day's flows and their certificate. See [karmasim/pkg/equilibrium.Outcome].
type Outcome struct {
	Travellers           []int
	Stranded             int
	MaxRegret, Tolerance float64
}

// Converged reports whether the day is an equilibrium within its tolerance.
func (o Outcome) Converged() bool { return o.MaxRegret <= o.Tolerance }

// A Solver solves one day at a time, and keeps its buffers between days.
type Solver struct {
	Threads  int                    // 0 is all cores; never changes a result
	Progress func(fraction float64) // if set, is told now and then how much of the day is solved

	classifier
}

// Solve assigns each traveller a route. If ctx ends first, the routes mean nothing.
func (s *Solver) Solve(ctx context.Context, d Day) (Outcome, error) {
	s.classify(&d, s.threads(&d))
	if len(s.travellers) == 0 {
		return Outcome{Travellers: make([]int, len(d.Network))}, nil
	}
	users := float64(len(d.Route))
	start := d.guess(float64(len(s.travellers)) / users)
	// The first mesh is about the day-to-day noise in a share, and the last is one traveller.
	first, last := 0.2/math.Sqrt(users), 1/users
	f := newResponse(&d, s.classes, parallel.Workers(s.Threads))
	problem := simplicial.Problem{F: f.evaluate, Routes: d.Network, Progress: s.Progress}
	vertices, _ := problem.Solve(ctx, start, first, last) // the certificate judges it, whether or not it arrived
	f.workers.Close()
	flows := s.assign(ctx, &d, vertices)
	if ctx.Err() != nil {
		return Outcome{}, ctx.Err()
	}
	outcome := s.polish(ctx, &d, s.certify(&d, flows))
	return outcome, ctx.Err()
}

// threads returns how many goroutines share a pass over the users. A small day gets one.
func (s *Solver) threads(d *Day) int {
	return min(parallel.Workers(s.Threads), parallel.BlockCount(len(d.Route)))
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

// menus are the routes as each group sees them.
type menus []mechanism.Menu

func (d *Day) newMenus() menus {
	all := make(menus, len(d.Groups))
	for i, traits := range d.Groups {
		all[i] = d.Mechanism.Menu(traits.Net(d.Prices), traits)
	}
	return all
}

func (all menus) show(discomfort []float64) {
	for _, menu := range all {
		menu.Show(discomfort)
	}
}

func (d *Day) groupOf(user int) int {
	if len(d.Groups) == 1 {
		return 0
	}
	return int(d.Group[user])
}
