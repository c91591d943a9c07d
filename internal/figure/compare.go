package figure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"karmasim/internal/analysis"
	"karmasim/internal/store"
	"karmasim/internal/view"
)

// compare overlays runs by day, with dates only if they all start on the same one.
func compare(ctx context.Context, db *store.Store, name string, names []string, shown int) (*Figure, error) {
	if len(names) > MaxRuns {
		return nil, noData(fmt.Sprintf("A figure overlays up to %d runs, not %d. A study compares more.", MaxRuns,
			len(names)))
	}
	var t timeline
	runs := make([]*analysis.Run, len(names))
	forks := layer{shape: marks, label: "Fork", colour: ink, weight: 1, dashes: dotted}
	for i := range runs {
		r, err := analysis.Load(ctx, db, names[i], 0)
		if err != nil {
			return nil, err
		}
		if own := timelineOf(r); t.days == 0 {
			t = own
		} else if own.days > 0 && !own.start.Equal(t.start) {
			t = timeline{days: t.days}
		}
		runs[i], t.days = r, max(t.days, len(r.Days))
		if r.Parent != "" {
			forks.x = append(forks.x, float64(r.ForkedAt))
		}
	}
	t.shown = shown
	if t.days == 0 {
		return nil, noData("No day of these runs has closed yet.")
	}
	if len(forks.x) == 1 {
		forks.label = fmt.Sprintf("Fork after day %.0f", forks.x[0])
	}
	shows := func(r *analysis.Run) bool { return name != "compare-karma" || r.Days.SpendKarma() }
	if !slices.ContainsFunc(runs, shows) {
		return nil, errUnpriced
	}
	overlay := func(values func(view.Days) []float64) (layers []layer) {
		for i, r := range runs {
			if !shows(r) {
				continue
			}
			own := values(r.Days)
			if slices.ContainsFunc(runs, func(p *analysis.Run) bool { return p.Name == r.Parent && shows(p) }) {
				for day := range min((r.ForkedAt-1)/t.bin()*t.bin(), len(own)) { // leave the shared days to the parent
					own[day] = math.NaN()
				}
			}
			l := t.series(own, r.Name, colour(i))
			l.dashes = [][]vg.Length{nil, dashed, dotted}[i/4]
			layers = append(layers, t.banded(l)...)
		}
		return append(layers, forks)
	}
	all := func(measure func(view.Day) float64) []layer {
		return overlay(func(days view.Days) []float64 { return each(days, measure) })
	}
	inKarma := func(measure func(view.Day) float64) []layer {
		return overlay(func(days view.Days) []float64 { return eachIn(view.Karma, days, measure) })
	}
	switch name {
	case "compare-gap":
		return t.stack(gapPanels(all(func(d view.Day) float64 { return d.Gap }))...), nil
	case "compare-karma":
		gini := inKarma(func(d view.Day) float64 { return d.KarmaGini })
		return t.stack(
			panel{y: axis{label: "Mean Karma", zero: true}, height: 0.8, layers: inKarma(meanKarma)},
			panel{y: axis{label: "Karma Gini", zero: true}, height: 0.7, layers: gini},
		), nil
	default:
		y := axis{label: "Felt time vs random", percent: true, zero: true}
		return t.stack(panel{y: y, layers: all(feltChange)}), nil
	}
}
