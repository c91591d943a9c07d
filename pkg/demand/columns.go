package demand

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// These patterns guess a column's role from its name, after fold has normalised that.
var (
	dateName = regexp.MustCompile(`date|datum|fecha|stamp|epoch|unix|yymmdd|` +
		`(^|[^a-z])(data|day|tag|jour|dia|giorno|dag|time|ts|dt|paiva|pvm)($|[^a-z])`)
	clockName = regexp.MustCompile(`^((start|end|local|count)[ _]?)?(time|hour|hr|hh|heure|stunde|uhrzeit|zeit|hora|` +
		`ora|uur|tijd|tunti)([ _]?(of[ _]?day|start|end|ending|beginning))?$`)
	countName = regexp.MustCompile(`count($|[^ry])|volume|(^|[^a-z])vol($|[^a-z])|flow|traffic|total|riders|trips|` +
		`vehicles|cars|bikes|trucks|anzahl|comptage|aantal`)
	labelName = regexp.MustCompile(`^(|#|no|nr|index|row|year|month|week|day|weekday|day.of.week|objectid|` +
		`fid|(.*[ _])?id)$`)
	// These are numbers about the traffic, but not its count.
	notCountName = regexp.MustCompile(`peak|spitzen|pointe|highest|busiest|speed|geschw|vitesse|occupancy|percent|%|` +
		`(^|[^a-z])(max|maximum|dhv|phv|phf|pk|mph|kph|kmh|pct)($|[^a-z])`)
	partOfDayName = regexp.MustCompile(`(^|[^a-z])(am|pm)($|[^a-z])|morning|evening|night|rush`)
	// These describe one vehicle.
	vehicleName = regexp.MustCompile(`^(class|lane|channel|direction|length|axles?|gap|headway|` +
		`veh(icle)?\.? ?(no\.?|number))$`)
	totalName = regexp.MustCompile(`^(grand |sub-?)?(totals?|totale|totaal|sum|summe|somme|gesamt|insgesamt|average|` +
		`mean|moyenne|mittelwert|min|max)\b`)
)

// findColumns takes the columns that the options name, and then looks for the others.
func (f *countFile) findColumns(rows sample) (err error) {
	f.date, f.clock, f.minute, f.count = -1, -1, -1, -1
	if err := f.findWide(); err != nil {
		return err
	}
	isLong := f.wide.intervals == nil
	if f.DateColumn != "" {
		if err := f.lookUpDate(); err != nil {
			return err
		}
	}
	if f.TimeColumn != "" {
		columns, err := f.lookUpSeveral("--time-column", f.TimeColumn, 2)
		if err != nil {
			return err
		} else if !isLong {
			return errors.New("--time-column: the columns of --count-column give the times; leave it out")
		}
		f.clock = columns[0]
		if len(columns) == 2 {
			f.minute = columns[1]
		}
	}
	if f.CountColumn != "" && isLong {
		columns, err := f.lookUpSeveral("--count-column", f.CountColumn, 1)
		if err != nil {
			return err
		}
		f.count = columns[0]
	}
	if f.DateColumn == "" {
		if err := f.findDate(rows); err != nil {
			return err
		}
	}
	f.unix = f.date >= 0 && rows.holdsUnixTimes(f.date)
	f.step = f.wide.step
	if isLong {
		clocks, err := f.findClock(rows)
		if err == nil && f.count < 0 && !f.PerVehicle {
			err = f.findCount(rows, clocks)
		}
		if err != nil {
			return err
		}
	}
	if f.Repeats == "sum" {
		others := f.columnsWhere(func(i int, _ string) bool { return !slices.Contains(f.totals, i) })
		for _, column := range others[:min(len(others), maxKeyColumns)] {
			f.keys = append(f.keys, keyColumn{column: column, codes: map[string]uint16{}})
		}
	}
	return nil
}

// findCount chooses the only column of numbers, or the only one that is named as a count.
func (f *countFile) findCount(rows sample, clocks []int) (err error) {
	numbers := f.columnsWhere(func(i int, name string) bool {
		return !slices.Contains(clocks, i) && !labelName.MatchString(name) && rows.mostly(i, table.IsNumber)
	})
	among := func(test func(name string) bool) []int {
		return f.columnsWhere(func(i int, name string) bool { return slices.Contains(numbers, i) && test(name) })
	}
	possible := among(func(name string) bool {
		return !notCountName.MatchString(name) && !vehicleName.MatchString(name)
	})
	likely := among(func(name string) bool {
		return countName.MatchString(name) && !notCountName.MatchString(name) && !partOfDayName.MatchString(name)
	})
	switch {
	case possible == nil:
		return f.Errorf(f.headerLine(), "no column seems to hold counts; "+
			"name one of %s with --count-column, or give --per-vehicle if each row is one vehicle", f.names(nil))
	case len(likely) == 1 && len(numbers) > 1:
		f.notef("of %d columns of numbers, only %s is named as a count; --count-column chooses another",
			len(numbers), f.name(likely[0]))
		numbers = likely
	}
	f.count, err = f.only(numbers, "counts", "--count-column")
	if len(numbers) >= 12 {
		return fmt.Errorf("%w or, if they are the intervals of a day, all with --count-column FIRST..LAST", err)
	} else if err != nil && likely == nil {
		return fmt.Errorf("%w, or give --per-vehicle if each row is one vehicle", err)
	}
	return err
}

// taken reports whether a column has a role already.
func (f *countFile) taken(column int) bool {
	return column == f.clock || column == f.minute || column == f.count || slices.Contains(f.dateColumns(), column) ||
		f.wide.has(column)
}

// columnsWhere returns the columns that are not taken and pass a test of their place and folded name.
func (f *countFile) columnsWhere(test func(i int, name string) bool) (columns []int) {
	for i, name := range f.header.Cells {
		if !f.taken(i) && test(i, fold(name)) {
			columns = append(columns, i)
		}
	}
	return columns
}

func (f *countFile) only(columns []int, what, flag string) (int, error) {
	switch len(columns) {
	case 0:
		return 0, f.Errorf(f.headerLine(), "no column seems to hold %s; name one of %s with %s",
			what, f.names(nil), flag)
	case 1:
		return columns[0], nil
	}
	return 0, f.Errorf(f.headerLine(), "several columns may hold the %s: %s; choose one with %s",
		what, f.names(columns), flag)
}

// lookUp finds a column by its name, or else by its position.
func (f *countFile) lookUp(flag, name string) (int, error) {
	at := named(f.header.Cells, name)
	position, err := strconv.Atoi(name)
	switch {
	case len(at) == 1:
		return at[0], nil
	case len(at) > 1:
		return 0, f.Errorf(f.header.Line, "columns %d and %d are both named %s; give %s the number of one",
			at[0]+1, at[1]+1, text.Quote(name), flag)
	case err == nil && position >= 1 && position <= len(f.header.Cells):
		return position - 1, nil
	}
	return 0, f.Errorf(f.headerLine(), "no column %s; give %s one of %s, or its number",
		text.Quote(name), flag, f.names(nil))
}

// headerLine is the line for an error about the columns. A JSON file has none.
func (f *countFile) headerLine() int {
	if f.Format == table.JSON {
		return 0
	}
	return max(f.header.Line, 1)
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
