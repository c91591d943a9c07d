package assignment

import "slices"

// An origin holds the known paths of the pairs that begin in one zone.
//
// Paths from one zone mostly begin alike, so they are stored as a prefix tree (a trie)
// of steps. It has about as many steps as the city has nodes, however long the paths are,
// and one pass over it weighs all paths or loads them onto the links.
type origin struct {
	firstPair, pairs int
	// steps has each step after its parent. Step 0 is the empty path. Solutions share
	// this slice, so steps are appended but never overwritten.
	steps  []step
	pruned int     // the number of steps after the last pruning
	routes []route // pair after pair
	first  []int32 // by pair, from firstPair: where its routes begin; and then their number
	order  []int32 // for city.Tree.Regrow
	excess float64 // the weight that its vehicles would save on shortest paths, at the last search
	// lacksRoute says that some pair has no open route. After a search, cutOff is the first such pair.
	lacksRoute bool
	cutOff     int
}

// A step is a path: that of its parent, and then one more link.
type step struct{ parent, link int32 }

// A route is a known path of a pair.
type route struct {
	vehicles float64
	end      int32 // a step
}

func (o *origin) routesOf(pair int) []route { return o.routes[o.first[pair]:o.first[pair+1]] }

// length returns the number of links in a path.
func (o *origin) length(end int32) (links int) {
	for ; end != 0; end = o.steps[end].parent {
		links++
	}
	return links
}

// appendLinks appends a path's links, the last first.
func (o *origin) appendLinks(dst []int32, end int32) []int32 {
	for ; end != 0; end = o.steps[end].parent {
		dst = append(dst, o.steps[end].link)
	}
	return dst
}

// weigh returns the weight of each step's path, in dst's memory.
func (o *origin) weigh(dst, weight []float64) []float64 {
	dst = resize(dst, len(o.steps))
	dst[0] = 0
	for i, s := range o.steps[1:] {
		dst[i+1] = dst[s.parent] + weight[s.link]
	}
	return dst
}

// load adds the origin's vehicles to those on each link.
func (o *origin) load(w *worker, vehicles []float64) {
	w.byStep = resize(w.byStep, len(o.steps))
	through := w.byStep
	clear(through)
	for _, r := range o.routes {
		through[r.end] += r.vehicles
	}
	for i := len(o.steps) - 1; i > 0; i-- {
		s := o.steps[i]
		through[s.parent] += through[i]
		vehicles[s.link] += through[i]
	}
}

// prune removes the steps that no route takes.
func (o *origin) prune(w *worker) {
	w.renumbered = resize(w.renumbered, len(o.steps))
	number := w.renumbered // at first 1 for a step in use, and then its new position
	clear(number)
	for _, r := range o.routes {
		number[r.end] = 1
	}
	used := 1
	for i := len(o.steps) - 1; i > 0; i-- {
		number[o.steps[i].parent] |= number[i]
		used += int(number[i])
	}
	number[0] = 0
	steps := make([]step, 1, used+used/4)
	for i, s := range o.steps {
		if number[i] != 0 {
			number[i] = int32(len(steps))
			steps = append(steps, step{number[s.parent], s.link})
		}
	}
	for i := range o.routes {
		o.routes[i].end = number[o.routes[i].end]
	}
	o.steps, o.pruned = steps, used
}

// resize returns n elements of any value, in s's memory if they fit.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
