package demand

import (
	"errors"
	"io"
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

// A reading is one row's count.
type reading struct {
	count float64 // NaN if the row has none
	clock
	line int32
	day  int32 // a place in countFile.dates, until the dates are settled
	open byte  // a mark that may be decimal or separate thousands
}

func (r reading) absent() bool { return math.IsNaN(r.count) }

var absentWords = []string{"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nil", "nd", "n.d.", "n/d", "k.a.", "missing", "no data", `\n`, "-", "--", "–", "—", ".", "..", "...", "…", ":", "?", "x", "*"}

func isAbsent(cell string) bool { return slices.Contains(absentWords, strings.ToLower(cell)) }

// cutStamp splits a cell of the date column into its date and its time.
func (f *countFile) cutStamp(cell string) (date string, c clock) {
	if day, c, ok := parseSerial(cell, f.Date1904); ok {
		return iso(day), c
	}
	date, c, _ = cutClock(cell)
	return date, c
}

// rowsSeen is the state that readRow keeps between rows.
type rowsSeen struct {
	dates           map[string]int32
	marks           map[byte]int // a line that proves each decimal mark
	skipped, absent tally
	undated         error // for a row with a count but no date; dropped if no dated row follows, since it is then a total
}

func (f *countFile) readRows() error {
	seen := rowsSeen{dates: map[string]int32{}, marks: map[byte]int{}}
	for {
		row, err := f.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if slices.ContainsFunc(f.filters, func(w filter) bool { return !strings.EqualFold(cellAt(row.Cells, w.column), w.value) }) {
			continue
		}
		if err := f.readRow(row, &seen); err != nil {
			return err
		}
	}
	f.report(seen.skipped, "rows skipped as notes, totals or repeated headers")
	f.report(seen.absent, "counts that are empty, NA or negative, so taken as missing")
	if seen.absent.n == len(f.readings) {
		if f.filters != nil {
			return f.fail("no row with a date and a count has %s; check --where", strings.Join(f.Where, " and "))
		}
		return f.fail("no row has a date in %s and a count in %s; check --date-column and --count-column", f.name(f.date), f.name(f.count))
	}
	return f.resolveDecimal(seen.marks)
}

func (f *countFile) readRow(row table.Row, seen *rowsSeen) error {
	stamp := cellAt(row.Cells, f.date)
	date, c := f.cutStamp(stamp)
	index, known := seen.dates[date]
	if !known {
		d, ok := parseDate(date)
		if !ok {
			return f.skipRow(row, seen)
		}
		d.cell, d.line, index = stamp, row.Line, int32(len(f.dates))
		f.dates, seen.dates[date] = append(f.dates, d), index
	}
	switch {
	case seen.undated != nil:
		return seen.undated
	case len(f.readings) == maxReadings:
		return f.Errorf(row.Line, "more than %d rows, the limit for a count file; keep fewer with --where", maxReadings)
	}
	if err := f.CheckWidth(f.header, row); err != nil {
		return err
	}
	cell := cellAt(row.Cells, f.count)
	if f.clock >= 0 {
		written, ok := cellAt(row.Cells, f.clock), false
		if c, ok = parseClock(written, f.Delimiter == 0); !ok && (isAbsent(cell) || totalName.MatchString(fold(written))) {
			seen.skipped.add(lineName(row.Line))
			return nil
		} else if !ok {
			return f.Errorf(row.Line, "%s in %s is not a time; write it as 07:30, or name another --time-column", text.Quote(written), f.name(f.clock))
		}
	}
	count, mark, open, ok := table.Number(cell)
	switch {
	case ok && count < 0, !ok && isAbsent(cell):
		count, open = math.NaN(), 0
		seen.absent.add(lineName(row.Line))
	case !ok || count > maxCount:
		return f.Errorf(row.Line, "%s in %s is not a count; use a number up to %s, or leave the cell empty", text.Quote(cell), f.name(f.count), plain(maxCount))
	case mark != 0 && seen.marks[mark] == 0:
		seen.marks[mark] = row.Line
	}
	f.readings = append(f.readings, reading{count: math.Abs(count), clock: c, line: int32(row.Line), day: index, open: open})
	return nil
}

// skipRow passes over a row without a date, unless a count would be lost.
func (f *countFile) skipRow(row table.Row, seen *rowsSeen) error {
	stamp := cellAt(row.Cells, f.date)
	isTotal := slices.ContainsFunc(row.Cells, func(cell string) bool { return totalName.MatchString(fold(cell)) })
	if isNumber(cellAt(row.Cells, f.count)) && !isTotal && !slices.Equal(row.Cells, f.header.Cells) {
		err := f.Errorf(row.Line, "%s in %s is not the date of a day; write it as 2025-01-31, remove the row, or name another --date-column",
			text.Quote(stamp), f.name(f.date))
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
		return f.Errorf(proven[','], "this count needs a decimal comma, but that of line %d a point; use one throughout the column", proven['.'])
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
				return f.Errorf(int(r.line), "the count may mean %s or %s, and no other settles it; name the decimal mark with --decimal point or --decimal comma",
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
