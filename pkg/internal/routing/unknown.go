package routing

import (
	"context"
	"errors"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/parallel"
)

// clearRegret is the regret above which a path is clearly better, in mean trips at the mean urgency of a group.
const clearRegret = 0.01

// The best path under a budget is NP-hard to find, so a larger city is checked less thoroughly.
const (
	// Up to this many origins times links, the check uses the Pareto fronts. Beyond, it has only the trees for each θ.
	frontLinks = 20_000
	// The trees of a check have at most this many links in all. Beyond, origins take turns from day to day.
	treeLinks = 600_000
)

// checkUnknown searches under a solved day's actual times for paths that are clearly better than
// the travellers' own. It adds them and solves the day again, until there are none. If a pair has no room
// for such a path, or they do not run out, the outcome gets that regret and so is no equilibrium.
func (g *game) checkUnknown(ctx context.Context, out *Outcome, unusual bool) error {
	for round := 0; ; round++ {
		better, missed, err := g.findBetter(ctx, out, unusual)
		if err != nil || missed.regret == 0 {
			return err
		}
		if len(better) == 0 || round == maxPaths {
			out.MaxRegret = max(out.MaxRegret, missed.regret)
			out.Tolerance = min(out.Tolerance, missed.exceeded)
			return nil
		}
		out.Paths = out.Paths.used(g.taken, 0) // so that travellers who tie start from this solution
		if _, err := out.change(g.Day, better, nil); err != nil {
			return err
		}
		if err := g.solve(ctx, out); err != nil {
			return err
		}
		out.Trips = g.finish()
	}
}

// A checker is one goroutine's working memory for checking origins.
type checker struct {
	looker
	origin int           // that the fronts are from, plus 1
	fronts []*city.Front // nil if they are not used
}

// findBetter returns the clearly better paths that pairs have room for, and the regret against all that it found.
// On an unusual day it checks every origin, however large the city is.
func (g *game) findBetter(ctx context.Context, out *Outcome, unusual bool) ([]events.Path, finding, error) {
	s, times, origins := newSearch(g.Day, out.Paths, out.Time, false), g.timesWith(out.Travellers), g.allOrigins()
	exact := len(origins)*len(g.Links) <= frontLinks
	if !unusual {
		origins = g.sampleOrigins(max(1, treeLinks/len(s.thetas)/len(g.Links)))
	}
	better, found := make([][]events.Path, len(origins)), slices.Repeat([]finding{noFinding}, len(origins))
	checkers := make([]checker, parallel.Workers(g.Threads))
	err := s.eachPair(ctx, origins, func(worker, i, pair int, trees []city.Tree) (err error) {
		c := &checkers[worker]
		if exact && c.origin != i+1 {
			c.origin = i + 1
			c.fronts, err = g.frontsOf(ctx, pair, times)
			if err != nil && !errors.Is(err, city.ErrLargeFront) {
				return err
			}
		}
		set := out.Paths.sets[pair]
		others := unknownOn(c.fronts, g.Graph.City.Pairs[pair].Destination, set.paths)
		if c.fronts == nil || len(others) > maxPaths {
			others = s.shortcuts(pair, trees)
		}
		wanted, missed := g.wanted(&c.looker, pair, set.paths, others, times)
		found[i] = found[i].with(missed)
		fresh := len(better[i])
		for _, links := range wanted[:min(len(wanted), maxPaths-len(set.paths))] {
			if route := set.number(links, better[i][fresh:]); route != 0 {
				better[i] = append(better[i], events.Path{Pair: int32(pair), Route: route, Links: links})
			}
		}
		return nil
	})
	all := noFinding
	for _, f := range found {
		all = all.with(f)
	}
	return slices.Concat(better...), all, err
}

// wanted returns those of some unknown paths that give any of a pair's travellers a clear regret, and that regret.
func (d *Day) wanted(k *looker, pair int, known []events.Path, others [][]int32, times linkTimes) ([][]int32, finding) {
	missed := noFinding
	if len(others) == 0 {
		return nil, missed
	}
	var wanted [][]int32
	chosen := make([]bool, len(others))
	d.eachRegret(k, pair, known, others, times, func(best int, regret, unit float64) {
		if regret <= clearRegret {
			return
		}
		missed = missed.with(finding{regret * unit, clearRegret * unit})
		if other := best - len(known); other >= 0 && !chosen[other] {
			chosen[other] = true
			wanted = append(wanted, others[other])
		}
	})
	if missed.regret > 0 && wanted == nil { // the others would change a traveller's plan, and so today's choice
		return others, missed
	}
	return wanted, missed
}

// shortcuts returns the paths that beat all of a pair's known ones for some θ.
func (s *search) shortcuts(pair int, trees []city.Tree) (paths [][]int32) {
	var buffer [usualPaths]point
	points := buffer[:0]
	known, _ := s.known.of(pair)
	for _, path := range known {
		points = append(points, s.measure(path.Links))
	}
	for k, theta := range s.thetas {
		node, shortest := trees[k].Nearest(s.Graph.City.Pairs[pair].Destination)
		_, least := cheapest(points, theta)
		if s.beats(shortest, least) {
			links := trees[k].Path(node)
			paths = append(paths, links)
			points = append(points, s.measure(links))
		}
	}
	return paths
}

// unknownOn returns the paths on some fronts that lead to a zone, apart from the known ones.
func unknownOn(fronts []*city.Front, zone int32, known []events.Path) (paths [][]int32) {
	if fronts == nil {
		return nil
	}
	listed := map[uint64]bool{}
	for _, path := range known {
		listed[hash(path.Links)] = true
	}
	for _, front := range fronts {
		for _, links := range front.Paths(zone) {
			if h := hash(links); !listed[h] {
				listed[h] = true
				paths = append(paths, links)
			}
		}
	}
	return paths
}
