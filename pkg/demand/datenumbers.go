package demand

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"karmasim/pkg/internal/text"
)

// Spreadsheets number their days. These are of the years 1954 and 2119.
const firstSerial, lastSerial = 20_000, 80_000

// parseSerial reads a spreadsheet's date and time. No spreadsheet writes one with a leading 0.
func parseSerial(cell string, from1904 bool) (day int, c clock, ok bool) {
	x, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil || !(x >= firstSerial && x <= lastSerial) || cell[0] == '0' {
		return 0, c, false
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	seconds := int64(math.Round(x * daySeconds))
	return dayOf(epoch) + int(seconds/daySeconds), clock{second: int32(seconds % daySeconds)}, true
}

func isSerial(cell string) bool {
	_, _, ok := parseSerial(cell, false)
	return ok
}

var (
	shortDigits = regexp.MustCompile(`^\d{5,6}$`)
	yearMonth   = regexp.MustCompile(`^(19|20)\d\d(0[1-9]|1[0-2])$`)
)

// isDateNumber reports whether a cell is a spreadsheet's serial number, or a date in six digits such as 250131.
func isDateNumber(cell string) bool {
	if isSerial(cell) || !shortDigits.MatchString(cell) {
		return isSerial(cell)
	}
	_, ok := parseDate(sixDigits(cell))
	return ok
}

// sixDigits restores the leading 0 that a spreadsheet takes from a date such as 050117.
func sixDigits(cell string) string { return ("0" + cell)[len(cell)-5:] }

// resolveShortDates settles what dates of five or six digits mean. A spreadsheet turns 050117 into 50117, which is also
// a serial number. Serial numbers seldom all pass for such dates, except for a few weeks in a row before 2013.
func (f *countFile) resolveShortDates() error {
	padded := make([]writtenDate, len(f.dates))
	hundreds, serials := map[string]bool{}, 0
	for i, d := range f.dates {
		var ok bool
		if !shortDigits.MatchString(d.cell) {
			return nil
		} else if padded[i], ok = parseDate(sixDigits(d.cell)); !ok {
			return nil
		}
		padded[i].cell, padded[i].line = d.cell, d.line
		hundreds[d.cell[:3]] = true
		if isSerial(d.cell) {
			serials++
		}
	}
	first := f.dates[0]
	allYearFirst := !slices.ContainsFunc(padded, func(d writtenDate) bool { _, ok := d.in("ymd", 0); return !ok })
	allMonths := !slices.ContainsFunc(f.dates, func(d writtenDate) bool { return !yearMonth.MatchString(d.cell) })
	switch {
	case f.DateOrder == "" && allMonths:
		return f.Errorf(first.line, "%s may be a year and a month; "+
			"use daily or finer counts or, if it is a day, give its order with --date-order", text.Quote(first.cell))
	case serials < len(f.dates):
	case !allYearFirst || len(hundreds) == 1 && first.cell < "50000":
		return nil
	case f.DateOrder == "":
		return f.Errorf(first.line, "%s may be a spreadsheet's number for %s, or the date 0%s without its first "+
			"digit; give --date-order ymd for the second, or write dates as 2025-01-31",
			text.Quote(first.cell), strings.Join(first.numbers, "-"), first.cell)
	}
	f.dates = padded
	return nil
}

// parseUnix reads a Unix time of the years 1973 to 2099 in seconds, milliseconds, microseconds or nanoseconds.
func parseUnix(cell string) (time.Time, bool) {
	const earliest, latest = 1e8, 4.1e9
	x, err := strconv.ParseFloat(cell, 64)
	for i := 0; i < 3 && x > latest; i++ {
		x /= 1000
	}
	if err != nil || !(x >= earliest && x <= latest) {
		return time.Time{}, false
	}
	return time.Unix(int64(x), 0), true
}

// holdsUnixTimes reports whether a column's numbers are Unix times, and not dates and times
// without separators, such as 2025013107 or 2501310730.
func (s sample) holdsUnixTimes(column int) bool {
	isUnix := func(cell string) bool { _, ok := parseUnix(cell); return ok }
	isCompact := func(cell string) bool {
		_, err := time.Parse("0601021504", cell[:min(len(cell), 10)])
		return !isUnix(cell) || isDate(cell) || err == nil && len(cell) <= 12
	}
	return s.mostly(column, isUnix) && s.share(column, isCompact) < 0.9
}
