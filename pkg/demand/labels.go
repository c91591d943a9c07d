package demand

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const halfDay = daySeconds / 2

// A timeLabel is the name of a column that may be an interval of the day, such as "7:00-8:00AM", "V28" or "KLO_07-08".
type timeLabel struct {
	column  int
	words   string   // the letters before and after the numbers
	numbers []string // runs of digits
	halves  []byte   // for each number, the 'a' of am or 'p' of pm that follows it, or 0
	colon   bool     // a colon or an h joins the first two numbers, as in 7:30
}

// These are the parts of a label: a number with its am or pm, and what may stand between two numbers.
const labelTime = `\d{1,4}(?:[ _]?[ap]\.?m\.?|[ap]\b)?`

var labelJoint = `(?:[^\pL\d]+|[^\pL\d]*(?:h|to|bis|a|時|` + fold("시") + `)[^\pL\d]*)`

var (
	labelPattern = regexp.MustCompile(`^(\D*?)(` + labelTime + `(?:` + labelJoint + labelTime + `)*)(\D*)$`)
	labelNumber  = regexp.MustCompile(`(\d+)(?:[ _]?([ap])\.?m|([ap])\b)?`)
	labelColon   = regexp.MustCompile(`^\d+[:h]\d`)
	ordinal      = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b`)
	notLetters   = regexp.MustCompile(`\PL+`)
	noon         = regexp.MustCompile(`(12 ?|\b)noon`)
	midnight     = regexp.MustCompile(`(12 ?|\b)mid(night|\b)`)

	hourWord = regexp.MustCompile(`(^| )(h|hr|hrs|hh|klo|std|uhr|uur|ora|ore|時|` + fold("시") + `)( |$)|` +
		`hour|heure|hora|stunde`)
	// These number something other than time.
	otherSeriesName = regexp.MustCompile(`station|site|detector|sensor|counter|lane|class|axle|week|month|zone|route|` +
		`link|^(day|d|cls|spd|column|col|field|unnamed)$`)
)

func parseLabel(cell string, workbook bool) (l timeLabel, ok bool) {
	if x, err := strconv.ParseFloat(cell, 64); workbook && err == nil && x > 0 && x < 1 { // a fraction of a day
		cell = hhmm(60 * int(math.Round(x*24*60)))
	}
	if len(cell) > 60 {
		return l, false
	}
	cell = ordinal.ReplaceAllString(fold(cell), "$1")
	m := labelPattern.FindStringSubmatch(midnight.ReplaceAllString(noon.ReplaceAllString(cell, "12pm"), "12am"))
	if m == nil {
		return l, false
	}
	l.words, l.colon = strings.TrimSpace(notLetters.ReplaceAllString(m[1]+" "+m[3], " ")), labelColon.MatchString(m[2])
	for _, n := range labelNumber.FindAllStringSubmatch(m[2], -1) {
		l.numbers = append(l.numbers, n[1])
		l.halves = append(l.halves, (n[2] + n[3] + "\x00")[0])
	}
	return l, true
}

// layoutOf returns the intervals that some labels stand for, if there is a way to read them all that gives intervals
// of one length. Stamps is the option that says whether a single time is a start or an end.
func layoutOf(labels []timeLabel, stamps string) (wideLayout, bool) {
	if len(labels) < 2 {
		return wideLayout{}, false
	}
	if w, ok := numberedLayout(labels); ok {
		return w, true
	}
	for _, pairIsRange := range []bool{false, true} {
		if w, ok := timedLayout(labels, pairIsRange, stamps); ok {
			return w, true
		}
	}
	return wideLayout{}, false
}

// numberedLayout reads labels that number all of a day's intervals from 0 or 1, such as 1 to 24 or V00 to V95.
func numberedLayout(labels []timeLabel) (w wideLayout, ok bool) {
	if !slices.Contains([]int{24, 48, 72, 96, 144, 240, 288, 1440}, len(labels)) ||
		slices.ContainsFunc(labels, func(l timeLabel) bool { return len(l.numbers) != 1 || l.halves[0] != 0 }) {
		return w, false
	}
	number := func(l timeLabel) int { return atoi(l.numbers[0]) }
	if number(labels[0]) == 1 && number(labels[len(labels)-1]) == 0 { // 1 to 23 and then 0 are the ends of the hours
		return w, false
	}
	sorted := slices.SortedFunc(slices.Values(labels), func(a, b timeLabel) int { return number(a) - number(b) })
	w.step = daySeconds / len(labels)
	for i, l := range sorted {
		if number(l) != number(sorted[0])+i {
			return w, false
		}
		w.intervals = append(w.intervals, intervalColumn{l.column, i * w.step})
	}
	return w, number(sorted[0]) <= 1
}

// timedLayout reads labels that are times or ranges of times. Two numbers are hour and minute, or else two hours.
func timedLayout(labels []timeLabel, pairIsRange bool, stamps string) (w wideLayout, ok bool) {
	starts, lengths := make([]int, len(labels)), make([]int, len(labels))
	plainlyTimes := false
	for i, l := range labels {
		if starts[i], lengths[i], ok = l.interval(pairIsRange); !ok {
			return w, false
		}
		plainlyTimes = plainlyTimes || l.colon || slices.Max(l.halves) != 0 ||
			len(l.numbers[0]) == 4 && l.numbers[0][0] == '0'
	}
	continueClock(starts)
	sorted := slices.Sorted(slices.Values(starts))
	w.step = daySeconds
	for i := 1; i < len(sorted); i++ {
		w.step = min(w.step, sorted[i]-sorted[i-1])
	}
	if w.step == 0 || daySeconds%w.step != 0 {
		return w, false
	}
	isRange := slices.Max(lengths) > 0
	shift := 0
	if !isRange && sorted[0] > 0 && (sorted[len(sorted)-1] == daySeconds || stamps == "end") {
		shift = w.step
	}
	for i, l := range labels {
		start := starts[i] - shift
		if !isRange && (start+60)%w.step == 0 && w.step > 60 { // the last minute, as in 00:14
			start -= start % w.step
		}
		// A range may end with its last minute, as 07:00-07:59 does.
		if start%w.step != 0 || isRange && lengths[i] != w.step && lengths[i] != w.step-60 {
			return w, false
		}
		w.intervals = append(w.intervals, intervalColumn{l.column, start % daySeconds})
	}
	slices.SortFunc(w.intervals, func(a, b intervalColumn) int { return a.start - b.start })
	// Numbers alone could as well be classes of speed, or totals such as 12H and 16H.
	// They must make up a whole day, or be hours and look like it.
	looksHourly := w.step == 3600 &&
		(hourWord.MatchString(labels[0].words) || isRange && labels[0].words == "" && len(labels) >= 8)
	return w, w.intervals[0].start != w.intervals[1].start &&
		(plainlyTimes || looksHourly || w.wholeDay() && w.step <= 3600)
}

// continueClock corrects times that rise evenly on a 12-hour clock. Such labels may lack am and pm, may disagree on
// whether 11-12 PM ends at noon, and may end with a 0:00 that means 24:00. A day that goes on past that is left alone.
func continueClock(times []int) {
	step := (times[1] - times[0] + daySeconds) % halfDay
	first := times[0]
	if first == halfDay && step*len(times) == daySeconds && slices.Max(times) < halfDay+3600 {
		first = 0
	}
	for i, t := range times {
		if want := first + i*step; step == 0 || want > daySeconds || (t-want)%halfDay != 0 {
			return
		}
	}
	for i := range times {
		times[i] = first + i*step
	}
}

// interval returns the label's first time and, if it is a range, its length.
func (l timeLabel) interval(pairIsRange bool) (start, length int, ok bool) {
	n := len(l.numbers)
	split := n // where the second time begins
	switch {
	case n == 2 && (pairIsRange && !l.colon || l.halves[0] != 0), n == 3 && !l.colon && pairIsRange:
		split = 1
	case n == 4, n == 6:
		split = n / 2
	case n == 3 && pairIsRange:
		split = 2
	}
	start, ok = timeOf(l.numbers[:split], l.halves[:split])
	if split == n || !ok {
		return start, 0, ok
	}
	end, ok := timeOf(l.numbers[split:], l.halves[split:])
	length = (end - start + 2*daySeconds) % halfDay
	if slices.Max(l.halves[:split]) == 0 && slices.Max(l.halves[split:]) != 0 { // as in 11:00-12:00PM
		start = (end - length + daySeconds) % daySeconds
	}
	return start, length, ok && length > 0
}

// timeOf reads an hour, an hour and minute in three or four digits, or an hour, a minute and maybe a second.
func timeOf(numbers []string, halves []byte) (second int, ok bool) {
	oddMinute := len(numbers) > 1 && len(numbers[1]) != 2
	oddSecond := len(numbers) == 3 && numbers[2] != "00" && numbers[2] != "59"
	if len(numbers) == 0 || len(numbers) > 3 || oddMinute || oddSecond {
		return 0, false
	}
	hour, minute := atoi(numbers[0]), 0
	if len(numbers) > 1 {
		minute = atoi(numbers[1])
	} else if len(numbers[0]) > 2 {
		hour, minute = hour/100, hour%100
	}
	if half := cmp.Or(halves...); half == 'a' && hour <= 12 {
		hour %= 12
	} else if half == 'p' && hour <= 12 {
		hour = hour%12 + 12
	}
	second = 3600*hour + 60*minute
	return second, minute < 60 && second <= daySeconds
}
