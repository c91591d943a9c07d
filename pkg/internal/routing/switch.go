package routing

import (
	"context"
	"math"
	"slices"
)

// switchAll lets travellers switch until none gains more than the tolerance, and returns
// their certificate. A threshold that starts high and shrinks lets those go first who gain
// the most, so that few have to switch back. This is the ε-scaling of auction algorithms.
func (g *game) switchAll(ctx context.Context) certificate {
	// Sweeps run on one thread, since each switch changes the times that the next one sees. So
	// they only visit the active subgames, which all cores pick out before each round of them.
	const (
		coarseSweeps = 3   // the most sweeps in a round
		lastSweeps   = 50  // the same at the last threshold
		settledRound = 2   // from this round on, times are near their final values
		maxRounds    = 500 // only ends a day that is lost to rounding; the certificate then fails
	)
	first := firstThreshold * g.MeanTrip
	last := 0.9 * g.tolerance() // below the tolerance, so that rounding cannot fail the certificate
	threshold := first
	for round := 0; round < maxRounds && ctx.Err() == nil; round++ {
		if g.progress != nil {
			g.progress(math.Log(first/threshold) / math.Log(shrink*first/last))
		}
		if round == settledRound {
			g.refreshCandidates()
		}
		most := g.pickActive(threshold)
		sweeps := coarseSweeps
		if threshold == last {
			sweeps = lastSweeps
			if most <= g.tolerance() && g.refreshCandidates() {
				most = g.pickActive(threshold)
			}
			if most <= g.tolerance() {
				return g.certify()
			}
		}
		for sweeps > 0 && g.sweep(ctx, threshold) > 0 {
			sweeps--
		}
		threshold = max(last, threshold/shrink)
	}
	if ctx.Err() != nil {
		return noRegret
	}
	g.refreshCandidates()
	return g.certify()
}

// pickActive finds the subgames in which someone is close to switching.
// It returns a bound on what anyone could gain.
func (g *game) pickActive(threshold float64) (most float64) {
	bounds := make([]float64, len(g.batches))
	g.Users.eachBatch(g.Threads, func(worker, i, _, _ int) {
		b, t := &g.batches[i], &g.responders[worker].pairTimes
		most := 0.0
		b.active = b.active[:0]
		for sub := range b.subgames {
			gain := g.maxGain(t, b, &b.subgames[sub], threshold)
			if gain > -activeWithin*threshold {
				b.active = append(b.active, int32(sub))
				most = max(most, gain)
			}
		}
		bounds[i] = most
	})
	return slices.Max(bounds)
}

// maxGain measures a subgame's paths, and returns a bound on what any of its travellers could gain.
func (g *game) maxGain(t *pairTimes, b *batch, sub *subgame, threshold float64) float64 {
	if sub.size == 0 {
		return math.Inf(-1)
	}
	differences := b.differencesOf(sub)
	t.measure(&differences, g.links)
	return t.maxGain(&differences, b.marginsOf(sub), threshold)
}

// sweep lets the candidates of the active subgames switch, and returns how many did.
// A subgame stays active while someone in it is close to switching.
func (g *game) sweep(ctx context.Context, threshold float64) (moves int) {
	for i := 0; i < len(g.batches) && ctx.Err() == nil; i++ {
		b := &g.batches[i]
		visit := b.active
		b.active = b.active[:0]
		for _, sub := range visit {
			moved, gain := g.settle(ctx, &g.responders[0].pairTimes, b, &b.subgames[sub], threshold)
			moves += moved
			if gain > -activeWithin*threshold {
				b.active = append(b.active, sub)
			}
		}
	}
	return moves
}

// settle lets a subgame's candidates switch, and returns how many did and a bound on what any could still gain.
// It stops as soon as the margins show that nobody gains, so where many tie it scans few.
func (g *game) settle(
	ctx context.Context, t *pairTimes, b *batch, sub *subgame, threshold float64,
) (moves int, gain float64) {
	differences := b.differencesOf(sub)
	margins := b.marginsOf(sub)
	taken := g.taken[sub.firstPath:]
	gain = g.maxGain(t, b, sub, threshold)
	for scanned := int32(0); gain > threshold; scanned++ {
		if scanned == sub.size {
			b.measureMargins(sub)
			break
		}
		if scanned%1024 == 1023 && ctx.Err() != nil { // one pair may have millions of travellers
			break
		}
		i := sub.next
		sub.next++
		if sub.next == sub.size {
			sub.next = 0
		}
		traveller := &b.candidates[sub.first+i]
		from := int(traveller.path)
		to, _ := t.bestSwitch(&differences, from, b.termsOf(sub, i), threshold)
		if to == from {
			continue
		}
		g.move(t, &differences, from, to)
		traveller.path = uint8(to)
		g.choice[traveller.user] = uint8(to)
		taken[from]--
		taken[to]++
		moves++
		b.lowerMargins(sub, i)
		gain = t.maxGain(&differences, margins, threshold)
	}
	return moves, gain
}

// move takes a traveller off the links of one path and puts them on those of another.
func (g *game) move(t *pairTimes, d *differences, from, to int) {
	leaving, leavingBit := d.masksOf(from)
	joining, joiningBit := d.masksOf(to)
	start := int32(0)
	for i, end := range d.ends {
		links := d.links[start:end]
		start = end
		leaves := leaving[i]>>leavingBit&1 != 0
		joins := joining[i]>>joiningBit&1 != 0
		if leaves == joins {
			continue
		}
		var time, joined float64
		for _, l := range links {
			link, travellers := &g.links[l], &g.travellers[l]
			if joins {
				*travellers++
				*link = linkState{time: link.joined, joined: g.timeAt(int(l), *travellers+1)}
			} else {
				*travellers--
				*link = linkState{time: g.timeAt(int(l), *travellers), joined: link.time}
			}
			time += link.time
			joined += link.joined
		}
		t.time[i], t.extra[i] = time, joined-time
	}
	t.sumPaths(d)
}
