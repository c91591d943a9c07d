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
	from  []int32 // by link: the node that it leaves
	// passable is a bit mask for each node: no bits for a centroid, and allBits for any other.
	passable []int8
}

const allBits = -1

// An arc is a link and the node that it leads to.
type arc struct{ link, to int32 }

// NewGraph indexes a city's links.
func NewGraph(c *City) *Graph {
	g := &Graph{
		City:     c,
		first:    make([]int32, len(c.Nodes)+1),
		out:      make([]arc, len(c.Links)),
		passable: make([]int8, len(c.Nodes)),
	}
	for _, l := range c.Links {
		g.first[l.From+1]++
		g.from = append(g.from, l.From)
	}
	for n, node := range c.Nodes {
		g.first[n+1] += g.first[n]
		if !node.Centroid {
			g.passable[n] = allBits
		}
	}
	next := slices.Clone(g.first)
	for i, l := range c.Links {
		g.out[next[l.From]] = arc{link: int32(i), to: l.To}
		next[l.From]++
	}
	return g
}

// leaving returns the arcs that leave a node.
func (g *Graph) leaving(node int32) []arc { return g.out[g.first[node]:g.first[node+1]] }

// noLink stands for the last link of a path that has none.
const noLink = -1

// A Tree is the shortest paths from one zone. The zero value is ready to grow, and
// keeps its memory from one use to the next.
type Tree struct {
	graph    *Graph
	distance []float64 // by node
	via      []int32   // by node: the last link of its path, or noLink
	queue    []queued
	settled  []int32 // the nodes taken from the queue, in that order
	mask     []int8  // by node, in revisit: as passable, but 0 while its turn is still to come
	path     []int32 // working memory for Path
}

type queued struct {
	distance float64
	node     int32
}

// Grow finds the shortest paths from a zone by Dijkstra's algorithm. Each link has
// a weight of 0 or more, which is +Inf if it may not be used.
func (t *Tree) Grow(g *Graph, origin int32, weight []float64) {
	t.reset(g, origin)
	for _, n := range g.City.Zones[origin].Nodes {
		t.push(queued{distance: 0, node: n})
	}
	t.settle(weight, math.MaxInt)
}

// Regrow finds the same distances as Grow, several times faster if the weights have
// changed little since an earlier call for this graph and origin. It takes the order of
// nodes that that call returned, or nil, and returns the one for the next. It changes no order.
//
// Nodes are visited in their old order, which needs no queue. Only those to which a
// shorter path is found after their turn are queued and visited again.
func (t *Tree) Regrow(g *Graph, origin int32, weight []float64, order []int32) []int32 {
	if len(order) > 0 {
		t.reset(g, origin)
		t.revisit(weight, order)
		// Once a quarter of the nodes need a second visit, a new order soon pays for itself.
		if t.settle(weight, len(order)/4) {
			return order
		}
	}
	t.Grow(g, origin, weight)
	return slices.Clone(t.settled)
}

// revisit visits nodes in the given order, and queues those that get nearer outside their turn.
//
// The processor cannot predict whether a link shortens a path, and its wrong guesses would take
// most of the time. So distances are compared by their bits, which have the same order and
// let the compiler use conditional moves, and a mask makes the one branch a rare one.
func (t *Tree) revisit(weight []float64, order []int32) {
	t.mask = append(t.mask[:0], t.graph.passable...)
	g, mask := t.graph, t.mask
	distance, via := t.distance, t.via
	for _, n := range order {
		mask[n] = 0
	}
	for _, n := range order {
		mask[n] = g.passable[n]
		here := distance[n]
		for _, a := range g.leaving(n) {
			d := here + weight[a.link]
			offered := math.Float64bits(d)
			best, last := math.Float64bits(distance[a.to]), via[a.to]
			late := offered < best&uint64(mask[a.to])
			if offered < best {
				best, last = offered, a.link
			}
			distance[a.to], via[a.to] = math.Float64frombits(best), last
			if late {
				t.push(queued{distance: d, node: a.to})
			}
		}
	}
}

// reset leaves only the origin's nodes reached.
func (t *Tree) reset(g *Graph, origin int32) {
	nodes := len(g.passable)
	t.graph = g
	t.queue, t.settled = t.queue[:0], t.settled[:0]
	distance := slices.Grow(t.distance[:0], nodes)[:nodes]
	via := slices.Grow(t.via[:0], nodes)[:nodes]
	for n := range distance {
		distance[n], via[n] = math.Inf(1), noLink
	}
	for _, n := range g.City.Zones[origin].Nodes {
		distance[n] = 0
	}
	t.distance, t.via = distance, via
}

// settle visits queued nodes, the nearest first. It reports whether at most limit visits emptied the queue.
func (t *Tree) settle(weight []float64, limit int) bool {
	g, distance, via := t.graph, t.distance, t.via
	for len(t.queue) > 0 {
		at := t.pop()
		if at.distance > distance[at.node] {
			continue
		}
		if len(t.settled) == limit {
			return false
		}
		t.settled = append(t.settled, at.node)
		for _, a := range g.leaving(at.node) {
			if d := at.distance + weight[a.link]; d < distance[a.to] {
				distance[a.to], via[a.to] = d, a.link
				if g.passable[a.to] != 0 {
					t.push(queued{distance: d, node: a.to})
				}
			}
		}
	}
	return true
}

// Last returns the last link of the shortest path to a node, or −1 if it has none, and the path's length.
func (t *Tree) Last(node int32) (link int32, distance float64) {
	return t.via[node], t.distance[node]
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

// Path returns the links of the shortest path to a node, in their order.
func (t *Tree) Path(node int32) []int32 {
	t.path = t.path[:0]
	for link := t.via[node]; link != noLink; link = t.via[t.graph.from[link]] {
		t.path = append(t.path, link)
	}
	slices.Reverse(t.path)
	return slices.Clip(slices.Clone(t.path))
}

// push and pop keep the queue a binary heap. Package heap would allocate for each element.
func (t *Tree) push(q queued) {
	i := len(t.queue)
	t.queue = append(t.queue, q)
	for i > 0 {
		parent := (i - 1) / 2
		if t.queue[parent].distance <= q.distance {
			break
		}
		t.queue[i] = t.queue[parent]
		i = parent
	}
	t.queue[i] = q
}

func (t *Tree) pop() queued {
	least, last := t.queue[0], t.queue[len(t.queue)-1]
	queue := t.queue[:len(t.queue)-1]
	i := 0
	for child := 1; child < len(queue); child = 2*i + 1 {
		if child+1 < len(queue) && queue[child+1].distance < queue[child].distance {
			child++
		}
		if queue[child].distance >= last.distance {
			break
		}
		queue[i] = queue[child]
		i = child
	}
	t.queue[i] = last
	t.queue = queue
	return least
}
