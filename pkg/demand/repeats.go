package demand

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// when names a reading's time.
func (f *countFile) when(r reading) string {
	if f.step == daySeconds {
		return iso(int(r.day))
	}
	return iso(int(r.day)) + " " + hhmm(max(0, int(r.second)))
}

// mergeRepeats leaves one reading for each time. For the rule "sum", it also
// returns an estimate of what each day lacks because some series are absent.
func (f *countFile) mergeRepeats(slot func(reading) int32) (lacking map[int32]float64, err error) {
	sizes, most := map[int]int{}, 0
	for same := range runs(f.readings, sameTime) {
		sizes[-len(same)]++ // negated, so that the larger size wins a tie
		most = max(most, len(same))
	}
	usual := -commonest(sizes)
	if f.Repeats == "sum" {
		return f.sumRepeats(usual, most, slot)
	}
	var merged []reading
	var equal, doubled, settled tally
	for same := range runs(f.readings, sameTime) {
		r := same[0]
		other := slices.IndexFunc(same, func(o reading) bool { return o.count != r.count })
		switch {
		case len(same) == 1:
		case other < 0:
			equal.add(f.when(r))
		case len(same) == 2 && usual == 1 && f.step < daySeconds && f.wide.intervals == nil && clocksGoBack(r):
			r.count += same[1].count
			doubled.add(f.when(r))
		case f.Repeats == "" || f.Repeats == "refuse":
			return nil, f.Errorf(int(same[other].line), "%s has the count %s here and %s on line %d; settle it with "+
				"--repeats sum, mean, max or first, or tell the rows apart with --where or --time-column",
				f.when(r), plain(same[other].count), plain(r.count), r.line)
		default:
			r.count = combine(same, f.Repeats)
			settled.add(f.when(r))
		}
		merged = append(merged, r)
	}
	f.readings = merged
	f.report(equal, "times repeated with the same count, so counted once")
	f.report(doubled, "times passed twice as daylight saving ends, so added up")
	f.report(settled, "times settled by --repeats "+f.Repeats)
	return nil, nil
}

// sumRepeats adds up the rows of each time. A time is missing if the series that it lacks usually have over half of
// its traffic. If the series cannot be told apart, it is missing whenever it has fewer rows than usual.
func (f *countFile) sumRepeats(usual, most int, slot func(reading) int32) (lacking map[int32]float64, err error) {
	if err := f.checkNoTotalRows(); err != nil {
		return nil, err
	}
	share := func(same []reading) float64 { return float64(min(len(same)/usual, 1)) }
	if series := f.findSeries(most); series != nil {
		share = f.modelSeries(series, slot).share
	}
	lacking = map[int32]float64{}
	var merged []reading
	var summed, short tally
	for same := range runs(f.readings, sameTime) {
		r, has := same[0], share(same)
		if has < 0.5 {
			short.add(f.when(r))
			continue
		}
		if len(same) > 1 {
			summed.add(f.when(r))
		}
		r.count = combine(same, "sum")
		lacking[r.day] += r.count/has - r.count
		merged = append(merged, r)
	}
	f.readings = merged
	f.report(summed, "times settled by --repeats sum")
	f.report(short, fmt.Sprintf("times short of the usual %d rows to sum, so taken as missing", usual))
	return lacking, nil
}

func byCount(a, b reading) int { return cmp.Compare(a.count, b.count) }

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
		return slices.MaxFunc(same, byCount).count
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
