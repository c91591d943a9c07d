package demand

import (
	"math"
	"slices"
)

// A period without vehicles is taken for a pause of the counter if at least this many would be expected in it.
// With random arrivals, that has a chance of 2 in a billion.
const vehiclesInPause = 20

// countVehicles replaces the readings, one for each vehicle, by the counts of regular intervals.
func (f *countFile) countVehicles() error {
	if !f.PerVehicle {
		return nil
	}
	f.step = daySeconds
	if slices.ContainsFunc(f.readings, func(r reading) bool { return r.second != 0 }) {
		for _, minutes := range []int{1, 5, 15} { // the longest interval that the hours do not cut
			if step := 60 * minutes; f.opens%step == 0 && f.closes%step == 0 {
				f.step = step
			}
		}
	}
	perDay := daySeconds / f.step
	usual := make([]float64, perDay) // each interval's share of all vehicles
	for i := range f.readings {
		r := &f.readings[i]
		r.day += r.second / daySeconds
		r.second %= daySeconds
		usual[int(r.second)/f.step] += 1 / float64(len(f.readings))
	}
	slices.SortFunc(f.readings, byTime)
	var counts []reading
	var pauses tally
	for vehicles := range runs(f.readings, sameDay) {
		if len(counts)+perDay > maxReadings {
			return f.fail("more than %d intervals of %d minutes, the limit for a count file; "+
				"give --hours in whole quarters, or use a shorter file", maxReadings, f.step/60)
		}
		day := make([]reading, perDay)
		for i := range day {
			day[i] = reading{day: vehicles[0].day, line: vehicles[0].line, clock: clock{second: int32(i * f.step)}}
		}
		for _, v := range vehicles {
			day[int(v.second)/f.step].count++
		}
		for period := range runs(day, func(a, b reading) bool { return (a.count == 0) == (b.count == 0) }) {
			share := 0.0
			for _, r := range period {
				share += usual[int(r.second)/f.step]
			}
			if period[0].count == 0 && float64(len(vehicles))*share >= vehiclesInPause*(1-share) {
				pauses.add(f.when(period[0]))
				for i := range period {
					period[i].count = math.NaN()
				}
			}
		}
		counts = append(counts, day...)
	}
	f.readings = counts
	f.report(pauses, "periods without a vehicle that usually have many, so taken as missing")
	return nil
}
