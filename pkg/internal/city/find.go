package city

import (
	"fmt"
	"strings"
	"sync"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"karmasim/pkg/internal/text"
)

// Matcher returns a function that gives the positions of the links that a user means. The text is
// a link's id, or else the ids of its from and to nodes as in "10-15", or else a street's name in
// any letter case. Only a name can stand for several links: all that have it, in both directions.
// Where parallel links join the two nodes, it returns them together with an error.
func (c *City) Matcher() func(ref string) (links []int, err error) {
	byID := make(map[string]int, len(c.Links))
	for i, l := range c.Links {
		byID[l.ID] = i
	}
	byEnds := c.lazyIndex(func(link int) string {
		return c.Nodes[c.Links[link].From].ID + "-" + c.Nodes[c.Links[link].To].ID
	})
	byName := c.lazyIndex(func(link int) string { return foldName(c.Label(link).Name) })
	return func(ref string) ([]int, error) {
		if link, ok := byID[ref]; ok {
			return []int{link}, nil
		}
		links := byEnds()[ref]
		if len(links) > 1 {
			return links, fmt.Errorf("%s fits %d links; give the id of the one you mean, such as %s or %s",
				text.Quote(ref), len(links), text.Quote(c.Links[links[0]].ID), text.Quote(c.Links[links[1]].ID))
		}
		if links == nil {
			links = byName()[foldName(ref)]
		}
		if links == nil {
			return nil, fmt.Errorf(`the network has no link %s; give a link's id, `+
				`its from and to nodes as in "10-15", or a street's name`, text.Quote(ref))
		}
		return links, nil
	}
}

// lazyIndex returns a function that gives the links by a key of theirs. Links whose key is "" are left out.
func (c *City) lazyIndex(key func(link int) string) func() map[string][]int {
	return sync.OnceValue(func() map[string][]int {
		links := map[string][]int{}
		for i := range c.Links {
			if k := key(i); k != "" {
				links[k] = append(links[k], i)
			}
		}
		return links
	})
}

// foldName makes names equal that differ only in letter case, in spaces or in how accents are encoded.
func foldName(name string) string {
	return norm.NFC.String(cases.Fold().String(strings.Join(strings.Fields(name), " ")))
}
