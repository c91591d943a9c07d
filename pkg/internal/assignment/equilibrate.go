package assignment

import "context"

const (
	reduction = 0.01
	passes    = 10
	repeats   = 10
)

// equilibrate moves vehicles between known paths, one swap after another (the
// Gauss-Seidel method), until little is left of the excess that the last search measured.
func (s *solver) equilibrate(ctx context.Context, excess float64) error {
	s.swaps.collect(s.origins, len(s.Links))
	goal := excess * reduction
	negligible := goal / float64(len(s.swaps.all))
	for range passes {
		active, left := s.swaps.active[:0], 0.0
		for i := range s.swaps.all {
			if i%1024 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if e := s.shift(&s.swaps.all[i], negligible); e > 0 {
				active, left = append(active, int32(i)), left+e
			}
		}
		s.swaps.active = active
		if left <= goal {
			break
		}
		for range repeats {
			kept := active[:0]
			for n, i := range active {
				if n%1024 == 0 && ctx.Err() != nil {
					return ctx.Err()
				}
				if s.shift(&s.swaps.all[i], negligible) > 0 {
					kept = append(kept, i)
				}
			}
			active = kept
		}
	}
	s.load()
	return nil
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
	// Newton's step overshoots where a link gets much steeper. Then the secant gives a
	// shorter one, though at least a tenth as long, since the secant errs the other way.
	for try := 0; after < -0.9*difference && try < 30; try++ {
		shorter := moved * max(0.1, difference/(difference-after))
		after, moved = s.move(heavy, light, shorter-moved), shorter
	}
	// Emptying one route after another, not a part of each, leaves few routes in use.
	for _, c := range choices {
		part := *c[side]
		if moved < available {
			part = min(part, moved)
			moved, available = moved-part, available-part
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
