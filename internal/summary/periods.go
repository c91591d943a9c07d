package summary

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"karmasim/internal/output"
	"karmasim/internal/view"
	"karmasim/pkg/events"
)

// MaxPeriods is the most periods that are shown to a reader.
const MaxPeriods = 10

// A Period is consecutive days between one incident, price change or fork and the next.
type Period struct {
	Conditions string `json:"conditions"` // such as "Bridge at 50% capacity, new prices"
	Means
}

// Periods cuts the days wherever roads or prices change, and at a fork. If that
// gives more than [MaxPeriods], price changes are only counted within each period.
// It returns nil if the days have no incident and no change.
func (h History) Periods() []Period {
	starts := h.starts(true)
	if len(starts) > MaxPeriods {
		starts = h.starts(false)
	}
	var periods []Period
	hadIncident := false
	for i, from := range starts {
		part := h
		part.Days = h.Days[from:]
		if i+1 < len(starts) {
			part.Days = h.Days[from:starts[i+1]]
		}
		conditions := h.incidents(h.Days[from])
		if hadIncident && conditions == nil {
			conditions = []string{"after the incident"}
		}
		hadIncident = len(h.Days[from].Incidents) > 0
		if from > 0 && h.Days[from-1].Day == h.ForkedAt {
			conditions = append(conditions, "after the fork")
		}
		if from > 0 && repriced(h.Days[from-1], h.Days[from]) {
			conditions = append(conditions, "new prices")
		}
		if n := len(part.starts(true)) - 1; n > 0 {
			conditions = append(conditions, "with "+output.Count(n, "price change"))
		}
		switch {
		case conditions != nil:
		case len(starts) == 1:
			return nil
		case i == 0:
			conditions = []string{"before the change"}
		default: // the fork of an earlier ancestor
			conditions = []string{"new roads"}
		}
		means, _ := part.means()
		periods = append(periods, Period{strings.Join(conditions, ", "), means})
	}
	return periods
}

// Course returns the periods to show for a whole run: at most [MaxPeriods] of the last, and the
// number left out. The first is cut to its last [Window] days, so that the run's opening does not blur it.
func (h History) Course() (periods []Period, omitted int) {
	periods = h.Periods()
	omitted = max(0, len(periods)-MaxPeriods)
	if omitted == 0 && len(periods) > 1 {
		end := periods[0].Last - h.Days[0].Day + 1
		h.Days = h.Days[:end]
		if len(h.starts(true)) == 1 {
			h.Days = h.Days[max(0, end-Window):]
			periods[0].Means, _ = h.means()
		}
	}
	return periods[omitted:], omitted
}

// starts returns the position of each period's first day.
func (h History) starts(atPrices bool) (starts []int) {
	for i, d := range h.Days {
		if i == 0 || d.Day == h.ForkedAt+1 || !sameRoads(h.Days[i-1], d, atPrices) ||
			atPrices && repriced(h.Days[i-1], d) {
			starts = append(starts, i)
		}
	}
	return starts
}

// sameRoads reports whether two days had the same roads and incidents, and if asked, the same prices of incidents.
func sameRoads(before, after view.Day, prices bool) bool {
	sameIncident := func(a, b view.Incident) bool {
		return a.Link == b.Link && a.Closed == b.Closed && a.CapacityFactor == b.CapacityFactor &&
			(!prices || reflect.DeepEqual(a.Price, b.Price))
	}
	sameRoute := func(a, b events.Flow) bool {
		return a.Closed == b.Closed && a.CapacityShare == b.CapacityShare && a.CostWeight == b.CostWeight
	}
	return slices.EqualFunc(before.Incidents, after.Incidents, sameIncident) &&
		slices.EqualFunc(before.Flows, after.Flows, sameRoute)
}

// repriced reports whether the currency, or a price that no incident set, differs between two days.
// A route that is free only while others are closed does not count.
func repriced(before, after view.Day) bool {
	if before.Currency != after.Currency || before.PricedSince != after.PricedSince {
		return true
	}
	closure := !slices.EqualFunc(before.Flows, after.Flows, func(a, b events.Flow) bool { return a.Closed == b.Closed })
	return !slices.EqualFunc(before.Flows, after.Flows, func(a, b events.Flow) bool {
		return a.Price == b.Price || a.Changed || b.Changed || closure && min(a.Price, b.Price) == 0
	})
}

// incidents describes the routes or links that incidents changed on a day.
func (h History) incidents(d view.Day) (all []string) {
	const most = 3
	if len(d.Incidents) > most {
		return []string{"incidents on " + output.Count(len(d.Incidents), h.Roads().Words().Link)}
	}
	for _, i := range d.Incidents {
		switch {
		case i.Closed:
			all = append(all, i.Name+" closed")
		case i.CapacityFactor != 1 || i.Price == nil:
			all = append(all, fmt.Sprintf("%s at %g%% capacity", i.Name, math.Round(1000*i.CapacityFactor)/10))
		case i.CostWeight != nil:
			all = append(all, fmt.Sprintf("%s at a cost weight of %.3g", i.Name, *i.CostWeight))
		default:
			all = append(all, fmt.Sprintf("%s at a price of %d", i.Name, *i.Price))
		}
	}
	return all
}
