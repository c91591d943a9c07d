package figure

import (
	"context"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/store"
)

// linkHistory draws one link's days.
func linkHistory(ctx context.Context, db *store.Store, r Request) (*Figure, error) {
	flows, err := analysis.LinkHistory(ctx, db, r.Runs[0], r.Link)
	if err != nil {
		return nil, err
	}
	run, err := analysis.Load(ctx, db, r.Runs[0], 0)
	if err != nil {
		return nil, err
	}
	t := timelineOf(run)
	t.days, t.shown = len(flows), r.shown()
	var vehicles, optimal, times, prices []float64
	for _, f := range flows {
		vehicles, optimal = append(vehicles, f.Vehicles), append(optimal, f.OptimalVehicles)
		times, prices = append(times, f.Discomfort), append(prices, float64(f.Price))
	}
	best := t.series(optimal, "Optimum", grey)
	best.dashes, best.weight = dashed, 1
	panels := []panel{
		{y: axis{label: "Vehicles", zero: true}, height: 0.6, layers: append(t.banded(t.series(vehicles, "Vehicles", blue)), best)},
		{y: axis{label: "Travel time", zero: true}, height: 0.4, layers: t.banded(t.series(times, "Travel time", colour(3)))},
	}
	if slices.ContainsFunc(prices, func(price float64) bool { return price != 0 }) {
		label := priceLabel(run.Scenario.Mechanism)
		panels = append(panels, panel{y: axis{label: label, whole: true, zero: true}, height: 0.4, layers: t.banded(t.series(prices, label, colour(2)))})
	}
	return t.stack(panels...), nil
}
