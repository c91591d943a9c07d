package equilibrium

import "slices"

// A grouping gives the same key to travellers who choose alike. Thresholds depend
// on Karma less reserve, which stops mattering below "stranded" and above "rich",
// and on which prices the traveller can pay today.
type grouping struct {
	stranded, rich int
	first          []uint32 // by Karma, up to the top price: the first key of those who can pay the same prices
	keys           int
}

func newGrouping(d *Day) grouping {
	var open []int
	for j, r := range d.Network {
		if !r.Closed {
			open = append(open, d.Prices[j])
		}
	}
	lowest, top := slices.Min(open), slices.Max(open)
	g := grouping{stranded: (d.Horizon+1)*lowest - 1, rich: (d.Horizon + 1) * top, first: make([]uint32, max(top, 0)+1)}
	g.keys = g.rich - g.stranded + 1
	for karma := top - 1; karma >= 0; karma-- {
		if g.first[karma] = g.first[karma+1]; slices.Contains(open, karma+1) {
			g.first[karma] = uint32(g.keys)
			g.keys += karma - g.stranded + 1
		}
	}
	return g
}

// A census counts the groups in one worker's range of users.
type census struct {
	next []int32  // by key: first the count, then where the next member goes. Mostly untouched zeros
	used []uint32 // the keys that have members
}

// count writes and counts each traveller's key.
func (c *census) count(g *grouping, keys []uint32, route []uint8, karma, reserve []int32) {
	for _, key := range c.used {
		c.next[key] = 0
	}
	if c.used = c.used[:0]; len(c.next) < g.keys {
		c.next = make([]int32, g.keys)
	}
	next, first, stranded, rich := c.next, g.first, g.stranded, g.rich
	for i, r := range route {
		if r == 0 {
			continue
		}
		k := int(karma[i])
		key := first[atMost(k, len(first)-1)] - uint32(atMost(stranded-atMost(k-int(reserve[i]), rich), 0))
		if next[key] == 0 {
			c.used = append(c.used, key)
		}
		keys[i] = key
		next[key]++
	}
}

// atMost is min without a branch. The compiler would use one for an index, and it would be wrong half the time.
func atMost(v, bound int) int { return bound + (v-bound)&((v-bound)>>63) }
