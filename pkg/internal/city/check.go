package city

import (
	"errors"
	"fmt"
	"slices"
)

// Check reports whether the parts of a city refer to each other as they must, and its numbers can be computed with.
func (c *City) Check() error {
	node := func(n int32) bool { return 0 <= n && int(n) < len(c.Nodes) }
	zone := func(z int32) bool { return 0 <= z && int(z) < len(c.Zones) }
	outOfRange := func(v float64) bool { return !(0 <= v && v <= 1e100) }
	if len(c.Links) == 0 || len(c.Pairs) == 0 {
		return errors.New("the network has no links or no pairs")
	}
	if c.Labels != nil && len(c.Labels) != len(c.Links) {
		return fmt.Errorf("the network has %d labels for %d links", len(c.Labels), len(c.Links))
	}
	for _, z := range c.Zones {
		if slices.ContainsFunc(z.Nodes, func(n int32) bool { return !node(n) }) {
			return fmt.Errorf("zone %q has an unknown node", z.ID)
		}
	}
	for _, l := range c.Links {
		numbers := []float64{l.FreeFlow, l.Capacity, l.Alpha, l.Beta, l.Length, l.Fixed}
		if !node(l.From) || !node(l.To) || l.Capacity == 0 || slices.ContainsFunc(numbers, outOfRange) {
			return fmt.Errorf("link %q has an unknown node, or a number out of range", l.ID)
		}
	}
	for i, p := range c.Pairs {
		before := c.Pairs[max(0, i-1)]
		ordered := i == 0 || before.Origin < p.Origin || before.Origin == p.Origin && before.Destination < p.Destination
		if !zone(p.Origin) || !zone(p.Destination) || outOfRange(p.Trips) || !ordered {
			return fmt.Errorf("pair %d has an unknown zone or trips out of range, or is out of order", i+1)
		}
	}
	return nil
}

// Connects reports whether links are a path of a pair.
func (c *City) Connects(pair int32, links []int32) bool {
	unknown := func(link int32) bool { return link < 0 || int(link) >= len(c.Links) }
	if len(links) == 0 || pair < 0 || int(pair) >= len(c.Pairs) || slices.ContainsFunc(links, unknown) {
		return false
	}
	for i := 1; i < len(links); i++ {
		if via := c.Links[links[i]].From; via != c.Links[links[i-1]].To || c.Nodes[via].Centroid {
			return false
		}
	}
	p := c.Pairs[pair]
	from, to := c.Links[links[0]].From, c.Links[links[len(links)-1]].To
	return slices.Contains(c.Zones[p.Origin].Nodes, from) && slices.Contains(c.Zones[p.Destination].Nodes, to)
}

// Name returns the words for a pair, such as "from zone 3 to zone 7".
func (c *City) Name(pair int) string {
	p := c.Pairs[pair]
	return fmt.Sprintf("from zone %s to zone %s", c.Zones[p.Origin].ID, c.Zones[p.Destination].ID)
}
