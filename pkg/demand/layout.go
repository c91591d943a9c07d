package demand

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// sampleRows is how many rows are looked at to find the header and the columns.
const sampleRows = 1000

// These patterns guess a column's role from its name, after fold has normalised that.
var (
	dateName  = regexp.MustCompile(`date|datum|fecha|stamp|(^|[^a-z])(data|day|tag|jour|dia|giorno|dag|time)($|[^a-z])`)
	clockName = regexp.MustCompile(`^((start|end|local|count)[ _]?)?(time|hour|hr|heure|stunde|uhrzeit|zeit|hora|ora|uur|tijd)([ _]?(of[ _]?day|start|end|ending|beginning))?$`)
	countName = regexp.MustCompile(`count($|[^ry])|volume|flow|traffic|total|riders|trips|vehicles|cars|bikes|trucks|anzahl|comptage|aantal`)
	labelName = regexp.MustCompile(`^(|#|no|nr|index|row|year|month|week|day|weekday|day.of.week|(.*[ _])?id)$`)
	totalName = regexp.MustCompile(`^(grand |sub-?)?(totals?|totale|totaal|sum|summe|somme|gesamt|insgesamt|average|mean|moyenne|mittelwert|min|max)\b`)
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

func isNumber(cell string) bool {
	_, _, _, ok := table.Number(cell)
	return ok
}

// isDate reports whether a cell is a date. Numbers such as 12.5 are not.
func isDate(cell string) bool {
	rest, _, _ := cutClock(cell)
	d, ok := parseDate(rest)
	return ok && (!isNumber(cell) || len(cell) >= 8 && d.hasYear() && len(d.numbers[0]) == 4)
}

func isSerial(cell string) bool {
	_, _, ok := parseSerial(cell, false)
	return ok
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

// givenNames returns the columns that the options call by name.
func (f *countFile) givenNames() []string {
	return slices.DeleteFunc([]string{f.DateColumn, f.CountColumn, f.TimeColumn}, func(name string) bool { return name == "" || isNumber(name) })
}

// identifiesTable reports whether a row has all the column names that the options give. If they give none, it reports
// whether the row looks like the header or a row of a table with dates.
func (f *countFile) identifiesTable(cells []string) bool {
	if filledCells(cells) < 2 {
		return false
	}
	if names := f.givenNames(); len(names) > 0 {
		return !slices.ContainsFunc(names, func(name string) bool { return named(cells, name) == nil })
	}
	date := slices.IndexFunc(cells, func(cell string) bool { return isDate(cell) || isSerial(cell) })
	return slices.ContainsFunc(cells, namesDate) ||
		date >= 0 && (slices.ContainsFunc(cells[:date], isNumber) || slices.ContainsFunc(cells[date+1:], isNumber))
}

// findHeader returns the header's place among the rows, or -1 if there is none.
func (f *countFile) findHeader(rows []table.Row) int {
	if len(f.givenNames()) > 0 {
		if i := slices.IndexFunc(rows, func(r table.Row) bool { return f.identifiesTable(r.Cells) }); i >= 0 {
			return i
		}
	}
	best, dated := -1, 0
	for i, row := range rows {
		cells := row.Cells
		hasName, hasNumber := slices.ContainsFunc(cells, namesDate), slices.ContainsFunc(cells, isNumber)
		switch {
		case dated >= 3:
			return best
		case slices.ContainsFunc(cells, isDate), !hasName && slices.ContainsFunc(cells, isSerial):
			if hasNumber {
				dated++
			}
		case filledCells(cells) < 2, i == len(rows)-1 && dated > 0:
		case hasName && !hasNumber, dated == 0 && (hasName || best < 0):
			best, dated = i, 0
		case dated == 0 && !hasNumber && (len(cells) != len(rows[best].Cells) || !slices.ContainsFunc(rows[best].Cells, namesDate)):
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
	if f.Delimiter == 0 {
		f.notef("read as xlsx, sheet %s, %s", text.Quote(f.Reader.Sheet), place)
	} else {
		f.notef("read as %s, delimiter %q, %s", f.Encoding, f.Delimiter, place)
	}
	if len(rows) == 0 {
		return f.Errorf(f.header.Line, "no rows below the header; the file needs dates and counts")
	}
	if err := f.findColumns(rows); err != nil {
		return err
	}
	times := ""
	if f.clock >= 0 {
		times = ", times in " + f.name(f.clock)
	}
	f.notef("dates in %s%s, counts in %s", f.name(f.date), times, f.name(f.count))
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

func (f *countFile) findColumns(rows []table.Row) (err error) {
	mostly := func(column int, is func(string) bool) bool {
		votes, yes := 0, 0
		for _, row := range rows {
			if cell := cellAt(row.Cells, column); !isAbsent(cell) && filledCells(row.Cells) > 1 {
				if votes++; is(cell) {
					yes++
				}
			}
		}
		return yes > 0 && 2*yes >= votes
	}
	f.date, f.clock, f.count = -1, -1, -1
	for _, c := range []struct {
		flag, name string
		at         *int
	}{{"--date-column", f.DateColumn, &f.date}, {"--time-column", f.TimeColumn, &f.clock}, {"--count-column", f.CountColumn, &f.count}} {
		if c.name == "" {
			continue
		}
		at, err := f.lookUp(c.flag, c.name)
		if err != nil {
			return err
		}
		if at == f.date || at == f.clock {
			return fmt.Errorf("%s %s: that column is taken; name another", c.flag, text.Quote(c.name))
		}
		*c.at = at
	}

	if f.date < 0 {
		dates := f.columnsWhere(func(i int, name string) bool { return mostly(i, isDate) || namesDate(name) && mostly(i, isSerial) })
		if dates == nil && f.Delimiter == 0 {
			dates = f.columnsWhere(func(i int, _ string) bool { return mostly(i, isSerial) })
		}
		if f.date, err = f.only(dates, "dates", "--date-column"); err != nil {
			return err
		}
	}
	timed := slices.ContainsFunc(rows, func(row table.Row) bool {
		_, c := f.cutStamp(cellAt(row.Cells, f.date))
		return c.second != 0
	})
	clocks := f.columnsWhere(func(i int, name string) bool {
		return mostly(i, isClock) || clockName.MatchString(name) && mostly(i, func(cell string) bool {
			_, ok := parseClock(cell, f.Delimiter == 0)
			return ok
		})
	})
	if f.clock < 0 && !timed && clocks != nil {
		if f.clock, err = f.only(clocks, "times", "--time-column"); err != nil {
			return err
		}
	}
	if f.count < 0 {
		counts := f.columnsWhere(func(i int, name string) bool {
			return !slices.Contains(clocks, i) && !labelName.MatchString(name) && mostly(i, isNumber)
		})
		likely := f.columnsWhere(func(i int, name string) bool { return slices.Contains(counts, i) && countName.MatchString(name) })
		if len(likely) == 1 && len(counts) > 1 {
			f.notef("of %d columns of numbers, only %s is named as a count; --count-column chooses another", len(counts), f.name(likely[0]))
			counts = likely
		}
		f.count, err = f.only(counts, "counts", "--count-column")
	}
	return err
}

// columnsWhere returns the columns that are not taken and pass a test of their place and folded name.
func (f *countFile) columnsWhere(test func(i int, name string) bool) (columns []int) {
	for i, name := range f.header.Cells {
		if i != f.date && i != f.clock && i != f.count && test(i, fold(name)) {
			columns = append(columns, i)
		}
	}
	return columns
}

func (f *countFile) only(columns []int, what, flag string) (int, error) {
	switch len(columns) {
	case 0:
		return 0, f.Errorf(max(f.header.Line, 1), "no column seems to hold %s; name one of %s with %s", what, f.names(nil), flag)
	case 1:
		return columns[0], nil
	}
	return 0, f.Errorf(max(f.header.Line, 1), "several columns may hold the %s: %s; choose one with %s", what, f.names(columns), flag)
}

// lookUp finds a column by its name, or else by its position.
func (f *countFile) lookUp(flag, name string) (int, error) {
	at := named(f.header.Cells, name)
	position, err := strconv.Atoi(name)
	switch {
	case len(at) == 1:
		return at[0], nil
	case len(at) > 1:
		return 0, f.Errorf(f.header.Line, "columns %d and %d are both named %s; give %s the number of one", at[0]+1, at[1]+1, text.Quote(name), flag)
	case err == nil && position >= 1 && position <= len(f.header.Cells):
		return position - 1, nil
	}
	return 0, f.Errorf(max(f.header.Line, 1), "no column %s; give %s one of %s, or its number", text.Quote(name), flag, f.names(nil))
}

func (f *countFile) name(column int) string { return text.Quote(f.header.Cells[column]) }

// names lists some columns, or all for nil.
func (f *countFile) names(columns []int) string {
	const most = 40
	var names []string
	for i, name := range f.header.Cells {
		if name != "" && (columns == nil || slices.Contains(columns, i)) {
			names = append(names, fmt.Sprintf("%.120q", name))
		}
	}
	if len(names) > most {
		names = append(names[:most], "…")
	}
	return strings.Join(names, ", ")
}
