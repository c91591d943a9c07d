package figure

import (
	"image/color"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

var (
	sans  = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 12}
	small = font.From(sans, 11)
)

func style(f font.Font) text.Style {
	return text.Style{Color: ink, Font: f, YAlign: text.YCenter, Handler: plot.DefaultTextHandler}
}

// lacking counts the characters that the built-in font cannot draw.
func lacking(s string) (n int) {
	face := font.DefaultCache.Lookup(sans, sans.Size)
	for _, r := range s {
		if i, err := face.Face.GlyphIndex(nil, r); err != nil || i == 0 {
			n++
		}
	}
	return n
}

// measure returns a text's width, plus half an em for each missing glyph, which a browser draws in a wider font.
func measure(s string) vg.Length {
	return style(sans).Width(s) + vg.Length(lacking(s))*sans.Size/2
}

// fit makes a user's text one printable line of at most some width.
func fit(s string, width vg.Length) string {
	letters := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s))
	s = string(letters)
	for n := min(len(letters), 200); n > 0 && measure(s) > width; n-- {
		s = string(letters[:n-1]) + "…"
	}
	return s
}

// outlined draws text beyond ASCII as shapes, since vgpdf writes it in a one-byte encoding.
type outlined struct{ *vgpdf.Canvas }

// SetColor undoes premultiplied opacity, which vgpdf would apply a second time and so turn bands grey.
func (c outlined) SetColor(shade color.Color) {
	if straight, ok := shade.(color.NRGBA); ok {
		shade = color.RGBA(straight)
	}
	c.Canvas.SetColor(shade)
}

func (c outlined) FillString(face font.Face, at vg.Point, s string) {
	if !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, s)
		return
	}
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size / vg.Length(em)
	var path vg.Path
	for _, r := range s {
		index, _ := face.Face.GlyphIndex(nil, r) // 0 stands for any missing glyph
		segments, _ := face.Face.LoadGlyph(nil, index, em, nil)
		var pen vg.Point
		for _, segment := range segments {
			var p [3]vg.Point
			for i, arg := range segment.Args {
				p[i] = vg.Point{X: at.X + vg.Length(arg.X)*scale, Y: at.Y - vg.Length(arg.Y)*scale}
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				pen = p[0]
				path.Move(pen)
			case sfnt.SegmentOpLineTo:
				pen = p[0]
				path.Line(pen)
			case sfnt.SegmentOpQuadTo: // as a cubic curve, which is all that PDF has
				path.CubeTo(pen.Add(p[0].Scale(2)).Scale(1.0/3), p[1].Add(p[0].Scale(2)).Scale(1.0/3), p[1])
				pen = p[1]
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
				pen = p[2]
			}
		}
		at.X += face.Width(string(r))
	}
	c.Fill(path)
}
