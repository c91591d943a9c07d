package demand

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

const (
	maxReadings = 10_000_000 // bounds memory: all readings are held and sorted
	maxCount    = 1e12       // far above any real count, and far below where float64 loses whole numbers
)

// A reading is the count of one time. Every form of file is turned into readings.
type reading struct {
	count float64 // NaN if the row has none
	clock
	line  int32
	day   int32 // a place in countFile.dates, until the dates are settled
	row   int32 // the number of its row among those that gave readings
	open  byte  // a mark that may be decimal or separate thousands
	blank bool  // the cell is empty
}

func (r reading) absent() bool { return math.IsNaN(r.count) }

var absentWords = []string{
	"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nil", "nd", "n.d.", "n/d", "k.a.", "missing", "no data",
	`\n`, "-", "--", "–", "—", ".", "..", "...", "…", ":", "?", "x", "*",
}

func isAbsent(cell string) bool { return slices.Contains(absentWords, strings.ToLower(cell)) }

// rowsSeen is the state that readRow keeps between rows.
type rowsSeen struct {
	dates        map[string]int32
	marks        map[byte]int // a line that proves each decimal mark
	skipped      tally
	checked      int   // wide rows that were compared with their total
	contradicted tally // those of them that differ
	undated      error // for a row with a count but no date; dropped if no dated row follows, since it is then a total
}

func (f *countFile) readRows() error {
	seen := rowsSeen{dates: map[string]int32{}, marks: map[byte]int{}}
	err := table.Each(f.Next, func(row table.Row) error {
		fails := func(w filter) bool { return !strings.EqualFold(cellAt(row.Cells, w.column), w.value) }
		if slices.ContainsFunc(f.filters, fails) {
			return nil
		}
		return f.readRow(row, &seen)
	})
	if err != nil {
		return err
	}
	if err := f.reportTotals(&seen); err != nil {
		return err
	}
	f.report(seen.skipped, "rows skipped as notes, totals or repeated headers")
	f.zeroBlanks()
	var absent tally
	for _, r := range f.readings {
		if r.absent() {
			absent.add(lineName(int(r.line)))
		}
	}
	f.report(absent, "counts that are empty, NA or negative, so taken as missing")
	if absent.n == len(f.readings) {
		if f.filters != nil {
			return f.fail("no row with a date and a count has %s; check --where", strings.Join(f.Where, " and "))
		}
		return f.fail("no row has a date in %s and a count in %s; check --date-column and --count-column",
			f.names(f.dateColumns()), f.countsName())
	}
	if hint := f.EncodingHint(); hint != "" {
		f.notef("%s", hint)
	}
	return f.resolveDecimal(seen.marks)
}

func (f *countFile) readRow(row table.Row, seen *rowsSeen) error {
	stamp := f.dateCell(row.Cells)
	date, c := f.cutStamp(stamp)
	index, known := seen.dates[date]
	if !known {
		d, ok := parseDate(date)
		if !ok {
			return f.skipRow(row, seen)
		}
		d.cell, d.line = stamp, row.Line
		index = int32(len(f.dates))
		seen.dates[date] = index
		f.dates = append(f.dates, d)
	}
	if seen.undated != nil {
		return seen.undated
	}
	if err := f.CheckWidth(f.header, row); err != nil {
		return err
	}
	f.utc.add(stamp, row.Line, c)
	if f.clock >= 0 {
		written, ok := f.clockCell(row.Cells), false
		c, ok = parseClock(written, f.Format == table.Workbook)
		if !ok {
			if !f.PerVehicle && isAbsent(cellAt(row.Cells, f.count)) || totalName.MatchString(fold(written)) {
				seen.skipped.add(lineName(row.Line))
				return nil
			}
			return f.Errorf(row.Line, "%s in %s is not a time; write it as 07:30, or name another --time-column",
				text.Quote(written), f.names([]int{f.clock, f.minute}))
		}
	}
	f.zoned = f.zoned || c.zoned
	r := reading{count: 1, clock: c, line: int32(row.Line), day: index, row: int32(f.rows)}
	f.rows++
	f.keepKeys(row.Cells)
	switch {
	case len(f.readings)+max(len(f.wide.intervals), 1) > maxReadings:
		return f.Errorf(row.Line, "more than %d counts, the limit for a count file; keep fewer rows with --where",
			maxReadings)
	case f.PerVehicle:
		f.readings = append(f.readings, r)
		return nil
	case f.wide.intervals != nil:
		return f.readWide(row, r, seen)
	}
	return f.addCount(row, f.count, r, seen)
}

// addCount adds a reading with the count that a row has in a column.
func (f *countFile) addCount(row table.Row, column int, r reading, seen *rowsSeen) error {
	cell := cellAt(row.Cells, column)
	count, mark, open, ok := table.Number(cell)
	switch {
	case ok && count < 0, !ok && isAbsent(cell):
		count, open = math.NaN(), 0
	case !ok || count > maxCount:
		return f.Errorf(row.Line, "%s in %s is not a count; use a number up to %s, or leave the cell empty",
			text.Quote(cell), f.name(column), plain(maxCount))
	case mark != 0 && seen.marks[mark] == 0:
		seen.marks[mark] = row.Line
	}
	r.count, r.open, r.blank = math.Abs(count), open, cell == ""
	f.readings = append(f.readings, r)
	return nil
}

// hasCount reports whether a row would give a count if it had a date.
func (f *countFile) hasCount(cells []string) bool {
	switch {
	case f.PerVehicle:
		return 2*filledCells(cells) >= filledCells(f.header.Cells) &&
			strings.ContainsAny(strings.Join(cells, ""), "0123456789")
	case f.wide.intervals != nil:
		return slices.ContainsFunc(f.wide.intervals, func(c intervalColumn) bool {
			return table.IsNumber(cellAt(cells, c.column))
		})
	}
	return table.IsNumber(cellAt(cells, f.count))
}

// skipRow passes over a row without a date, unless a count would be lost.
func (f *countFile) skipRow(row table.Row, seen *rowsSeen) error {
	stamp := f.dateCell(row.Cells)
	isTotal := slices.ContainsFunc(row.Cells, func(cell string) bool { return totalName.MatchString(fold(cell)) })
	if f.hasCount(row.Cells) && !isTotal && !slices.Equal(row.Cells, f.header.Cells) {
		err := f.Errorf(row.Line, "%s in %s is not the date of a day; "+
			"write it as 2025-01-31, remove the row, or name another --date-column",
			text.Quote(stamp), f.names(f.dateColumns()))
		if strings.ContainsAny(stamp, "0123456789") || seen.undated != nil {
			return err
		}
		seen.undated = err
	}
	seen.skipped.add(lineName(row.Line))
	return nil
}

func lineName(line int) string { return "line " + strconv.Itoa(line) }

// resolveDecimal decides what counts such as 1.234 mean.
func (f *countFile) resolveDecimal(proven map[byte]int) error {
	decimal := map[string]byte{"point": '.', "comma": ','}[f.Decimal]
	if proven['.'] != 0 && proven[','] != 0 {
		return f.Errorf(proven[','], "this count needs a decimal comma, but that of line %d a point; "+
			"use one throughout the column", proven['.'])
	}
	for mark, line := range proven {
		if decimal != 0 && decimal != mark {
			return f.Errorf(line, "this count needs %q as the decimal mark; leave out --decimal %s", mark, f.Decimal)
		}
		decimal = mark
	}
	var separator byte
	for i, r := range f.readings {
		switch r.open {
		case 0:
		case decimal:
			f.readings[i].count /= 1000
		default:
			if decimal == 0 && r.open == f.UsualDecimal() {
				return f.Errorf(int(r.line), "the count may mean %s or %s, and no other settles it; "+
					"name the decimal mark with --decimal point or --decimal comma",
					plain(r.count/1000), plain(r.count))
			}
			separator = r.open
		}
	}
	if separator != 0 {
		f.notef("%q in a count separates thousands; --decimal says otherwise", separator)
	} else if decimal == ',' {
		f.notef("counts have decimal commas")
	}
	return nil
}
