package city

import (
	"fmt"
	"sync"

	"karmasim/pkg/internal/text"
)

// Finder returns a function that gives the position of the link that a user names,
// either by its id or by the ids of its from and to nodes, as in "10-15". A link's
// id wins if the text could be both.
func (c *City) Finder() func(ref string) (link int, err error) {
	byID := make(map[string]int, len(c.Links))
	for i, l := range c.Links {
		byID[l.ID] = i
	}
	byEnds := sync.OnceValue(func() map[string][]int {
		links := make(map[string][]int, len(c.Links))
		for i, l := range c.Links {
			ends := c.Nodes[l.From].ID + "-" + c.Nodes[l.To].ID
			links[ends] = append(links[ends], i)
		}
		return links
	})
	return func(ref string) (int, error) {
		if link, ok := byID[ref]; ok {
			return link, nil
		}
		switch links := byEnds()[ref]; len(links) {
		case 0:
			return 0, fmt.Errorf(`the network has no link %s; give a link's id, or its from and to nodes as in "10-15"`, text.Quote(ref))
		case 1:
			return links[0], nil
		default:
			return 0, fmt.Errorf("%s fits %d links; give the id of the one you mean, such as %s or %s",
				text.Quote(ref), len(links), text.Quote(c.Links[links[0]].ID), text.Quote(c.Links[links[1]].ID))
		}
	}
}
