package output

import (
	"fmt"
	"math"
	"strconv"
	"strings"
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

// Percent writes a computed fraction with three significant digits, since gaps span many orders of magnitude.
func Percent(fraction float64) string {
	if math.Abs(fraction) < 1e-9 {
		return "0%"
	}
	return fmt.Sprintf("%.*f%%", max(0, -int(math.Floor(math.Log10(math.Abs(fraction))))), 100*fraction)
}

// Gap writes a simulated gap, whose further digits are noise: with one decimal, or
// with two significant digits if it is below 1%.
func Gap(fraction float64) string {
	if math.Abs(fraction) < 1e-9 {
		return "0%"
	}
	return fmt.Sprintf("%.*f%%", max(1, decimals(100*fraction, 2)), 100*fraction)
}

// Share writes a fraction as a percentage with one decimal.
func Share(fraction float64) string { return fmt.Sprintf("%.1f%%", 100*fraction) }

// Change writes a relative change with its sign and one decimal.
func Change(fraction float64) string {
	if math.Abs(fraction) < 0.0005 {
		return "0.0%"
	}
	return fmt.Sprintf("%+.1f%%", 100*fraction)
}

// Amount writes a quantity in the user's own unit with three significant digits, or as a whole number from 100.
func Amount(x float64) string { return strconv.FormatFloat(x, 'f', decimals(x, 3), 64) }

// Total is like [Amount], but separates thousands, and writes 0 without decimals.
func Total(x float64) string {
	if x == 0 || math.Abs(x) >= 100 && math.Abs(x) < 1e18 {
		return Number(int(math.Round(x)))
	}
	return Amount(x)
}

// Precise is like [Total] with four significant digits, for means that are compared with each other.
func Precise(x float64) string {
	if x == 0 || math.Abs(x) >= 1000 {
		return Total(x)
	}
	return strconv.FormatFloat(x, 'f', decimals(x, 4), 64)
}

// List joins words as in "a, b and c".
func List(words []string) string {
	if n := len(words) - 1; n > 0 {
		return strings.Join(words[:n], ", ") + " and " + words[n]
	}
	return strings.Join(words, "")
}

// Capital begins a text with a capital letter. Its first character must be ASCII.
func Capital(text string) string {
	n := min(len(text), 1)
	return strings.ToUpper(text[:n]) + text[n:]
}

// decimals returns how many decimals show that many significant digits of x.
func decimals(x float64, digits int) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return max(0, digits-1-power)
}

// Link returns a link's id with its street's name beside it, if it has one.
func Link(id, name string) string {
	if name == "" || name == id {
		return id
	}
	return id + " (" + name + ")"
}
