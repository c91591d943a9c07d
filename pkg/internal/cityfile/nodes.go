package cityfile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/text"
)

// readNodes fills the city's nodes from a table.
func (r *reader) readNodes() error {
	s, err := r.openSheet(r.files.Nodes, nodeID)
	if err != nil {
		return err
	}
	defer s.close()
	s.doubts = nodeDoubts
	s.keep("centroid_if", r.centroidIf)
	if err := s.load(city.MaxNodes, "node", nodeFields...); err != nil {
		return err
	}
	ids, zones := s.column(nodeID), s.column(zoneID)
	x, y := s.numbers(nodeX, -maxValue, maxValue), s.numbers(nodeY, -maxValue, maxValue)
	c := &r.city
	located := make([]bool, s.rows)
	for row := range s.rows {
		node := city.Node{ID: strings.Clone(wholeID(ids.at(row)))}
		if node.ID == "" {
			return s.errorAt(row, "node_id is missing; give each node an id")
		}
		if earlier, repeated := r.nodes[node.ID]; repeated {
			return s.errorAt(row, "node_id %s is also on line %d; give each node an id of its own",
				text.Quote(node.ID), s.line(int(earlier)))
		}
		var hasX, hasY bool
		node.X, hasX = x.at(row, false)
		node.Y, hasY = y.at(row, false)
		located[row] = hasX && hasY
		r.nodes[node.ID] = int32(row)
		c.Nodes = append(c.Nodes, node)
		r.zoneOf = append(r.zoneOf, wholeID(zones.at(row)))
	}
	if !zones.hasData() {
		s.lacking = append(s.lacking, zoneID)
	}
	if x.name == "" || y.name == "" {
		s.lacking = append(s.lacking, nodeX, nodeY)
	} else {
		r.locate(func(n int) bool { return located[n] })
	}
	r.frames = append(r.frames, s.frame)
	r.markCentroids(s.frame)
	return s.err
}

// inferNodes fills the city's nodes from the ids of the links' ends, in the order of their numbers.
// It returns them as a table.
func (r *reader) inferNodes(ends []string) (*frame, error) {
	for _, id := range ends {
		r.nodes[id] = 0
	}
	if len(r.nodes) > city.MaxNodes {
		return nil, tooMany(r.files.Links, 1, city.MaxNodes, "node")
	}
	ids := slices.SortedFunc(maps.Keys(r.nodes), func(a, b string) int {
		return cmp.Or(len(a)-len(b), strings.Compare(a, b))
	})
	idColumn := &column{name: nodeID.key, plain: plainName(nodeID.key), kept: true}
	f := &frame{path: r.files.Links, headerLine: 1, columns: []*column{idColumn}}
	for i, id := range ids {
		r.nodes[id] = int32(i)
		r.city.Nodes = append(r.city.Nodes, city.Node{ID: strings.Clone(id)})
		f.add([]string{id})
	}
	r.zoneOf = make([]string, len(ids))
	f.keep("centroid_if", r.centroidIf)
	return f, f.err
}

// markCentroids marks the nodes that no path may pass through. The user's condition decides,
// or else the first rule that the files give cause for.
func (r *reader) markCentroids(f *frame) {
	types, flags := f.column(nodeType), f.column(isCentroid)
	typed := func(n int) bool { return strings.Contains(strings.ToLower(types.at(n)), "centroid") }
	flagged := func(n int) bool { return isOneOf(wholeID(flags.at(n)), trueWords) }
	var isCentroid func(node int) bool
	switch {
	case r.CentroidIf != "":
		met := r.meeting(f, "centroid_if", r.centroidIf)
		isCentroid = func(n int) bool { return met[n] }
	case r.anyNode(typed):
		isCentroid = typed
	case flags.hasData():
		isCentroid, r.centroidRule = flagged, "by the column "+shown(flags.name)
	case r.side.firstThrough != "":
		below := comparison{operator: "<", values: []string{r.side.firstThrough}}
		isCentroid = func(n int) bool { return below.holds(r.city.Nodes[n].ID) }
		r.centroidRule = "by first_through_node_id"
	case !types.hasData() && r.zonesAreOwnNodes():
		isCentroid = func(n int) bool { return r.zoneOf[n] == r.city.Nodes[n].ID }
		r.centroidRule = "the nodes whose id is their zone's"
	default:
		return
	}
	for n := range r.city.Nodes {
		r.city.Nodes[n].Centroid = isCentroid(n)
	}
}

func (r *reader) anyNode(test func(node int) bool) bool {
	for n := range r.city.Nodes {
		if test(n) {
			return true
		}
	}
	return false
}

// zonesAreOwnNodes reports whether some nodes are the zones of their own ids, and all the others have no zone.
func (r *reader) zonesAreOwnNodes() bool {
	own := 0
	for n, zone := range r.zoneOf {
		if zone == r.city.Nodes[n].ID {
			own++
		} else if zone != "" && !isOneOf(zone, noZoneWords) {
			return false
		}
	}
	return own > 0 && own < len(r.zoneOf)
}

// locate keeps the nodes' coordinates only if all have them.
func (r *reader) locate(hasCoordinates func(node int) bool) {
	c, without := &r.city, 0
	for n := range c.Nodes {
		if !hasCoordinates(n) {
			without++
		}
	}
	c.Located = without == 0
	if !c.Located {
		r.notice("No coordinates are used, because %s lacks them for %s.", r.files.Nodes, count(without, "node"))
		for n := range c.Nodes {
			c.Nodes[n].X, c.Nodes[n].Y = 0, 0
		}
	}
}
