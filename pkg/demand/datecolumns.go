package demand

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// dateParts are the columns of a date that has no column of its own. A part that the file lacks is -1.
// Without a month, the day is that of the year.
type dateParts struct{ year, month, day int }

func (p dateParts) columns() []int {
	return slices.DeleteFunc([]int{p.year, p.month, p.day}, func(column int) bool { return column < 0 })
}

func partName(names string) *regexp.Regexp {
	return regexp.MustCompile(`^((count|start|local|date)[ _.]?)?(` + fold(names) + `)([ _](record|of[ _]data))?$`)
}

var (
	yearName      = partName("year|yr|y|yy|yyyy|jahr|annee|an|ano|anyo|anno|jaar|vuosi|年|년")
	monthName     = partName("month|mon|mo|mth|m|mm|monat|mois|mes|mese|maand|kuukausi|月|월")
	dayName       = partName("day|d|dd|dy|dom|mday|mdate|date|day.?of.?month|tag|jour|dia|giorno|dag|paiva|日|일")
	dayOfYearName = partName("doy|yday|day.?of.?(the.?)?year|ordinal.?(day|date)|julian.?day")
	minuteName    = partName("minutes?|mins?|mi|mm|minuto|minuut|minuutti|分|분")
)

// partsNamed returns the columns that are named as the parts of a date. A column of days must also pass a test.
func partsNamed(cells []string, holdsDays func(column int) bool) (p dateParts, ok bool) {
	first := func(name *regexp.Regexp, test func(column int) bool) int {
		for column, cell := range cells {
			if len(cell) < 40 && name.MatchString(fold(cell)) && (test == nil || test(column)) {
				return column
			}
		}
		return -1
	}
	// MM is the minute if it follows the hour.
	notMinute := func(column int) bool {
		return column == 0 || !minuteName.MatchString(fold(cells[column])) ||
			!clockName.MatchString(fold(cells[column-1]))
	}
	p = dateParts{year: first(yearName, nil), month: first(monthName, notMinute), day: first(dayName, holdsDays)}
	if p.month >= 0 && p.day >= 0 {
		return p, true
	}
	p.month, p.day = -1, first(dayOfYearName, holdsDays)
	return p, p.year >= 0 && p.day >= 0
}

// lookUpDate finds the column that --date-column names, or those of the year, month and day.
func (f *countFile) lookUpDate() error {
	columns, err := f.lookUpSeveral("--date-column", f.DateColumn, 3)
	switch len(columns) {
	case 1:
		f.date = columns[0]
	case 2:
		f.parts = &dateParts{year: columns[0], month: -1, day: columns[1]}
		if monthName.MatchString(fold(f.header.Cells[columns[0]])) {
			f.parts.year, f.parts.month = -1, columns[0]
		}
	case 3:
		f.parts = &dateParts{year: columns[0], month: columns[1], day: columns[2]}
	}
	return err
}

// findDate finds the column of dates or, if there is none, the columns of their parts.
func (f *countFile) findDate(rows sample) (err error) {
	dates := f.columnsWhere(func(i int, name string) bool {
		return rows.mostly(i, isDate) || namesDate(name) && (rows.mostly(i, isDateNumber) || rows.holdsUnixTimes(i))
	})
	holdsNumbers := func(column int) bool { return rows.mostly(column, table.IsNumber) }
	if parts, ok := partsNamed(f.header.Cells, holdsNumbers); ok {
		// A street called "2/3 St" or the day of the export only looks like the date of a count.
		days := rows.distinct(parts.columns()...)
		dates = slices.DeleteFunc(dates, func(column int) bool {
			return 2*rows.distinct(column) <= days ||
				parts.year >= 0 && !namesDate(f.header.Cells[column]) && rows.mostly(column, lacksYear)
		})
		switch {
		case len(dates) > 0:
		case parts.month >= 0 && rows.onlyWeekdays(parts):
			return f.Errorf(f.header.Line, "%s only runs from 1 to 7 in each month, so it may be the weekday; "+
				"if it is the day of the month, name the columns as in --date-column YEAR,MONTH,DAY", f.name(parts.day))
		default:
			f.parts = &parts
			return nil
		}
	}
	if dates == nil && f.Format == table.Workbook {
		dates = f.columnsWhere(func(i int, _ string) bool { return rows.mostly(i, isSerial) })
	}
	if dates == nil && f.datesAcross != nil {
		return f.datesAcross
	}
	f.date, err = f.only(dates, "dates", "--date-column")
	return err
}

// checkDatesAcross returns an error if a row near the top has a column for each of several days.
func (f *countFile) checkDatesAcross(rows []table.Row) error {
	const fewest = 3 // a title may name the first and the last day
	for _, row := range rows[:min(len(rows), titleRows)] {
		dates := map[string]bool{}
		for _, cell := range row.Cells {
			if isDate(cell) || f.Format == table.Workbook && isSerial(cell) {
				dates[cell] = true
			}
		}
		if len(dates) >= fewest {
			return f.Errorf(row.Line, "the dates run across this row, but must run down a column; "+
				"transpose the table, so that each day has a row")
		}
	}
	return nil
}

func lacksYear(cell string) bool {
	date, _, _ := cutClock(cell)
	d, _ := parseDate(date)
	return !d.hasYear()
}

// distinct returns how many different values some columns have together.
func (s sample) distinct(columns ...int) int {
	seen := map[string]bool{}
	for _, row := range s {
		var values []string
		for _, column := range columns {
			values = append(values, cellAt(row.Cells, column))
		}
		seen[strings.Join(values, "\n")] = true
	}
	return len(seen)
}

// onlyWeekdays reports whether rows of several months have no day after the 7th, and do have that.
func (s sample) onlyWeekdays(p dateParts) bool {
	last, months := 0, map[string]bool{}
	for _, row := range s {
		last = max(last, atoi(cellAt(row.Cells, p.day)))
		months[cellAt(row.Cells, p.month)] = true
	}
	return last == 7 && len(months) > 1
}

// dateColumns returns the columns that a date is read from.
func (f *countFile) dateColumns() []int {
	if f.parts != nil {
		return f.parts.columns()
	}
	return []int{f.date}
}

// dateCell returns a row's date as the file has it, or its parts as one date.
func (f *countFile) dateCell(cells []string) string {
	p := f.parts
	if p == nil {
		return cellAt(cells, f.date)
	}
	part := func(column int) string { return digitsOf(cellAt(cells, column)) }
	if p.year < 0 {
		month := part(p.month)
		if n := atoi(month); n >= 1 && n <= 12 {
			month = time.Month(n).String()
		}
		return part(p.day) + " " + month
	}
	year := part(p.year)
	if len(year) <= 2 && table.IsNumber(year) && year[0] != '-' {
		year = fmt.Sprint(fullYear(atoi(year)))
	}
	if p.month >= 0 {
		return strings.Trim(year+"-"+part(p.month)+"-"+part(p.day), "-")
	}
	if t := time.Date(atoi(year), time.January, atoi(part(p.day)), 0, 0, 0, 0, time.UTC); t.Year() == atoi(year) {
		return t.Format(time.DateOnly)
	}
	return "day " + part(p.day) + " of " + year
}

// digitsOf returns a whole number such as 7.0 or 2,025 in plain digits, and any other cell as it is.
func digitsOf(cell string) string {
	if x, _, _, ok := table.Number(cell); ok && x >= 0 && x < 1e4 && x == math.Trunc(x) {
		return plain(x)
	}
	return cell
}

// cutStamp splits what dateCell returns into its date and its time.
func (f *countFile) cutStamp(cell string) (date string, c clock) {
	if f.unix {
		if t, ok := parseUnix(cell); ok {
			day, c := inZone(t, f.zone)
			return iso(day), c
		}
	}
	if day, c, ok := parseSerial(cell, f.Date1904); ok {
		return iso(day), c
	}
	if shortDigits.MatchString(cell) {
		return sixDigits(cell), c
	}
	date, c, _ = cutClock(cell)
	if c.zoned && f.zone != nil && f.wide.intervals != nil { // the intervals are local, so only the date must be moved
		if day, err := time.Parse(time.DateOnly, strings.TrimSpace(date)); err == nil {
			local, c := inZone(c.on(dayOf(day)), f.zone)
			return iso(local), c
		}
	}
	return date, c
}

// findClock finds the column of times, and that of their minutes, unless the dates have times of their own.
// It returns all the columns that look like times.
func (f *countFile) findClock(rows sample) (clocks []int, err error) {
	timed := slices.ContainsFunc(rows, func(row table.Row) bool {
		_, c := f.cutStamp(f.dateCell(row.Cells))
		return c.second != 0
	})
	parses := func(cell string) bool {
		_, ok := parseClock(cell, f.Format == table.Workbook)
		return ok
	}
	clocks = f.columnsWhere(func(i int, name string) bool {
		return rows.mostly(i, isClock) && !notCountName.MatchString(name) ||
			clockName.MatchString(name) && rows.mostly(i, parses)
	})
	if f.clock < 0 && !timed && clocks != nil {
		if f.clock, err = f.only(clocks, "times", "--time-column"); err != nil {
			return nil, err
		}
	}
	isMinute := func(cell string) bool {
		return len(digitsOf(cell)) <= 2 && table.IsNumber(cell) && atoi(digitsOf(cell)) < 60
	}
	if next := f.clock + 1; f.clock >= 0 && f.minute < 0 && rows.mostly(f.clock, isMinute) {
		// A column called "min" that stands elsewhere is more likely a minimum.
		minutes := f.columnsWhere(func(i int, name string) bool {
			return minuteName.MatchString(name) && (i == next || strings.HasPrefix(name, "minut")) &&
				rows.mostly(i, isMinute)
		})
		if len(minutes) == 1 {
			f.minute = minutes[0]
		}
	}
	return clocks, nil
}

// clockCell returns a row's time as the file has it, or its hour and minute as one time.
func (f *countFile) clockCell(cells []string) string {
	cell := cellAt(cells, f.clock)
	if f.minute < 0 || !table.IsNumber(cell) {
		return cell
	}
	minute := digitsOf(cellAt(cells, f.minute))
	if len(minute) == 1 {
		minute = "0" + minute
	}
	return digitsOf(cell) + ":" + minute
}

// lookUpSeveral finds one column, or up to most of them with commas between.
func (f *countFile) lookUpSeveral(flag, value string, most int) (columns []int, err error) {
	names := strings.Split(value, ",")
	if len(names) > most || named(f.header.Cells, value) != nil {
		names = []string{value}
	}
	for _, name := range names {
		column, err := f.lookUp(flag, name)
		if err != nil {
			return nil, err
		}
		if f.taken(column) || slices.Contains(columns, column) {
			return nil, fmt.Errorf("%s %s: that column is taken; name another", flag, text.Quote(name))
		}
		columns = append(columns, column)
	}
	return columns, nil
}
