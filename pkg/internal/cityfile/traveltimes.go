package cityfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"karmasim/pkg/internal/city"
)

const (
	defaultAlpha, defaultBeta = 0.15, 4
	defaultSpeed              = 40_000 // metres an hour
	maxLaneCapacity           = 2600   // vehicles an hour; a motorway's lane carries about 2,400
)

// linkValues are the columns of a table of links that make up the travel times.
type linkValues struct {
	*reader
	sheet *sheet

	length, speed, time               *numbers
	lanes, capacity, total, peak      *numbers
	alpha, beta, toll                 *numbers
	lengthUnit, speedUnit             chosenUnit
	perLink                           bool           // capacity is that of the whole link
	defaults                          map[*field]int // how many open links took each default
	computed, unlimited, zeroAsAbsent int            // links with a computed time, without delay, and with a replaced 0
}

// readTravelTimes gives the city's links their free-flow times, capacities and BPR parameters.
func (r *reader) readTravelTimes(s *sheet, links []rowLink) error {
	v, err := r.readLinkValues(s)
	if err != nil {
		return err
	}
	for i, l := range links {
		link := &r.city.Links[i]
		v.setCapacity(link, l, connectorKind.MatchString(r.city.Label(i).Kind))
		if err := v.setFreeFlow(link, l); err != nil {
			return err
		}
		toll, _ := v.toll.at(l.row, l.backward)
		r.finishLink(link, toll)
	}
	v.reportUnits(links)
	v.reportCapacities(links)
	v.reportDefaults()
	return nil
}

var connectorKind = regexp.MustCompile(`(?i)connector|centroid`)

func (r *reader) readLinkValues(s *sheet) (*linkValues, error) {
	v := &linkValues{
		reader: r, sheet: s, defaults: map[*field]int{},
		length:   s.numbers(length, 0, maxValue),
		speed:    s.numbers(speed, 0, maxValue),
		lanes:    s.numbers(lanes, 0, 1000),
		capacity: s.numbers(capacity, 0, maxValue),
		total:    s.numbers(linkCapacity, 0, maxValue),
		peak:     s.numbers(peakFactor, 0, 1000),
		alpha:    s.numbers(alpha, 0, maxValue),
		beta:     s.numbers(beta, 0, maxBeta),
		time:     &numbers{},
		toll:     &numbers{},
	}
	if !r.TimesFromSpeed {
		v.time = s.numbers(freeFlow, 0, maxValue)
	}
	if r.TollWeight > 0 {
		v.toll = s.numbers(toll, 0, maxValue)
		if v.toll.name == "" {
			s.fail("no column is named toll; name it with %s, or use %s",
				setting("columns.toll", "NAME"), setting("toll_weight", "0"))
		}
	}
	if s.err != nil {
		return nil, s.err
	}
	if s.dialect.sharedLanes {
		v.halveSharedLanes(s.column(oneWay))
	}
	v.lengthUnit, v.speedUnit = r.chooseUnits(s.dialect, v.length, v.speed)
	v.perLink = r.CapacityPer == PerLink || r.CapacityPer == "" && (s.dialect.linkCapacity || v.capacity.directional)
	return v, nil
}

func (v *linkValues) halveSharedLanes(oneWay *column) {
	for row, n := range v.lanes.forward {
		if n >= 2 && isOneOf(oneWay.at(row), falseWords) {
			v.lanes.forward[row] = n / 2
		}
	}
}

// or returns a link's value, or else a default, which it counts if the link is open.
func (v *linkValues) or(fd *field, n *numbers, link *city.Link, l rowLink, fallback float64) float64 {
	if value, ok := n.at(l.row, l.backward); ok {
		return value
	}
	if !link.Closed {
		v.defaults[fd]++
	}
	return fallback
}

func (v *linkValues) setFreeFlow(link *city.Link, l rowLink) error {
	time, hasTime := v.time.at(l.row, l.backward)
	distance, hasLength := v.length.at(l.row, l.backward)
	if !hasLength && !link.Closed && (!hasTime || v.DistanceWeight > 0) {
		return v.sheet.errorAt(l.row, "the link has no length; give one, or name its column with %s, "+
			"or that of its time in minutes with %s. The header has %s",
			setting("columns.length", "NAME"), setting("columns.free_flow_time", "NAME"), v.sheet.names())
	}
	link.Length = distance
	if hasTime {
		link.FreeFlow = time * v.time.inMinutes()
		return nil
	}
	v.computed++
	freeSpeed := v.or(speed, v.speed, link, l, defaultSpeed/v.speedUnit.size)
	link.FreeFlow = minutes(distance*(v.lengthUnit.size/v.speedUnit.size), freeSpeed)
	return nil
}

// setCapacity sets a link's capacity and BPR parameters. A capacity or lanes of 0 close a road,
// but on a connector they mean that traffic causes no delay.
func (v *linkValues) setCapacity(link *city.Link, l rowLink, isConnector bool) {
	laneCount, hasLanes := v.lanes.at(l.row, l.backward)
	given, hasCapacity := v.total.at(l.row, l.backward)
	whole, hours := hasCapacity, 1.0
	if !hasCapacity {
		given, hasCapacity = v.capacity.at(l.row, l.backward)
		whole, hours = v.perLink, cmp.Or(v.side.hours, 1)
	}
	withoutLanes := hasLanes && laneCount == 0 && !(whole && given > 0)
	withoutCapacity := hasCapacity && given == 0
	switch {
	case isConnector && (withoutLanes || withoutCapacity):
		link.Capacity, link.Alpha, link.Beta = 1, 0, defaultBeta
		v.unlimited++
		return
	case withoutLanes:
		v.close(link, noLanes)
	case withoutCapacity && v.Capacity > 0 && !link.Closed:
		hasCapacity = false
		v.zeroAsAbsent++
	}

	link.Alpha = v.or(alpha, v.alpha, link, l, defaultAlpha)
	if link.Alpha == 0 { // then the other values have no effect, and their defaults are not worth a word
		link.Beta, link.Capacity = defaultBeta, v.laneCapacity()
		if value, ok := v.beta.at(l.row, l.backward); ok {
			link.Beta = value
		}
		if !hasCapacity {
			link.Capacity *= cmp.Or(laneCount, 1)
			return
		}
	} else {
		link.Beta = v.or(beta, v.beta, link, l, defaultBeta)
	}
	if !hasCapacity {
		given, whole = v.or(capacity, &numbers{}, link, l, v.laneCapacity()), false
	}
	if !whole {
		given *= v.or(lanes, v.lanes, link, l, 1)
	}
	peak, _ := v.peak.at(l.row, l.backward)
	link.Capacity = given * hours * cmp.Or(peak, 1)
}

func (v *linkValues) reportUnits(links []rowLink) {
	if v.computed > 0 {
		v.notice("Lengths are in %s (%s), speeds in %s (%s), and times in minutes.",
			v.lengthUnit.name, v.lengthUnit.from, v.speedUnit.name, v.speedUnit.from)
		v.checkLengths(v.lengthUnit.unit)
		v.checkSpeeds(v.speed.forward, v.speedUnit)
	}
	if v.time.name == "" {
		v.sheet.lacking = append(v.sheet.lacking, freeFlow)
	}
	var ratios []float64 // of the given time to length / speed
	for _, l := range links {
		time, _ := v.time.at(l.row, l.backward)
		distance, _ := v.length.at(l.row, l.backward)
		freeSpeed, _ := v.speed.at(l.row, l.backward)
		computed := minutes(distance*v.lengthUnit.size/v.speedUnit.size, freeSpeed)
		ratios = append(ratios, time*v.time.inMinutes()/computed)
	}
	for _, u := range timeUnits {
		if ratio := median(ratios) * u.size; u.name != "minutes" && ratio > 0.85 && ratio < 1.2 {
			v.warn("The column %s is taken as minutes, but by lengths and speeds it looks like %s. "+
				"To compute times from those, use %s.", shown(v.time.name), u.name, setting("times", "speed"))
		}
	}
	for _, n := range []*numbers{v.length, v.speed, v.time, v.lanes, v.capacity} {
		v.noticeLinks(n.lists, "For %s, the column %s has a list of values. The least is taken.", shown(n.name))
	}
}

func (v *linkValues) reportCapacities(links []rowLink) {
	if v.total.name != "" {
		v.notice("The column %s gives the capacity of a whole link, in place of capacity times lanes.",
			shown(v.total.name))
	} else if v.perLink && v.CapacityPer == "" && v.capacity.name != "" {
		v.notice("The column %s is taken as the capacity of a whole link; %s changes that.",
			shown(v.capacity.name), setting("capacity_per", PerLane))
	}
	if v.side.hours > 0 && v.side.hours != 1 {
		v.notice("By the settings file the demand covers %s, so hourly capacities are multiplied by that.",
			count(v.side.hours, "hour"))
	}
	if slices.ContainsFunc(v.peak.forward, func(factor float64) bool { return factor > 0 && factor != 1 }) {
		v.notice("Capacities are multiplied by the peak load factor in the column %s.", shown(v.peak.name))
	}
	v.noticeLinks(v.unlimited, "Traffic causes no delay on %s of the kind connector with 0 as capacity or lanes.")
	v.noticeLinks(v.zeroAsAbsent, "For %s, a capacity of 0 is taken as missing, since network.capacity is set.")
	if v.perLink || v.CapacityPer != "" {
		return
	}
	var wide int
	var high []float64
	for i, l := range links {
		laneCount, _ := v.lanes.at(l.row, l.backward)
		perLane, _ := v.capacity.at(l.row, l.backward)
		_, hasTotal := v.total.at(l.row, l.backward)
		if laneCount > 1 && !hasTotal && !connectorKind.MatchString(v.city.Label(i).Kind) {
			wide++
			if perLane > maxLaneCapacity && strings.Trim(number(perLane), "9,") != "" { // 9,999 stands for no limit
				high = append(high, perLane)
			}
		}
	}
	if len(high) > wide/10 {
		v.warn("The column %s is taken as the capacity of a lane, but for %s it has values such as %s, "+
			"too much for a lane in an hour. If it is that of the whole link, use %s.",
			shown(v.capacity.name), count(len(high), "link"), number(median(high)), setting("capacity_per", PerLink))
	}
}

func (v *linkValues) reportDefaults() {
	var parts []string
	for _, d := range []struct {
		field *field
		words string
	}{
		{speed, fmt.Sprintf("a free speed of %.3g %s", defaultSpeed/v.speedUnit.size, v.speedUnit.name)},
		{lanes, "1 lane"},
		{capacity, fmt.Sprintf("a capacity of %s a lane (network.capacity)", count(v.laneCapacity(), "vehicle"))},
		{alpha, fmt.Sprintf("a BPR alpha of %g", defaultAlpha)},
		{beta, fmt.Sprintf("a BPR beta of %d", defaultBeta)},
	} {
		if n := v.defaults[d.field]; n > 0 {
			parts = append(parts, d.words+" for "+count(n, "link"))
			v.sheet.lacking = append(v.sheet.lacking, d.field)
		}
	}
	if parts != nil {
		v.notice("Missing values are taken as %s.", strings.Join(parts, "; "))
	}
	if v.speed.name == "" && v.defaults[speed] > 0 {
		v.doubtAbsence(speed)
	}
	if v.capacity.name == "" && v.total.name == "" && v.defaults[capacity] > 0 {
		v.doubtAbsence(capacity)
	}
}

// doubtAbsence warns that the table lacks a field, if it has unread columns of numbers and no name
// suggests one of them.
func (v *linkValues) doubtAbsence(fd *field) {
	var candidates []string
	for _, c := range v.sheet.columns {
		if !c.hasSpareNumbers() || findDoubt(linkDoubts, c.name) != nil {
			continue
		}
		if slices.ContainsFunc(v.sheet.lacking, c.resembles) {
			if c.resembles(fd) || fd == speed && c.resembles(freeFlow) {
				return // reportUnread names it
			}
			continue
		}
		candidates = append(candidates, c.label())
	}
	if candidates != nil {
		v.warn("No column gives the links' %s, so a default is taken for all. If it is among %s, name it with %s.",
			fd.key, listed(candidates), setting("columns."+fd.key, "NAME"))
	}
}
