package figure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/store"
)

// shown returns how many days a request zooms in on, or 0 if it leaves that open.
func (r Request) shown() int {
	if r.Days.Last == 0 {
		return 0
	}
	return r.Days.Last - r.Days.First + 1
}

// overDays reports whether the panel's x axis is the days of a run.
func (p panel) overDays() bool { return p.x.bin > 0 }

// finish gives every panel over days the incidents of the figure's runs, and zooms it in on the requested days.
func (f *Figure) finish(ctx context.Context, db *store.Store, r Request) error {
	if !slices.ContainsFunc(f.panels, panel.overDays) {
		return nil
	}
	if !slices.Contains(OfRuns, f.Spec) {
		r.Runs = r.Runs[:1]
	}
	incidents, closures, err := analysis.IncidentDays(ctx, db, r.Runs)
	if err != nil {
		return err
	}
	var shading []layer
	if len(incidents) > 0 {
		shading = incidentLayers(incidents, closures)
	}
	lastDay := 0.0
	for i, p := range f.panels {
		if !p.overDays() {
			continue
		}
		lastDay = max(lastDay, math.Floor(p.x.max))
		if !slices.ContainsFunc(p.layers, func(l layer) bool { return l.shape == periods }) {
			f.panels[i].layers = slices.Concat(shading, p.layers)
		}
	}
	if float64(r.Days.First) > lastDay {
		return noData(fmt.Sprintf("The last day is %.0f, so there is nothing to show from day %d.", lastDay,
			r.Days.First))
	}
	if r.Days.First > 0 { // a further panel of the last days would repeat the one above it
		f.panels = slices.DeleteFunc(f.panels, func(p panel) bool {
			return p.overDays() && p.x.min > 1 && p.heading != ""
		})
	}
	for i := range f.panels {
		if p := &f.panels[i]; p.overDays() {
			if r.Days.First > 0 {
				p.x.min, p.x.max = float64(r.Days.First)-0.5, min(cmp.Or(float64(r.Days.Last), lastDay), lastDay)+0.5
			}
			p.layers = slices.Clone(p.layers) // panels may share them
			for j, l := range p.layers {
				p.layers[j] = l.within(p.x.min, max(p.x.max, math.Floor(p.x.max)+0.5))
			}
		}
	}
	return nil
}

// incidentLayers shades the days with an incident, and more darkly those with a closure.
func incidentLayers(incidents, closures []int) []layer {
	return []layer{shade(incidents, "Incident", 0.13), shade(closures, "Closure", 0.3)}
}

// shade returns a layer of periods that cover some ascending days.
func shade(days []int, label string, opacity float64) layer {
	l := layer{shape: periods, label: label, colour: faint(grey, opacity)}
	for i, day := range days {
		if i > 0 && days[i-1] == day-1 {
			l.right[len(l.right)-1]++
		} else {
			l.x, l.right = append(l.x, float64(day)-0.5), append(l.right, float64(day)+0.5)
		}
	}
	return l
}

// within returns the part of a layer from lo to hi along x. A line or a band is cut exactly there.
func (l layer) within(lo, hi float64) layer {
	cut := l
	cut.x, cut.y, cut.right, cut.low, cut.high = nil, nil, nil, nil, nil
	keep := func(x float64, value func([]float64) float64) {
		cut.x = append(cut.x, x)
		for to, from := range map[*[]float64][]float64{&cut.y: l.y, &cut.right: l.right, &cut.low: l.low,
			&cut.high: l.high} {
			if len(from) > 0 {
				*to = append(*to, value(from))
			}
		}
	}
	edge := func(x float64) {
		if (l.shape == line || l.shape == band) && len(l.x) > 0 && l.x[0] < x && x < l.x[len(l.x)-1] {
			keep(x, func(values []float64) float64 { return l.at(values, x) })
		}
	}
	edge(lo)
	for i, x := range l.x {
		if x <= hi && x >= lo && l.right == nil || x < hi && l.right != nil && l.right[i] > lo {
			keep(x, func(values []float64) float64 { return values[i] })
		}
	}
	edge(hi)
	return cut
}

// at interpolates one of a layer's series at an x between its first and its last.
func (l layer) at(values []float64, x float64) float64 {
	i, found := slices.BinarySearch(l.x, x)
	if found {
		return values[i]
	}
	return values[i-1] + (values[i]-values[i-1])*(x-l.x[i-1])/(l.x[i]-l.x[i-1])
}
