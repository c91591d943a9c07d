package demand

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

const (
	sampleRows = 1000 // are looked at to find the header and the columns
	titleRows  = 50   // may stand above a header of intervals
)

// A filter keeps the rows that have a value in a column.
type filter struct {
	column int
	value  string
}

func cellAt(cells []string, i int) string {
	if i < len(cells) {
		return cells[i]
	}
	return ""
}

// A sample is the first rows below the header.
type sample []table.Row

// share returns how many of a column's cells with content pass a test, from 0 to 1.
func (s sample) share(column int, is func(string) bool) float64 {
	votes, yes := 0, 0
	for _, row := range s {
		cell := cellAt(row.Cells, column)
		isData := len(row.Cells) == 1 && len(s[0].Cells) == 1 || filledCells(row.Cells) > 1 // and not a note
		if isData && !isAbsent(cell) {
			votes++
			if is(cell) {
				yes++
			}
		}
	}
	return float64(yes) / float64(max(votes, 1))
}

func (s sample) mostly(column int, is func(string) bool) bool { return s.share(column, is) >= 0.5 }

// isDate reports whether a cell is a date. Numbers such as 12.5 are not.
func isDate(cell string) bool {
	rest, _, _ := cutClock(cell)
	d, ok := parseDate(rest)
	return ok && (!table.IsNumber(cell) || len(cell) >= 8 && d.hasYear() && len(d.numbers[0]) == 4)
}

func isClock(cell string) bool {
	rest, _, ok := cutClock(cell)
	return ok && len(rest) < 12 && !isDate(cell)
}

func namesDate(cell string) bool { return len(cell) < 40 && dateName.MatchString(fold(cell)) }

func filledCells(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// named returns the indexes of the cells that equal name. If none does, it ignores case, accents and separators.
func named(cells []string, name string) (at []int) {
	joined := func(s string) string { return joiners.Replace(fold(s)) }
	for _, spell := range []func(string) string{strings.TrimSpace, joined} {
		want := spell(name)
		for i, cell := range cells {
			if spell(cell) == want {
				at = append(at, i)
			}
		}
		if at != nil {
			break
		}
	}
	return at
}

var joiners = strings.NewReplacer(" ", "", "_", "", "-", "")

// givenNames returns the options that call columns by name.
func (f *countFile) givenNames() []string {
	isPosition := func(name string) bool { return strings.Trim(name, "0123456789,.") == "" }
	return slices.DeleteFunc([]string{f.DateColumn, f.CountColumn, f.TimeColumn}, isPosition)
}

var listMarks = regexp.MustCompile(`,|\.\.`)

// hasNames reports whether a row has the column that an option names, or each of the several that it lists.
func hasNames(cells []string, option string) bool {
	lacks := func(name string) bool { return named(cells, name) == nil }
	return !lacks(option) || !slices.ContainsFunc(listMarks.Split(option, 3), lacks)
}

// identifiesTable reports whether a row has all the column names that the options give. If they give none, it reports
// whether the row looks like the header or a row of a table with dates.
func (f *countFile) identifiesTable(cells []string) bool {
	if filledCells(cells) < 2 {
		return false
	}
	if names := f.givenNames(); len(names) > 0 {
		return !slices.ContainsFunc(names, func(name string) bool { return !hasNames(cells, name) })
	}
	_, hasParts := partsNamed(cells, nil)
	date := slices.IndexFunc(cells, func(cell string) bool { return isDate(cell) || isSerial(cell) })
	besideNumber := date >= 0 &&
		(slices.ContainsFunc(cells[:date], table.IsNumber) || slices.ContainsFunc(cells[date+1:], table.IsNumber))
	return hasParts || slices.ContainsFunc(cells, namesDate) || besideNumber
}

// isPlainlyHeader reports whether a row names the parts of a date, or the intervals of a day.
func (f *countFile) isPlainlyHeader(row table.Row) bool {
	if _, ok := partsNamed(row.Cells, nil); ok && !slices.ContainsFunc(row.Cells, table.IsNumber) {
		return true
	}
	layouts := f.wideLayouts(row.Cells)
	for column, cell := range row.Cells {
		isInterval := slices.ContainsFunc(layouts, func(w wideLayout) bool { return w.has(column) })
		if layouts != nil && !isInterval && (isDate(cell) || isDateNumber(cell)) {
			return false
		}
	}
	return layouts != nil
}

// findHeader returns the header's place among the rows, or -1 if there is none.
func (f *countFile) findHeader(rows []table.Row) int {
	if rows[0].Line == 0 { // the keys of a JSON file
		return 0
	}
	if len(f.givenNames()) > 0 {
		if i := slices.IndexFunc(rows, func(r table.Row) bool { return f.identifiesTable(r.Cells) }); i >= 0 {
			return i
		}
	}
	if i := slices.IndexFunc(rows[:min(len(rows), titleRows)], f.isPlainlyHeader); i >= 0 {
		if i+1 < len(rows) && slices.ContainsFunc(rows[i+1].Cells, namesDate) && f.isPlainlyHeader(rows[i+1]) {
			return i + 1 // the intervals have two labels, and the other columns are named beside the second
		}
		return i
	}
	if f.PerVehicle && len(rows[0].Cells) == 1 && !isDate(rows[0].Cells[0]) && len(rows[len(rows)-1].Cells) == 1 {
		return 0
	}
	best, dated := -1, 0
	for i, row := range rows {
		cells := row.Cells
		hasName, hasNumber := slices.ContainsFunc(cells, namesDate), slices.ContainsFunc(cells, table.IsNumber)
		switch {
		case dated >= 3:
			return best
		case slices.ContainsFunc(cells, isDate), !hasName && slices.ContainsFunc(cells, isDateNumber):
			if hasNumber {
				dated++
			}
		case filledCells(cells) < 2, i == len(rows)-1 && dated > 0:
		case hasName && !hasNumber, dated == 0 && (hasName || best < 0):
			best, dated = i, 0
		case dated == 0 && !hasNumber &&
			(len(cells) != len(rows[best].Cells) || !slices.ContainsFunc(rows[best].Cells, namesDate)):
			best = i // and not a row of units below the header
		}
	}
	return best
}

// findLayout finds the header and the columns, and skips to the rows below.
func (f *countFile) findLayout() error {
	rows, err := f.Peek(sampleRows)
	if err != nil {
		return err
	}
	if len(rows) == 0 {
		return f.fail("the file is empty; it needs a column of dates and one of counts")
	}
	f.datesAcross = f.checkDatesAcross(rows)
	at := f.findHeader(rows)
	place := "no header"
	if at >= 0 {
		f.header, rows = rows[at], rows[at+1:]
		place = fmt.Sprintf("header on line %d", f.header.Line)
		f.SkipThrough(f.header.Line)
	} else {
		for _, row := range rows[:min(len(rows), 3)] {
			for len(f.header.Cells) < len(row.Cells) {
				f.header.Cells = append(f.header.Cells, "column "+strconv.Itoa(len(f.header.Cells)+1))
			}
		}
	}
	f.noteFormat(place)
	if len(rows) == 0 {
		empty := f.Errorf(f.header.Line, "no rows below the header; the file needs dates and counts")
		return cmp.Or(f.datesAcross, empty)
	}
	if err := f.findColumns(rows); err != nil {
		return err
	}
	f.noteColumns()
	for _, where := range f.Where {
		name, value, ok := strings.Cut(where, "=")
		if !ok {
			return fmt.Errorf("--where %q: write column=value", where)
		}
		column, err := f.lookUp("--where", name)
		if err != nil {
			return err
		}
		f.filters = append(f.filters, filter{column, strings.TrimSpace(value)})
	}
	return nil
}

func (f *countFile) noteFormat(place string) {
	if f.Member != "" {
		f.notef("read %s from the zip archive", text.Quote(f.Member))
	}
	switch {
	case f.Format == table.Workbook:
		f.notef("read as xlsx, sheet %s, %s", text.Quote(f.Reader.Sheet), place)
	case f.Format == table.Text:
		f.notef("read as %s, delimiter %q, %s", f.Reader.Encoding, f.Delimiter, place)
	case f.Reader.Sheet == "":
		f.notef("read as JSON, with each record as a line")
	default:
		f.notef("read as JSON, with each record of %s as a line", text.Quote(f.Reader.Sheet))
	}
	if f.Paged {
		f.notef("the file says that it is one page of a longer table; the portal's export has all of it")
	}
}

func (f *countFile) noteColumns() {
	times := ""
	if f.clock >= 0 {
		times = ", times in " + f.names([]int{f.clock, f.minute})
	}
	f.notef("dates in %s%s, counts in %s", f.names(f.dateColumns()), times, f.countsName())
}

// countsName says where the counts are.
func (f *countFile) countsName() string {
	switch {
	case f.PerVehicle:
		return "the number of rows"
	case f.wide.intervals != nil:
		return fmt.Sprintf("the %d columns %s", len(f.wide.intervals), f.span(f.wide))
	}
	return f.name(f.count)
}
