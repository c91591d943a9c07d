package routing

import (
	"context"
	"math"
	"math/bits"
)

// A contest is a pair's listed travellers.
type contest struct {
	pair, paths    int32
	first, size    int32 // of its travellers in the batch's list
	terms, margins int32 // where these begin in the batch's numbers
	next           int32 // the traveller at whom the next scan starts
}

// addContest makes a contest of the travellers who have been listed from a position on.
func (b *batch) addContest(pair, paths, first, terms int) {
	c := contest{pair: int32(pair), paths: int32(paths), first: int32(first), size: int32(len(b.listed) - first), terms: int32(terms), margins: int32(len(b.numbers))}
	b.numbers = append(b.numbers, make([]float32, paths*paths)...)
	b.contests = append(b.contests, c)
	b.measureMargins(&c)
}

// The margin from one path to another is the least time that any listed traveller on
// the first must save to gain by switching. Margins let a sweep pass over a pair without
// looking at its travellers. They may be too low, which only costs a scan.
func (b *batch) measureMargins(c *contest) {
	margins := b.numbers[c.margins:][:c.paths*c.paths]
	for i := range margins {
		margins[i] = float32(math.Inf(1))
	}
	for i := range c.size {
		b.lowerMargins(c, i)
	}
}

// lowerMargins takes one traveller into account.
func (b *batch) lowerMargins(c *contest, i int32) {
	from := int32(b.listed[c.first+i].path)
	terms, margins := b.numbers[c.terms+i*c.paths:][:c.paths], b.numbers[c.margins+from*c.paths:][:c.paths]
	for to, term := range terms {
		if margin := term - terms[from]; margin < margins[to] {
			margins[to] = margin
		}
	}
}

// sums are the times of one pair's segments and paths. The latter leave out the links that all paths share.
type sums struct {
	time, extra []float64 // by segment: as it is, and what one more traveller would add
	path        [maxPaths]float64
}

func (s *sums) add(set *pathSet, links []linkState) {
	s.time, s.extra = resize(s.time, len(set.segments)), resize(s.extra, len(set.segments))
	start := int32(0)
	for i, segment := range set.segments {
		var time, joined float64
		for _, l := range set.links[start:segment.end] {
			time, joined = time+links[l].time, joined+links[l].joined
		}
		s.time[i], s.extra[i], start = time, joined-time, segment.end
	}
	s.addPaths(set)
}

func (s *sums) addPaths(set *pathSet) {
	clear(s.path[:len(set.paths)])
	for i, segment := range set.segments {
		for mask := segment.paths; mask != 0; mask &= mask - 1 {
			s.path[bits.TrailingZeros32(mask)%maxPaths] += s.time[i]
		}
	}
}

// saved returns the time that a traveller saves by switching between two paths, counting themself on the new one.
func (s *sums) saved(set *pathSet, from, to int) float64 {
	saved := s.path[from] - s.path[to]
	for i, segment := range set.segments {
		if segment.paths>>to&^(segment.paths>>from)&1 != 0 {
			saved -= s.extra[i]
		}
	}
	return saved
}

// switchAll lets listed travellers switch until none gains more than the last threshold.
// Starting with a high threshold lets those go first who gain the most, so that few
// travellers have to switch back. This is the ε-scaling of auction algorithms.
func (g *game) switchAll(ctx context.Context, threshold, last float64, report bool) {
	const coarseSweeps = 3 // at a threshold that is not the last
	first := max(threshold, last)
	for sweeps := 1; sweeps <= maxSweeps && ctx.Err() == nil; sweeps++ {
		threshold = max(threshold, last)
		if report && g.progress != nil {
			g.progress(math.Log(first/threshold) / math.Log(shrink*first/last))
		}
		moves := 0
		for i := range g.batches {
			for c := range g.batches[i].contests {
				moves += g.settle(&g.lookers[0], &g.batches[i], &g.batches[i].contests[c], threshold)
			}
		}
		if threshold == last && moves == 0 {
			return
		}
		if moves == 0 || sweeps%coarseSweeps == 0 {
			threshold /= shrink
		}
	}
}

// settle lets a pair's listed travellers switch, and returns how many did. It stops
// as soon as the margins show that nobody gains, so where many tie it looks at few.
func (g *game) settle(k *looker, b *batch, c *contest, threshold float64) (moves int) {
	set, m := g.paths.sets[c.pair], int(c.paths)
	margins, taken := b.numbers[c.margins:][:m*m], g.taken[g.paths.first[c.pair]:][:m]
	var tempting [maxPaths]uint32 // by path: has a bit for each other path that someone on it may gain by
	tempt := func() (any bool) {
		for from, n := range taken {
			tempting[from] = 0
			for to := 0; to < m && n > 0; to++ {
				bound := float64(margins[from*m+to]) + threshold
				if k.path[from]-k.path[to] > bound {
					if k.saving[from*m+to] = k.saved(set, from, to); k.saving[from*m+to] > bound {
						tempting[from], any = tempting[from]|1<<to, true
					}
				}
			}
		}
		return any
	}
	if k.add(set, g.links); !tempt() {
		return 0
	}
	for range c.size {
		i := c.next
		if c.next++; c.next == c.size {
			c.next = 0
		}
		traveller := &b.listed[c.first+i]
		from, best, most := int(traveller.path), -1, threshold
		terms := b.numbers[c.terms+i*c.paths:][:m]
		for mask := tempting[from]; mask != 0; mask &= mask - 1 {
			to := bits.TrailingZeros32(mask)
			if gain := k.saving[from*m+to] - float64(terms[to]-terms[from]); gain > most {
				best, most = to, gain
			}
		}
		if best < 0 {
			continue
		}
		g.move(&k.sums, set, from, best)
		traveller.path, g.choice[traveller.user] = uint8(best), uint8(best)
		taken[from], taken[best], moves = taken[from]-1, taken[best]+1, moves+1
		if b.lowerMargins(c, i); !tempt() {
			return moves
		}
	}
	b.measureMargins(c)
	return moves
}

// move takes a traveller off the links of one path and puts them on those of another.
func (g *game) move(s *sums, set *pathSet, from, to int) {
	start := int32(0)
	for i, segment := range set.segments {
		links, leaves, joins := set.links[start:segment.end], segment.paths>>from&1 != 0, segment.paths>>to&1 != 0
		if start = segment.end; leaves == joins {
			continue
		}
		var time, joined float64
		for _, l := range links {
			link := &g.links[l]
			if joins {
				*link = linkState{link.joined, g.timeAt(int(l), link.travellers+2), link.travellers + 1}
			} else {
				*link = linkState{g.timeAt(int(l), link.travellers-1), link.time, link.travellers - 1}
			}
			time, joined = time+link.time, joined+link.joined
		}
		s.time[i], s.extra[i] = time, joined-time
	}
	s.addPaths(set)
}
