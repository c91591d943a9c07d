package demand

import (
	"math"
	"regexp"
	"slices"

	"karmasim/pkg/internal/text"
)

// totalLabel matches a whole cell, since a station may be called "Total garage".
var totalLabel = regexp.MustCompile(`^(grand |sub-?)?(totals?|totale|totaal|sum|summe|somme|gesamt|insgesamt)$`)

const addedAgain = "this row is the total of others, so --repeats sum would count their traffic again; "

// checkNoTotalRows refuses to sum rows of which some are totals of the others, as for "all classes".
func (f *countFile) checkNoTotalRows() error {
	for _, k := range f.keys {
		if len(k.codes) < 2 {
			continue
		}
		values := make([]string, len(k.codes))
		for value, code := range k.codes {
			values[code] = value
		}
		row, found := f.labelledTotal(k, values)
		if !found {
			row, found = f.totalsByValue(k)
		}
		if found {
			where := text.Quote(f.header.Cells[k.column] + "=" + values[k.rows[row.row]])
			return f.Errorf(int(row.line), addedAgain+"keep only the totals with --where %s, or remove them", where)
		}
	}
	row, found := f.largestIsTotal()
	if found {
		return f.Errorf(int(row.line), addedAgain+"keep only the totals with --where or --repeats max")
	}
	return nil
}

// labelledTotal returns a row that a column calls a total, at a time that also has rows with other values.
func (f *countFile) labelledTotal(k keyColumn, values []string) (row reading, found bool) {
	labelled := make([]bool, len(values))
	for code, value := range values {
		labelled[code] = totalLabel.MatchString(fold(value))
	}
	isTotal := func(r reading) bool { return labelled[k.rows[r.row]] }
	isPart := func(r reading) bool { return !isTotal(r) }
	for same := range runs(f.readings, sameTime) {
		at := slices.IndexFunc(same, isTotal)
		if at >= 0 && slices.ContainsFunc(same, isPart) {
			return same[at], true
		}
	}
	return reading{}, false
}

// totalsByValue returns the largest row of a time, if the rows that share its value in a column nearly always sum to
// as much as all others. It finds totals whatever they are called, and however many stations have one.
func (f *countFile) totalsByValue(k keyColumn) (row reading, found bool) {
	times, totals := 0, map[uint16]int{}
	for same := range runs(f.readings, sameTime) {
		largest := slices.MaxFunc(same, byCount)
		code := k.rows[largest.row]
		own, parts := 0.0, map[uint16]bool{}
		for _, r := range same {
			if k.rows[r.row] == code {
				own += r.count
			} else {
				parts[k.rows[r.row]] = true
			}
		}
		// Two directions may well be equal, so a total needs two parts.
		if len(parts) < 2 || own < leastTotal {
			continue
		}
		times++
		if !isPartOfSum(own, 2, same) {
			continue
		}
		totals[code]++
		if row.line == 0 || totals[code] > totals[k.rows[row.row]] {
			row = largest
		}
	}
	return row, nearlyAlways(totals[k.rows[row.row]], times)
}

// largestIsTotal returns the largest row of a time, if that is nearly always the sum of the others.
func (f *countFile) largestIsTotal() (row reading, found bool) {
	times, totals := 0, 0
	for same := range runs(f.readings, sameTime) {
		largest := slices.MaxFunc(same, byCount)
		if len(same) < 3 || largest.count < leastTotal {
			continue
		}
		times++
		// With a total for each direction and one for both, the largest count is a quarter of the sum.
		if isPartOfSum(largest.count, 2, same) || len(same) >= 9 && isPartOfSum(largest.count, 4, same) {
			totals++
			row = largest
		}
	}
	return row, nearlyAlways(totals, times)
}

// leastTotal is the count below which rows often add up by chance.
const leastTotal = 20

func nearlyAlways(hits, times int) bool { return hits >= 3 && 10*hits >= 9*times }

// isPartOfSum reports whether some rows sum to n times a count. Each may have been rounded to a whole number.
func isPartOfSum(count, n float64, rows []reading) bool {
	rounding := min(float64(len(rows))/2, count/leastTotal)
	return math.Abs(combine(rows, "sum")-n*count) <= rounding
}
