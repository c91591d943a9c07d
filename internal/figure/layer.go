package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A panel is one pair of axes.
type panel struct {
	heading string
	x, y    axis
	layers  []layer
	links   *linkMap // if not nil, it is drawn in place of axes
	height  float64  // relative to the default height; 0 means 1
}

type shape int

const (
	line    shape = iota // through (x, y)
	band                 // from low to high along x
	dots                 // at (x, y)
	rings                // at (x, y)
	boxes                // from x to right, and low to high
	marks                // upright lines at x
	periods              // the whole height from x to right
	ranges               // level lines at y, from x to right
)

// A layer is a series of data and how it looks. Those with a label are in the legend.
type layer struct {
	shape                  shape
	label                  string
	colour                 color.NRGBA
	tag                    string // written in each box that has room
	neutral                bool   // the legend has one key for all its colours
	dashes                 []vg.Length
	weight                 vg.Length // of a line, or a dot's radius; 0 is the default
	x, y, right, low, high []float64
}

func (l *layer) addBox(x, right, low, high float64) {
	l.x, l.right, l.low, l.high = append(l.x, x), append(l.right, right), append(l.low, low), append(l.high, high)
}

func (l *layer) addPoint(x, y float64) { l.x, l.y = append(l.x, x), append(l.y, y) }

func (l layer) stroke() draw.LineStyle {
	return draw.LineStyle{Color: l.colour, Width: cmp.Or(l.weight, 1.5), Dashes: l.dashes}
}

func (l layer) glyph() draw.GlyphStyle {
	g := draw.GlyphStyle{Color: l.colour, Radius: cmp.Or(l.weight, 3), Shape: draw.CircleGlyph{}}
	if l.shape == rings {
		g.Shape = draw.RingGlyph{}
	}
	return g
}

// Plot implements plot.Plotter. Values beyond an axis are drawn at its end.
func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(x, y float64) vg.Point {
		return vg.Point{X: toX(min(max(x, p.X.Min), p.X.Max)), Y: toY(min(max(y, p.Y.Min), p.Y.Max))}
	}
	var outline []vg.Point
	var area vg.Path
	var tagged []vg.Point // the centres of the boxes that are large enough for the tag
	for i, x := range l.x {
		switch l.shape {
		case line:
			outline = append(outline, at(x, l.y[i]))
		case band:
			outline = append(outline, at(x, l.high[i]))
		case dots, rings:
			c.DrawGlyphNoClip(l.glyph(), at(x, l.y[i]))
		case boxes:
			r := vg.Rectangle{Min: at(x, l.low[i]), Max: at(l.right[i], l.high[i])}
			area = append(area, r.Path()...)
			if l.tag != "" && r.Size().X >= 14 && r.Size().Y >= 10 {
				tagged = append(tagged, r.Min.Add(r.Max).Scale(0.5))
			}
		case periods:
			r := vg.Rectangle{Min: at(x, math.Inf(-1)), Max: at(l.right[i], math.Inf(1))}
			r.Max.X = max(r.Max.X, r.Min.X+1)
			area = append(area, r.Path()...)
		case marks:
			c.StrokeLines(l.stroke(), []vg.Point{at(x, math.Inf(-1)), at(x, math.Inf(1))})
		case ranges:
			c.StrokeLines(l.stroke(), []vg.Point{at(x, l.y[i]), at(l.right[i], l.y[i])})
		}
	}
	switch {
	case len(area) > 0: // one path, so that no seams show between boxes
		c.SetColor(l.colour)
		c.Fill(area)
		tag := style(font.From(sans, 10))
		tag.XAlign = draw.XCenter
		if color.GrayModel.Convert(l.colour).(color.Gray).Y < 140 { // a dark box
			tag.Color = color.White
		}
		for _, middle := range tagged {
			c.FillText(tag, middle.Add(vg.Point{Y: 1}), l.tag)
		}
	case len(outline) == 0:
	case l.shape == line && len(outline) == 1:
		c.StrokeLine2(l.stroke(), outline[0].X-14, outline[0].Y, outline[0].X+14, outline[0].Y)
	case l.shape == line:
		c.StrokeLines(l.stroke(), outline)
	case len(outline) == 1:
		low := at(l.x[0], l.low[0])
		c.SetColor(l.colour)
		c.Fill(vg.Rectangle{Min: low.Sub(vg.Point{X: 14}), Max: outline[0].Add(vg.Point{X: 14})}.Path())
	default:
		for i, x := range slices.Backward(l.x) {
			outline = append(outline, at(x, l.low[i]))
		}
		c.FillPolygon(l.colour, outline)
	}
}

// swatch draws the layer's sample for the legend, from a point at the middle of its left edge.
func (l layer) swatch(c draw.Canvas, at vg.Point) {
	middle := at.Add(vg.Point{X: swatchWidth / 2})
	switch l.shape {
	case line, ranges:
		c.StrokeLine2(l.stroke(), at.X, at.Y, at.X+swatchWidth, at.Y)
	case dots, rings:
		l.weight = 3.5
		c.DrawGlyphNoClip(l.glyph(), middle)
	case marks:
		c.StrokeLine2(l.stroke(), middle.X, at.Y-6, middle.X, at.Y+6)
	default:
		c.SetColor(l.colour)
		c.Fill(vg.Rectangle{Min: at.Sub(vg.Point{Y: 5}), Max: at.Add(vg.Point{X: swatchWidth, Y: 5})}.Path())
	}
}
