package routing

import (
	"math"
	"math/bits"
)

// A batch is the listed travellers of a range of pairs, with all that sweeps need to know of those
// pairs. Its slices are in the order of a sweep, which would otherwise mostly wait for memory.
type batch struct {
	contests []contest
	listed   []listing
	numbers  []float32 // the terms of the listed travellers, and the margins of the contests
	links    []int32   // copies of the contests' differences
	segments []segment
	close    []int32 // the contests that the next sweep visits
	stranded int
}

// A listing is a traveller who may switch.
type listing struct {
	user int32
	path uint8
}

// A contest is a pair's listed travellers. Positions are in the slices of its batch.
type contest struct {
	firstPath, paths int32 // among the paths of all pairs
	first, size      int32 // of its travellers; the size is 0 once a later contest has replaced it
	terms, margins   int32 // where these begin
	links            int32 // where they begin
	segments         [2]int32
	next             int32 // the traveller at whom the next scan starts
}

func (b *batch) reset() {
	*b = batch{contests: b.contests[:0], listed: b.listed[:0], numbers: b.numbers[:0], links: b.links[:0], segments: b.segments[:0], close: b.close[:0]}
}

// list adds a traveller with their own term for each path. Only the terms' differences
// matter, and measuring them from the traveller's path keeps those precise in a float32.
func (b *batch) list(user int32, path int, terms []float64) {
	b.listed = append(b.listed, listing{user, uint8(path)})
	for _, term := range terms {
		b.numbers = append(b.numbers, float32(term-terms[path]))
	}
}

// addContest makes a contest of the travellers who have been listed from a position on, and returns its position.
func (b *batch) addContest(set *pathSet, firstPath int32, first, terms int) int32 {
	c := contest{
		firstPath: firstPath, paths: int32(set.count), first: int32(first), size: int32(len(b.listed) - first), terms: int32(terms), margins: int32(len(b.numbers)),
		links: int32(len(b.links)), segments: [2]int32{int32(len(b.segments)), int32(len(b.segments) + len(set.segments))},
	}
	b.numbers = append(b.numbers, make([]float32, set.count*set.count)...)
	b.contests, b.links, b.segments = append(b.contests, c), append(b.links, set.links...), append(b.segments, set.segments...)
	b.measureMargins(&c)
	return int32(len(b.contests) - 1)
}

func (b *batch) differencesOf(c *contest) differences {
	return differences{int(c.paths), b.links[c.links:], b.segments[c.segments[0]:c.segments[1]]}
}

func (b *batch) termsOf(c *contest, traveller int32) []float32 {
	return b.numbers[c.terms+traveller*c.paths:][:c.paths]
}

// marginsOf returns a contest's margins, by the path that a traveller is on and then the other.
//
// The margin from one path to another is the least time that any listed traveller on
// the first must save to gain by switching. Margins let a sweep pass over a pair without
// looking at its travellers. They may be too low, which only costs a scan.
func (b *batch) marginsOf(c *contest) []float32 { return b.numbers[c.margins:][:c.paths*c.paths] }

func (b *batch) measureMargins(c *contest) {
	margins := b.marginsOf(c)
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
	terms, margins := b.termsOf(c, i), b.numbers[c.margins+from*c.paths:][:c.paths]
	for to, term := range terms {
		if margin := term - terms[from]; margin < margins[to] && to != int(from) {
			margins[to] = margin
		}
	}
}

// sums are the times of one pair's segments and paths, and what switching between the paths would save.
type sums struct {
	time, extra []float64         // by segment: as it is, and what one more traveller would add
	path        [maxPaths]float64 // without the links that all paths share

	tempting [maxPaths]uint32            // by path: has a bit for each other path that someone on it may gain by
	saving   [maxPaths][maxPaths]float64 // for those: the time that they would save
}

// add measures a pair's segments and paths.
func (s *sums) add(d differences, links []linkState) {
	s.time, s.extra = resize(s.time, len(d.segments)), resize(s.extra, len(d.segments))
	start := int32(0)
	for i, segment := range d.segments {
		var time, joined float64
		for _, l := range d.links[start:segment.end] {
			time, joined = time+links[l].time, joined+links[l].joined
		}
		s.time[i], s.extra[i], start = time, joined-time, segment.end
	}
	s.addPaths(d)
}

func (s *sums) addPaths(d differences) {
	clear(s.path[:d.count])
	for i, segment := range d.segments {
		for mask := segment.paths; mask != 0; mask &= mask - 1 {
			s.path[bits.TrailingZeros32(mask)%maxPaths] += s.time[i]
		}
	}
}

// saved returns the time that a traveller saves by switching between two paths, counting themself on the new one.
func (s *sums) saved(d differences, from, to int) float64 {
	saved := s.path[from] - s.path[to]
	for i, segment := range d.segments {
		saved -= s.extra[i] * float64(segment.paths>>to&^(segment.paths>>from)&1)
	}
	return saved
}

// appeal returns a bound on what any traveller with these margins could gain. It marks the
// switches as tempting by which someone may gain more than a threshold.
func (s *sums) appeal(d differences, margins []float32, threshold float64) float64 {
	most := math.Inf(-1)
	for from := range d.count {
		s.tempting[from] = 0
		for to, margin := range margins[from*d.count:][:d.count] {
			gain := s.path[from] - s.path[to] - float64(margin)
			if gain > threshold {
				s.saving[from][to] = s.saved(d, from, to)
				if gain = s.saving[from][to] - float64(margin); gain > threshold {
					s.tempting[from] |= 1 << to
				}
			}
			if gain > most {
				most = gain
			}
		}
	}
	return most
}

// bestSwitch returns the tempting path by which a traveller with these terms gains
// most, and that gain. If none is above the threshold, it returns −1 and the threshold.
func (s *sums) bestSwitch(from int, terms []float32, threshold float64) (best int, most float64) {
	best, most = -1, threshold
	for mask := s.tempting[from]; mask != 0; mask &= mask - 1 {
		to := bits.TrailingZeros32(mask)
		if gain := s.saving[from][to] - float64(terms[to]-terms[from]); gain > most {
			best, most = to, gain
		}
	}
	return best, most
}
