package summary

import "karmasim/internal/view"

// A Group has the means over the trips of one group of users. They are 0 if it made none.
type Group struct {
	Name       string  `json:"name"`
	Travellers float64 `json:"travellers"` // on a mean day
	TravelTime float64 `json:"travel_time"`
	FeltTime   float64 `json:"felt_time"` // urgency times travel time
	Paid       float64 `json:"paid"`      // less any that was earned, in the summary's currency and on the days in it
	// PaidIn is like Paid for each mechanism. It is nil unless the currency changed within the days.
	PaidIn map[string]float64 `json:"paid_in,omitempty"`

	ValueOfTime float64 `json:"-"`
}

// groups returns the means of each of the scenario's groups. A population without groups is one group.
func (h History) groups(currency view.Currency) []Group {
	var groups []Group
	for i, of := range h.Scenario.UserGroups() {
		g := groupOver(h.Days, i)
		g.Name, g.ValueOfTime = of.Name, of.ValueOfTime
		g.Paid = groupOver(h.Days.In(currency), i).Paid
		if len(h.Days.In(currency)) < len(h.Days) {
			g.PaidIn = map[string]float64{}
			for _, c := range h.Days.Currencies() {
				g.PaidIn[c.Mechanism] = groupOver(h.Days.In(c), i).Paid
			}
		}
		groups = append(groups, g)
	}
	return groups
}

// DailyFeltTime returns, for each summarised day, the felt time with tolls of all trips together.
func (s Summary) DailyFeltTime() []float64 {
	totals := make([]float64, len(s.days))
	for i, d := range s.days {
		for j, g := range d.Groups {
			totals[i] += float64(g.Travellers) * g.Felt
			if d.Currency.Tolls {
				totals[i] -= float64(g.Received) / s.EveryGroup[j].ValueOfTime
			}
		}
	}
	return totals
}

// groupOver returns the means of the group at a position.
func groupOver(days view.Days, group int) Group {
	var trips, time, felt, paid float64
	for _, d := range days {
		if group < len(d.Groups) { // the days of model 1 have none
			g := d.Groups[group]
			trips += float64(g.Travellers)
			time += float64(g.Travellers) * g.Discomfort
			felt += float64(g.Travellers) * g.Felt
			paid -= float64(g.Received)
		}
	}
	if trips == 0 {
		return Group{}
	}
	return Group{Travellers: trips / float64(len(days)), TravelTime: time / trips, FeltTime: felt / trips,
		Paid: paid / trips}
}
