package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

// Values are the numbers in a figure's panels over days, and where those panels are in its image.
type Values struct {
	Width  float64     `json:"width"`
	Height float64     `json:"height"`
	Panels []DayValues `json:"panels"`
}

// DayValues are the numbers in one panel over days.
type DayValues struct {
	Box       [4]float64 `json:"box"`  // the left, top, width and height of the area within the axes, in pixels
	Axis      [2]float64 `json:"axis"` // the days at that area's left and right edge
	StartDate string     `json:"start_date,omitempty"`
	Days      [][2]int   `json:"days"` // the first and the last day of each value, which is their mean
	Percent   bool       `json:"percent"`
	Series    []Series   `json:"series"`
}

// A Series has an element for each of its panel's Days, which is nil where it has no value.
// A range has both Values and High. An incident or a review has Marks, and its values are 1.
type Series struct {
	Label  string     `json:"label"`
	Colour string     `json:"colour"`
	Values []*float64 `json:"values"`
	High   []*float64 `json:"high,omitempty"`
	Marks  bool       `json:"marks,omitempty"`
}

// Values lays the figure out as [Figure.Write] does, and returns what it shows of each day.
func (f *Figure) Values(widthPx int) Values {
	p := f.layOut(vg.Length(min(max(widthPx, MinWidth), MaxWidth)))
	v := Values{Width: float64(p.width), Height: float64(p.height), Panels: []DayValues{}}
	if !slices.ContainsFunc(f.panels, panel.overDays) {
		return v
	}
	p.draw(draw.NewCanvas(&recorder.Canvas{}, p.width, p.height))
	for _, pn := range p.panels {
		if pn.overDays() {
			values := pn.values()
			values.Box = [4]float64{float64(pn.data.Min.X), float64(p.height - pn.data.Max.Y),
				float64(pn.data.Size().X), float64(pn.data.Size().Y)}
			v.Panels = append(v.Panels, values)
		}
	}
	return v
}

func (p panel) values() DayValues {
	v := DayValues{Axis: [2]float64{p.x.min, p.x.max}, Percent: p.y.percent, Series: []Series{}}
	if !p.x.start.IsZero() {
		v.StartDate = p.x.start.Format(time.DateOnly)
	}
	first, last := max(1, int(math.Ceil(p.x.min))), int(p.x.max)
	for day := first - (first-1)%p.x.bin; day <= last; day += p.x.bin {
		v.Days = append(v.Days, [2]int{day, min(day+p.x.bin-1, last)})
	}
	for _, l := range p.layers {
		if len(l.x) == 0 || l.label == "" && l.shape != line {
			continue
		}
		s := Series{
			Label: cmp.Or(l.label, p.heading, p.y.label), Marks: l.shape == periods || l.shape == marks,
			Colour: fmt.Sprintf("#%02x%02x%02x%02x", l.colour.R, l.colour.G, l.colour.B, l.colour.A),
		}
		if l.neutral { // it belongs to the series whose colour it has, or a darker one
			if i := slices.IndexFunc(p.layers, func(o layer) bool {
				return !o.neutral && o.label != "" && (o.colour == l.colour || darker(o.colour) == l.colour)
			}); i >= 0 {
				s.Label = p.layers[i].label + ": " + s.Label
			}
		}
		for _, days := range v.Days {
			low, high := l.valueOn(float64(days[0]), float64(days[1]))
			s.Values = append(s.Values, low)
			if l.shape == band {
				s.High = append(s.High, high)
			}
		}
		v.Series = append(v.Series, s)
	}
	return v
}

// valueOn returns what a layer shows of the days from first to last. Only a band has a high value.
func (l layer) valueOn(first, last float64) (value, high *float64) {
	middle := (first + last) / 2
	switch {
	case l.shape != line && l.shape != band:
		for i, x := range l.x {
			if x > last || x < first-0.5 && (l.right == nil || l.right[i] < first) {
				continue
			}
			if l.y == nil {
				return new(1.0), nil
			}
			return &l.y[i], nil
		}
	case middle < l.x[0] || middle > l.x[len(l.x)-1]:
	case l.shape == band:
		return new(l.at(l.low, middle)), new(l.at(l.high, middle))
	default:
		return new(l.at(l.y, middle)), nil
	}
	return nil, nil
}
