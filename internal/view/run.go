// Package view gives runs and their days one shape, whether they were read from the log or from SQL,
// and whatever their roads and mechanism.
package view

import (
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// A Run is some consecutive days of a run.
type Run struct {
	Scenario scenario.Scenario
	ForkedAt int // the last day shared with a parent, or 0
	Days     Days
}

// Roads returns the run's roads.
func (r Run) Roads() Roads { return RoadsOf(r.Scenario) }

// Add decodes stored days and appends them.
func (r *Run) Add(days ...*events.DayClosed) {
	roads := r.Roads()
	for _, stored := range days {
		d := totalsOf(stored)
		roads.decode(stored, &d)
		r.Days = append(r.Days, d)
	}
}

// Last returns the last n days, or all if there are fewer.
func (r Run) Last(n int) Days { return r.Days[max(0, len(r.Days)-n):] }

// Days are some days of one run, in order.
type Days []Day

// Priced reports whether any of the days had a price.
func (days Days) Priced() bool {
	return slices.ContainsFunc(days, func(d Day) bool { return d.Priced })
}

// SpendKarma reports whether any of the days had a price in Karma.
func (days Days) SpendKarma() bool { return slices.ContainsFunc(days, Day.SpendsKarma) }

// Where returns the days that meet a condition.
func (days Days) Where(meets func(Day) bool) Days {
	return slices.DeleteFunc(slices.Clone(days), func(d Day) bool { return !meets(d) })
}

// In returns the days whose amounts are in a currency.
func (days Days) In(c Currency) Days {
	return days.Where(func(d Day) bool { return d.Currency == c })
}

// Currencies returns those in which the days had prices, in the order of their first use.
func (days Days) Currencies() []Currency {
	var used []Currency
	for _, d := range days {
		if d.Priced && !slices.Contains(used, d.Currency) {
			used = append(used, d.Currency)
		}
	}
	return used
}
