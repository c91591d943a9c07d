// Package summary condenses a run into the figures that it is judged by.
package summary

import (
	"context"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// Window is the number of last days that a summary's means cover.
const Window = 50

// A Summary is the JSON that the commands print for a run.
type Summary struct {
	Run    string   `json:"run"`
	Status string   `json:"status"`
	Users  int      `json:"users"`
	Days   int      `json:"days"` // closed so far
	Seed   int64    `json:"seed"`
	Routes []string `json:"routes"`
	Prices []int    `json:"prices"` // standing on the last day
	Digest string   `json:"digest"`

	// Of the whole run.
	MaxRegret       float64 `json:"max_regret"`
	UnconvergedDays int     `json:"unconverged_days"`

	// Means of the last days.
	Shares           []float64 `json:"shares"`
	OptimalShares    []float64 `json:"optimal_shares"`
	Gap              float64   `json:"gap"`
	GapNominal       float64   `json:"gap_nominal"`
	GapUnpriced      float64   `json:"gap_unpriced"` // of the selfish equilibrium for the same travellers
	DiscomfortChange float64   `json:"discomfort_change"`

	Planned int    `json:"-"` // the total of days to reach
	Detail  string `json:"-"`
}

// Read summarises a run from its log, in a time that does not grow with its age.
func Read(ctx context.Context, log *eventlog.Log, run string) (Summary, error) {
	info, err := log.Info(ctx, run)
	if err != nil {
		return Summary{}, err
	}
	days, err := log.Days(ctx, run, max(1, info.DaysDone-Window+1), info.DaysDone)
	if err != nil {
		return Summary{}, err
	}
	sc, _, err := log.Scenario(ctx, info.Started, info.DaysDone)
	if err != nil {
		return Summary{}, err
	}
	s := of(sc, days)
	s.Run, s.Status, s.Planned, s.Detail = run, info.Status.Status, info.Status.Days, info.Started.Detail
	return s, nil
}

func of(sc scenario.Scenario, days []*events.DayClosed) Summary {
	s := Summary{
		Users: sc.Population.Users, Seed: sc.Seed, Prices: sc.Prices(),
		Shares: make([]float64, len(sc.Routes)), OptimalShares: make([]float64, len(sc.Routes)),
	}
	for _, r := range sc.Routes {
		s.Routes = append(s.Routes, r.Name)
	}
	n := float64(len(days))
	for _, day := range days {
		s.Days, s.Prices, s.Digest = day.Day, day.Prices, day.Digest
		s.MaxRegret, s.UnconvergedDays = day.RunMaxRegret, day.RunUnconverged
		s.Gap += day.Gap / n
		s.GapNominal += day.GapNominal / n
		s.GapUnpriced += day.GapUnpriced / n
		s.DiscomfortChange += day.DiscomfortChange / n
		for j, f := range day.Flows {
			s.Shares[j] += f.Share / n
			s.OptimalShares[j] += f.OptimalShare / n
		}
	}
	return s
}
