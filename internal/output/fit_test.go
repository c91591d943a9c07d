package output

import (
	"strings"
	"testing"
)

func TestFittedTablesKeepTheirWidthAndAllTheirText(t *testing.T) {
	columns := []Column{{Name: "route"}, {Name: "price", Kind: Numeric}, {Name: "share", Kind: Numeric}}
	for width, want := range map[int]string{
		50: "route                          price  share\nThe long way round the 東京湾     -5  42.0%\n",
		32: "route               price  share\nThe long way round     -5  42.0%\nthe 東京湾\n",
		24: "route             price\nThe long way         -5\nround the 東京湾\n\nroute             share\nThe long way      42.0%\nround the 東京湾\n",
	} {
		var out strings.Builder
		w := NewFitted(&out, columns, width)
		if err := w.Write(Strings("The long way round the 東京湾", "-5", "42.0%")); err != nil || w.Flush() != nil || out.String() != want {
			t.Errorf("width %d: %v, got\n%s\nwant\n%s", width, err, &out, want)
		}
	}
}
