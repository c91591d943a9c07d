// Package summary condenses a run into the figures that it is judged by, and puts them into words.
package summary

import "karmasim/internal/view"

// A Summary is the JSON that the commands print for a run.
type Summary struct {
	Run    string   `json:"run"`
	Status string   `json:"status"`
	Users  int      `json:"users"`
	Days   int      `json:"days"` // closed so far
	Seed   int64    `json:"seed"`
	Routes []string `json:"routes,omitempty"` // of a corridor, as are prices and shares
	Prices []int    `json:"prices,omitempty"` // standing on the last summarised day
	Digest string   `json:"digest"`

	Mechanism string `json:"mechanism"` // on the last summarised day: karma, money or none

	// Of the whole run.
	MaxRegret       float64 `json:"max_regret"`
	UnconvergedDays int     `json:"unconverged_days"`

	// Of the summarised days.
	Means
	TravelTimeUnpriced *float64  `json:"travel_time_unpriced"` // nil if a fork changed the routes within these days
	TimeUnit           string    `json:"time_unit,omitempty"`
	Shares             []float64 `json:"shares,omitempty"`
	OptimalShares      []float64 `json:"optimal_shares,omitempty"`
	Unsettled          string    `json:"unsettled_reason,omitempty"` // why not, and what to set
	Periods            []Period  `json:"periods,omitempty"`          // nil if these days have no incident and no change
	Revenue            *float64  `json:"revenue,omitempty"`          // of a mean day with tolls; nil if none had any
	Groups             []Group   `json:"groups,omitempty"`           // nil if the scenario has none
	City               *City     `json:"city,omitempty"`             // nil for a corridor, and before day 1

	// Currency is that of the last summarised day, to which prices and payments refer.
	Currency    view.Currency `json:"-"`
	Roads       view.Roads    `json:"-"`
	Saving      *Saving       `json:"-"` // nil unless the run is a city with prices
	LinkTable   *Table        `json:"-"` // of the links on which most was paid; see [Summary.AddLinks]
	Priced      bool          `json:"-"` // an open route or link had a price on one of the summarised days
	SpendsKarma bool          `json:"-"` // and that price was in Karma
	EveryGroup  []Group       `json:"-"` // like Groups, but a population without groups is one group
	Planned     int           `json:"-"` // the total of days to reach
	Detail      string        `json:"-"`

	days   view.Days
	totals Means // only the gaps, as gapsOfTotals gives them
}

// A History summarises consecutive days of a run, which must have their flows.
type History struct{ view.Run }

// Summary summarises all days of the history.
func (h History) Summary() Summary {
	sc := h.Scenario
	s := Summary{
		Users: sc.Population.Users, Seed: sc.Seed, Prices: sc.Prices(), TimeUnit: sc.TimeUnit, Mechanism: sc.Pricing(),
		Currency: view.CurrencyOf(sc.Mechanism), Roads: h.Roads(), days: h.Days,
		Shares: make([]float64, len(sc.Routes)), OptimalShares: make([]float64, len(sc.Routes)),
	}
	for _, r := range sc.Routes {
		s.Routes = append(s.Routes, r.Name)
	}
	if len(h.Days) == 0 {
		return s
	}
	for _, day := range h.Days {
		for j, f := range day.Flows {
			s.Shares[j] += f.Share / float64(len(h.Days))
			s.OptimalShares[j] += f.OptimalShare / float64(len(h.Days))
		}
	}
	last := h.Days[len(h.Days)-1]
	s.Days, s.Currency = last.Day, last.Currency
	if last.Priced { // the scenario may be a later one
		s.Mechanism = last.Currency.Mechanism
	}
	s.Priced, s.SpendsKarma = h.Days.Priced(), h.Days.SpendKarma()
	s.Means, s.Unsettled = h.means()
	s.TravelTimeUnpriced, s.Periods = h.unpricedTime(), h.Periods()
	s.totals.Gap, s.totals.GapUnpriced = gapsOfTotals(h.Days)
	if tolled := s.tolledDays(); len(tolled) > 0 && (s.Priced || view.CurrencyOf(s.Mechanism).Charges) {
		s.Revenue = new(Mean(tolled, view.Day.Paid))
	}
	s.EveryGroup = h.groups(s.Currency)
	if sc.Groups != nil {
		s.Groups = s.EveryGroup
	}
	if h.Roads().Mapped() {
		s.addCity(h.Days)
	}
	return s
}

// Currencies returns those in which the summarised days had prices.
func (s Summary) Currencies() []view.Currency { return s.days.Currencies() }

func (s Summary) tolledDays() view.Days {
	return s.days.Where(func(d view.Day) bool { return d.Currency.Tolls })
}

// KarmaDays returns the summarised days on which users held Karma, or none if they spent none.
func (s Summary) KarmaDays() view.Days {
	return s.days.Where(func(d view.Day) bool { return s.SpendsKarma && d.Currency.Budgeted })
}
