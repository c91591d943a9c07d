package cityfile

import "karmasim/pkg/internal/city"

// A reachability tells whether a path leads from one zone to another. Nearly all
// pairs are joined through one well-connected node, the hub, which takes two searches
// to know. Only the origins of other pairs need a search of their own.
type reachability struct {
	city           *city.City
	next           [][]int32 // by node: the ends of its open links
	toHub, fromHub []bool    // by zone
	origin         int32     // of the last search
	fromOrigin     []bool    // by zone
}

func newReachability(c *city.City) *reachability {
	r := &reachability{city: c, next: make([][]int32, len(c.Nodes)), origin: -1}
	previous := make([][]int32, len(c.Nodes))
	for _, l := range c.Links {
		if !l.Closed {
			r.next[l.From] = append(r.next[l.From], l.To)
			previous[l.To] = append(previous[l.To], l.From)
		}
	}
	var hub []int32
	most := 0
	for n, node := range c.Nodes {
		if links := min(len(r.next[n]), len(previous[n])); links > most && !node.Centroid {
			hub, most = []int32{int32(n)}, links
		}
	}
	r.toHub, r.fromHub = r.search(previous, hub), r.search(r.next, hub)
	return r
}

// joins is quickest if it is asked in the order of origins.
func (r *reachability) joins(origin, destination int32) bool {
	if r.toHub[origin] && r.fromHub[destination] {
		return true
	}
	if r.origin != origin {
		r.origin, r.fromOrigin = origin, r.search(r.next, r.city.Zones[origin].Nodes)
	}
	return r.fromOrigin[destination]
}

// search marks the zones that a breadth-first search reaches without passing through a centroid.
func (r *reachability) search(next [][]int32, starts []int32) []bool {
	seen, queue := make([]bool, len(next)), append([]int32(nil), starts...)
	for _, n := range starts {
		seen[n] = true
	}
	for i := 0; i < len(queue); i++ {
		for _, n := range next[queue[i]] {
			if !seen[n] && !r.city.Nodes[n].Centroid {
				queue = append(queue, n)
			}
			seen[n] = true
		}
	}
	zones := make([]bool, len(r.city.Zones))
	for i, z := range r.city.Zones {
		for _, n := range z.Nodes {
			zones[i] = zones[i] || seen[n]
		}
	}
	return zones
}
