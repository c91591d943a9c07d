package routing

import (
	"math"
	"sync/atomic"
)

// A finding is what the certificate has seen of some travellers.
type finding struct {
	regret   float64 // the largest
	exceeded float64 // the least tolerance that a traveller's regret is above, or +Inf
}

var noFinding = finding{exceeded: math.Inf(1)}

// with returns the finding for the travellers of both.
func (f finding) with(other finding) finding {
	return finding{max(f.regret, other.regret), min(f.exceeded, other.exceeded)}
}

// relist looks again at the travellers of each pair in which one who is not listed may
// gain by switching, and reports whether there was such a pair.
//
// When those travellers were last looked at, their path was ahead of their next best by at least
// the pair's lead. So they have no regret unless the paths' times have since drifted apart by more.
func (g *game) relist() bool {
	var drifted atomic.Bool
	g.Users.eachBatch(g.Threads, func(worker, i, from, to int) {
		k := &g.lookers[worker]
		for pair := from; pair < to; pair++ {
			if lead := g.pairs[pair].lead; !math.IsInf(lead, 1) && g.drift(k, pair) > lead {
				copy(g.seen[g.paths.first[pair]:g.paths.first[pair+1]], k.path[:])
				g.look(k, &g.batches[i], pair, false)
				drifted.Store(true)
			}
		}
	})
	return drifted.Load()
}

// certify measures the regret of the listed travellers. After relist, no others have any.
func (g *game) certify() finding {
	found := make([]finding, len(g.batches))
	g.Users.eachBatch(g.Threads, func(worker, i, _, _ int) {
		b, f := &g.batches[i], noFinding
		for c := range b.contests {
			g.measure(&g.lookers[worker].sums, b, &b.contests[c], &f)
		}
		found[i] = f
	})
	all := noFinding
	for _, f := range found {
		all = all.with(f)
	}
	return all
}

// drift returns the most that two open paths of a pair have drifted apart in time since its
// travellers were last looked at. It leaves the paths' times in k.
func (g *game) drift(k *looker, pair int) float64 {
	first, end := g.paths.first[pair], g.paths.first[pair+1]
	k.add(&g.paths.sets[pair].differences, g.links)
	least, most := math.Inf(1), math.Inf(-1)
	for j, seen := range g.seen[first:end] {
		if !math.IsInf(g.planned[int(first)+j], 1) {
			least, most = min(least, k.path[j]-seen), max(most, k.path[j]-seen)
		}
	}
	return most - least
}

// measure adds the regrets of a contest's travellers to a finding.
func (g *game) measure(s *sums, b *batch, c *contest, f *finding) {
	if g.appeal(s, b, c, 0) <= 0 {
		return
	}
	differences := b.differencesOf(c)
	for i, traveller := range b.listed[c.first:][:c.size] {
		_, gain := s.bestSwitch(&differences, int(traveller.path), b.termsOf(c, int32(i)), 0)
		urgency := g.urgencyOf(traveller.user, g.Users.GroupOf(traveller.user))
		if f.regret = max(f.regret, gain*urgency); gain > g.tolerance() {
			f.exceeded = min(f.exceeded, g.tolerance()*urgency)
		}
	}
}
