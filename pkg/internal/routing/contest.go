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
	ends     []int32
	masks    []uint32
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
	ends, masks      int32 // where these begin
	segments         int32 // how many it has
	next             int32 // the traveller at whom the next scan starts
}

func (b *batch) reset() {
	*b = batch{
		contests: b.contests[:0], listed: b.listed[:0], numbers: b.numbers[:0],
		links: b.links[:0], ends: b.ends[:0], masks: b.masks[:0], close: b.close[:0],
	}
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
		links: int32(len(b.links)), ends: int32(len(b.ends)), masks: int32(len(b.masks)), segments: int32(len(set.ends)),
	}
	b.numbers = append(b.numbers, make([]float32, set.count*set.count)...)
	b.contests = append(b.contests, c)
	b.links = append(b.links, set.links...)
	b.ends = append(b.ends, set.ends...)
	b.masks = append(b.masks, set.masks...)
	b.measureMargins(&c)
	return int32(len(b.contests) - 1)
}

func (b *batch) differencesOf(c *contest) differences {
	return differences{int(c.paths), b.links[c.links:], b.ends[c.ends:][:c.segments], b.masks[c.masks:]}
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

// sums are the times of one pair's segments and paths.
type sums struct {
	time, extra []float64         // by segment: as it is, and what one more traveller would add
	path        [maxPaths]float64 // without the links that all paths share
}

// add measures a pair's segments and paths.
func (s *sums) add(d *differences, links []linkState) {
	s.time, s.extra = resize(s.time, len(d.ends)), resize(s.extra, len(d.ends))
	start := int32(0)
	for i, end := range d.ends {
		var time, joined float64
		for _, l := range d.links[start:end] {
			time, joined = time+links[l].time, joined+links[l].joined
		}
		s.time[i], s.extra[i], start = time, joined-time, end
	}
	s.addPaths(d)
}

func (s *sums) addPaths(d *differences) {
	clear(s.path[:d.count])
	for first := 0; first < d.count; first += wordSize {
		masks, _ := d.masksOf(first)
		for i, mask := range masks {
			for ; mask != 0; mask &= mask - 1 {
				s.path[uint8(first+bits.TrailingZeros32(mask))] += s.time[i]
			}
		}
	}
}

// saved returns the time that a traveller saves by switching between two paths, counting themself on the new one.
func (s *sums) saved(d *differences, from, to int) float64 {
	left, leftBit := d.masksOf(from)
	joined, joinedBit := d.masksOf(to)
	saved := s.path[from] - s.path[to]
	for i, extra := range s.extra {
		saved -= extra * float64(joined[i]>>joinedBit&^(left[i]>>leftBit)&1)
	}
	return saved
}

// appeal returns a bound on what any traveller with these margins could gain, or the first
// gain that it finds above twice the threshold. The difference of two paths' times bounds what a
// switch saves, so it works out only the savings that may be above the threshold.
func (s *sums) appeal(d *differences, margins []float32, threshold float64) float64 {
	most := math.Inf(-1)
	for from := range d.count {
		for to, margin := range margins[from*d.count:][:d.count] {
			gain := s.path[from] - s.path[to] - float64(margin)
			if gain > most && gain > threshold {
				gain = s.saved(d, from, to) - float64(margin)
			}
			if gain > most {
				most = gain
			}
		}
		if most > 2*threshold {
			break
		}
	}
	return most
}

// bestSwitch returns the path by which a traveller with these terms gains most,
// and that gain. If none is above the threshold, it returns −1 and the threshold.
func (s *sums) bestSwitch(d *differences, from int, terms []float32, threshold float64) (best int, most float64) {
	best, most = -1, threshold
	for to, term := range terms {
		margin := float64(term - terms[from])
		if s.path[from]-s.path[to]-margin <= most {
			continue
		}
		if gain := s.saved(d, from, to) - margin; gain > most {
			best, most = to, gain
		}
	}
	return best, most
}
