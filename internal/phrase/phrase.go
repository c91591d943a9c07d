// Package phrase writes numbers for people, alike on the command line and on pages.
package phrase

import (
	"fmt"
	"math"
	"strconv"
)

// Number writes an integer with thousands separators.
func Number(n int) string {
	text := strconv.Itoa(n)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Count writes a [Number] and its noun.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Percent writes a fraction with three significant digits, since gaps span many orders of magnitude.
func Percent(fraction float64) string {
	if math.Abs(fraction) < 1e-9 {
		return "0%"
	}
	return fmt.Sprintf("%.*f%%", max(0, -int(math.Floor(math.Log10(math.Abs(fraction))))), 100*fraction)
}
