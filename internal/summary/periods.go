package summary

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"karmasim/internal/output"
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
		if part.Days = h.Days[from:]; i+1 < len(starts) {
			part.Days = h.Days[from:starts[i+1]]
		}
		conditions := h.incidents(h.Days[from])
		if hadIncident && conditions == nil {
			conditions = []string{"after the incident"}
		}
		hadIncident = HasIncident(h.Days[from])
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
	if omitted = max(0, len(periods)-MaxPeriods); omitted == 0 && len(periods) > 1 {
		end := periods[0].Last - h.Days[0].Day + 1
		if h.Days = h.Days[:end]; len(h.starts(true)) == 1 {
			h.Days = h.Days[max(0, end-Window):]
			periods[0].Means, _ = h.means()
		}
	}
	return periods[omitted:], omitted
}

// starts returns the position of each period's first day.
func (h History) starts(atPrices bool) (starts []int) {
	for i, d := range h.Days {
		if i == 0 || d.Day == h.ForkedAt+1 || !sameRoads(h.Days[i-1], d, atPrices) || atPrices && repriced(h.Days[i-1], d) {
			starts = append(starts, i)
		}
	}
	return starts
}

// sameRoads reports whether two days had the same roads and incidents, and if asked, the same prices of incidents.
func sameRoads(before, after events.DayClosed, prices bool) bool {
	if before.City != nil && after.City != nil {
		return slices.EqualFunc(before.City.Incidents, after.City.Incidents, func(a, b events.Incident) bool {
			return a.Link == b.Link && a.Closed == b.Closed && a.CapacityFactor == b.CapacityFactor && (!prices || reflect.DeepEqual(a.Price, b.Price))
		})
	}
	return slices.EqualFunc(before.Flows, after.Flows, func(a, b events.Flow) bool {
		return a.Closed == b.Closed && a.CapacityShare == b.CapacityShare && a.CostWeight == b.CostWeight &&
			a.Changed == b.Changed && (a.Price == b.Price || !a.Changed || !prices)
	})
}

// repriced reports whether the price of a route without an incident differs between two days.
// A route that is free only while others are closed does not count.
func repriced(before, after events.DayClosed) bool {
	if before.City != nil && after.City != nil {
		return before.City.PricedSince != after.City.PricedSince
	}
	closure := !slices.EqualFunc(before.Flows, after.Flows, func(a, b events.Flow) bool { return a.Closed == b.Closed })
	return !slices.EqualFunc(before.Flows, after.Flows, func(a, b events.Flow) bool {
		return a.Price == b.Price || a.Changed || b.Changed || closure && min(a.Price, b.Price) == 0
	})
}

// incidents describes the routes or links that incidents changed on a day.
func (h History) incidents(d events.DayClosed) []string {
	const most = 3
	all, noun := h.routeIncidents(d), "route"
	if d.City != nil {
		all, noun = linkIncidents(d.City.Incidents), "link"
	}
	if len(all) > most {
		return []string{"incidents on " + output.Count(len(all), noun)}
	}
	return all
}

func linkIncidents(incidents []events.Incident) (all []string) {
	for _, i := range incidents {
		link := "link " + output.Link(i.ID, i.Name)
		switch {
		case i.Closed:
			all = append(all, link+" closed")
		case i.CapacityFactor != 1 || i.Price == nil:
			all = append(all, fmt.Sprintf("%s at %g%% capacity", link, math.Round(1000*i.CapacityFactor)/10))
		default:
			all = append(all, fmt.Sprintf("%s at a price of %d", link, *i.Price))
		}
	}
	return all
}

func (h History) routeIncidents(d events.DayClosed) (all []string) {
	for j, usual := range h.Scenario.Network() {
		switch f := d.Flows[j]; {
		case !f.Changed:
		case f.Closed:
			all = append(all, usual.Name+" closed")
		case f.CapacityShare != usual.CapacityShare:
			all = append(all, fmt.Sprintf("%s at %g%% capacity", usual.Name, math.Round(1000*f.CapacityShare/usual.CapacityShare)/10))
		case f.CostWeight != usual.CostWeight:
			all = append(all, fmt.Sprintf("%s at a cost weight of %.3g", usual.Name, f.CostWeight))
		default:
			all = append(all, fmt.Sprintf("%s at a price of %d", usual.Name, f.Price))
		}
	}
	return all
}
