// Package routing finds the equilibrium of one day in a city.
//
// A traveller's cost of a path is their urgency times its travel time today, plus
// what its price costs them. The mechanism works out the latter from planned times,
// which nobody changes today. Divided by urgency, the cost is therefore the path's
// time plus a term of the traveller's own. That makes a day a potential game
// (Rosenthal 1973; Milchtaich 1996): it has an exact equilibrium, and switching
// to better paths always leads to one. The steps are these.
//
//  1. Now and then, shortest paths under several weightings of time and price join
//     the few paths that each pair knows (search.go).
//  2. Each traveller takes their best path at the planned times. Those who are nearly
//     indifferent are listed (look.go).
//  3. The listed travellers switch while they gain more than a threshold, which
//     shrinks step by step (contest.go and switch.go).
//  4. Everyone is checked at the actual times (certificate.go), and step 3 is repeated if need be.
//  5. If a search under the actual times finds a clearly better path, the day is solved again with it (unknown.go).
package routing

import (
	"context"
	"math"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
)

// MaxKarma is the most that a user can hold. A trip earns no more than brings them there.
const MaxKarma = 2_000_000_000

// Tolerance is the regret that counts as none, in mean trips times the traveller's urgency.
const Tolerance = 1e-4

// Users are who lives where in a city. They are the same on every day.
type Users struct {
	VehiclesEach float64
	Group        []uint8 // by user; nil if there is one group

	order []int32 // the users, by pair
	first []int32 // by pair: where its users begin in order
	// batches are ranges of pairs that are worth a goroutine's turn. Sums of floats
	// go batch by batch, so they do not depend on the number of threads.
	batches []int
}

// NewUsers sorts users by their pair, which is below pairs.
func NewUsers(pairOf []int32, group []uint8, pairs int, vehiclesEach float64) *Users {
	const batchSize = 8192 // users, with each pair counted as eight more
	u := &Users{VehiclesEach: vehiclesEach, Group: group, order: make([]int32, len(pairOf)), first: make([]int32, pairs+1), batches: []int{0}}
	for _, pair := range pairOf {
		u.first[pair+1]++
	}
	size := 0
	for pair := range pairs {
		if size += int(u.first[pair+1]) + 8; size >= batchSize || pair == pairs-1 {
			u.batches, size = append(u.batches, pair+1), 0
		}
		u.first[pair+1] += u.first[pair]
	}
	next := slices.Clone(u.first)
	for user, pair := range pairOf {
		u.order[next[pair]] = int32(user)
		next[pair]++
	}
	return u
}

// Of returns a pair's users.
func (u *Users) Of(pair int) []int32 { return u.order[u.first[pair]:u.first[pair+1]] }

// GroupOf returns the position of a user's group.
func (u *Users) GroupOf(user int32) int {
	if u.Group == nil {
		return 0
	}
	return int(u.Group[user])
}

// eachBatch calls do with each batch's number and range of pairs.
func (u *Users) eachBatch(threads int, do func(worker, batch, from, to int)) {
	parallel.Each(threads, len(u.batches)-1, func(worker, b int) { do(worker, b, u.batches[b], u.batches[b+1]) })
}

// A Day is one day's game.
type Day struct {
	Number    int
	Graph     *city.Graph
	Users     *Users
	Mechanism mechanism.Mechanism
	Groups    []mechanism.Traits
	Threads   int

	// By link.
	Links   []city.Link // as they are today
	Prices  []int32     // as charged
	Planned []float32

	Credits []int32 // by pair
	Paths   *Paths  // as yesterday left them
	// Seeds, if set, gives paths that a pair should know, such as those of the optimum.
	// It also makes this a day on which paths are searched for.
	Seeds    func(pair int) [][]int32
	MeanTrip float64 // the time of a mean trip, which thresholds are fractions of
	Rough    bool    // solve it only to ten times the tolerance, and with no search within the day
	// FewPaths solves the day as model 2 did (see sim.Model), so that its runs can be simulated
	// again: a pair knows at most 32 paths, and the day is judged by those alone.
	FewPaths bool

	// Decisions has everyone's Karma, reserve and urgency, and a Route that is 0 for users at home and 1 for travellers.
	Decisions *events.Decisions
}

// tolerance returns the time that a traveller may lose by not switching.
func (d *Day) tolerance() float64 {
	if d.Rough {
		return 10 * Tolerance * d.MeanTrip
	}
	return Tolerance * d.MeanTrip
}

// An Outcome is a day's equilibrium.
type Outcome struct {
	Paths          *Paths // as the day leaves them
	Added, Retired []events.Path

	Travellers []int32   // by link
	Time       []float64 // by link
	Trips                // of all travellers

	Stranded             int
	MaxRegret, Tolerance float64 // as for a corridor
}

// A Solver solves one day at a time, and keeps its buffers between days.
type Solver struct {
	Progress func(fraction float64) // if set, is told now and then how much of the day is solved

	game game
}

// Solve sets the day's Decisions.Path and Decisions.Received. If ctx ends first, they mean nothing.
func (s *Solver) Solve(ctx context.Context, d *Day) (*Outcome, error) {
	const (
		// If actual times differ from planned ones by this part of a trip, as they do after a
		// closure, paths are searched for under the actual times too. That is repeated up to so
		// many times, while the new paths change the times by more than the smaller part.
		surprise, change = 0.02, 0.002
		maxRepeats       = 4
	)
	out, g := &Outcome{Paths: d.Paths}, &s.game
	g.Day, g.progress = d, s.Progress
	defer func() { g.Day = nil }()
	time := make([]float64, len(d.Links))
	for l, planned := range d.Planned {
		time[l] = float64(planned)
	}
	if d.Seeds != nil || d.Number == 1 || d.Number%d.searchEvery() == 0 {
		if _, err := out.search(ctx, d, time, true); err != nil {
			return nil, err
		}
	}
	unusual := d.Seeds != nil
	for repeat := 0; ; repeat++ {
		if err := g.solve(ctx, out); err != nil {
			return nil, err
		}
		var off, total float64
		for l, n := range out.Travellers {
			off, total = off+float64(n)*math.Abs(out.Time[l]-time[l]), total+float64(n)*out.Time[l]
		}
		if d.Rough || repeat == maxRepeats || off <= change*total || repeat == 0 && off <= surprise*total {
			break
		}
		time, unusual = out.Time, true
		out.Paths = out.Paths.used(g.taken, 0) // so that travellers who tie start from this solution
		if found, err := out.search(ctx, d, out.Time, false); err != nil {
			return nil, err
		} else if !found {
			break
		}
	}
	out.Trips = g.finish()
	if !d.Rough && !d.FewPaths {
		if err := g.checkUnknown(ctx, out, unusual); err != nil {
			return nil, err
		}
	}
	out.Paths = out.Paths.used(g.taken, d.Number)
	// If nobody's regret is above their own tolerance, the highest of those is a bound on all.
	urgency := float64(out.urgency)
	for _, group := range d.Groups {
		urgency = max(urgency, leastUrgency*group.MeanUrgency)
	}
	out.Tolerance = min(out.Tolerance, urgency*d.tolerance())
	return out, nil
}

// Plan returns the times that users plan with after a day: a fifth of the way from its planned times to its actual ones.
func Plan(planned, actual []float32) []float32 {
	next := make([]float32, len(planned))
	for l, p := range planned {
		next[l] = p + (actual[l]-p)/5
	}
	return next
}
