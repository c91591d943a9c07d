package demand

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"
)

// A countedDay is what the file has of a day.
type countedDay struct {
	day      int
	slots    []slot // in order
	total    float64
	skipped  int // intervals that a change of offset took out of the day
	complete bool
}

// A slot is the count of one interval, numbered from midnight.
type slot struct {
	index int
	count float64
}

// runs yields each longest sequence of consecutive readings that are alike.
func runs(readings []reading, alike func(a, b reading) bool) iter.Seq[[]reading] {
	return func(yield func([]reading) bool) {
		for start, end := 0, 0; start < len(readings); start = end {
			for end < len(readings) && alike(readings[start], readings[end]) {
				end++
			}
			if !yield(readings[start:end]) {
				return
			}
		}
	}
}

func sameDay(a, b reading) bool  { return a.day == b.day }
func sameTime(a, b reading) bool { return a.day == b.day && a.clock == b.clock }

func hhmm(second int) string { return fmt.Sprintf("%02d:%02d", second/3600, second/60%60) }

// interval returns the usual seconds between the readings of a day, or a whole day if most days have one.
func interval(readings []reading) int {
	gaps, single, several := map[int]int{}, 0, 0
	for day := range runs(readings, sameDay) {
		if day[0].second == day[len(day)-1].second {
			single++
			continue
		}
		several++
		for i := 1; i < len(day); i++ {
			if gap := int(day[i].second - day[i-1].second); gap > 0 {
				gaps[max(60, (gap+30)/60*60)]++
			}
		}
	}
	if several == 0 || single > 2*several+1 {
		return daySeconds
	}
	return commonest(gaps)
}

// sumToDays returns every day from the first to the last.
func (f *countFile) sumToDays() ([]countedDay, error) {
	step := interval(f.readings)
	slack, err := f.alignTimes(step)
	if err != nil {
		return nil, err
	}
	f.readings = slices.DeleteFunc(f.readings, func(r reading) bool {
		second := int(r.second) + slack
		return int(r.day) < f.firstDay || int(r.day) > f.lastDay || second < f.opens || second >= f.closes
	})
	first, last, err := f.dropAbsent()
	if err != nil {
		return nil, err
	}
	if err := f.checkSpacing(); err != nil {
		return nil, err
	}
	if err := f.mergeRepeats(step); err != nil {
		return nil, err
	}
	days := make([]countedDay, last-first+1)
	for i := range days {
		days[i].day = first + i
	}
	var shared tally
	covered := map[int]bool{}
	for readings := range runs(f.readings, sameDay) {
		d := &days[int(readings[0].day)-first]
		for _, r := range readings {
			index := (int(r.second) + slack) / step
			if n := len(d.slots); n > 0 && d.slots[n-1].index == index {
				d.slots[n-1].count += r.count
				shared.add(lineName(int(r.line)))
			} else {
				d.slots = append(d.slots, slot{index, r.count})
			}
			d.total += r.count
			covered[index] = true
		}
		if zones := slices.Collect(runs(readings, func(a, b reading) bool { return a.offset == b.offset })); len(zones) == 2 {
			d.skipped = 60 * int(zones[1][0].offset-zones[0][0].offset) / step
		}
	}
	f.report(shared, "counts added to another in the same interval")
	if all := (f.closes - f.opens) / step; len(covered) < all {
		f.notef("no day has more than %d of the %d intervals, so the others are left out of every day", len(covered), all)
	}
	for i, d := range days {
		days[i].complete = len(d.slots) > 0 && len(d.slots)+max(d.skipped, 0) >= len(covered)
	}
	return days, f.checkOneInterval(days, step)
}

// dropAbsent removes the readings without a count, and returns the first and last day of the result. Up to a week
// of them at either end is filled later. More is taken for the time before or after the counter ran, and left out.
func (f *countFile) dropAbsent() (first, last int, err error) {
	if !slices.ContainsFunc(f.readings, func(r reading) bool { return !r.absent() }) {
		return 0, 0, f.fail("no count is within --hours, --from and --to; widen them")
	}
	bounds := func() (int, int) { return int(f.readings[0].day), int(f.readings[len(f.readings)-1].day) }
	first, last = bounds()
	f.readings = slices.DeleteFunc(f.readings, reading.absent)
	from, to := bounds()
	if from-first > 7 {
		f.notef("the %d days before %s have no counts, and are left out", from-first, iso(from))
		first = from
	}
	if last-to > 7 {
		f.notef("the %d days after %s have no counts, and are left out", last-to, iso(to))
		last = to
	}
	return first, last, nil
}

// alignTimes shifts times that mark the end of an interval to its start. It returns the slack: the seconds by
// which a counter's clock may be early, which is a tenth of an interval if times are on the intervals' bounds.
func (f *countFile) alignTimes(step int) (slack int, err error) {
	if step == daySeconds {
		if f.Hours != "" {
			return 0, f.fail("the counts are daily, so --hours cannot apply; leave it out, or name a --time-column")
		}
		f.notef("counts are daily")
		for i := range f.readings {
			f.readings[i].clock = clock{}
		}
		slices.SortFunc(f.readings, byTime)
		return 0, nil
	}
	if daySeconds%step != 0 {
		return 0, f.fail("the times are mostly %d minutes apart, which does not divide a day; use counts of regular intervals", step/60)
	}
	if f.opens%step != 0 || f.closes%step != 0 {
		return 0, f.fail("--hours %s cuts through the file's intervals of %d minutes; give their bounds", f.Hours, step/60)
	}
	phases := map[int]int{}
	var midnight, dayEnd, zoned bool
	for _, r := range f.readings {
		phases[int(r.second)%step]++
		midnight, dayEnd, zoned = midnight || r.second == 0, dayEnd || r.second >= daySeconds-60, zoned || r.zoned
	}
	shift, meaning := 0, "lies within"
	if commonest(phases) == 0 {
		slack, meaning = step/10, "starts"
		if f.Stamps == "end" || f.Stamps == "" && (dayEnd && !midnight || int(f.earliest.second) == step && f.latest.second == 0) {
			shift, meaning = step, "ends"
		}
	}
	f.notef("counts are per %d minutes, and a time %s its interval; summed from %s until %s", step/60, meaning, hhmm(f.opens), hhmm(f.closes))
	if zoned {
		f.notef("times are taken as written, not moved to another time zone")
	}
	for i := range f.readings {
		r := &f.readings[i]
		if r.second -= int32(shift); int(r.second)+slack < 0 {
			r.day, r.second = r.day-1, r.second+daySeconds
		} else if int(r.second)+slack >= daySeconds {
			r.day, r.second = r.day+1, r.second-daySeconds
		}
	}
	slices.SortFunc(f.readings, byTime)
	return slack, nil
}

// checkOneInterval refuses days that are evenly counted in longer intervals: filling would multiply them.
func (f *countFile) checkOneInterval(days []countedDay, step int) error {
	for _, d := range days {
		if d.complete || len(d.slots) < 2 {
			continue
		}
		stride := d.slots[1].index - d.slots[0].index
		even := stride > 1 && stride*len(d.slots)*step == f.closes-f.opens && (len(d.slots) > 2 || stride > 2)
		for i, s := range d.slots {
			even = even && s.index == d.slots[0].index+i*stride
		}
		if even {
			return f.fail("%s is counted per %d minutes, but most days per %d; choose a period of one kind with --from and --to", iso(d.day), stride*step/60, step/60)
		}
	}
	return nil
}

// mergeRepeats leaves one reading for each time.
func (f *countFile) mergeRepeats(step int) error {
	sizes := map[int]int{}
	for same := range runs(f.readings, sameTime) {
		sizes[-len(same)]++
	}
	usual := -commonest(sizes)
	var merged []reading
	var equal, doubled, settled, short tally
	for same := range runs(f.readings, sameTime) {
		r := same[0]
		when := func() string {
			if step == daySeconds {
				return iso(int(r.day))
			}
			return iso(int(r.day)) + " " + hhmm(max(0, int(r.second)))
		}
		other := slices.IndexFunc(same, func(o reading) bool { return o.count != r.count })
		switch {
		case f.Repeats == "sum" && len(same) < usual:
			short.add(when())
			continue
		case len(same) == 1:
		case other < 0 && f.Repeats != "sum":
			equal.add(when())
		case len(same) == 2 && usual == 1 && step < daySeconds && clocksGoBack(r):
			r.count += same[1].count
			doubled.add(when())
		case f.Repeats == "" || f.Repeats == "refuse":
			return f.Errorf(int(same[other].line), "%s has the count %s here and %s on line %d; settle it with --repeats sum, mean, max or first, "+
				"or tell the rows apart with --where or --time-column", when(), plain(same[other].count), plain(r.count), r.line)
		default:
			r.count = combine(same, f.Repeats)
			settled.add(when())
		}
		merged = append(merged, r)
	}
	f.readings = merged
	f.report(equal, "times repeated with the same count, so counted once")
	f.report(doubled, "times passed twice as daylight saving ends, so added up")
	f.report(settled, "times settled by --repeats "+f.Repeats)
	f.report(short, fmt.Sprintf("times short of the usual %d rows to sum, so taken as missing", usual))
	return nil
}

func combine(same []reading, rule string) float64 {
	sum := 0.0
	for _, r := range same {
		sum += r.count
	}
	switch rule {
	case "sum":
		return sum
	case "mean":
		return sum / float64(len(same))
	case "max":
		return slices.MaxFunc(same, func(a, b reading) int { return cmp.Compare(a.count, b.count) }).count
	}
	return same[0].count
}

// clocksGoBack reports whether a local time comes twice in Europe, North America or Australia.
func clocksGoBack(r reading) bool {
	date := dateOf(int(r.day))
	month, day := date.Month(), date.Day()
	return !r.zoned && r.second >= 3600 && r.second < 4*3600 && date.Weekday() == time.Sunday &&
		(month == time.October && day >= 25 || (month == time.November || month == time.April) && day <= 7)
}
