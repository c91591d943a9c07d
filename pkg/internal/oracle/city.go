package oracle

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"karmasim/pkg/internal/city"
)

// City returns a random city with the given number of nodes, which is at least 2, and about
// three times as many links. It has the oddities of real files: parallel links, loops, links
// and cycles that take no time, flat and very steep links, centroids, and zones of several nodes.
func City(r *rand.Rand, nodes int) *city.City {
	c := &city.City{}
	through := nodes - r.IntN(nodes/3+1) // the other nodes are centroids
	for n := range nodes {
		c.Nodes = append(c.Nodes, city.Node{ID: "n" + strconv.Itoa(n), Centroid: n >= through})
	}
	join := func(from, to int) {
		l := randomLink(r)
		l.ID, l.From, l.To = "l"+strconv.Itoa(len(c.Links)), int32(from), int32(to)
		c.Links = append(c.Links, l)
	}
	// A ring, with each centroid joined to it both ways, gives every pair a path.
	for n := range nodes {
		if n < through {
			join(n, (n+1)%through)
		} else {
			join(n, r.IntN(through))
			join(r.IntN(through), n)
		}
	}
	for range 3 * nodes / 2 {
		from, to := r.IntN(nodes), r.IntN(nodes)
		join(from, to)
		switch r.IntN(8) {
		case 0:
			join(from, to)
		case 1: // the way back, which makes a cycle without time of a link without time
			back := c.Links[len(c.Links)-1]
			back.ID, back.From, back.To = "l"+strconv.Itoa(len(c.Links)), back.To, back.From
			c.Links = append(c.Links, back)
		}
	}
	zones := 2 + r.IntN(nodes/2)
	for i, n := range r.Perm(nodes) {
		if i < zones {
			c.Zones = append(c.Zones, city.Zone{ID: "z" + strconv.Itoa(i), Nodes: []int32{int32(n)}})
		} else if r.IntN(4) == 0 {
			z := &c.Zones[r.IntN(zones)]
			z.Nodes = append(z.Nodes, int32(n))
		}
	}
	for from := range int32(zones) {
		for to := range int32(zones) {
			if from != to && (len(c.Pairs) == 0 || r.IntN(3) > 0) {
				// Trips from a zone come to about one link's capacity, however many zones there are.
				trips := (1 + 300*r.Float64()) / float64(zones)
				c.Pairs = append(c.Pairs, city.Pair{Origin: from, Destination: to, Trips: trips})
			}
		}
	}
	return c
}

func randomLink(r *rand.Rand) city.Link {
	l := city.Link{
		FreeFlow: 1 + 9*r.Float64(), Capacity: 50 + 150*r.Float64(), Alpha: 0.15 + r.Float64(), Beta: 4, Length: 1,
	}
	switch r.IntN(16) {
	case 0, 1:
		l.FreeFlow = 0
	case 2:
		l.Alpha = 0
	case 3:
		l.Beta = 0
	case 4:
		l.Beta = 0.5
	case 5:
		l.Beta = 17
	case 6:
		l.Beta = 0.5 + 6*r.Float64()
	case 7: // as in the usual file of Braess's network
		l.FreeFlow, l.Alpha, l.Beta = 1e-8, 1e9, 1
	case 8:
		l.Fixed = 3 * r.Float64()
	}
	return l
}

// Paths lists every path of a pair that takes no closed link, visits no node twice and
// passes through no centroid. Their number grows exponentially: keep to about a dozen nodes.
func Paths(c *city.City, pair int) [][]int32 {
	var paths [][]int32
	visited := make([]bool, len(c.Nodes))
	var walk func(node int32, path []int32)
	walk = func(node int32, path []int32) {
		if len(path) > 0 && slices.Contains(c.Zones[c.Pairs[pair].Destination].Nodes, node) {
			paths = append(paths, slices.Clone(path))
		}
		if len(path) > 0 && c.Nodes[node].Centroid {
			return
		}
		visited[node] = true
		for i, l := range c.Links {
			if l.From == node && !l.Closed && !visited[l.To] {
				walk(l.To, append(path, int32(i)))
			}
		}
		visited[node] = false
	}
	for _, node := range c.Zones[c.Pairs[pair].Origin].Nodes {
		walk(node, nil)
	}
	return paths
}
