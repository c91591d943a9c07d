package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"karmasim/internal/analysis"
	"karmasim/internal/view"
)

// maxPoints is about the most points that a line shows distinctly. A longer series is averaged into that many
// bins.
const maxPoints = 400

// A timeline is the days that a figure spans.
type timeline struct {
	days  int
	start time.Time // zero without dates
	shown int       // days that it is zoomed in on; 0 is all
	after int       // days before the first of a series' values
}

func timelineOf(r *analysis.Run) timeline {
	t := timeline{days: len(r.Days), shown: r.Shown}
	if t.days > 0 {
		t.start, _ = time.Parse(time.DateOnly, r.Days[0].Date) // zero for ""
	}
	return t
}

// bin returns the days in a bin. From four days on it rounds up to whole weeks, so that weekends cause no ripple.
func (t timeline) bin() int {
	n := (min(t.days, cmp.Or(t.shown, t.days)) + maxPoints - 1) / maxPoints
	if n > 3 {
		n = (n + 6) / 7 * 7
	}
	return max(n, 1)
}

func (t timeline) unit() string {
	if t.start.IsZero() {
		return "Day"
	}
	return "Date"
}

func (t timeline) axis() axis {
	a := axis{label: t.unit(), whole: true, start: t.start, bin: t.bin(), max: float64(t.days)}
	if !t.start.IsZero() {
		a.label += ", from " + t.start.Format("2 Jan 2006")
	}
	if !t.start.IsZero() || t.days < 10 {
		a.min, a.max = 0.5, a.max+0.5
	}
	if t.bin() > 1 {
		a.label = fmt.Sprintf("%s (%d-day means and ranges)", t.unit(), t.bin())
	}
	return a
}

// series returns a line through the mean of each bin, and keeps each bin's least and greatest value.
// It leaves out days whose value is NaN.
func (t timeline) series(values []float64, label string, c color.NRGBA) layer {
	l, first := layer{label: label, colour: c}, t.after+1
	for bin := range slices.Chunk(values, t.bin()) {
		middle := float64(first) + float64(len(bin)-1)/2
		first += len(bin)
		known := slices.DeleteFunc(slices.Clone(bin), math.IsNaN)
		if len(known) > 0 {
			l.addPoint(middle, stat.Mean(known, nil))
			l.low, l.high = append(l.low, slices.Min(known)), append(l.high, slices.Max(known))
		}
	}
	return l
}

// banded returns a series, on a band of its range if it is binned.
func (t timeline) banded(l layer) []layer {
	if t.bin() == 1 {
		return []layer{l}
	}
	return []layer{{shape: band, colour: faint(l.colour, 0.18), x: l.x, low: l.low, high: l.high}, l}
}

func each(days view.Days, measure func(view.Day) float64) []float64 {
	values := make([]float64, len(days))
	for i, d := range days {
		values[i] = measure(d)
	}
	return values
}

// eachIn is like each, but days in other currencies have no value.
func eachIn(c view.Currency, days view.Days, measure func(view.Day) float64) []float64 {
	return each(days, func(d view.Day) float64 {
		if d.Currency != c {
			return math.NaN()
		}
		return measure(d)
	})
}

func feltChange(d view.Day) float64 { return d.FeltChange }
func meanKarma(d view.Day) float64  { return d.KarmaMean }

// last returns the timeline of the last days, and their axis.
func (t timeline) last(days int) (timeline, axis) {
	end := timeline{days: days, start: t.start, after: t.days - days}
	return end, axis{label: t.unit(), whole: true, start: t.start, bin: end.bin(), min: float64(end.after) + 0.5,
		max: float64(t.days) + 0.5}
}

// stack returns panels over the same days, with one label beneath them all.
func (t timeline) stack(panels ...panel) *Figure {
	for i := range panels {
		panels[i].x = t.axis()
		if i < len(panels)-1 {
			panels[i].x.label = ""
		}
	}
	return &Figure{panels: panels}
}

// histogram returns the shares of whole bins of some width, by the bins' numbers from 0.
func histogram(values []float64, width float64) map[int]float64 {
	shares := map[int]float64{}
	for _, v := range values {
		shares[int(math.Floor(v/width))] += 1 / float64(len(values))
	}
	return shares
}
