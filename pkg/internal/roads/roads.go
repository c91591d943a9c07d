// Package roads is the seam between the simulation and what travellers drive on. Each
// kind of roads has a solver for a day's equilibrium, and its own part of a day's event.
package roads

import (
	"context"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/routing"
	"karmasim/pkg/scenario"
)

// Roads are a run's roads at the end of a day, with all that the next day takes over
// from earlier ones. No method changes them, and all may be called at the same time.
type Roads interface {
	// Solve finds the equilibrium of the next day. The day comes with its number, model
	// and changes, and with decisions in which every traveller has route 1.
	// Solve gives them their routes and amounts, and fills in the measures of traffic.
	// It returns the same roads as After would for that day.
	Solve(ctx context.Context, in Inputs, day *events.DayClosed) (Roads, error)
	// After returns the roads at the end of the next day, or says why that day is not theirs.
	After(in Inputs, day *events.DayClosed) (Roads, error)
	// Save adds to a snapshot what the roads have taken over from earlier days.
	Save(in Inputs, snapshot *events.SnapshotTaken)
	// Restore returns the roads at the end of a day. The snapshot is that day's, or nil.
	Restore(in Inputs, day *events.DayClosed, snapshot *events.SnapshotTaken) (Roads, error)

	// Users returns how many users each pair has, or nil if the roads have no pairs.
	Users() []int
	// Review adds to a review what only these roads know. Changes are those in force on the next day.
	// Given has what was fed for each day of the review's window, or nil, or is nil altogether.
	Review(r *events.Review, sc scenario.Scenario, changes []scenario.Change, given []*events.DemandGiven)
	// Regret measures the next day's regret against the paths that travellers did not know, from up to so many origins.
	Regret(ctx context.Context, in Inputs, day *events.DayClosed, origins int) (routing.Regret, error)
}

// Inputs are what a day is solved under.
type Inputs struct {
	Scenario  scenario.Scenario
	Mechanism mechanism.Mechanism
	Prices    Prices
	Group     []uint8 // by user; nil if the scenario has no groups
	Threads   int
	Progress  func(fraction float64) // may be nil
}

// Prices are the standing prices of routes or links.
type Prices struct {
	Values []int
	Since  int // the first day that they apply to
	// Trips are those of each of a city's pairs that a review set them for, on the roads of their
	// first day. They are nil for prices that are meant for the expected demand on the usual roads.
	Trips []float32
}

// chargesChanges reports whether the prices that changes set apply on a day. Without a
// mechanism they do not, though they did before model 3.
func chargesChanges(sc scenario.Scenario, day *events.DayClosed) bool {
	return sc.Mechanism != scenario.None || day.Model < 3
}

// measureTrips fills in the measures of each group's trips, and those that compare urgencies with their
// expected values.
func measureTrips(day *events.DayClosed, groups []mechanism.Traits, trips []routing.GroupTrips) {
	var urgency, expected, felt, neutral, time float64
	for i, t := range trips {
		urgency += t.Urgency
		expected += groups[i].MeanUrgency * float64(t.Travellers)
		felt += t.Felt
		neutral += groups[i].MeanUrgency * t.Time
		time += t.Time
		n := float64(max(1, t.Travellers))
		day.Groups = append(day.Groups, events.GroupDay{
			Travellers: t.Travellers, Discomfort: t.Time / n, Felt: t.Felt / n, Received: t.Received,
		})
	}
	day.UrgencyChange, day.DiscomfortChange = change(urgency, expected), change(felt, neutral)
	if len(groups) > 1 {
		day.FeltChange = new(change(felt*float64(day.Travellers), urgency*time))
	}
}

// change returns value / base − 1, or 0 when there is no base to compare with.
func change(value, base float64) float64 {
	if base == 0 {
		return 0
	}
	return value/base - 1
}
