package city

import (
	"math"
	"slices"
)

// A Graph is a city's links by the node that they leave (a forward star). Goroutines may share it.
type Graph struct {
	City  *City
	first []int32 // by node: where its links begin in out
	out   []arc
}

type arc struct{ link, to int32 }

// NewGraph indexes a city's links.
func NewGraph(c *City) *Graph {
	g := &Graph{City: c, first: make([]int32, len(c.Nodes)+1), out: make([]arc, len(c.Links))}
	for _, l := range c.Links {
		g.first[l.From+1]++
	}
	for n := range c.Nodes {
		g.first[n+1] += g.first[n]
	}
	next := slices.Clone(g.first)
	for i, l := range c.Links {
		g.out[next[l.From]] = arc{int32(i), l.To}
		next[l.From]++
	}
	return g
}

// A Tree is the shortest paths from one zone. The zero value is ready to grow, and
// keeps its memory from one use to the next.
type Tree struct {
	graph    *Graph
	distance []float64 // by node
	via      []int32   // by node: the last link of its path, or −1
	queue    []queued
}

type queued struct {
	distance float64
	node     int32
}

// Grow finds the shortest paths from a zone by Dijkstra's algorithm. Each link has
// a weight of 0 or more, which is +Inf if it may not be used.
func (t *Tree) Grow(g *Graph, origin int32, weight []float64) {
	nodes := g.City.Nodes
	t.graph, t.distance, t.via, t.queue = g, t.distance[:0], t.via[:0], t.queue[:0]
	for range nodes {
		t.distance, t.via = append(t.distance, math.Inf(1)), append(t.via, -1)
	}
	for _, n := range g.City.Zones[origin].Nodes {
		t.distance[n] = 0
		t.push(queued{0, n})
	}
	for len(t.queue) > 0 {
		at := t.pop()
		if at.distance > t.distance[at.node] {
			continue
		}
		for _, a := range g.out[g.first[at.node]:g.first[at.node+1]] {
			if d := at.distance + weight[a.link]; d < t.distance[a.to] {
				t.distance[a.to], t.via[a.to] = d, a.link
				if !nodes[a.to].Centroid {
					t.push(queued{d, a.to})
				}
			}
		}
	}
}

// Nearest returns a zone's nearest node and its distance, which is +Inf if no path leads there.
func (t *Tree) Nearest(zone int32) (node int32, distance float64) {
	distance = math.Inf(1)
	for _, n := range t.graph.City.Zones[zone].Nodes {
		if t.distance[n] < distance {
			node, distance = n, t.distance[n]
		}
	}
	return node, distance
}

// Path appends the links of the shortest path to a node, in their order.
func (t *Tree) Path(dst []int32, node int32) []int32 {
	start := len(dst)
	for link := t.via[node]; link >= 0; link = t.via[t.graph.City.Links[link].From] {
		dst = append(dst, link)
	}
	slices.Reverse(dst[start:])
	return dst
}

// push and pop keep the queue a binary heap. Package heap would allocate for each element.
func (t *Tree) push(q queued) {
	i := len(t.queue)
	t.queue = append(t.queue, q)
	for ; i > 0 && t.queue[(i-1)/2].distance > q.distance; i = (i - 1) / 2 {
		t.queue[i] = t.queue[(i-1)/2]
	}
	t.queue[i] = q
}

func (t *Tree) pop() queued {
	least, last := t.queue[0], t.queue[len(t.queue)-1]
	queue, i := t.queue[:len(t.queue)-1], 0
	for child := 1; child < len(queue); child = 2*i + 1 {
		if child+1 < len(queue) && queue[child+1].distance < queue[child].distance {
			child++
		}
		if queue[child].distance >= last.distance {
			break
		}
		queue[i], i = queue[child], child
	}
	t.queue[i], t.queue = last, queue
	return least
}
