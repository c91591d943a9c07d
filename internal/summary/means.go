package summary

import (
	"cmp"
	"math"

	"karmasim/pkg/events"
)

// Means are the measures of some days.
type Means struct {
	Span
	Settled          bool    `json:"settled"` // the days are free of a trend
	FeltChange       float64 `json:"felt_change"`
	Gap              float64 `json:"gap"`
	GapNominal       float64 `json:"gap_nominal"`
	GapUnpriced      float64 `json:"gap_unpriced"` // of the selfish equilibrium for the same travellers
	DiscomfortChange float64 `json:"discomfort_change"`
	UrgencyChange    float64 `json:"urgency_change"`
	TravelTime       float64 `json:"travel_time"` // the mean discomfort of a trip; 0 without trips
}

// Mean returns the mean of a measure over days, and 0 for none.
func Mean(days []events.DayClosed, measure func(events.DayClosed) float64) (mean float64) {
	for _, d := range days {
		mean += measure(d) / float64(len(days))
	}
	return mean
}

// perTrip returns the mean over all trips of something that is given as a day's total.
func perTrip(days []events.DayClosed, total func(events.DayClosed) float64) float64 {
	return Mean(days, total) / cmp.Or(Mean(days, vehicles), 1)
}

// means also says why the days have not settled, if they have not. It needs at least one day.
func (h History) means() (m Means, unsettled string) {
	unsettled = h.unsettled()
	return Means{
		Span: Span{h.Days[0].Day, h.Days[len(h.Days)-1].Day}, Settled: unsettled == "",
		FeltChange: Mean(h.Days, FeltChange), Gap: Mean(h.Days, gap), GapUnpriced: Mean(h.Days, gapUnpriced),
		GapNominal:       Mean(h.Days, func(d events.DayClosed) float64 { return d.GapNominal }),
		DiscomfortChange: Mean(h.Days, func(d events.DayClosed) float64 { return d.DiscomfortChange }),
		UrgencyChange:    Mean(h.Days, func(d events.DayClosed) float64 { return d.UrgencyChange }),
		TravelTime:       perTrip(h.Days, totalTime),
	}, unsettled
}

// unpriced returns the flows that a day's travellers would have had on that day's roads without
// prices. It returns false if the day had other routes than the scenario, as it can before a fork.
func (h History) unpriced(d events.DayClosed) (flows []events.Flow, ok bool) {
	roads := h.Scenario.Network()
	for j, f := range d.Flows {
		roads[j].CapacityShare, roads[j].Closed = f.CapacityShare, f.Closed
		if math.Abs(roads[j].Discomfort(f.Share)/f.Discomfort-1) > 1e-9 {
			return nil, false
		}
	}
	cost := 0.0
	for j, share := range roads.Selfish(float64(d.Travellers) / float64(h.Scenario.Population.Users)) {
		flows = append(flows, events.Flow{Share: share, Discomfort: roads[j].Discomfort(share), Price: d.Flows[j].Price})
		cost += d.Flows[j].CostWeight * flows[j].Discomfort * share
	}
	// A route that was empty shows its other shape only in the cost that the day recorded for these flows.
	return flows, math.Abs(cost-costUnpriced(d)) <= 1e-6*cost
}

// unpricedTime returns the mean discomfort that the same trips would have had without prices, or nil if that is unknown.
func (h History) unpricedTime() *float64 {
	if h.Scenario.City != nil { // its cost is its total time
		return new(perTrip(h.Days, costUnpriced))
	}
	var sum, shares float64
	for _, d := range h.Days {
		flows, ok := h.unpriced(d)
		if !ok {
			return nil
		}
		for _, f := range flows {
			sum, shares = sum+f.Share*f.Discomfort, shares+f.Share
		}
	}
	return new(sum / cmp.Or(shares, 1))
}
