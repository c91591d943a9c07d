package store

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// mechanismOn returns the value of days.mechanism.
func mechanismOn(d *events.DayClosed) string {
	switch {
	case d.Mechanism != "":
		return d.Mechanism
	case d.City != nil && d.City.Priced, slices.ContainsFunc(d.Flows, func(f events.Flow) bool { return f.Price != 0 && !f.Closed }):
		return scenario.Karma
	}
	return scenario.None
}

// groupsOn returns a day's trips by group, under the scenario in force. The days of
// model 1 do not list their one group, whose trips follow from the flows and measures.
func groupsOn(sc scenario.Scenario, d *events.DayClosed) []events.GroupDay {
	if d.Groups != nil {
		return d.Groups
	}
	all := events.GroupDay{Travellers: d.Travellers}
	if d.Travellers > 0 {
		for _, f := range d.Flows {
			all.Discomfort += float64(f.Travellers) * f.Discomfort
			all.Received -= int64(f.Travellers) * int64(f.Price)
		}
		all.Discomfort /= float64(d.Travellers)
		all.Felt = (1 + d.DiscomfortChange) * sc.Population.Urgency.Expected() * all.Discomfort
	}
	return []events.GroupDay{all}
}

// groupMeans returns the columns discomfort, felt and paid of group_days.
func groupMeans(g events.GroupDay) []any {
	if g.Travellers == 0 {
		return []any{nil, nil, nil}
	}
	return []any{g.Discomfort, g.Felt, float64(-g.Received) / float64(g.Travellers)}
}

// addGroups takes the scenario that was in force before the batch.
func addGroups(ctx context.Context, tx pgx.Tx, run string, sc scenario.Scenario, b *Batch) error {
	var rows [][]any
	groups, changes := sc.UserGroups(), b.Changes // a change keeps the groups' names
	for _, d := range b.Days {
		for ; len(changes) > 0 && changes[0].Day < d.Day; changes = changes[1:] {
			sc = changes[0].Scenario
		}
		trips := groupsOn(sc, d)
		if len(trips) != len(groups) {
			return fmt.Errorf("day %d has %d groups, and the scenario %d", d.Day, len(trips), len(groups))
		}
		for i, g := range trips {
			rows = append(rows, append([]any{run, d.Day, groups[i].Name, g.Travellers}, groupMeans(g)...))
		}
	}
	_, err := tx.CopyFrom(ctx, pgx.Identifier{"karmasim", "group_rows"},
		[]string{"run", "day", "user_group", "travellers", "discomfort", "felt", "paid"}, pgx.CopyFromRows(rows))
	return err
}

func addDays(ctx context.Context, tx pgx.Tx, run string, days []*events.DayClosed) error {
	rows := make([][]any, len(days))
	for i, d := range days {
		var date any
		if d.Date != "" {
			var err error
			if date, err = time.Parse(time.DateOnly, d.Date); err != nil {
				return fmt.Errorf("day %d: %w", d.Day, err)
			}
		}
		rows[i] = []any{
			run, d.Day, date, d.Demand, d.Travellers, d.Stranded, d.Cost, d.OptimalCost, d.Gap, d.GapNominal, d.GapUnpriced,
			d.DiscomfortChange, d.UrgencyChange, d.MaxRegret, d.Tolerance, d.Converged,
			d.KarmaTotal, d.KarmaMean, d.KarmaSD, d.KarmaMin, d.KarmaMax, d.KarmaGini, d.Digest,
			mechanismOn(d), d.FeltChange, d.City,
		}
	}
	_, err := tx.CopyFrom(ctx, pgx.Identifier{"karmasim", "day_rows"}, []string{
		"run", "day", "date", "demand", "travellers", "stranded", "cost", "optimal_cost", "gap", "gap_nominal", "gap_unpriced",
		"discomfort_change", "urgency_change", "max_regret", "tolerance", "converged",
		"karma_total", "karma_mean", "karma_sd", "karma_min", "karma_max", "karma_gini", "digest",
		"mechanism", "felt_change", "city",
	}, pgx.CopyFromRows(rows))
	return err
}

func addFlows(ctx context.Context, tx pgx.Tx, run string, routes []scenario.Route, days []*events.DayClosed) error {
	var rows [][]any
	for _, d := range days {
		if len(d.Flows) != len(routes) {
			return fmt.Errorf("day %d has %d flows for %d routes", d.Day, len(d.Flows), len(routes))
		}
		for j, f := range d.Flows {
			rows = append(rows, []any{
				run, d.Day, j + 1, routes[j].Name, f.Travellers, f.Share, f.OptimalShare, f.Discomfort, f.DiscomfortJoined, f.Price, f.Closed,
				f.CapacityShare, f.CostWeight, f.Changed,
			})
		}
	}
	_, err := tx.CopyFrom(ctx, pgx.Identifier{"karmasim", "flow_rows"}, []string{
		"run", "day", "route", "name", "travellers", "share", "optimal_share", "discomfort", "discomfort_joined", "price", "closed",
		"capacity_share", "cost_weight", "changed",
	}, pgx.CopyFromRows(rows))
	return err
}
