package assignment

import "context"

const (
	// reduction is the part of the excess that may remain among known paths. Going lower is
	// wasted on paths that the next search replaces; staying higher takes more searches.
	// From 0.01 to 0.1, the time on Chicago Sketch hardly changes.
	reduction = 0.1
	// A pass visits every swap. Most are balanced or have no vehicles to give, so up to
	// maxRepeats visits to only the others follow. maxPasses ends a round in which swaps
	// that share a steep link keep undoing each other, since a new path may help more.
	maxPasses, maxRepeats = 10, 10
)

// equilibrate moves vehicles between known paths, one swap after another (the
// Gauss-Seidel method), until little is left of the given excess. It runs on one
// thread, because each move changes the weights that the next one sees.
func (s *solver) equilibrate(ctx context.Context, excess float64) error {
	if err := s.swaps.collect(ctx, s.all, len(s.Links)); err != nil {
		return err
	}
	goal := excess * reduction
	negligible := goal / float64(len(s.swaps.all))
	for range maxPasses {
		moving, left := s.sweep(ctx, s.swaps.list(), negligible)
		if left <= goal {
			break
		}
		for range maxRepeats {
			moving, _ = s.sweep(ctx, moving, negligible)
		}
	}
	s.load()
	return ctx.Err()
}

// sweep shifts vehicles in each of the listed swaps, unless ctx ends. It returns those
// in which any moved, in the list's memory, and the sum of their excesses.
func (s *solver) sweep(ctx context.Context, list []int32, negligible float64) (moving []int32, excess float64) {
	moving = list[:0]
	for n, i := range list {
		if n%1024 == 0 && ctx.Err() != nil { // about once a millisecond
			break
		}
		if e := s.shift(&s.swaps.all[i], negligible); e > 0 {
			moving = append(moving, i)
			excess += e
		}
	}
	return moving, excess
}

// shift moves vehicles from a swap's heavier side to its lighter one, by a step of Newton's
// method towards equal weights. It returns the swap's excess before the move: the vehicles on the
// heavier side times the difference in weight. If that is negligible, it moves none and returns 0.
func (s *solver) shift(w *swap, negligible float64) float64 {
	heavy, light := s.swaps.links[w.links[0]:w.links[1]], s.swaps.links[w.links[1]:w.links[2]]
	difference, side := sum(s.weight, heavy)-sum(s.weight, light), 0
	if difference < 0 {
		heavy, light, difference, side = light, heavy, -difference, 1
	}
	choices, available := s.swaps.choices[w.from:w.to], 0.0
	for _, c := range choices {
		available += *c[side]
	}
	excess := available * difference
	if !(excess > negligible) {
		return 0
	}
	moved := min(available, difference/(sum(s.slope, heavy)+sum(s.slope, light)))
	after := s.move(heavy, light, moved)
	// Newton's step overshoots where a link gets much steeper. If that leaves the sides nearly as
	// far apart as before, the secant method gives a shorter step. It errs the other way on such
	// links, so a try keeps at least a tenth of the step. The limit on tries is for rounding errors.
	for try := 0; after < -0.9*difference && try < 30; try++ {
		shorter := moved * max(0.1, difference/(difference-after))
		after = s.move(heavy, light, shorter-moved)
		moved = shorter
	}
	// Emptying one route after another, not a part of each, leaves few routes in use.
	for _, c := range choices {
		part := *c[side]
		if moved < available {
			part = min(part, moved)
			moved -= part
			available -= part
		}
		*c[side] -= part
		*c[1-side] += part
		if moved == 0 {
			break
		}
	}
	return excess
}

// move takes vehicles off some links and puts them on others. It returns how much heavier the former then are.
func (s *solver) move(from, to []int32, vehicles float64) (difference float64) {
	for _, link := range from {
		s.set(link, max(0, s.vehicles[link]-vehicles))
		difference += s.weight[link]
	}
	for _, link := range to {
		s.set(link, max(0, s.vehicles[link]+vehicles))
		difference -= s.weight[link]
	}
	return difference
}

func sum(byLink []float64, links []int32) (total float64) {
	for _, link := range links {
		total += byLink[link]
	}
	return total
}
