package summary

import (
	"math"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// This file reads a day in the same way, whether it is a corridor's or a city's.

// FeltChange returns [events.DayClosed.Felt], as a function that [Mean] can take.
func FeltChange(d events.DayClosed) float64 { return d.Felt() }

// Priced reports whether an open route or link had a price on a day, in Karma or in money.
func Priced(d events.DayClosed) bool {
	return d.City != nil && d.City.Priced || slices.ContainsFunc(d.Flows, func(f events.Flow) bool { return f.Price != 0 && !f.Closed })
}

// SpendsKarma reports whether a day had prices, and they were in Karma.
func SpendsKarma(d events.DayClosed) bool { return d.Mechanism != scenario.Money && Priced(d) }

// HasIncident reports whether an incident changed a route or a link on a day.
func HasIncident(d events.DayClosed) bool {
	return d.City != nil && len(d.City.Incidents) > 0 || slices.ContainsFunc(d.Flows, func(f events.Flow) bool { return f.Changed })
}

// HasClosure reports whether a route or a link was closed on a day.
func HasClosure(d events.DayClosed) bool {
	return d.City != nil && slices.ContainsFunc(d.City.Incidents, func(i events.Incident) bool { return i.Closed }) ||
		slices.ContainsFunc(d.Flows, func(f events.Flow) bool { return f.Closed })
}

// Revenue returns the tolls that all vehicles paid on a day, which is 0 unless prices were in money.
func Revenue(d events.DayClosed) (paid float64) {
	if d.Mechanism != scenario.Money || d.Travellers == 0 {
		return 0
	}
	for _, g := range d.Groups {
		paid -= float64(g.Received)
	}
	return paid * vehicles(d) / float64(d.Travellers)
}

func gap(d events.DayClosed) float64         { return d.Gap }
func gapUnpriced(d events.DayClosed) float64 { return d.GapUnpriced }
func karma(d events.DayClosed) float64       { return d.KarmaMean }
func travellers(d events.DayClosed) float64  { return float64(d.Travellers) }

// costUnpriced returns the social cost of the selfish equilibrium for a day's travellers.
func costUnpriced(d events.DayClosed) float64 { return (1 + d.GapUnpriced) * d.OptimalCost }

// gapsOfTotals returns how far the summed cost of some days is above their summed optimum, with and without
// prices. Unlike in a mean of daily gaps, a quiet day counts for less than a busy one.
func gapsOfTotals(days []events.DayClosed) (priced, unpriced float64) {
	optimum := 0.0
	for _, d := range days {
		optimum += d.OptimalCost
		priced += d.Gap * d.OptimalCost
		unpriced += d.GapUnpriced * d.OptimalCost
	}
	if optimum == 0 {
		return 0, 0
	}
	return priced / optimum, unpriced / optimum
}

// vehicles returns how many vehicles a day's travellers stand for.
func vehicles(d events.DayClosed) float64 {
	if d.City != nil {
		return d.City.Vehicles
	}
	return travellers(d)
}

// totalTime returns the sum of the travel times of a day's vehicles.
func totalTime(d events.DayClosed) (sum float64) {
	if d.City != nil {
		return d.Cost
	}
	for _, f := range d.Flows {
		sum += float64(f.Travellers) * f.Discomfort
	}
	return sum
}

// turnover returns the sum of all that a day's vehicles paid or earned, without regard to sign.
func turnover(d events.DayClosed) (sum float64) {
	if d.City != nil {
		return d.City.MeanAmount * d.City.Vehicles
	}
	for _, f := range d.Flows {
		sum += float64(f.Travellers) * math.Abs(float64(f.Price))
	}
	return sum
}

// topPrice returns the most that a route or a path cost on a day.
func topPrice(d events.DayClosed) (top int) {
	if d.City != nil {
		return d.City.TopPrice
	}
	for _, f := range d.Flows {
		top = max(top, f.Price)
	}
	return top
}
