package demand

import "slices"

// negligible is the share of a day's traffic that absent series may have, with the day still complete.
const negligible = 0.02

// A countedDay is what the file has of a day.
type countedDay struct {
	day      int
	slots    []slot // in order
	total    float64
	lacking  float64 // an estimate of the traffic that is absent from the slots
	skipped  int     // intervals that a change of offset took out of the day
	short    bool    // the slots lack so much that the day cannot be complete
	complete bool
	scalable bool // it has every interval, and lacks only rows whose traffic is estimated
}

// A slot is the count of one interval, numbered from midnight.
type slot struct {
	index int
	count float64
}

// sumToDays returns every day from the first to the last.
func (f *countFile) sumToDays() ([]countedDay, error) {
	slack, err := f.alignTimes()
	if err != nil {
		return nil, err
	}
	slotOf := func(r reading) int32 { return (r.second + int32(slack)) / int32(f.step) }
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
	lacking, err := f.mergeRepeats(slotOf)
	if err != nil {
		return nil, err
	}
	covered := f.keepUsualIntervals(slotOf)
	days := make([]countedDay, last-first+1)
	for i := range days {
		days[i].day = first + i
	}
	var shared, nearlyWhole tally
	for readings := range runs(f.readings, sameDay) {
		d := &days[int(readings[0].day)-first]
		for _, r := range readings {
			if n := len(d.slots); n > 0 && d.slots[n-1].index == int(slotOf(r)) {
				d.slots[n-1].count += r.count
				shared.add(lineName(int(r.line)))
			} else {
				d.slots = append(d.slots, slot{int(slotOf(r)), r.count})
			}
			d.total += r.count
		}
		if lack := lacking[readings[0].day]; lack > negligible*d.total {
			d.lacking, d.short = lack, true
		} else if lack > 0 {
			nearlyWhole.add(iso(d.day))
		}
		f.allowForClockChange(d, readings)
		if gap := usualGap(readings, nil); gap > 0 && f.step%gap == 0 && len(readings) > 3*len(d.slots)/2 {
			// The day is counted in shorter intervals, and may lack some.
			d.short = d.short || len(readings) < len(d.slots)*f.step/gap
		}
		everyInterval := len(d.slots)+d.skipped >= covered
		d.complete = everyInterval && !d.short
		d.scalable = everyInterval && d.lacking > 0
	}
	f.report(shared, "counts added to another in the same interval")
	f.report(nearlyWhole, "days that lack rows worth at most 2% of their traffic, so kept as counted")
	return days, f.dropCoarseDays(days)
}

// keepUsualIntervals returns how many intervals a complete day has. It drops those that fewer than a tenth of the days
// have, so that one night of counting does not make every other day incomplete.
func (f *countFile) keepUsualIntervals(slotOf func(reading) int32) (covered int) {
	daysWith := make([]int, daySeconds/f.step)
	for same := range runs(f.readings, func(a, b reading) bool { return sameDay(a, b) && slotOf(a) == slotOf(b) }) {
		daysWith[slotOf(same[0])]++
	}
	most := slices.Max(daysWith)
	f.readings = slices.DeleteFunc(f.readings, func(r reading) bool { return 10*daysWith[slotOf(r)] < most })
	for _, n := range daysWith {
		if 10*n >= most {
			covered++
		}
	}
	if all := (f.closes - f.opens) / f.step; covered < all {
		f.notef("only %d of the %d intervals are counted on a tenth of the days or more, "+
			"so the others are left out of every day", covered, all)
	}
	return covered
}

// allowForClockChange looks for a change of the offset from UTC within a day.
// If clocks go forward, the day needs fewer intervals. If they go back, it needs some twice.
func (f *countFile) allowForClockChange(d *countedDay, readings []reading) {
	inUTC := func(a, b reading) int { return int(a.second-b.second) - 60*int(a.offset-b.offset) }
	first, last := slices.MinFunc(readings, inUTC), slices.MaxFunc(readings, inUTC)
	shift := 60 * int(last.offset-first.offset) / f.step
	d.skipped = max(shift, 0)
	if absent := len(d.slots) - shift - len(readings); shift < 0 && absent > 0 {
		after := slices.IndexFunc(readings, func(r reading) bool { return r.offset == last.offset })
		d.lacking += float64(absent) * readings[after].count
		d.short = true
	}
}

// dropCoarseDays empties the days whose counts are evenly spread at a longer interval. Such counts may each cover the
// longer interval, and filling would then multiply them. If there are many such days, the file is refused.
func (f *countFile) dropCoarseDays(days []countedDay) error {
	var coarse tally
	for at, d := range days {
		if d.complete || len(d.slots) < 2 {
			continue
		}
		stride := d.slots[1].index - d.slots[0].index
		even := stride > 1 && stride*len(d.slots)*f.step == f.closes-f.opens && (len(d.slots) > 2 || stride > 2)
		for i, s := range d.slots {
			even = even && s.index == d.slots[0].index+i*stride
		}
		if !even {
			continue
		}
		coarse.add(iso(d.day))
		if coarse.n > max(7, len(days)/5) {
			return f.fail("%s and many other days are counted per %d minutes, but most rows per %d; "+
				"choose a period of one kind with --from and --to", coarse.first[0], stride*f.step/60, f.step/60)
		}
		days[at] = countedDay{day: d.day}
	}
	f.report(coarse, "days counted at longer intervals than the others, so taken as missing")
	return nil
}
