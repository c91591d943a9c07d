package demand

import (
	"math"
	"slices"
)

// A profile says how some whole days' traffic is spread over the intervals.
type profile struct {
	days  []int // their indexes among all days, in order
	slots map[int]float64
	total float64
}

func (p *profile) add(place int, d countedDay) {
	if p.slots == nil {
		p.slots = map[int]float64{}
	}
	p.days = append(p.days, place)
	p.total += d.total
	for _, s := range d.slots {
		p.slots[s.index] += s.count
	}
}

// estimate returns the whole count of a day that is not complete. If what was
// counted is usually half of a day or more, it is scaled up. Otherwise the rest
// comes from the profile's nearest days on either side.
func (p *profile) estimate(days []countedDay, place int) float64 {
	d, share := days[place], 0.0
	for _, s := range d.slots {
		share += p.slots[s.index] / max(p.total, math.SmallestNonzeroFloat64)
	}
	if share >= 0.5 {
		return d.scaled() / share
	}
	next, _ := slices.BinarySearch(p.days, place)
	before, after := p.days[max(next-1, 0)], p.days[min(next, len(p.days)-1)]
	return d.scaled() + (1-share)*(days[before].scaled()+days[after].scaled())/2
}

// scaled returns the traffic of a day's slots, with that of the rows that they lack.
func (d countedDay) scaled() float64 { return d.total + d.lacking }

// fill estimates the days that are not complete.
//
// Where there are many detectors, one is nearly always out. So on a weekday
// that has no complete day, the days that only lack some rows give the profile.
func (f *countFile) fill(days []countedDay) (Counts, error) {
	var hasComplete [7]bool
	complete, mostComplete := 0, 0.0
	for i, d := range days {
		if d.complete {
			hasComplete[i%7] = true
			complete++
			mostComplete = max(mostComplete, d.total)
		}
	}
	var weekdays [7]profile
	var all profile
	for i, d := range days {
		if d.complete || d.scalable && !hasComplete[i%7] {
			weekdays[i%7].add(i, d)
			all.add(i, d)
		}
	}
	if all.days == nil {
		return nil, f.fail("no day is complete, so none can be filled; choose --hours that some days cover")
	}
	if all.total == 0 {
		return nil, f.fail("every complete day counts 0 in %s; check --count-column", f.countsName())
	}
	counts := make(Counts, len(days))
	var partial, short, missing, unlike, zero tally
	for i, d := range days {
		counts[i] = DayCount{Date: dateOf(d.day), Count: d.total, Filled: !d.complete}
		if d.total != math.Trunc(d.total) {
			counts[i].Count = math.Round(d.total*1e6) / 1e6 // summing fractions leaves noise
		}
		if d.complete {
			if d.total == 0 {
				zero.add(iso(d.day))
			}
			continue
		}
		like := &weekdays[i%7]
		if like.days == nil {
			like = &all
		}
		switch {
		case d.short:
			short.add(iso(d.day))
		case like == &all:
			unlike.add(iso(d.day))
		case d.slots == nil:
			missing.add(iso(d.day))
		default:
			partial.add(iso(d.day))
		}
		counts[i].Count = math.Round(like.estimate(days, i))
		// The complete days may all be quiet ones, and must not then cap the others.
		mayBeBusier := !hasComplete[i%7] || d.scalable && d.total > mostComplete
		counts[i].mayBePeak = mayBeBusier && 2*d.total >= counts[i].Count
	}
	f.report(partial, "days lacking hours, so filled from the weekday's usual profile")
	f.report(short, "days lacking some of their rows, so filled in proportion")
	f.report(missing, "days missing, so filled from the nearest complete days of the same weekday")
	f.report(unlike, "days missing or lacking hours, "+
		"so filled from other weekdays for want of a complete one of their own")
	f.report(zero, "days kept with a count of 0, though the counter may have been off")
	busiest, which := counts.busiest(), "complete day"
	if busiest.Filled {
		which = "day, which is partly estimated,"
	}
	f.notef("%d days from %s to %s, %d of them filled; the busiest %s is %s with %s",
		len(days), iso(days[0].day), iso(days[len(days)-1].day), len(days)-complete,
		which, iso(dayOf(busiest.Date)), plain(busiest.Count))
	return counts, nil
}
