// Package summary condenses a run into the figures that it is judged by, and puts them into words.
package summary

import (
	"context"
	"slices"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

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
	Revenue            *float64  `json:"revenue,omitempty"`          // the tolls of a mean day; nil unless prices are in money
	Groups             []Group   `json:"groups,omitempty"`           // nil if the scenario has none
	City               *City     `json:"city,omitempty"`             // nil for a corridor, and before day 1

	Priced      bool    `json:"-"` // an open route or link had a price on one of the summarised days
	SpendsKarma bool    `json:"-"` // and that price was in Karma
	EveryGroup  []Group `json:"-"` // like Groups, but a population without groups is one group
	Planned     int     `json:"-"` // the total of days to reach
	Detail      string  `json:"-"`

	vehicles float64 // on a mean day
	totals   Means   // only the gaps, as gapsOfTotals gives them
}

// A History is consecutive days of a run, with their flows.
type History struct {
	Scenario scenario.Scenario
	ForkedAt int // the last day shared with a parent, or 0
	Days     []events.DayClosed
}

// Read summarises a run's last days from its log, in a time that does not grow with its age.
func Read(ctx context.Context, log *eventlog.Log, run string) (Summary, error) {
	return ReadSpan(ctx, log, run, Span{})
}

// ReadSpan summarises the chosen days of a run from its log.
func ReadSpan(ctx context.Context, log *eventlog.Log, run string, span Span) (Summary, error) {
	info, err := log.Info(ctx, run)
	if err != nil {
		return Summary{}, err
	}
	h, err := ReadHistory(ctx, log, info, span)
	if err != nil {
		return Summary{}, err
	}
	s := h.Summary()
	s.Run, s.Status, s.Planned, s.Detail = run, info.Status.Status, info.Status.Days, info.Started.Detail
	if h.ForkedAt >= s.Last && info.Started.Parent != "" { // the days are its parent's, but the seed is its own
		sc, _, err := log.Scenario(ctx, info.Started, info.DaysDone)
		if err != nil {
			return Summary{}, err
		}
		s.Seed = sc.Seed
	}
	if s.Days < info.DaysDone {
		last, _, err := log.Day(ctx, run, info.DaysDone)
		if err != nil {
			return Summary{}, err
		}
		s.endOn(last)
	}
	return s, nil
}

// ReadHistory reads the chosen days of a run from its log.
func ReadHistory(ctx context.Context, log *eventlog.Log, info eventlog.Info, span Span) (h History, err error) {
	if span, err = span.Within(info.DaysDone); err != nil {
		return h, err
	}
	days, err := log.Days(ctx, info.Started.Run, max(1, span.First), span.Last)
	if err != nil {
		return h, err
	}
	for _, day := range days {
		h.Days = append(h.Days, *day)
	}
	h.ForkedAt = info.Started.ForkedAt
	h.Scenario, _, err = log.Scenario(ctx, info.Started, max(0, span.Last-1))
	return h, err
}

// Summary summarises all days of the history.
func (h History) Summary() Summary {
	sc := h.Scenario
	s := Summary{
		Users: sc.Population.Users, Seed: sc.Seed, Prices: sc.Prices(), TimeUnit: sc.TimeUnit, Mechanism: sc.Pricing(),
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
	last := &h.Days[len(h.Days)-1]
	s.endOn(last)
	s.Prices, s.Priced = last.Prices, slices.ContainsFunc(h.Days, Priced)
	s.Means, s.Unsettled = h.means()
	s.TravelTimeUnpriced, s.Periods = h.unpricedTime(), h.Periods()
	s.SpendsKarma, s.vehicles = slices.ContainsFunc(h.Days, SpendsKarma), Mean(h.Days, vehicles)
	s.totals.Gap, s.totals.GapUnpriced = gapsOfTotals(h.Days)
	if s.Mechanism == scenario.Money {
		s.Revenue = new(Mean(h.Days, Revenue))
	}
	if s.EveryGroup = h.Groups(); sc.Groups != nil {
		s.Groups = s.EveryGroup
	}
	if sc.City != nil {
		s.City = h.city()
	}
	return s
}

func (s *Summary) endOn(day *events.DayClosed) {
	s.Days, s.Digest, s.MaxRegret, s.UnconvergedDays = day.Day, day.Digest, day.RunMaxRegret, day.RunUnconverged
}
