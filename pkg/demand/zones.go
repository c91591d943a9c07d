package demand

import (
	"slices"
	"time"

	"karmasim/pkg/internal/text"
)

// inZone returns the day and the time that clocks show in a time zone. Nil means UTC.
func inZone(t time.Time, zone *time.Location) (day int, c clock) {
	t = t.UTC()
	if zone != nil {
		t = t.In(zone)
	}
	_, offset := t.Zone()
	hour, minute, second := t.Clock()
	date := time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
	return dayOf(date), clock{second: int32(3600*hour + 60*minute + second), offset: int16(offset / 60), zoned: true}
}

// moveToZone turns the times that have an offset into those of the option TimeZone.
func (f *countFile) moveToZone() error {
	f.dropFalseOffsets()
	switch {
	case f.zone != nil && f.zoned:
		f.notef("times are moved to %s", f.TimeZone)
	case f.unix:
		f.notef("days and hours are those of UTC; --time-zone gives local ones")
	case f.zoned:
		f.notef("times are taken as written; --time-zone moves them to another time zone")
	}
	if f.zone == nil {
		return nil
	}
	if !f.zoned {
		return f.fail("the times have no offset from UTC, so they are local already; leave out --time-zone")
	}
	for i, r := range f.readings {
		if r.zoned {
			day, c := inZone(r.on(int(r.day)), f.zone)
			f.readings[i].day, f.readings[i].clock = int32(day), c
		}
	}
	return nil
}

// on returns the moment at which a day has this time and offset.
func (c clock) on(day int) time.Time {
	return time.Unix(int64(day)*daySeconds+int64(c.second)-60*int64(c.offset), 0)
}

// dropFalseOffsets recognises ranges such as 07:00-08:00, whose ends look like offsets, by their equal lengths.
func (f *countFile) dropFalseOffsets() {
	length := func(r reading) int { return (2*daySeconds - 60*int(r.offset) - int(r.second)) % daySeconds }
	first := slices.IndexFunc(f.readings, func(r reading) bool { return r.zoned })
	varied := false
	for _, r := range f.readings {
		if r.zoned && length(r) != length(f.readings[first]) {
			return
		}
		varied = varied || r.zoned && r.second != f.readings[first].second
	}
	if varied {
		f.zoned = false
		for i := range f.readings {
			f.readings[i].offset, f.readings[i].zoned = 0, false
		}
	}
}

// utcDates looks for a sign that a file's dates are midnights east of Greenwich, written in UTC.
// Each is then late on the day before, and every count would get the wrong date.
type utcDates struct {
	late       writtenDate // the first such time
	otherTimes bool        // some time is neither late in UTC nor midnight
}

func (u *utcDates) add(cell string, line int, c clock) {
	isLate := c.zoned && c.offset == 0 && c.second >= 11*3600 && c.second < daySeconds && c.second%1800 == 0
	if isLate && u.late.line == 0 {
		u.late = writtenDate{cell: cell, line: line}
	}
	u.otherTimes = u.otherTimes || !isLate && c.second != 0
}

// checkUTCDates asks for the time zone if it would change the dates of a file that has one time for each day.
func (f *countFile) checkUTCDates() error {
	if f.zone != nil || f.utc.otherTimes || f.utc.late.line == 0 {
		return nil
	}
	return f.Errorf(f.utc.late.line, "%s is late in the day in UTC, and may be the next day where the traffic "+
		"was counted; name that time zone, as in --time-zone Europe/Berlin, or give --time-zone UTC",
		text.Quote(f.utc.late.cell))
}
