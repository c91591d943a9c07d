package summary

// A Group has the means over the trips of one group of users. They are 0 if it made none.
type Group struct {
	Name       string  `json:"name"`
	Travellers float64 `json:"travellers"` // on a mean day
	TravelTime float64 `json:"travel_time"`
	FeltTime   float64 `json:"felt_time"` // urgency times travel time
	Paid       float64 `json:"paid"`      // in Karma or money, less any that was earned

	ValueOfTime float64 `json:"-"`
}

// Groups returns the means of each of the scenario's groups. A population without groups is one group.
func (h History) Groups() (groups []Group) {
	for i, of := range h.Scenario.UserGroups() {
		g := Group{Name: of.Name, ValueOfTime: of.ValueOfTime}
		for _, d := range h.Days {
			if i < len(d.Groups) { // the days of model 1 have none
				day, n := d.Groups[i], float64(d.Groups[i].Travellers)
				g.Travellers, g.Paid = g.Travellers+n, g.Paid-float64(day.Received)
				g.TravelTime, g.FeltTime = g.TravelTime+n*day.Discomfort, g.FeltTime+n*day.Felt
			}
		}
		if n := g.Travellers; n > 0 {
			g = Group{g.Name, n / float64(len(h.Days)), g.TravelTime / n, g.FeltTime / n, g.Paid / n, g.ValueOfTime}
		}
		groups = append(groups, g)
	}
	return groups
}
