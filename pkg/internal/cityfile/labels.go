package cityfile

import (
	"math"
	"slices"
	"strings"

	"karmasim/pkg/internal/city"
)

// label gives the city's links their names, kinds and geometry, if the table has any.
func (r *reader) label(f *frame, links []rowLink) {
	names := f.column(linkName)
	kinds := f.column(linkKind)
	lines := f.column(geometry)
	if names != nil && !names.nonZero { // some tools write 0 for no name
		names = nil
	}
	if !names.hasData() && !kinds.hasData() && !lines.hasData() {
		return
	}
	c := &r.city
	c.Labels = make([]city.Label, len(links))
	unreadable := 0
	for i, l := range links {
		label := &c.Labels[i]
		label.Name = strings.Clone(listItems(names.at(l.row))[0])
		label.Kind = strings.Clone(listItems(kinds.at(l.row))[0])
		if label.Geometry.UnmarshalText([]byte(lines.at(l.row))) != nil {
			unreadable++
		}
		if l.backward {
			slices.Reverse(label.Geometry)
		}
	}
	r.noticeLinks(unreadable, "The geometry of %s is not a LINESTRING in well-known text, and is left out.")
	if c.Located {
		orientLines(c)
	} else {
		locateByLines(c)
	}
}

// orientLines makes each link's geometry begin at the end that is nearer to its from node.
func orientLines(c *city.City) {
	distance := func(node int32, p [2]float64) float64 { return math.Hypot(c.Nodes[node].X-p[0], c.Nodes[node].Y-p[1]) }
	for i, l := range c.Links {
		line := c.Labels[i].Geometry
		if line == nil {
			continue
		}
		first, last := line[0], line[len(line)-1]
		if distance(l.From, last)+distance(l.To, first) < distance(l.From, first)+distance(l.To, last) {
			slices.Reverse(line)
		}
	}
}

// locateByLines takes the nodes' coordinates from the ends of the links' geometry, if that places them all.
func locateByLines(c *city.City) {
	places := map[int32][2]float64{}
	for i, l := range c.Links {
		if line := c.Labels[i].Geometry; line != nil {
			places[l.From], places[l.To] = line[0], line[len(line)-1]
		}
	}
	if len(places) < len(c.Nodes) {
		return
	}
	for n, p := range places {
		c.Nodes[n].X, c.Nodes[n].Y = p[0], p[1]
	}
	c.Located = true
}
