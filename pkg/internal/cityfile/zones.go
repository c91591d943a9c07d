package cityfile

import (
	"math"
	"slices"

	"karmasim/pkg/internal/text"
)

// findZones gives each zone of the demand its nodes.
func (r *reader) findZones(d *demand) error {
	hasZones := r.hasZoneIDs()
	if !r.ZonesAreNodes && hasZones {
		spread := r.findByZoneID(d)
		z := d.unknown()
		if z == nil {
			if spread > 0 {
				r.notice("In %s, trips may begin and end at any of several nodes.", count(spread, "zone"))
			}
			return nil
		}
		if !r.namesNodes(d) {
			return errorAt(r.files.Demand, z.line, "no node of %s has the zone_id %s; "+
				"correct the zone or, if the demand names node ids, use %s",
				r.files.Nodes, text.Quote(z.id), setting("zones", "nodes"))
		}
		r.notice("The demand is taken to name nodes, as with network.zones=nodes: all its zones are node ids, "+
			"and %s is no zone_id.", text.Quote(z.id))
	} else if !r.ZonesAreNodes {
		r.notice("The demand is taken to name nodes, since no node has a zone_id.")
	}
	r.findByNodeID(d)
	z := d.unknown()
	switch {
	case z == nil:
		return nil
	case hasZones:
		return errorAt(r.files.Demand, z.line, "%s has no node_id %s; correct the id, or add the node",
			r.files.Nodes, text.Quote(z.id))
	}
	return errorAt(r.files.Demand, z.line, "the zone %s is no node of the network, and no node has a zone_id; "+
		"correct the id, or give the nodes' zones in a file of nodes (%s names their column)",
		text.Quote(z.id), setting("columns.zone_id", "NAME"))
}

func (r *reader) hasZoneIDs() bool {
	return slices.ContainsFunc(r.zoneOf, func(zone string) bool { return zone != "" })
}

// findByNodeID gives each zone the node that has its id, if there is one.
func (r *reader) findByNodeID(d *demand) {
	for i, z := range d.zones {
		d.zones[i].nodes = nil
		if n, ok := r.nodes[z.id]; ok {
			d.zones[i].nodes = []int32{n}
		}
	}
}

// findByZoneID gives each zone its centroids, or else all its nodes. It returns how many zones have several.
func (r *reader) findByZoneID(d *demand) (spread int) {
	for _, centroids := range []bool{true, false} {
		for n, id := range r.zoneOf {
			i, named := d.byID[id]
			if !named || id == "" || r.city.Nodes[n].Centroid != centroids {
				continue
			}
			z := &d.zones[i]
			if !centroids && z.nodes != nil && r.city.Nodes[z.nodes[0]].Centroid {
				continue
			}
			z.nodes = append(z.nodes, int32(n))
			if len(z.nodes) == 2 {
				spread++
			}
		}
	}
	return spread
}

// doubtOpenZones says that a network without centroids lets paths through its zones. That is a warning if
// the zones are the nodes with the lowest numbers, which is how many tools mark centroids.
func (r *reader) doubtOpenZones() {
	const open = "No node is marked as a centroid, so paths may pass through zones"
	highest, zoneNodes := math.Inf(-1), 0
	for _, z := range r.city.Zones {
		for _, n := range z.Nodes {
			id, _ := conditionNumber(r.city.Nodes[n].ID)
			highest = max(highest, id)
			zoneNodes++
		}
	}
	lower := 0
	for _, node := range r.city.Nodes {
		if id, ok := conditionNumber(node.ID); ok && id <= highest {
			lower++
		}
	}
	if lower != zoneNodes || zoneNodes != len(r.city.Zones) || zoneNodes <= 2 {
		r.notice("%s; network.centroid_if changes that.", open)
		return
	}
	r.warn(`%s. The zones are the nodes up to %.0f. `+
		`If those are centroids, use --set "network.centroid_if=node_id<=%.0[2]f", and otherwise %s.`,
		open, highest, setting("centroid_if", noRows))
}

// namesNodes reports whether a demand with unknown zones clearly names nodes, and does
// not just have a mistyped zone. All its ids must be those of nodes. Then it does if
// all are centroids, or if several are unknown and nine in ten are their own zone.
func (r *reader) namesNodes(d *demand) bool {
	centroids, own, unknown := 0, 0, 0
	for _, z := range d.zones {
		n, ok := r.nodes[z.id]
		if !ok {
			return false
		}
		if r.city.Nodes[n].Centroid {
			centroids++
		}
		if r.zoneOf[n] == z.id {
			own++
		} else if z.nodes == nil {
			unknown++
		}
	}
	return centroids == len(d.zones) || unknown >= 3 && 10*own >= 9*len(d.zones)
}
