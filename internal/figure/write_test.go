package figure

import (
	"bytes"
	"compress/zlib"
	"image/color"
	"io"
	"strings"
	"testing"

	"karmasim/test/servertest"
)

// pdfOperators returns the unpacked streams of a PDF.
func pdfOperators(pdf []byte) string {
	var text strings.Builder
	for part := range bytes.SplitSeq(pdf, []byte("stream\n")) {
		if stream, err := zlib.NewReader(bytes.NewReader(part)); err == nil {
			_, _ = io.Copy(&text, stream) // what is missing fails the test
		}
	}
	return text.String()
}

func TestFaintColoursKeepTheirHueInPDF(t *testing.T) {
	for _, s := range []shape{line, band, dots, rings, boxes, marks, periods, ranges} {
		low, high := []float64{0, 1}, []float64{2, 3}
		l := layer{shape: s, colour: faint(color.NRGBA{R: 255, G: 102, B: 51}, 0.2), x: low, y: low, low: low,
			right: high, high: high}
		var pdf bytes.Buffer
		servertest.Must(t, (&Figure{panels: []panel{{layers: []layer{l}}}}).Write(&pdf, "pdf", MinWidth))
		if !strings.Contains(pdfOperators(pdf.Bytes()), "1.000 0.400 0.200 rg") ||
			!strings.Contains(pdf.String(), "/ca 0.200") {
			t.Errorf("shape %d lacks its full colour, or its opacity", s)
		}
	}
}
