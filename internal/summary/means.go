package summary

import (
	"cmp"

	"karmasim/internal/view"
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
	TravelTime       float64 `json:"travel_time"` // the mean of a trip; 0 without trips
}

// Mean returns the mean of a measure over days, and 0 for none.
func Mean(days view.Days, measure func(view.Day) float64) (mean float64) {
	for _, d := range days {
		mean += measure(d) / float64(len(days))
	}
	return mean
}

func gap(d view.Day) float64         { return d.Gap }
func gapUnpriced(d view.Day) float64 { return d.GapUnpriced }
func vehicles(d view.Day) float64    { return d.Vehicles }
func totalTime(d view.Day) float64   { return d.TotalTime }

// gapsOfTotals returns how far the summed cost of some days is above their summed optimum, with and without
// prices. Unlike in a mean of daily gaps, a quiet day counts for less than a busy one.
func gapsOfTotals(days view.Days) (priced, unpriced float64) {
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

// perTrip returns the mean over all trips of something that is given as a day's total.
func perTrip(days view.Days, total func(view.Day) float64) float64 {
	return Mean(days, total) / cmp.Or(Mean(days, vehicles), 1)
}

// means also says why the days have not settled, if they have not. It needs at least one day.
func (h History) means() (m Means, unsettled string) {
	unsettled = h.unsettled()
	return Means{
		Span:             Span{h.Days[0].Day, h.Days[len(h.Days)-1].Day},
		Settled:          unsettled == "",
		FeltChange:       Mean(h.Days, func(d view.Day) float64 { return d.FeltChange }),
		Gap:              Mean(h.Days, gap),
		GapUnpriced:      Mean(h.Days, gapUnpriced),
		GapNominal:       Mean(h.Days, func(d view.Day) float64 { return d.GapNominal }),
		DiscomfortChange: Mean(h.Days, func(d view.Day) float64 { return d.DiscomfortChange }),
		UrgencyChange:    Mean(h.Days, func(d view.Day) float64 { return d.UrgencyChange }),
		TravelTime:       perTrip(h.Days, totalTime),
	}, unsettled
}

// unpricedTime returns the mean time that the same trips would have taken without prices, or nil if that is unknown.
func (h History) unpricedTime() *float64 {
	roads, known := h.Roads(), true
	time := perTrip(h.Days, func(d view.Day) float64 {
		unpriced, ok := roads.Unpriced(d)
		known = known && ok
		return unpriced.TotalTime
	})
	if !known {
		return nil
	}
	return &time
}
