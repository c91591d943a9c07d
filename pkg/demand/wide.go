package demand

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// An intervalColumn holds the counts of one interval of the day.
type intervalColumn struct {
	column int
	start  int // in seconds from midnight
}

// A wideLayout describes a wide table, which has a row for each day and a column for each interval.
type wideLayout struct {
	intervals []intervalColumn // in order of time
	step      int              // the seconds of each interval
}

func (w wideLayout) wholeDay() bool { return len(w.intervals)*w.step == daySeconds }

func (w wideLayout) has(column int) bool {
	return slices.ContainsFunc(w.intervals, func(c intervalColumn) bool { return c.column == column })
}

var (
	dayTotalName = regexp.MustCompile(`tot(al|aal|$)|\bsum|somme|gesamt|daily|24[ _-]?h|yhteensa|` +
		`^(volume|vol|count)$|合計|합계`)
	restOfDayName = regexp.MustCompile(`\d|night|early|late|before|after|other|rest`)
	partTotalName = regexp.MustCompile(`(^|\D)(6|8|12|16|18)[ _-]?h|avg|average|mean|adt|alarm|\d\D+\d`)
)

// findWide sets the layout of a wide table, unless the options name the columns of a long one.
func (f *countFile) findWide() error {
	cells := f.header.Cells
	if first, last, ok := strings.Cut(f.CountColumn, ".."); ok && named(cells, f.CountColumn) == nil {
		return f.useRange(first, last)
	}
	if f.CountColumn != "" || f.TimeColumn != "" || f.PerVehicle {
		return nil
	}
	layouts := f.wideLayouts(cells)
	if len(layouts) == 0 {
		return nil
	}
	if len(layouts) > 1 {
		return f.Errorf(f.header.Line, "the columns %s and the columns %s each have a count for every interval; "+
			"choose some with --count-column FIRST..LAST, by name or number",
			f.span(layouts[0]), f.span(layouts[1]))
	}
	f.wide = layouts[0]
	f.totals = f.columnsWhere(func(_ int, name string) bool {
		return dayTotalName.MatchString(name) && !partTotalName.MatchString(name) && !notCountName.MatchString(name) &&
			!partOfDayName.MatchString(name)
	})
	return nil
}

// useRange takes the columns from first to last as intervals.
// If their labels give no times, they divide the day evenly.
func (f *countFile) useRange(first, last string) error {
	from, err := f.lookUp("--count-column", first)
	if err != nil {
		return err
	}
	to, err := f.lookUp("--count-column", last)
	if err != nil {
		return err
	}
	var labels []timeLabel
	for column := from; column <= to; column++ {
		label, _ := parseLabel(f.header.Cells[column], f.Format == table.Workbook)
		label.column = column
		labels = append(labels, label)
	}
	var ok bool
	if f.wide, ok = layoutOf(labels, f.Stamps); ok {
		return nil
	}
	if n := len(labels); n < 2 || 24*60%n != 0 {
		return f.fail("--count-column %s: the labels of these %d columns give no times, "+
			"and so many do not divide a day evenly; label them as 07:00, 08:00 and so on", f.CountColumn, n)
	}
	if f.Hours != "" && len(labels)%24 != 0 &&
		slices.ContainsFunc(labels, func(l timeLabel) bool { return l.numbers != nil }) {
		return f.fail("--count-column %s: the labels do not give intervals of one length, so --hours cannot apply; "+
			"name only the columns of those hours instead", f.CountColumn)
	}
	f.wide = wideLayout{step: daySeconds / len(labels)}
	for i, label := range labels {
		f.wide.intervals = append(f.wide.intervals, intervalColumn{label.column, i * f.wide.step})
	}
	return nil
}

// span names the first and last column of a layout.
func (f *countFile) span(w wideLayout) string {
	return f.name(w.intervals[0].column) + " to " + f.name(w.intervals[len(w.intervals)-1].column)
}

// wideLayouts returns each group of like labels in a header that are the intervals of a day.
func (f *countFile) wideLayouts(cells []string) (layouts []wideLayout) {
	const fewest = 4
	groups, order := map[string][]timeLabel{}, []string{}
	for column, cell := range cells {
		label, ok := parseLabel(cell, f.Format == table.Workbook)
		if !ok || otherSeriesName.MatchString(label.words) || notCountName.MatchString(label.words) {
			continue
		}
		if groups[label.words] == nil {
			order = append(order, label.words)
		}
		label.column = column
		groups[label.words] = append(groups[label.words], label)
	}
	// A column beside part of a day, such as "before 6" or "22-6", may hold the rest of it.
	hasMore := func(column int) bool {
		if column < 0 {
			return false
		}
		name := fold(cellAt(cells, column))
		return restOfDayName.MatchString(name) && !dayTotalName.MatchString(name)
	}
	for _, words := range order {
		labels := groups[words]
		w, ok := layoutOf(labels, f.Stamps)
		standsAlone := evenlySpaced(labels) && !hasMore(labels[0].column-1) && !hasMore(labels[len(labels)-1].column+1)
		if ok && len(labels) >= fewest && (w.wholeDay() || standsAlone) {
			layouts = append(layouts, w)
		}
	}
	return layouts
}

// evenlySpaced reports whether labels stand at equal distances. If they do not, a mistyped one may be among them.
func evenlySpaced(labels []timeLabel) bool {
	for i := 2; i < len(labels); i++ {
		if labels[i].column-labels[i-1].column != labels[1].column-labels[0].column {
			return false
		}
	}
	return true
}

// readWide adds a reading for each interval of a row. If the row's total contradicts them, they are all missing.
func (f *countFile) readWide(row table.Row, r reading, seen *rowsSeen) error {
	first, sum := len(f.readings), 0.0
	for _, c := range f.wide.intervals {
		r.clock = clock{second: int32(c.start)}
		if err := f.addCount(row, c.column, r, seen); err != nil {
			return err
		}
		sum += f.readings[len(f.readings)-1].count
	}
	var stated []float64
	for _, column := range f.totals {
		if total, _, _, ok := table.Number(cellAt(row.Cells, column)); ok && total >= 0 {
			stated = append(stated, total)
		}
	}
	// Among fractions, a count such as 1.234 has no value until the whole file is read.
	if stated == nil || math.IsNaN(sum) || len(seen.marks) > 0 {
		return nil
	}
	seen.checked++
	// A hundredth allows for counts that were adjusted and then rounded.
	if !slices.ContainsFunc(stated, func(total float64) bool { return math.Abs(total-sum) <= total/100 }) {
		seen.contradicted.add(fmt.Sprintf("%s sums to %s and not %s", lineName(row.Line), plain(sum), plain(stated[0])))
		for i := first; i < len(f.readings); i++ {
			f.readings[i].count, f.readings[i].open = math.NaN(), 0
		}
	}
	return nil
}

// zeroBlanks takes empty cells for 0 where a wide table seems to write it so: the table has no 0 anywhere,
// and the cells lie between very small counts and cover at most half a day.
func (f *countFile) zeroBlanks() {
	const small = 5
	if f.wide.intervals == nil || slices.ContainsFunc(f.readings, func(r reading) bool { return r.count == 0 }) {
		return
	}
	var zeros tally
	for row := range slices.Chunk(f.readings, len(f.wide.intervals)) {
		end := 0
		for cells := range runs(row, func(a, b reading) bool { return a.blank == b.blank }) {
			start := end
			end += len(cells)
			isZero := cells[0].blank && len(cells) < len(row) && len(cells)*f.step <= halfDay &&
				(start == 0 || row[start-1].count <= small) && (end == len(row) || row[end].count <= small)
			for i := start; isZero && i < end; i++ {
				row[i].count = 0
				zeros.add(lineName(int(row[i].line)))
			}
		}
	}
	f.report(zeros, "empty cells beside small counts in a table that never writes 0, so taken as 0")
}

// reportTotals refuses a wide table in which most totals differ from their rows, since the columns
// are then misunderstood.
func (f *countFile) reportTotals(seen *rowsSeen) error {
	if seen.checked == 0 {
		return nil
	}
	if 2*seen.contradicted.n > seen.checked {
		w := f.wide.intervals
		return f.fail("the columns %s do not add up to %s (%s); "+
			"read the total with --count-column %s, or the intervals with --count-column %s",
			f.span(f.wide), f.names(f.totals), seen.contradicted.first[0], f.name(f.totals[0]),
			text.Quote(f.header.Cells[w[0].column]+".."+f.header.Cells[w[len(w)-1].column]))
	}
	f.notef("%d rows add up to their %s", seen.checked-seen.contradicted.n, f.names(f.totals))
	f.report(seen.contradicted, "rows that do not add up to their total, so taken as missing")
	return nil
}
