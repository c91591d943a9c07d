package demand

import (
	"maps"
	"slices"
	"strings"
)

// A series is the rows of one station, lane, direction or class. To sum several, it helps to know which of them a time
// lacks. The file does not say which columns name the series, so these limit how many are tried.
const (
	maxKeyColumns = 24
	maxKeyValues  = 1<<16 - 1
)

// A keyColumn may tell the series apart.
type keyColumn struct {
	column int
	codes  map[string]uint16 // a number for each value; nil once there are too many
	rows   []uint16          // each row's code
}

// keepKeys remembers a row's values in the columns that may tell the series apart.
func (f *countFile) keepKeys(cells []string) {
	for i := range f.keys {
		k := &f.keys[i]
		cell := cellAt(cells, k.column)
		if _, known := k.codes[cell]; !known && k.codes != nil {
			k.codes[strings.Clone(cell)] = uint16(len(k.codes))
		}
		if len(k.codes) > maxKeyValues || k.codes == nil {
			k.codes, k.rows = nil, nil
			continue
		}
		k.rows = append(k.rows, k.codes[cell])
	}
}

// findSeries returns each row's series, or nil if no columns tell apart the rows of one time.
// Most is the largest number of readings that one time has.
func (f *countFile) findSeries(most int) []int32 {
	// A station's column has more values than a status, and is tried before it.
	slices.SortStableFunc(f.keys, func(a, b keyColumn) int { return len(b.codes) - len(a.codes) })
	series := make([]int32, f.rows)
	best := f.toldApart(series, 1)
	for _, k := range f.keys {
		if len(k.codes) < 2 || 1000*best >= 999*len(f.readings) { // a few rows repeat when clocks go back
			continue
		}
		finer, numbers := make([]int32, f.rows), map[[2]int32]int32{}
		for row := range finer {
			key := [2]int32{series[row], int32(k.rows[row])}
			if _, known := numbers[key]; !known {
				numbers[key] = int32(len(numbers))
			}
			finer[row] = numbers[key]
		}
		// A measurement or a row number also tells rows apart, but gives far more series than any time has.
		if n := f.toldApart(finer, len(numbers)); n > best && 2*len(numbers) <= 3*most {
			series, best = finer, n
		}
	}
	if 100*best < 99*len(f.readings) {
		return nil
	}
	return series
}

// toldApart returns the number of different series at each time, summed over the times. There are n series.
func (f *countFile) toldApart(series []int32, n int) (sum int) {
	lastTime, now := make([]int, n), 0
	for same := range runs(f.readings, sameTime) {
		now++
		for _, r := range same {
			if s := series[r.row]; lastTime[s] != now {
				lastTime[s] = now
				sum++
			}
		}
	}
	return sum
}

// A seriesModel says what share of the traffic each series usually has at each time of day.
type seriesModel struct {
	series []int32               // by row
	usual  map[[2]int32]float64  // by interval and series, for those that at least half of the times have
	whole  map[int32]float64     // their sum, by interval
	slot   func(r reading) int32 // a reading's interval
}

func (f *countFile) modelSeries(series []int32, slot func(reading) int32) seriesModel {
	m := seriesModel{series: series, usual: map[[2]int32]float64{}, whole: map[int32]float64{}, slot: slot}
	type sums struct {
		times      int     // at which the series is present
		own, whole float64 // its traffic at those times, and that of all series
	}
	times, present := map[int32]int{}, map[[2]int32]*sums{}
	for same := range runs(f.readings, sameTime) {
		times[slot(same[0])]++
		whole := combine(same, "sum")
		for _, r := range same {
			key := [2]int32{slot(r), series[r.row]}
			s := present[key]
			if s == nil {
				s = &sums{}
				present[key] = s
			}
			s.times++
			s.own += r.count
			s.whole += whole
		}
	}
	// A fixed order gives the same rounding each time.
	keys := slices.SortedFunc(maps.Keys(present), func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	for _, key := range keys {
		if s := present[key]; 2*s.times >= times[key[0]] && s.own > 0 {
			m.usual[key] = s.own / s.whole
			m.whole[key[0]] += m.usual[key]
		}
	}
	return m
}

// share returns how much of a time's usual traffic is that of the series which it has.
func (m seriesModel) share(same []reading) float64 {
	slot, has := m.slot(same[0]), 0.0
	for _, r := range same {
		has += m.usual[[2]int32{slot, m.series[r.row]}]
	}
	if whole := m.whole[slot]; has < whole*(1-1e-9) {
		return has / whole
	}
	return 1
}
