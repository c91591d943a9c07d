package nash

import (
	"context"
	"slices"

	"karmasim/pkg/internal/parallel"
)

const (
	// Up to this many users, sweeps are cheap enough to look for an exact equilibrium on every day.
	exactUsers = 10_000
	// Nearly all days that reach an exact equilibrium at all do so within this many sweeps.
	maxSweeps = 60
)

// polish improves an assignment by best-response dynamics: in each sweep, the
// travellers switch to their best route one after another. That can cycle, so
// polish keeps the best assignment that it has seen.
func (s *Solver) polish(ctx context.Context, d *Day, best Outcome) Outcome {
	if len(d.Route) <= exactUsers || d.OneTolerance {
		best = s.sweep(ctx, d, best, 0)
	}
	if !best.Converged() && !d.OneTolerance {
		// When all who regret may switch, those with slight regrets take the room
		// of those with large ones. Letting the latter go first is far quicker.
		best = s.sweep(ctx, d, best, 0.5)
	}
	return best
}

// sweep lets those switch whose regret is above a fraction of the tolerance, or of the largest regret if that is less.
func (s *Solver) sweep(ctx context.Context, d *Day, best Outcome, fraction float64) Outcome {
	done := func() bool {
		return best.MaxRegret == 0 || best.Converged() && (len(d.Route) > exactUsers || fraction > 0)
	}
	if done() {
		return best
	}
	kept, now := slices.Clone(d.Route), best
	v := newViews(d, best.Travellers)
	for sweep := 0; sweep < maxSweeps && !done(); sweep++ {
		moved, threshold := false, fraction*min(now.MaxRegret, now.Tolerance)
		for user, r := range d.Route {
			if user%parallel.BlockSize == 0 && ctx.Err() != nil {
				return best
			}
			if r == 0 {
				continue
			}
			noise := rounding * v.own[r-1] * d.Groups[d.groupOf(user)].MeanUrgency
			if j, regret := v.best(user); regret > max(threshold, noise) {
				v.add(int(r)-1, -1)
				v.add(j, 1)
				d.Route[user], moved = uint8(j+1), true
			}
		}
		if !moved {
			break
		}
		now = s.certify(d, v.flows)
		if d.prefers(now, best) {
			best = now
			copy(kept, d.Route)
		}
	}
	copy(d.Route, kept)
	return best
}

// prefers reports whether outcome a is better than b.
func (d *Day) prefers(a, b Outcome) bool {
	if a.Converged() != b.Converged() && !d.OneTolerance {
		return a.Converged()
	}
	return a.MaxRegret < b.MaxRegret
}
