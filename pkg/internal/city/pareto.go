package city

import (
	"container/heap"
	"context"
	"errors"
	"math"
	"slices"
)

// A Front holds, for each node, the paths from one zone that no other path beats in both time and price.
type Front struct {
	city   *City
	labels [][]*label // by node, in ascending order of time
}

// A label is a path, as its last link and the path before that.
type label struct {
	time       float64
	price      int
	node, link int32
	before     *label
}

// A front can grow exponentially with the number of links, so the paths to one node and to all are limited.
const maxNodeLabels, maxLabels = 2_000, 3_000_000

// ErrLargeFront says that a front has too many paths to find them all.
var ErrLargeFront = errors.New("the Pareto front is too large")

// NewFront finds the Pareto fronts from a zone by label setting (Martins 1984).
// A link that may not be used has the time +Inf.
func NewFront(ctx context.Context, g *Graph, origin int32, time []float64, price []int32) (*Front, error) {
	f := &Front{city: g.City, labels: make([][]*label, len(g.City.Nodes))}
	// Labels leave the queue in order of time, so one is beaten unless it is cheaper than all before it.
	beaten := func(node int32, price int) bool {
		kept := f.labels[node]
		return len(kept) > 0 && kept[len(kept)-1].price <= price
	}
	var queue labelQueue
	for _, node := range g.City.Zones[origin].Nodes {
		heap.Push(&queue, &label{node: node})
	}
	for kept := 0; len(queue) > 0; {
		l := heap.Pop(&queue).(*label)
		if beaten(l.node, l.price) {
			continue
		}
		if kept%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if kept == maxLabels || len(f.labels[l.node]) == maxNodeLabels {
			return nil, ErrLargeFront
		}
		kept++
		f.labels[l.node] = append(f.labels[l.node], l)
		if l.before != nil && g.City.Nodes[l.node].Centroid {
			continue
		}
		for _, a := range g.out[g.first[l.node]:g.first[l.node+1]] {
			if total := l.price + int(price[a.link]); !math.IsInf(time[a.link], 1) && !beaten(a.to, total) {
				heap.Push(&queue, &label{l.time + time[a.link], total, a.to, a.link, l})
			}
		}
	}
	return f, nil
}

// Paths returns the links of each path on the fronts of a zone's nodes.
func (f *Front) Paths(zone int32) (paths [][]int32) {
	for _, node := range f.city.Zones[zone].Nodes {
		for _, l := range f.labels[node] {
			var links []int32
			for ; l.before != nil; l = l.before {
				links = append(links, l.link)
			}
			slices.Reverse(links)
			paths = append(paths, links)
		}
	}
	return paths
}

type labelQueue []*label

func (q labelQueue) Len() int      { return len(q) }
func (q labelQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *labelQueue) Push(l any)   { *q = append(*q, l.(*label)) }

func (q labelQueue) Less(i, j int) bool {
	return q[i].time < q[j].time || q[i].time == q[j].time && q[i].price < q[j].price
}

func (q *labelQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
