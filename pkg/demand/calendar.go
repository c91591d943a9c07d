package demand

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"karmasim/pkg/internal/text"
)

var dateOrders = []string{"dmy", "mdy", "ymd"}

var orderNames = map[string]string{"dmy": "day first", "mdy": "month first", "ymd": "year first"}

// A calendar is the file's dates as read in one order.
type calendar struct {
	order string
	days  []int // as far as the dates can be read so
}

func (c calendar) span() int { return slices.Max(c.days) - slices.Min(c.days) + 1 }

func (f *countFile) calendarIn(order string) calendar {
	c := calendar{order: order}
	for _, d := range f.dates {
		day, ok := d.in(order, leapYear)
		if !ok {
			break
		}
		c.days = append(c.days, day)
	}
	return c
}

// resolveDates chooses the order of day, month and year, and sets the day of each reading.
func (f *countFile) resolveDates() error {
	if err := f.resolveShortDates(); err != nil {
		return err
	}
	yearless := slices.IndexFunc(f.dates, func(d writtenDate) bool { return !d.hasYear() })
	if yearless >= 0 {
		d := f.dates[yearless]
		if slices.ContainsFunc(f.dates, writtenDate.hasYear) {
			return f.Errorf(d.line, "the date %s has no year, but others have; add it", text.Quote(d.cell))
		} else if f.Year == 0 {
			return f.Errorf(d.line, "the date %s has no year; give that of the earliest date with --year",
				text.Quote(d.cell))
		}
	} else if f.Year != 0 {
		return f.fail("the dates have their own years; leave out --year, and choose a period with --from and --to")
	}
	c, err := f.chooseOrder()
	if err != nil {
		return err
	}
	switch first := f.dates[0]; {
	case f.unix:
		f.notef("dates are Unix times: %s is on %s", text.Quote(first.cell), iso(c.days[0]))
	case isSerial(first.cell) && len(first.numbers[0]) == 4:
		f.notef("dates are a spreadsheet's serial numbers: %s is %s", text.Quote(first.cell), iso(c.days[0]))
	case first.month != 0:
		f.notef("dates name their month: %s is %s", text.Quote(first.cell), dateOf(c.days[0]).Format("2 January"))
	case len(first.numbers[0]) == 4:
		f.notef("dates are year first")
	default:
		f.notef("dates are %s", orderNames[c.order])
	}
	if yearless >= 0 {
		if err := f.addYears(c); err != nil {
			return err
		}
	}
	for i, r := range f.readings {
		f.readings[i].day = int32(c.days[r.day])
	}
	return nil
}

// chooseOrder returns the only order in which every date exists.
func (f *countFile) chooseOrder() (calendar, error) {
	orders := dateOrders
	if f.DateOrder != "" {
		orders = []string{f.DateOrder}
	}
	var fits, fails []calendar
	for _, order := range orders {
		c := f.calendarIn(order)
		if len(c.days) < len(f.dates) {
			fails = append(fails, c)
		} else if !slices.ContainsFunc(fits, func(other calendar) bool { return slices.Equal(other.days, c.days) }) {
			fits = append(fits, c)
		}
	}
	if fits == nil {
		c := slices.MaxFunc(fails, func(a, b calendar) int { return len(a.days) - len(b.days) })
		d := f.dates[len(c.days)]
		if f.DateOrder != "" {
			return c, f.Errorf(d.line, "%s is not a date with the %s; correct it, or --date-order",
				text.Quote(d.cell), orderNames[c.order])
		}
		return c, f.Errorf(d.line, "%s is not a date with the %s, as those above are; write all dates in one order",
			text.Quote(d.cell), orderNames[c.order])
	}
	// A year of two digits can pass for a day, but that scatters the dates over decades.
	tightest := slices.MinFunc(fits, func(a, b calendar) int { return a.span() - b.span() })
	fits = slices.DeleteFunc(fits, func(c calendar) bool {
		return (c.order == "ymd") != (tightest.order == "ymd") && c.span() > 365 && c.span() > 2*tightest.span()
	})
	if len(fits) == 1 {
		return fits[0], nil
	}
	at := 0
	for fits[0].days[at] == fits[1].days[at] {
		at++
	}
	var choices []string
	for _, c := range fits {
		layout := "2 January 2006"
		if !f.dates[at].hasYear() {
			layout = "2 January"
		}
		choices = append(choices, "--date-order "+c.order+" for "+dateOf(c.days[at]).Format(layout))
	}
	return calendar{}, f.Errorf(f.dates[at].line, "the date %s is ambiguous, and no other settles it; give %s",
		text.Quote(f.dates[at].cell), strings.Join(choices, ", or "))
}

// addYears moves dates to the year that was given. Where rows in order pass New Year, the later ones go to the next.
func (f *countFile) addYears(c calendar) error {
	years := make([]int, len(c.days))
	var rises, falls []int
	for i := 1; i < len(c.days); i++ {
		if c.days[i-1] < c.days[i] {
			rises = append(rises, i)
		} else {
			falls = append(falls, i)
		}
	}
	crosses := func(late, early int) bool {
		return dateOf(c.days[late]).Month() == time.December && dateOf(c.days[early]).Month() == time.January
	}
	for i := range years {
		years[i] = f.Year
		laterAscending := len(falls) == 1 && crosses(falls[0]-1, falls[0]) && i >= falls[0]
		laterDescending := len(rises) == 1 && crosses(rises[0], rises[0]-1) && i < rises[0]
		if laterAscending || laterDescending {
			years[i]++
		}
	}
	for i, d := range f.dates {
		var ok bool
		if c.days[i], ok = d.in(c.order, years[i]); !ok {
			return f.Errorf(d.line, "%s is not a date of %d; check --year", text.Quote(d.cell), years[i])
		}
	}
	return nil
}

// keepPeriod sorts the readings, and drops those outside From and To. The
// day after To stays, since its midnight may end an interval.
func (f *countFile) keepPeriod() error {
	slices.SortFunc(f.readings, byTime)
	f.earliest, f.latest = f.readings[0].clock, f.readings[len(f.readings)-1].clock
	f.readings = slices.DeleteFunc(f.readings, func(r reading) bool {
		return int(r.day) < f.firstDay || int(r.day) > f.lastDay && (int(r.day)-1 > f.lastDay || r.second > 0)
	})
	if len(f.readings) == 0 {
		return f.fail("no date is within --from and --to; widen them")
	}
	return nil
}

func byTime(a, b reading) int {
	return cmp.Or(cmp.Compare(a.day, b.day), cmp.Compare(a.second, b.second), cmp.Compare(a.offset, b.offset),
		cmp.Compare(a.line, b.line))
}

// checkSpacing refuses dates so far apart that most days would be estimates: weekly or coarser counts, a file that
// has at most a fifth of its days, and a gap of over a month that is over ten times the dates beyond it, which
// suggests a mistyped date.
func (f *countFile) checkSpacing() error {
	firsts := slices.CompactFunc(slices.Clone(f.readings), sameDay)
	gaps := map[int]int{}
	for i := 1; i < len(firsts); i++ {
		gaps[int(firsts[i].day-firsts[i-1].day)]++
	}
	if usual := commonest(gaps); usual >= 7 {
		return f.fail("the dates are mostly %d days apart; use daily or finer counts, not weekly or monthly ones",
			usual)
	}
	for i := 1; i < len(firsts); i++ {
		before, after := firsts[i-1], firsts[i]
		if gap := int(after.day - before.day); gap > 31 && gap > 10*min(i, len(firsts)-i) {
			stray, fix := after, "--to "+iso(int(before.day))
			if 2*i < len(firsts) {
				stray, fix = before, "--from "+iso(int(after.day))
			}
			return f.Errorf(int(stray.line), "%s is %d days away from the other dates; "+
				"correct it, or leave it out with %s", iso(int(stray.day)), gap, fix)
		}
	}
	if first, last := int(firsts[0].day), int(firsts[len(firsts)-1].day); last-first >= 5*len(firsts) {
		return f.fail("only %d of the %d days from %s to %s are in the file; "+
			"choose a denser period with --from and --to", len(firsts), last-first+1, iso(first), iso(last))
	}
	return nil
}

// commonest returns the key with the highest count, the least of them in a tie.
func commonest(counts map[int]int) (key int) {
	most := 0
	for k, n := range counts {
		if n > most || n == most && k < key {
			key, most = k, n
		}
	}
	return key
}
