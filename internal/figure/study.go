package figure

import (
	"context"
	"fmt"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/store"
)

// maxCells is the most cells that get a named row each. More go by number.
const maxCells = 60

func study(ctx context.Context, db *store.Store, name string) (*Figure, error) {
	cells, err := analysis.Study(ctx, db, name)
	if err != nil {
		return nil, err
	}
	if cells = slices.DeleteFunc(cells, func(c analysis.Cell) bool { return c.Replications == 0 }); len(cells) == 0 {
		return nil, noData("No run of this study has finished yet.")
	}
	estimates := func(x axis, of func(analysis.Cell) (e analysis.Estimate, has bool)) panel {
		p := panel{x: x, y: axis{min: 0.4 - float64(len(cells)), max: 0.6}}
		if len(cells) > maxCells {
			p.y = axis{label: "Cell", whole: true}
		}
		means, intervals := layer{shape: dots, label: "Mean", colour: blue}, layer{shape: ranges, label: "95% interval", colour: faint(blue, 0.55), weight: 2}
		for i, c := range cells {
			y := float64(c.Cell)
			if len(cells) <= maxCells {
				y, p.y.names = float64(-i), append(p.y.names, fmt.Sprintf("%d: %s", c.Cell, c.Label))
			}
			e, has := of(c)
			if !has {
				continue
			}
			means.addPoint(e.Mean, y)
			if c.Replications > 1 {
				intervals.addPoint(e.Low, y)
				intervals.right = append(intervals.right, e.High)
			}
		}
		p.layers = []layer{intervals, means}
		return p
	}
	f := &Figure{panels: []panel{
		estimates(axis{label: "Felt discomfort", percent: true}, func(c analysis.Cell) (analysis.Estimate, bool) { return c.FeltChange, true }),
		estimates(axis{label: "Cost gap", percent: true, zero: true}, func(c analysis.Cell) (analysis.Estimate, bool) { return c.Gap, true }),
	}}
	if slices.ContainsFunc(cells, func(c analysis.Cell) bool { return c.Priced }) {
		f.panels = append(f.panels, estimates(axis{label: "Karma Gini"}, func(c analysis.Cell) (analysis.Estimate, bool) { return c.KarmaGini, c.Priced }))
	}
	return f, nil
}
