package cityfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/text"
)

// A demand is a trip table as its file gives it, before its zones are looked up.
type demand struct {
	zones   []namedZone
	byID    map[string]int32
	entries []entry // those with trips
}

type namedZone struct {
	id    string
	line  int     // of its first trips, or 0 if it has none
	nodes []int32 // none if the network lacks the zone
}

type entry struct {
	city.Pair
	line int
}

// zone returns the position of a zone, which it adds if it is new.
func (d *demand) zone(id string) int32 {
	z, ok := d.byID[id]
	if !ok {
		z, id = int32(len(d.zones)), strings.Clone(id)
		d.byID[id], d.zones = z, append(d.zones, namedZone{id: id})
	}
	return z
}

// noteLines records where each zone first has trips.
func (d *demand) noteLines() {
	for _, e := range slices.Backward(d.entries) {
		d.zones[e.Origin].line, d.zones[e.Destination].line = e.line, e.line
	}
}

// unknown returns the first zone that has trips but no nodes, or nil.
func (d *demand) unknown() *namedZone {
	for i, z := range d.zones {
		if z.line > 0 && z.nodes == nil {
			return &d.zones[i]
		}
	}
	return nil
}

// setPairs fills the city's zones, in the order of their nodes, and its pairs.
// Every zone with trips must have nodes by now.
func (r *reader) setPairs(d *demand) error {
	c := &r.city
	for _, z := range d.zones {
		if z.nodes != nil {
			c.Zones = append(c.Zones, city.Zone{ID: z.id, Nodes: z.nodes})
		}
	}
	slices.SortFunc(c.Zones, func(a, b city.Zone) int { return cmp.Compare(a.Nodes[0], b.Nodes[0]) })
	moved := make([]int32, len(d.zones))
	for i, z := range c.Zones {
		moved[d.byID[z.ID]] = int32(i)
	}
	for i := range d.entries {
		e := &d.entries[i]
		e.Origin, e.Destination = moved[e.Origin], moved[e.Destination]
	}
	key := func(e entry) int64 { return int64(e.Origin)<<32 | int64(e.Destination) }
	slices.SortFunc(d.entries, func(a, b entry) int { return cmp.Compare(key(a), key(b)) })
	describe := func(e entry) string {
		return fmt.Sprintf("from zone %s to zone %s", text.Quote(c.Zones[e.Origin].ID), text.Quote(c.Zones[e.Destination].ID))
	}

	var within, lost float64
	var pathless []entry
	paths := newReachability(c)
	c.Pairs = make([]city.Pair, 0, len(d.entries))
	for i, e := range d.entries {
		if i > 0 && key(e) == key(d.entries[i-1]) {
			other := d.entries[i-1].line
			return errorAt(r.files.Demand, max(e.line, other), "the trips %s are also on line %d; remove one entry, or add them up", describe(e), min(e.line, other))
		}
		switch e.Trips *= r.DemandFactor; {
		case e.Trips == 0:
			return errorAt(r.files.Demand, e.line, "the trips %s are too few to compute with; write 0, or raise network.demand_factor", describe(e))
		case e.Origin == e.Destination:
			within += e.Trips
		case !paths.joins(e.Origin, e.Destination):
			pathless, lost = append(pathless, e), lost+e.Trips
		default:
			c.Pairs = append(c.Pairs, e.Pair)
		}
	}

	closed := 0
	for _, l := range c.Links {
		if l.Closed {
			closed++
		}
	}
	r.noticeLinks(closed, "Closed %s that no car can take, for an infinite time, a speed or capacity of 0, or allowed uses without cars.")
	if len(pathless) > 0 {
		all := fmt.Sprintf("%s in %s", count(lost, "trip"), count(len(pathless), "pair"))
		if !r.DropUnreachable {
			return errorAt(r.files.Demand, pathless[0].line, "no path leads %s over open links (%d are closed) without passing through a centroid, "+
				"and in all there is none for %s; add the missing links to %s, or leave those trips out with --set network.unreachable=drop",
				describe(pathless[0]), closed, all, r.files.Links)
		}
		r.warn("Left out %s without a path, such as %s.", all, describe(pathless[0]))
	}
	if r.DemandFactor != 1 {
		r.notice("All numbers of trips are those of the file times %g.", r.DemandFactor)
	}
	if within > 0 {
		r.notice("Left out %s within a zone, since such trips use no link.", count(within, "trip"))
	}
	if len(c.Pairs) == 0 {
		return errorAt(r.files.Demand, 1, "no trips lead from one zone to another; add some")
	}
	return nil
}
