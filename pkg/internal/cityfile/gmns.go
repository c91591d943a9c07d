package cityfile

import (
	"fmt"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// The names of the columns of a demand table.
const (
	originNames      = "o_zone_id orig_taz origin o_zone o_taz origin_zone_id origin_zone origin_id from_zone_id from_zone orig from o o_node_id"
	destinationNames = "d_zone_id dest_taz destination d_zone d_taz destination_zone_id destination_zone destination_id to_zone_id to_zone dest to d d_node_id"
	volumeNames      = "volume total trips demand flow od_volume value count"
)

// readGMNS reads the tables of the General Modeling Network Specification.
func (r *reader) readGMNS() error {
	r.Format, r.TimeUnit = "GMNS", "minutes"
	if r.files.Nodes == "" {
		return fmt.Errorf("%s is not a TNTP file, and GMNS links need a file of nodes; set network.nodes", r.files.Links)
	}
	zoneOf, err := r.readGMNSNodes()
	if err != nil {
		return err
	}
	if err := r.readGMNSLinks(); err != nil {
		return err
	}
	d, err := r.readGMNSDemand()
	if err != nil {
		return err
	}
	if err := r.findZones(d, zoneOf); err != nil {
		return err
	}
	return r.setPairs(d)
}

// wholeID undoes the "12.0" that data frames write for 12 in a column with blanks.
func wholeID(id string) string {
	if whole, ok := strings.CutSuffix(id, ".0"); ok && whole != "" && strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return id
}

// readGMNSNodes fills the city's nodes, and returns the zone_id of each.
func (r *reader) readGMNSNodes() (zoneOf []string, err error) {
	s, err := openSheet(r.fsys, r.files.Nodes, r.Encoding, "node_id")
	if err != nil {
		return nil, err
	}
	defer s.Close()
	c := &r.city
	ids, zones, types := s.column("node_id"), s.column("zone_id"), s.column("node_type")
	x, y := s.number("x_coord x lon longitude", -maxValue, maxValue), s.number("y_coord y lat latitude", -maxValue, maxValue)
	err = s.each(func(row table.Row) error {
		id := strings.Clone(wholeID(row.Cells[ids]))
		switch earlier, repeated := r.nodes[id]; {
		case id == "":
			return s.Errorf(row.Line, "node_id is missing; give each node an id")
		case repeated:
			return s.Errorf(row.Line, "node_id %s is also on line %d; give each node an id of its own", text.Quote(id), s.Line(int(earlier)))
		case len(c.Nodes) == city.MaxNodes:
			return tooMany(s.Path, row.Line, city.MaxNodes, "node")
		}
		r.nodes[id] = int32(len(c.Nodes))
		c.Nodes = append(c.Nodes, city.Node{ID: id, Centroid: strings.Contains(strings.ToLower(cell(row, types)), "centroid")})
		zoneOf = append(zoneOf, strings.Clone(wholeID(cell(row, zones))))
		return nil
	})
	if err != nil {
		return nil, err
	}
	for n := range c.Nodes {
		c.Nodes[n].X, c.Nodes[n].Y = x.or(n, 0), y.or(n, 0)
	}
	r.locate(func(n int) bool { return x.given(n) && y.given(n) })
	return zoneOf, nil
}

func (r *reader) readGMNSDemand() (*demand, error) {
	s, err := openSheet(r.fsys, r.files.Demand, r.Encoding, originNames, destinationNames, volumeNames)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	d := &demand{byID: map[string]int32{}}
	origins, destinations, volume := s.column(originNames), s.column(destinationNames), s.number(volumeNames, 0, maxValue)
	r.ZonesAreNodes = r.ZonesAreNodes || origins == position(s.Header.Cells, "o_node_id")
	err = s.each(func(row table.Row) error {
		if row.Cells[origins] == "" || row.Cells[destinations] == "" {
			return s.Errorf(row.Line, "the origin or the destination is missing; give both, or remove the row")
		} else if len(d.entries) == city.MaxPairs {
			return tooMany(s.Path, row.Line, city.MaxPairs, "pair")
		}
		pair := city.Pair{Origin: d.zone(wholeID(row.Cells[origins])), Destination: d.zone(wholeID(row.Cells[destinations]))}
		d.entries = append(d.entries, entry{pair, row.Line})
		return nil
	})
	if err != nil {
		return nil, err
	}
	kept := d.entries[:0]
	for i, e := range d.entries {
		if e.Trips = volume.or(i, 0); e.Trips > 0 {
			kept = append(kept, e)
		}
	}
	if blank := volume.special; len(blank) > 0 {
		r.notice("The volume is blank in %s of %s, first on line %d, and is taken as no trips.", count(len(blank), "row"), s.Path, s.Line(blank[0].row))
	}
	d.entries = kept
	d.noteLines()
	return d, nil
}

// findZones gives each zone of the demand its centroids, or else all its nodes.
func (r *reader) findZones(d *demand, zoneOf []string) error {
	if !r.ZonesAreNodes {
		spread := 0
		for _, centroids := range []bool{true, false} {
			for n, id := range zoneOf {
				i, named := d.byID[id]
				if !named || r.city.Nodes[n].Centroid != centroids {
					continue
				}
				if z := &d.zones[i]; centroids || z.nodes == nil || !r.city.Nodes[z.nodes[0]].Centroid {
					if z.nodes = append(z.nodes, int32(n)); len(z.nodes) == 2 {
						spread++
					}
				}
			}
		}
		z := d.unknown()
		if z == nil {
			if spread > 0 {
				r.notice("In %s, trips may begin and end at any of several nodes.", count(spread, "zone"))
			}
			return nil
		}
		if !r.namesNodes(d, zoneOf) {
			return errorAt(r.files.Demand, z.line, "no node of %s has the zone_id %s; correct the zone or, if the demand names node ids, use --set network.zones=nodes",
				r.files.Nodes, text.Quote(z.id))
		}
		r.notice("The demand is taken to name nodes, as with network.zones=nodes: all its zones are node ids, and %s is no zone_id.", text.Quote(z.id))
	}
	for i, z := range d.zones {
		d.zones[i].nodes = nil
		if n, ok := r.nodes[z.id]; ok {
			d.zones[i].nodes = []int32{n}
		}
	}
	if z := d.unknown(); z != nil {
		return errorAt(r.files.Demand, z.line, "%s has no node_id %s; correct the id, or add the node", r.files.Nodes, text.Quote(z.id))
	}
	return nil
}

// namesNodes reports whether a demand with unknown zones clearly names nodes, and does
// not just have a mistyped zone. All its ids must be those of nodes. Then it does if no node
// has a zone, if all are centroids, or if several are unknown and nine in ten are their own zone.
func (r *reader) namesNodes(d *demand, zoneOf []string) bool {
	centroids, own, unknown := 0, 0, 0
	for _, z := range d.zones {
		n, ok := r.nodes[z.id]
		if !ok {
			return false
		}
		if r.city.Nodes[n].Centroid {
			centroids++
		}
		if zoneOf[n] == z.id {
			own++
		} else if z.nodes == nil {
			unknown++
		}
	}
	return strings.Join(zoneOf, "") == "" || centroids == len(d.zones) || unknown >= 3 && 10*own >= 9*len(d.zones)
}
