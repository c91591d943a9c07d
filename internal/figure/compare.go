package figure

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"

	"karmasim/internal/analysis"
	"karmasim/internal/store"
	"karmasim/internal/summary"
)

// compare overlays runs by day, with dates only if they all start on the same one.
func compare(ctx context.Context, db *store.Store, name string, names []string, shown int) (*Figure, error) {
	if len(names) > MaxRuns {
		return nil, noData(fmt.Sprintf("A figure overlays up to %d runs, not %d. A study compares more.", MaxRuns, len(names)))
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
		if runs[i], t.days = r, max(t.days, len(r.Days)); r.Parent != "" {
			forks.x = append(forks.x, float64(r.ForkedAt))
		}
	}
	if t.shown = shown; t.days == 0 {
		return nil, noData("No day of these runs has closed yet.")
	}
	if len(forks.x) == 1 {
		forks.label = fmt.Sprintf("Fork after day %.0f", forks.x[0])
	}
	overlay := func(measure func(analysis.Day) float64) (layers []layer) {
		for i, r := range runs {
			if name == "compare-karma" && !r.SpendsKarma {
				continue
			}
			l := t.series(each(r.Days, measure), r.Name, colour(i))
			if slices.ContainsFunc(runs, func(p *analysis.Run) bool { return p.Name == r.Parent && (p.SpendsKarma || name != "compare-karma") }) { // leave the days that they share to the parent
				from := min(max(0, (r.ForkedAt-1)/t.bin()), len(l.x))
				l.x, l.y, l.low, l.high = l.x[from:], l.y[from:], l.low[from:], l.high[from:]
			}
			l.dashes = [][]vg.Length{nil, dashed, dotted}[i/4]
			layers = append(layers, t.banded(l)...)
		}
		return append(layers, forks)
	}
	switch name {
	case "compare-gap":
		return t.stack(gapPanels(overlay(func(d analysis.Day) float64 { return d.Gap }))...), nil
	case "compare-karma":
		if !slices.ContainsFunc(runs, func(r *analysis.Run) bool { return r.SpendsKarma }) {
			return nil, errUnpriced
		}
		return t.stack(
			panel{y: axis{label: "Mean Karma", zero: true}, height: 0.8, layers: overlay(func(d analysis.Day) float64 { return d.KarmaMean })},
			panel{y: axis{label: "Karma Gini", zero: true}, height: 0.7, layers: overlay(func(d analysis.Day) float64 { return d.KarmaGini })},
		), nil
	default:
		return t.stack(panel{y: axis{label: "Felt discomfort", percent: true, zero: true},
			layers: overlay(summary.FeltChange)}), nil
	}
}
