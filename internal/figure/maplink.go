package figure

import (
	"context"

	"karmasim/internal/analysis"
	"karmasim/internal/store"
	"karmasim/internal/view"
)

// linkHistory draws one link's days.
func linkHistory(ctx context.Context, db *store.Store, r Request) (*Figure, error) {
	flows, err := analysis.LinkHistory(ctx, db, r.Runs[0], r.Link)
	if err != nil {
		return nil, err
	}
	run, err := analysis.Load(ctx, db, r.Runs[0], analysis.AllDays)
	if err != nil {
		return nil, err
	}
	flows = flows[:min(len(flows), len(run.Days))]
	run.Days, run.Shown = run.Days[:len(flows)], r.shown() // the run may have gone on
	t := timelineOf(run)
	var vehicles, optimal, times []float64
	for _, f := range flows {
		vehicles, optimal = append(vehicles, f.Vehicles), append(optimal, f.OptimalVehicles)
		times = append(times, f.Discomfort)
	}
	best := t.series(optimal, "Optimum", grey)
	best.dashes, best.weight = dashed, 1
	panels := []panel{
		{y: axis{label: "Vehicles", zero: true}, height: 0.6,
			layers: append(t.banded(t.series(vehicles, "Vehicles", blue)), best)},
		{y: axis{label: "Travel time", zero: true}, height: 0.4,
			layers: t.banded(t.series(times, "Travel time", colour(3)))},
	}
	price := func(d view.Day) float64 { return float64(flows[d.Day-1].Price) }
	for _, c := range run.Days.Where(func(d view.Day) bool { return price(d) != 0 }).Currencies() {
		layers := t.banded(t.series(eachIn(c, run.Days, price), c.PriceAxis, colour(2)))
		panels = append(panels, panel{y: axis{label: c.PriceAxis, whole: true, zero: true}, height: 0.4,
			layers: layers})
	}
	return t.stack(panels...), nil
}
