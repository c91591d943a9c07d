package demand

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"karmasim/pkg/internal/table"
)

// CountOptions say how to read a count file where that cannot be detected. All
// are optional. Errors name each option as a flag: DateColumn is --date-column.
type CountOptions struct {
	// Each is a name, or a position from 1. DateColumn may also be "year,month,day", TimeColumn "hour,minute", and
	// CountColumn "first..last" for a table that has a column for each interval of the day.
	DateColumn, CountColumn, TimeColumn string

	Sheet     string   // a workbook's sheet, a file in a zip archive, or a list in a JSON file
	Where     []string // "column=value": only rows that match all of them are read
	DateOrder string   // dmy, mdy or ymd
	Year      int      // of the earliest date, for dates that have none
	Decimal   string   // point or comma
	Stamps    string   // whether a time is the start or the end of its interval
	Hours     string   // "7-9" is from 07:00 until 09:00
	Repeats   string   // refuse, sum, mean, max or first
	From, To  string   // the first and last date to keep, as 2006-01-02

	Encoding   string // of text that is not Unicode, such as "shift-jis"; the default is Windows-1252
	TimeZone   string // such as "Europe/Berlin": Unix times and times with an offset are moved to it
	PerVehicle bool   // each row is one vehicle, and no column holds a count
}

// A DayCount is the traffic of one calendar day.
type DayCount struct {
	Date   time.Time // midnight in UTC
	Count  float64
	Filled bool // the file lacks all or part of the day, so Count is an estimate

	mayBePeak bool // it is filled, but mostly counted, and no complete day stands for it
}

// Counts has every day from a file's first to its last.
type Counts []DayCount

// A countFile holds the state of reading one count file.
type countFile struct {
	*table.Reader
	CountOptions
	note func(string)

	firstDay, lastDay int // From and To
	opens, closes     int // Hours, in seconds

	zone *time.Location // TimeZone, or nil

	header                     table.Row
	datesAcross                error      // why no column of dates will be found, if a row has them
	date, clock, minute, count int        // columns, or -1
	parts                      *dateParts // in place of date
	unix                       bool       // dates are Unix times
	wide                       wideLayout // in place of clock and count, if it has intervals
	totals                     []int      // the columns that may be the sum of a wide row
	keys                       []keyColumn
	filters                    []filter

	dates    []writtenDate // each once
	readings []reading
	rows     int  // that gave readings
	zoned    bool // some row has an offset from UTC
	utc      utcDates
	step     int // the seconds that each reading covers; 0 until that is known

	earliest, latest clock // of the whole file, whatever From and To
}

// ReadCounts sums a file of daily or finer counts to days, and fills what is
// missing. It tells note, which may be nil, what it detected and corrected.
//
// Every form of file first becomes a list of readings, each a time and a count. Only those are summed and filled.
func ReadCounts(path string, o CountOptions, note func(string)) (Counts, error) {
	f := &countFile{CountOptions: o, note: note}
	err := f.checkOptions()
	if err != nil {
		return nil, err
	}
	options := table.Options{IsHeader: f.identifiesTable, Sheet: o.Sheet, SheetFlag: "--sheet", Encoding: o.Encoding}
	if f.Reader, err = table.Open(path, options); err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	steps := []func() error{f.findLayout, f.readRows, f.resolveDates, f.moveToZone, f.countVehicles, f.keepPeriod}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	days, err := f.sumToDays()
	if err != nil {
		return nil, err
	}
	return f.fill(days)
}

// Shares returns the share of the population that travels on each day. A count
// of peak maps to 1 − stayHome. If peak is 0 it is the busiest day's count, and
// no day gets a larger share. A filled day can be the busiest only if most of it
// was counted, and no complete day can stand for it.
func (c Counts) Shares(stayHome, peak float64) ([]float64, error) {
	if !(stayHome >= 0 && stayHome <= 1) {
		return nil, fmt.Errorf("--stay-home %v: use a number from 0 to 1", stayHome)
	}
	if !(peak >= 0 && peak <= math.MaxFloat64) {
		return nil, fmt.Errorf("--peak %v: use a count above 0", peak)
	}
	busiest := c.busiest()
	ceiling := 1.0
	if peak == 0 {
		peak, ceiling = cmp.Or(busiest.Count, 1), 1-stayHome
	}
	if least := busiest.Count * (1 - stayHome); least > peak*(1+1e-12) {
		return nil, fmt.Errorf("--peak %s: the count %s of %s would mean more travellers than users; use %s or more",
			plain(peak), plain(busiest.Count), busiest.Date.Format(time.DateOnly), plain(math.Ceil(least)))
	}
	shares := make([]float64, len(c))
	for i, d := range c {
		shares[i] = min(d.Count*(1-stayHome)/peak, ceiling)
	}
	return shares, nil
}

// busiest returns the first day with the largest count, among those that may set the scale of shares.
func (c Counts) busiest() (day DayCount) {
	for _, d := range c {
		if (!d.Filled || d.mayBePeak) && d.Count > day.Count {
			day = d
		}
	}
	return day
}

var hourRange = regexp.MustCompile(`^(\d\d?)(?::([0-5]\d))? *[-–] *(\d\d?)(?::([0-5]\d))?$`)

func (f *countFile) checkOptions() (err error) {
	for _, c := range []struct{ flag, value, choices string }{
		{"--date-order", f.DateOrder, "dmy, mdy, ymd"},
		{"--decimal", f.Decimal, "point, comma"},
		{"--stamps", f.Stamps, "start, end"},
		{"--repeats", f.Repeats, "refuse, sum, mean, max, first"},
	} {
		if c.value != "" && !slices.Contains(strings.Split(c.choices, ", "), c.value) {
			return fmt.Errorf("%s %q: use one of %s", c.flag, c.value, c.choices)
		}
	}
	if f.Year != 0 && (f.Year < firstYear || f.Year > lastYear) {
		return fmt.Errorf("--year %d: use a year from %d to %d", f.Year, firstYear, lastYear)
	}
	if f.PerVehicle && (f.CountColumn != "" || f.Stamps != "" || f.Repeats != "" && f.Repeats != "refuse") {
		return errors.New("--per-vehicle counts the rows themselves; leave out --count-column, --stamps and --repeats")
	}
	if f.TimeZone != "" {
		f.zone, err = time.LoadLocation(f.TimeZone)
		if err != nil || f.TimeZone == "Local" {
			return fmt.Errorf("--time-zone %q: use a name such as Europe/Berlin, America/New_York or UTC", f.TimeZone)
		}
	}
	f.closes = daySeconds
	m := hourRange.FindStringSubmatch(f.Hours)
	if m != nil {
		f.opens, f.closes = 3600*atoi(m[1])+60*atoi(m[2]), 3600*atoi(m[3])+60*atoi(m[4])
	}
	if m == nil && f.Hours != "" || f.opens >= f.closes || f.closes > daySeconds {
		return fmt.Errorf("--hours %q: give a start and a later end within one day, as in 7-9 or 16:30-24", f.Hours)
	}
	if f.firstDay, err = optionalDay("--from", f.From, math.MinInt32); err != nil {
		return err
	}
	f.lastDay, err = optionalDay("--to", f.To, math.MaxInt32)
	return err
}

func optionalDay(flag, value string, otherwise int) (int, error) {
	if value == "" {
		return otherwise, nil
	}
	t, err := time.Parse(time.DateOnly, value)
	if err != nil {
		return 0, fmt.Errorf("%s %q: write a date as 2025-01-31", flag, value)
	}
	return dayOf(t), nil
}

// notef leaves out a note that would quote garbled text. The hint about the encoding takes its place.
func (f *countFile) notef(format string, args ...any) {
	note := fmt.Sprintf(format, args...)
	if f.note != nil && (f.EncodingHint() == "" || !strings.ContainsRune(note, utf8.RuneError)) {
		f.note(note)
	}
}

// fail returns an error about the file as a whole.
func (f *countFile) fail(format string, args ...any) error {
	return f.Errorf(0, format, args...)
}

// A tally counts the cases of one kind, and keeps the first few for a note.
type tally struct {
	n     int
	first []string
}

func (t *tally) add(example string) {
	t.n++
	if len(t.first) < 5 && !slices.Contains(t.first, example) {
		t.first = append(t.first, example)
	}
}

func (f *countFile) report(t tally, what string) {
	if t.n > 5 && len(t.first) == 5 {
		t.first = append(t.first, "…")
	}
	if t.n > 0 {
		f.notef("%s: %d (%s)", what, t.n, strings.Join(t.first, ", "))
	}
}

func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// atoi reads digits that a pattern has matched. None are 0.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
