package assignment

import (
	"context"
	"fmt"
	"math"

	"karmasim/pkg/internal/parallel"
)

// maxWeight bounds the total weight on a link, so that the sum over all links is finite.
const maxWeight = 1e300

// An arrival is a known path to a node.
type arrival struct {
	weight float64
	end    int32 // a step
}

// searchAll searches from every origin at the same weights.
func (s *solver) searchAll(ctx context.Context) error { return s.search(ctx, s.all) }

// searchStaggered searches from one batch of origins after another, and moves each batch's
// vehicles before the next. At fixed weights, all origins would find paths over the same
// light links, which have room for only a few of them.
func (s *solver) searchStaggered(ctx context.Context) error {
	for _, batch := range &s.batches {
		if err := s.search(ctx, batch); err != nil {
			return err
		}
		if err := s.swaps.collect(ctx, batch, len(s.Links)); err != nil {
			return err
		}
		s.sweep(ctx, s.swaps.list(), 0)
	}
	return nil
}

// search finds the shortest paths from some origins. It leaves the links' vehicles as they are.
func (s *solver) search(ctx context.Context, origins []*origin) error {
	for link, weight := range s.weight {
		if l := &s.Links[link]; !l.Closed && !(weight*max(1, s.vehicles[link]) < maxWeight) {
			return fmt.Errorf("the time of link %s is too large at %g vehicles: check its capacity and exponent",
				l.ID, s.vehicles[link])
		}
	}
	parallel.Each(s.Threads, len(origins), func(w, i int) {
		if ctx.Err() == nil {
			s.searchFrom(&s.workers[w], origins[i])
		}
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, o := range origins {
		if o.lacksRoute {
			return fmt.Errorf("no open path leads %s", s.Graph.City.Name(o.cutOff))
		}
	}
	return nil
}

// searchFrom gives each pair of an origin a shortest path, forgets its other routes
// without vehicles, and measures the excess. A pair that had no route puts its demand on the new one.
func (s *solver) searchFrom(w *worker, o *origin) {
	c := s.Graph.City
	zone := c.Pairs[o.firstPair].Origin
	o.order = w.tree.Regrow(s.Graph, zone, s.weight, o.order)
	w.byStep = o.weigh(w.byStep, s.weight)
	w.lightest = w.lightest[:0]
	w.added, w.routes = w.added[:0], w.routes[:0]
	o.excess, o.lacksRoute = 0, false
	from := int32(0)
	for pair, demand := range s.Demand[o.firstPair:][:o.pairs] {
		node, shortest := w.tree.Nearest(c.Pairs[o.firstPair+pair].Destination)
		if math.IsInf(shortest, 1) {
			o.lacksRoute, o.cutOff = true, o.firstPair+pair
			return
		}
		routes, found := o.routes[from:o.first[pair+1]], false
		for _, r := range routes {
			// The tree adds up a path's weights in the same order as weigh, so the sums are equal to the bit.
			excess := w.byStep[r.end] - shortest
			if r.vehicles > 0 || excess <= 0 && !found {
				w.routes = append(w.routes, r)
				o.excess += r.vehicles * excess
				found = found || excess <= 0
			}
		}
		if !found {
			if len(w.lightest) == 0 {
				s.findLightest(w, o, zone)
			}
			r := route{end: s.extend(w, o, node)}
			if len(routes) == 0 {
				r.vehicles = demand
			}
			w.routes = append(w.routes, r)
		}
		from, o.first[pair+1] = o.first[pair+1], int32(len(w.routes))
	}
	o.routes = append(o.routes[:0], w.routes...)
	o.steps = append(o.steps, w.added...)
	if o.pruned == 0 {
		o.pruned = len(o.steps)
	}
	// Unused steps slow every pass, but pruning takes several passes itself, so it waits for a quarter more steps.
	if len(o.steps) > o.pruned+o.pruned/4 {
		o.prune(w)
	}
}

// findLightest finds the lightest known path to each node.
func (s *solver) findLightest(w *worker, o *origin, zone int32) {
	c := s.Graph.City
	w.lightest = resize(w.lightest, len(c.Nodes))
	for n := range w.lightest {
		w.lightest[n] = arrival{weight: math.Inf(1)}
	}
	for _, n := range c.Zones[zone].Nodes {
		w.lightest[n].weight = 0
	}
	for i := 1; i < len(o.steps); i++ {
		if a := &w.lightest[s.Links[o.steps[i].link].To]; w.byStep[i] < a.weight {
			*a = arrival{w.byStep[i], int32(i)}
		}
	}
}

// extend returns a step that is a shortest path to a node. It follows the tree backwards,
// adding steps, until it meets a known path that is as short. The result has no cycle,
// even of weight 0: that known path would have been met earlier, at the repeated node.
func (s *solver) extend(w *worker, o *origin, node int32) int32 {
	link, distance := w.tree.Last(node)
	if w.lightest[node].weight > distance {
		parent := s.extend(w, o, s.Links[link].From)
		w.lightest[node] = arrival{distance, int32(len(o.steps) + len(w.added))}
		w.added = append(w.added, step{parent, link})
	}
	return w.lightest[node].end
}
