package figure

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
)

// palette has colours that colour-blind readers can tell apart: those of Okabe and Ito, "Color Universal Design"
// (2008), without yellow and black, and then five from the muted scheme of Paul Tol, "Colour Schemes".
var palette = []uint32{0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0xcc79a7, 0x56b4e9, 0x332288, 0x999933, 0x882255,
	0x44aa99, 0x117733}

var (
	ink  = rgb(0x1f2933)
	grey = rgb(0x66717e)
	rule = rgb(0xe4e8ec)
	blue = colour(0)

	dashed = []vg.Length{5, 3}
	dotted = []vg.Length{1.5, 2.5}
)

func rgb(c uint32) color.NRGBA { return color.NRGBA{uint8(c >> 16), uint8(c >> 8), uint8(c), 255} }

// colour returns the colour at a position from 0. Beyond its end, the palette repeats lighter, then darker.
func colour(j int) color.NRGBA {
	c := rgb(palette[j%len(palette)])
	switch j / len(palette) % 3 {
	case 1:
		return color.NRGBA{c.R + (255-c.R)/5*2, c.G + (255-c.G)/5*2, c.B + (255-c.B)/5*2, 255}
	case 2:
		return darker(c)
	}
	return c
}

// RouteColour returns the CSS colour of the route at position j, counted from 0.
func RouteColour(j int) string {
	c := colour(max(j, 0))
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

func darker(c color.NRGBA) color.NRGBA {
	return color.NRGBA{c.R / 5 * 3, c.G / 5 * 3, c.B / 5 * 3, 255}
}

func faint(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}
