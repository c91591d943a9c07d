package routing

import (
	"context"
	"math"
	"slices"
)

// switchAll lets travellers switch until none gains more than the tolerance, and returns
// the certificate's finding. A threshold that starts high and shrinks lets those go first who gain
// the most, so that few have to switch back. This is the ε-scaling of auction algorithms.
func (g *game) switchAll(ctx context.Context) finding {
	// Sweeps run on one thread, since each switch changes the times that the next one sees. So
	// they only visit the close contests, which all cores pick out before each round of them.
	const (
		coarseSweeps, lastSweeps = 3, 50 // in a round
		settledRound             = 2     // from which times are near their final values
		maxRounds                = 500   // only ends a day that is lost to rounding; the certificate then fails
	)
	// The last threshold is below the tolerance, so that rounding cannot fail the certificate.
	first, last := firstThreshold*g.MeanTrip, 0.9*g.tolerance()
	for round, threshold := 0, first; round < maxRounds && ctx.Err() == nil; round, threshold = round+1, max(last, threshold/shrink) {
		if g.progress != nil {
			g.progress(math.Log(first/threshold) / math.Log(shrink*first/last))
		}
		if round == settledRound {
			g.relist()
		}
		sweeps, most := coarseSweeps, g.pickClose(threshold)
		if threshold == last {
			if sweeps = lastSweeps; most <= g.tolerance() && (!g.relist() || g.pickClose(threshold) <= g.tolerance()) {
				return g.certify()
			}
		}
		for sweeps > 0 && g.sweep(ctx, threshold) > 0 {
			sweeps--
		}
	}
	if ctx.Err() != nil {
		return noFinding
	}
	g.relist()
	return g.certify()
}

// pickClose finds the contests in which someone is close to switching, and returns a bound on what anyone could gain.
func (g *game) pickClose(threshold float64) (most float64) {
	bounds := make([]float64, len(g.batches))
	g.Users.eachBatch(g.Threads, func(worker, i, _, _ int) {
		b, s, most := &g.batches[i], &g.lookers[worker].sums, 0.0
		b.close = b.close[:0]
		for c := range b.contests {
			if appeal := g.appeal(s, b, &b.contests[c], threshold); appeal > -closeWithin*threshold {
				b.close, most = append(b.close, int32(c)), max(most, appeal)
			}
		}
		bounds[i] = most
	})
	return slices.Max(bounds)
}

// appeal measures a contest's paths, and returns a bound on what any of its travellers could gain.
func (g *game) appeal(s *sums, b *batch, c *contest, threshold float64) float64 {
	if c.size == 0 {
		return math.Inf(-1)
	}
	differences := b.differencesOf(c)
	s.add(&differences, g.links)
	return s.appeal(&differences, b.marginsOf(c), threshold)
}

// sweep lets the travellers of the close contests switch, and returns how many did. It drops the contests that are no longer close.
func (g *game) sweep(ctx context.Context, threshold float64) (moves int) {
	for i := 0; i < len(g.batches) && ctx.Err() == nil; i++ {
		b := &g.batches[i]
		visit := b.close
		b.close = b.close[:0]
		for _, c := range visit {
			moved, appeal := g.settle(ctx, &g.lookers[0].sums, b, &b.contests[c], threshold)
			if moves += moved; appeal > -closeWithin*threshold {
				b.close = append(b.close, c)
			}
		}
	}
	return moves
}

// settle lets a contest's travellers switch, and returns how many did and a bound on what any could still gain.
// It stops as soon as the margins show that nobody gains, so where many tie it looks at few.
func (g *game) settle(
	ctx context.Context, s *sums, b *batch, c *contest, threshold float64,
) (moves int, appeal float64) {
	differences, margins, taken := b.differencesOf(c), b.marginsOf(c), g.taken[c.firstPath:]
	appeal = g.appeal(s, b, c, threshold)
	for looked := int32(0); appeal > threshold; looked++ {
		if looked == c.size {
			b.measureMargins(c)
			break
		}
		if looked%1024 == 1023 && ctx.Err() != nil { // one pair may have millions of travellers
			break
		}
		i := c.next
		if c.next++; c.next == c.size {
			c.next = 0
		}
		traveller := &b.listed[c.first+i]
		from := int(traveller.path)
		if to, _ := s.bestSwitch(&differences, from, b.termsOf(c, i), threshold); to >= 0 {
			g.move(s, &differences, from, to)
			traveller.path, g.choice[traveller.user] = uint8(to), uint8(to)
			taken[from], taken[to], moves = taken[from]-1, taken[to]+1, moves+1
			b.lowerMargins(c, i)
			appeal = s.appeal(&differences, margins, threshold)
		}
	}
	return moves, appeal
}

// move takes a traveller off the links of one path and puts them on those of another.
func (g *game) move(s *sums, d *differences, from, to int) {
	leaving, leavingBit := d.masksOf(from)
	joining, joiningBit := d.masksOf(to)
	start := int32(0)
	for i, end := range d.ends {
		links, leaves, joins := d.links[start:end], leaving[i]>>leavingBit&1 != 0, joining[i]>>joiningBit&1 != 0
		start = end
		if leaves == joins {
			continue
		}
		var time, joined float64
		for _, l := range links {
			link, travellers := &g.links[l], &g.travellers[l]
			if joins {
				*travellers++
				*link = linkState{link.joined, g.timeAt(int(l), *travellers+1)}
			} else {
				*travellers--
				*link = linkState{g.timeAt(int(l), *travellers), link.time}
			}
			time, joined = time+link.time, joined+link.joined
		}
		s.time[i], s.extra[i] = time, joined-time
	}
	s.addPaths(d)
}
