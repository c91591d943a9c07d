// Package roads is the seam between the simulation and what travellers drive on. Each
// kind of roads has a solver for a day's equilibrium, and its own part of a day's event.
package roads

import (
	"context"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/scenario"
)

// Roads are a run's roads at the end of a day, with all that the next day takes over
// from earlier ones. No method changes them, and all may be called at the same time.
type Roads interface {
	// Solve finds the equilibrium of the next day. The day comes with its number, model,
	// changes and standing prices, and with decisions in which every traveller has route 1.
	// Solve gives them their routes and amounts, and fills in the measures of traffic.
	Solve(ctx context.Context, in Inputs, day *events.DayClosed) error
	// After returns the roads at the end of the next day.
	After(day *events.DayClosed) Roads
}

// Inputs are what a day is solved under.
type Inputs struct {
	Scenario  scenario.Scenario
	Mechanism mechanism.Mechanism
	Threads   int
	Progress  func(fraction float64) // may be nil
}

// measureUrgency fills in the measures that compare a day's urgencies with their
// expected value. It takes three sums over the travellers: of urgency, of urgency
// times discomfort, and of the expected urgency times discomfort.
func measureUrgency(day *events.DayClosed, expected, urgency, felt, neutral float64) {
	day.UrgencyChange = change(urgency, expected*float64(day.Travellers))
	day.DiscomfortChange = change(felt, neutral)
}

// change returns value / base − 1, or 0 when there is no base to compare with.
func change(value, base float64) float64 {
	if base == 0 {
		return 0
	}
	return value/base - 1
}
