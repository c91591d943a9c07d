package figure

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The widths that a figure can be laid out for, in pixels.
const (
	MinWidth = 280
	MaxWidth = 2400
)

// Lengths on the page. A point there is a pixel of the layout.
const (
	margin      = 8
	lineHeight  = 18
	swatchWidth = 18
	rowHeight   = 22 // of one label on an axis of names
)

// Write lays the figure out for a width, which it brings within the limits, and
// writes it as "svg", "png" or "pdf". A PNG has two dots for each pixel.
func (f *Figure) Write(w io.Writer, format string, widthPx int) (err error) {
	p := f.layOut(vg.Length(min(max(widthPx, MinWidth), MaxWidth)))
	switch format {
	case "svg":
		return p.writeSVG(w, f.Title)
	case "png":
		c := vgimg.NewWith(vgimg.UseWH(p.width, p.height), vgimg.UseDPI(144))
		p.draw(draw.New(c))
		_, err = vgimg.PngCanvas{Canvas: c}.WriteTo(w)
	case "pdf":
		c := vgpdf.New(p.width, p.height)
		p.draw(draw.New(outlined{c}))
		_, err = c.WriteTo(w)
	default:
		err = fmt.Errorf("%w format %.20q: use svg, png or pdf", ErrUnknown, format)
	}
	return err
}

var (
	svgFont     = regexp.MustCompile(`style="font-family:[^;"]*;`)
	svgLabel    = regexp.MustCompile(`font-size:([\d.]+)px[^"]*">([^<]+)</text>`)
	svgGeometry = regexp.MustCompile(`<path d="[^"]*"`)
	svgDecimals = regexp.MustCompile(`(\.\d)\d+([^\de])`)
)

// writeSVG gives gonum's drawing a size in pixels, a name, fonts to fall back on and shorter numbers.
func (p page) writeSVG(w io.Writer, title string) error {
	c := vgsvg.New(p.width, p.height)
	p.draw(draw.New(c))
	var raw bytes.Buffer
	if _, err := c.WriteTo(&raw); err != nil {
		return err
	}
	_, body, _ := bytes.Cut(raw.Bytes(), []byte("<svg"))
	_, body, _ = bytes.Cut(body, []byte(">"))
	body = svgFont.ReplaceAll(body, []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
	body = svgLabel.ReplaceAllFunc(body, fixLength)
	body = svgGeometry.ReplaceAllFunc(body, func(path []byte) []byte {
		return svgDecimals.ReplaceAll(path, []byte("$1$2"))
	})
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" `+
		`viewBox="0 0 %.0[1]f %.0[2]f" role="img" aria-label="%[3]s">%s`,
		p.width, p.height, html.EscapeString(title), body)
	return err
}

// fixLength keeps a label as long as it was laid out, whatever font the reader has.
func fixLength(label []byte) []byte {
	parts := svgLabel.FindSubmatch(label)
	text := html.UnescapeString(string(parts[2]))
	size, err := strconv.ParseFloat(string(parts[1]), 64)
	if err != nil || lacking(text) > 0 {
		return label
	}
	length := style(font.From(sans, vg.Length(size))).Width(text)
	return bytes.Replace(label, []byte(">"), fmt.Appendf(nil, ` textLength="%.1f" lengthAdjust="spacingAndGlyphs">`,
		length), 1)
}

// A page has the legend on top and the panels below. Places are measured from its top left.
type page struct {
	width, height vg.Length
	legend        []key
	columns       int
	panels        []placed
}

type key struct {
	layer
	left, top vg.Length
}

type placed struct {
	panel
	left, top, width, height vg.Length
	data                     vg.Rectangle // within the axes, once the page is drawn
}

func (f *Figure) layOut(width vg.Length) page {
	p := page{width: width, height: margin, columns: 1}
	inner, left := width-2*margin, vg.Length(0)
	var seen []layer
	for _, pn := range f.panels {
		for _, l := range pn.layers {
			if l.neutral {
				l.colour = ink
			}
			if l.label == "" || len(l.x) == 0 ||
				slices.ContainsFunc(seen, func(s layer) bool { return s.label == l.label && s.colour == l.colour }) {
				continue
			}
			seen = append(seen, l)
			l.label = fit(l.label, min(inner-swatchWidth-5, 380))
			need := swatchWidth + 5 + measure(l.label)
			if left > 0 && left+need > inner {
				left, p.height = 0, p.height+lineHeight
			}
			p.legend = append(p.legend, key{l, margin + left, p.height})
			left += need + 14
		}
	}
	if len(p.legend) > 0 {
		p.height += lineHeight + 6
	}

	usual := min(max(0.36*width, 210), 420)
	if f.tile > 0 {
		p.columns = min(max(1, int(float64(inner)/f.tile)), len(f.panels), 4)
	}
	each := (inner+margin)/vg.Length(p.columns) - margin
	for i, pn := range f.panels {
		height := usual
		if pn.height > 0 {
			height = max(usual*vg.Length(pn.height), 110)
		}
		if pn.y.names != nil {
			height = vg.Length(len(pn.y.names))*rowHeight + 50
			pn.y.names = slices.Clone(pn.y.names)
			for n, name := range pn.y.names {
				pn.y.names[n] = fit(name, each*0.55)
			}
		}
		if pn.links != nil {
			height = pn.links.height(each)
		} else if !pn.x.start.IsZero() {
			height += small.Size // for the days' numbers beneath their dates
		}
		if pn.heading != "" {
			height += lineHeight
		}
		column := i % p.columns
		p.panels = append(p.panels, placed{
			panel: pn, left: margin + vg.Length(column)*(each+margin), top: p.height, width: each, height: height,
		})
		if column == p.columns-1 || i == len(f.panels)-1 {
			p.height += vg.Length(int(height)) + margin
		}
	}
	return p
}

func (p page) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	for _, k := range p.legend {
		at := vg.Point{X: k.left, Y: p.height - k.top - lineHeight/2}
		k.swatch(c, at)
		c.FillText(style(sans), at.Add(vg.Point{X: swatchWidth + 5, Y: 1}), k.label)
	}
	// Panels get the same insets, so that their days line up.
	plots, areas := make([]*plot.Plot, len(p.panels)), make([]draw.Canvas, len(p.panels))
	var left, right vg.Length
	for i, pn := range p.panels {
		top := p.height - pn.top
		areas[i] = draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
			Min: vg.Point{X: pn.left, Y: top - pn.height}, Max: vg.Point{X: pn.left + pn.width, Y: top},
		}}
		if pn.heading != "" {
			c.FillText(style(sans), vg.Point{X: pn.left, Y: top - lineHeight/2 + 2}, fit(pn.heading, pn.width))
			areas[i].Max.Y -= lineHeight
		}
		plots[i] = pn.plot()
		data := plots[i].DataCanvas(areas[i])
		left, right = max(left, data.Min.X-areas[i].Min.X), max(right, areas[i].Max.X-data.Max.X)
	}
	for i, area := range areas {
		data := plots[i].DataCanvas(area)
		if links := p.panels[i].links; links != nil {
			links.draw(area)
			continue
		}
		area = draw.Crop(area, left-(data.Min.X-area.Min.X), area.Max.X-data.Max.X-right, 0, 0)
		plots[i].Draw(area)
		p.panels[i].data = plots[i].DataCanvas(area).Rectangle
	}
}

func (pn placed) plot() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color, grid.Horizontal.Width, grid.Vertical.Width = rule, rule, 0.7, 0.7
	p.Add(grid)
	var xs, ys []float64
	for _, l := range pn.layers {
		if pn.y.log {
			l.y, l.low, l.high = logarithms(l.y), logarithms(l.low), logarithms(l.high)
		}
		xs, ys = append(append(xs, l.x...), l.right...), append(append(append(ys, l.y...), l.low...), l.high...)
		p.Add(l)
	}
	across, spacing := pn.width-50, vg.Length(50)
	if pn.y.names != nil {
		across = pn.width / 2
	}
	if !pn.x.start.IsZero() {
		spacing = 62
	}
	pn.x.apply(&p.X, xs, across, max(spacing, across/12))
	pn.y.apply(&p.Y, ys, pn.height-40, max(20, pn.height/9))
	return p
}
