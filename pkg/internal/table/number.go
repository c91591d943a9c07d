package table

import (
	"regexp"
	"strconv"
	"strings"
)

// A number is a cell as parsed without regard to the rest of its column.
type number struct {
	value float64
	mark  byte // the decimal mark that the cell proves, if any

	// For a cell like 1.234, open is the mark that may be either kind, and value
	// is the reading with a thousands separator.
	open byte
}

var (
	plainNumber     = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	ambiguousNumber = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	// Groups of two before the last are the Indian way.
	groupedNumber = regexp.MustCompile(`^([+-]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:,\d\d)+,\d{3}|(?:\.\d{3})+|` +
		`(?: \d{3})+))([.,]\d+)?$`)

	typography = strings.NewReplacer("−", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ")
	ungroup    = strings.NewReplacer(",", "", ".", "", " ", "")
)

// Number reads one cell by itself. Mark is the decimal mark that the cell
// proves, if any. For a cell like 1.234, open is the mark that may be of either
// kind, and value is the reading with a thousands separator.
func Number(cell string) (value float64, mark, open byte, ok bool) {
	n, ok := parseNumber(cell)
	return n.value, n.mark, n.open, ok
}

// IsNumber reports whether [Number] can read a cell.
func IsNumber(cell string) bool {
	_, ok := parseNumber(cell)
	return ok
}

// parseNumber reads a finite decimal number with either mark.
func parseNumber(cell string) (number, bool) {
	if n, ok := parseSimple(cell); ok {
		return n, true
	}
	cell = typography.Replace(cell)
	var n number
	if ambiguousNumber.MatchString(cell) {
		n.open, cell = cell[len(cell)-4], ungroup.Replace(cell)
	} else if plainNumber.MatchString(cell) {
		if i := strings.IndexAny(cell, ".,"); i >= 0 {
			n.mark = cell[i]
		}
	} else if m := groupedNumber.FindStringSubmatch(cell); m != nil {
		whole, fraction := m[1], m[2]
		separator := whole[len(whole)-4]
		switch {
		case fraction != "" && fraction[0] == separator:
			return n, false
		case fraction != "":
			n.mark = fraction[0]
		case separator == '.':
			n.mark = ','
		case separator == ',':
			n.mark = '.'
		}
		cell = ungroup.Replace(whole) + fraction
	} else {
		return n, false
	}
	var err error
	n.value, err = strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return n, err == nil
}

// parseSimple reads digits with at most one mark among them. Nearly every cell
// is of this kind, and regular expressions would take most of a file's time.
func parseSimple(cell string) (number, bool) {
	at, digits := -1, 0.0
	for i := range len(cell) {
		switch b := cell[i]; {
		case b >= '0' && b <= '9':
			digits = 10*digits + float64(b-'0')
		case (b == '.' || b == ',') && at < 0:
			at = i
		default:
			return number{}, false
		}
	}
	switch {
	case at < 0:
		return number{value: digits}, cell != "" && len(cell) <= 15
	case at >= 1 && at <= 3 && len(cell) == at+4 && cell[0] != '0':
		return number{value: digits, open: cell[at]}, true
	}
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return number{value: value, mark: cell[at]}, err == nil
}
