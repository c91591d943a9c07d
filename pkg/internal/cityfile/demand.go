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

func newDemand() *demand { return &demand{byID: map[string]int32{}} }

// zone returns the position of a zone, which it adds if it is new.
func (d *demand) zone(id string) int32 {
	z, ok := d.byID[id]
	if !ok {
		z, id = int32(len(d.zones)), strings.Clone(id)
		d.byID[id] = z
		d.zones = append(d.zones, namedZone{id: id})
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

	within := 0.0
	var between []entry
	for i, e := range d.entries {
		if i > 0 && key(e) == key(d.entries[i-1]) {
			other := d.entries[i-1].line
			return errorAt(r.files.Demand, max(e.line, other), "the trips %s are also on line %d; "+
				"remove one entry, or add them up", r.describe(e), min(e.line, other))
		}
		e.Trips *= r.DemandFactor
		switch {
		case e.Trips == 0:
			return errorAt(r.files.Demand, e.line, "the trips %s are too few to compute with; "+
				"write 0, or raise network.demand_factor", r.describe(e))
		case e.Origin == e.Destination:
			within += e.Trips
		default:
			between = append(between, e)
		}
	}
	if err := r.keepReachable(between); err != nil {
		return err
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

func (r *reader) describe(e entry) string {
	return fmt.Sprintf("from zone %s to zone %s",
		text.Quote(r.city.Zones[e.Origin].ID), text.Quote(r.city.Zones[e.Destination].ID))
}

// keepReachable makes the entries that have a path the city's pairs. It refuses or drops the others.
func (r *reader) keepReachable(entries []entry) error {
	pathless := r.setReachablePairs(entries)
	if pathless != nil && r.centroidRule != "" {
		pathless = r.tryWithoutCentroids(entries, pathless)
	}
	if pathless == nil {
		return nil
	}
	lost := 0.0
	for _, e := range pathless {
		lost += e.Trips
	}
	all := fmt.Sprintf("%s in %s", count(lost, "trip"), count(len(pathless), "pair"))
	if r.DropUnreachable {
		r.warn("Left out %s without a path, such as %s.", all, r.describe(pathless[0]))
		return nil
	}
	return errorAt(r.files.Demand, pathless[0].line, "no path leads %s, and in all there is none for %s. "+
		"%sAdd the missing links to %s, or leave those trips out with %s",
		r.describe(pathless[0]), all, r.obstacles(), r.files.Links, setting("unreachable", "drop"))
}

// setReachablePairs sets the city's pairs, and returns the entries that have no path.
func (r *reader) setReachablePairs(entries []entry) (pathless []entry) {
	paths := newReachability(&r.city)
	r.city.Pairs = make([]city.Pair, 0, len(entries))
	for _, e := range entries {
		if paths.joins(e.Origin, e.Destination) {
			r.city.Pairs = append(r.city.Pairs, e.Pair)
		} else {
			pathless = append(pathless, e)
		}
	}
	return pathless
}

// tryWithoutCentroids opens the centroids to through traffic if that gives more pairs a path:
// then the zones are junctions, as in Sioux Falls. It returns the entries that still have none.
func (r *reader) tryWithoutCentroids(entries, pathless []entry) []entry {
	marked := slices.Clone(r.city.Nodes)
	for n := range r.city.Nodes {
		r.city.Nodes[n].Centroid = false
	}
	fewer := r.setReachablePairs(entries)
	if len(fewer) == len(pathless) {
		r.city.Nodes = marked
		return pathless
	}
	r.warn("Some nodes look like centroids (%s), but %s would then have no path. So paths may pass through them; "+
		"network.centroid_if decides otherwise.", r.centroidRule, count(len(pathless)-len(fewer), "pair"))
	r.CentroidIf = noRows
	return fewer
}

// obstacles returns a sentence on each thing that may keep trips from a path, with the key that would help.
func (r *reader) obstacles() string {
	var b strings.Builder
	if closed := r.closedLinks(); closed != "" {
		fmt.Fprintf(&b, "Cars cannot take %s. ", closed)
	}
	if r.closures[noCapacity] > 0 {
		fmt.Fprintf(&b, "If a capacity of 0 means unknown, give that of a lane with %s. ",
			setting("capacity", "NUMBER"))
	}
	if r.closures[noLanes] > 0 {
		fmt.Fprintf(&b, "If 0 lanes means unknown, use %s. ", setting("ignore", "lanes"))
	}
	if slices.ContainsFunc(r.city.Nodes, func(n city.Node) bool { return n.Centroid }) {
		fmt.Fprintf(&b, "Paths may not pass through centroids, unless you use %s. ", setting("centroid_if", noRows))
	}
	return b.String()
}
