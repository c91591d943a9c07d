package routing

import (
	"math"
	"sync/atomic"
)

// A certificate says how far some travellers are from equilibrium.
type certificate struct {
	regret   float64 // the largest of any traveller
	exceeded float64 // the least tolerance that a traveller's regret is above, or +Inf
}

// noRegret is the certificate of travellers who are all on their best paths.
var noRegret = certificate{exceeded: math.Inf(1)}

// with returns the certificate for the travellers of both.
func (c certificate) with(other certificate) certificate {
	return certificate{regret: max(c.regret, other.regret), exceeded: min(c.exceeded, other.exceeded)}
}

// combine returns the certificate for the travellers of all parts.
func combine(parts []certificate) certificate {
	all := noRegret
	for _, part := range parts {
		all = all.with(part)
	}
	return all
}

// refreshCandidates finds the candidates anew in each pair where another traveller may
// gain by switching, and reports whether there was such a pair.
//
// When those travellers last compared their paths, their own was ahead of their next best by at least
// the pair's lead. So they have no regret unless the paths' times have since drifted apart by more.
func (g *game) refreshCandidates() bool {
	var drifted atomic.Bool
	g.Users.eachBatch(g.Threads, func(worker, i, from, to int) {
		r := &g.responders[worker]
		for pair := from; pair < to; pair++ {
			if lead := g.pairs[pair].lead; !math.IsInf(lead, 1) && g.drift(r, pair) > lead {
				copy(g.seen[g.paths.first[pair]:g.paths.first[pair+1]], r.path[:])
				g.compare(r, &g.batches[i], pair, keepPaths)
				drifted.Store(true)
			}
		}
	})
	return drifted.Load()
}

// certify measures the regret of the candidates. After refreshCandidates, no others have any.
func (g *game) certify() certificate {
	found := make([]certificate, len(g.batches))
	g.Users.eachBatch(g.Threads, func(worker, i, _, _ int) {
		b := &g.batches[i]
		found[i] = noRegret
		for j := range b.subgames {
			found[i] = found[i].with(g.certifySubgame(&g.responders[worker].pairTimes, b, &b.subgames[j]))
		}
	})
	return combine(found)
}

// drift returns the most that two open paths of a pair have drifted apart in time since its
// travellers last compared them. It leaves the paths' times in r.
func (g *game) drift(r *bestResponder, pair int) float64 {
	first, end := g.paths.first[pair], g.paths.first[pair+1]
	r.measure(&g.paths.sets[pair].differences, g.links)
	least, most := math.Inf(1), math.Inf(-1)
	for j, seen := range g.seen[first:end] {
		if !math.IsInf(g.planned[int(first)+j], 1) {
			least = min(least, r.path[j]-seen)
			most = max(most, r.path[j]-seen)
		}
	}
	return most - least
}

// certifySubgame measures the regret of a subgame's candidates.
func (g *game) certifySubgame(t *pairTimes, b *batch, sub *subgame) certificate {
	found := noRegret
	if g.maxGain(t, b, sub, 0) <= 0 {
		return found
	}
	differences := b.differencesOf(sub)
	for i, traveller := range b.candidates[sub.first:][:sub.size] {
		_, gain := t.bestSwitch(&differences, int(traveller.path), b.termsOf(sub, int32(i)), 0)
		urgency := g.urgencyOf(traveller.user, g.Users.GroupOf(traveller.user))
		found.regret = max(found.regret, gain*urgency)
		if gain > g.tolerance() {
			found.exceeded = min(found.exceeded, g.tolerance()*urgency)
		}
	}
	return found
}
