package demand

import (
	"fmt"
	"iter"
	"slices"
)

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

// usualGap returns the commonest gap between a day's readings, to the minute, or 0 if they have one time.
// It also adds the gaps to all, unless that is nil.
func usualGap(day []reading, all map[int]int) int {
	gaps := map[int]int{}
	for i := 1; i < len(day); i++ {
		if gap := int(day[i].second - day[i-1].second); gap > 0 {
			gaps[max(60, (gap+30)/60*60)]++
		}
	}
	for gap, n := range gaps {
		if all != nil {
			all[gap] += n
		}
	}
	return commonest(gaps)
}

// interval returns the usual seconds between the readings of a day, or a whole day if most days have one.
func interval(readings []reading) int {
	gaps, days, several := map[int]int{}, map[int]int{}, 0
	for day := range runs(readings, sameDay) {
		gap := usualGap(day, gaps)
		days[gap]++
		if gap > 0 {
			several++
		}
	}
	if several == 0 || days[0] > 2*several+1 {
		return daySeconds
	}
	if gap := commonest(gaps); 10*days[gap] >= several {
		return gap
	}
	delete(days, 0) // a few days of short intervals have most of the rows
	return commonest(days)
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

// alignTimes sets the length of an interval, and shifts times that mark the end of one to its start. It returns the
// seconds by which a counter's clock may be early: a tenth of an interval, if times are on the intervals' bounds.
func (f *countFile) alignTimes() (slack int, err error) {
	known := f.step != 0 // the form of the file gives the intervals
	if !known {
		f.step = interval(f.readings)
	}
	step := f.step
	if step == daySeconds || f.wide.intervals != nil {
		if err := f.checkUTCDates(); err != nil {
			return 0, err
		}
	}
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
		return 0, f.fail("the times are mostly %d minutes apart, which does not divide a day; "+
			"use counts of regular intervals, or --per-vehicle if each row is one vehicle", step/60)
	}
	if f.opens%step != 0 || f.closes%step != 0 {
		return 0, f.fail("--hours %s cuts through the file's intervals of %d minutes; give their bounds",
			f.Hours, step/60)
	}
	if known {
		first := ""
		if w := f.wide.intervals; w != nil {
			first = fmt.Sprintf(", and %s starts at %s", f.name(w[0].column), hhmm(w[0].start))
		}
		f.notef("counts are per %d minutes%s; summed from %s until %s", step/60, first, hhmm(f.opens), hhmm(f.closes))
		return 0, nil
	}
	phases := map[int]int{}
	var midnight, dayEnd bool
	for _, r := range f.readings {
		phases[int(r.second)%step]++
		midnight = midnight || r.second == 0
		dayEnd = dayEnd || r.second >= daySeconds-60
	}
	shift, meaning := 0, "lies within"
	if commonest(phases) == 0 {
		slack, meaning = step/10, "starts"
		looksLikeEnds := dayEnd && !midnight || int(f.earliest.second) == step && f.latest.second == 0
		if f.Stamps == "end" || f.Stamps == "" && looksLikeEnds {
			shift, meaning = step, "ends"
		}
	}
	f.notef("counts are per %d minutes, and a time %s its interval; summed from %s until %s",
		step/60, meaning, hhmm(f.opens), hhmm(f.closes))
	// A day that is counted in shorter intervals needs a smaller shift, and all days then get less slack.
	for day := range runs(f.readings, sameDay) {
		own := step
		if gap := usualGap(day, nil); gap > 0 && step%gap == 0 {
			own = gap
		}
		slack = min(slack, own/10)
		for i := range day {
			day[i].second -= int32(min(shift, own))
		}
	}
	for i := range f.readings {
		r := &f.readings[i]
		if int(r.second)+slack < 0 {
			r.day--
			r.second += daySeconds
		} else if int(r.second)+slack >= daySeconds {
			r.day++
			r.second -= daySeconds
		}
	}
	slices.SortFunc(f.readings, byTime)
	return slack, nil
}
