package routing

import (
	"math"
	"math/bits"
)

// A batch holds the candidates of a range of pairs, with all that sweeps need to know of those
// pairs. Its slices are in the order of a sweep, which would otherwise mostly wait for memory.
type batch struct {
	subgames   []subgame
	candidates []candidate
	numbers    []float32 // the terms of the candidates, and the margins of the subgames
	links      []int32   // links, ends and masks are copies of the subgames' differences
	ends       []int32
	masks      []uint32
	active     []int32 // the subgames that the next sweep visits
	stranded   int
}

// A candidate is a traveller who is nearly indifferent between paths, and so may switch.
type candidate struct {
	user int32
	path uint8
}

// A subgame is the choice of one pair's candidates among its paths. Positions are in the slices of its batch.
type subgame struct {
	firstPath, paths int32 // the position of its first path among those of all pairs, and their number
	first, size      int32 // the position of its first candidate, and their number
	terms, margins   int32 // where each begins in numbers
	links            int32 // where its links begin
	ends, masks      int32 // where each begins
	segments         int32 // the number of its segments
	next             int32 // the candidate at whom the next scan starts
}

func (b *batch) reset() {
	*b = batch{
		subgames:   b.subgames[:0],
		candidates: b.candidates[:0],
		numbers:    b.numbers[:0],
		links:      b.links[:0],
		ends:       b.ends[:0],
		masks:      b.masks[:0],
		active:     b.active[:0],
	}
}

// addCandidate adds a traveller with their own term for each path. Only the terms' differences
// matter, and measuring them from the traveller's path keeps those precise in a float32.
func (b *batch) addCandidate(user int32, path int, terms []float64) {
	b.candidates = append(b.candidates, candidate{user: user, path: uint8(path)})
	for _, term := range terms {
		b.numbers = append(b.numbers, float32(term-terms[path]))
	}
}

// addSubgame makes a subgame of the candidates and terms from some positions on, and returns its position.
func (b *batch) addSubgame(set *pathSet, firstPath int32, first, terms int) int32 {
	sub := subgame{
		firstPath: firstPath,
		paths:     int32(set.count),
		first:     int32(first),
		size:      int32(len(b.candidates) - first),
		terms:     int32(terms),
		margins:   int32(len(b.numbers)),
		links:     int32(len(b.links)),
		ends:      int32(len(b.ends)),
		masks:     int32(len(b.masks)),
		segments:  int32(len(set.ends)),
	}
	b.numbers = append(b.numbers, make([]float32, set.count*set.count)...)
	b.subgames = append(b.subgames, sub)
	b.links = append(b.links, set.links...)
	b.ends = append(b.ends, set.ends...)
	b.masks = append(b.masks, set.masks...)
	b.measureMargins(&sub)
	return int32(len(b.subgames) - 1)
}

func (b *batch) differencesOf(sub *subgame) differences {
	return differences{
		count: int(sub.paths),
		links: b.links[sub.links:],
		ends:  b.ends[sub.ends:][:sub.segments],
		masks: b.masks[sub.masks:],
	}
}

func (b *batch) termsOf(sub *subgame, traveller int32) []float32 {
	return b.numbers[sub.terms+traveller*sub.paths:][:sub.paths]
}

// marginsOf returns a subgame's margins, by the path that a traveller is on and then the other.
//
// The margin from one path to another is the least time that any candidate on
// the first must save to gain by switching. Margins let a sweep pass over a pair without
// looking at its travellers. They may be too low, which only costs a scan.
func (b *batch) marginsOf(sub *subgame) []float32 {
	return b.numbers[sub.margins:][:sub.paths*sub.paths]
}

func (b *batch) measureMargins(sub *subgame) {
	margins := b.marginsOf(sub)
	for i := range margins {
		margins[i] = float32(math.Inf(1))
	}
	for i := range sub.size {
		b.lowerMargins(sub, i)
	}
}

// lowerMargins takes one candidate into account.
func (b *batch) lowerMargins(sub *subgame, i int32) {
	from := int32(b.candidates[sub.first+i].path)
	terms := b.termsOf(sub, i)
	margins := b.numbers[sub.margins+from*sub.paths:][:sub.paths]
	for to, term := range terms {
		if margin := term - terms[from]; margin < margins[to] && to != int(from) {
			margins[to] = margin
		}
	}
}

// pairTimes are the times of one pair's segments and paths.
type pairTimes struct {
	time, extra []float64         // by segment: as it is, and what one more traveller would add
	path        [maxPaths]float64 // without the links that all paths share
}

// measure works out the times of a pair's segments and paths.
func (t *pairTimes) measure(d *differences, links []linkState) {
	t.time = resize(t.time, len(d.ends))
	t.extra = resize(t.extra, len(d.ends))
	start := int32(0)
	for i, end := range d.ends {
		var time, joined float64
		for _, l := range d.links[start:end] {
			time += links[l].time
			joined += links[l].joined
		}
		t.time[i], t.extra[i] = time, joined-time
		start = end
	}
	t.sumPaths(d)
}

// sumPaths works out the times of the paths from those of the segments.
func (t *pairTimes) sumPaths(d *differences) {
	clear(t.path[:d.count])
	for first := 0; first < d.count; first += wordSize {
		masks, _ := d.masksOf(first)
		for i, mask := range masks {
			for ; mask != 0; mask &= mask - 1 {
				t.path[uint8(first+bits.TrailingZeros32(mask))] += t.time[i]
			}
		}
	}
}

// saved returns the time that a traveller saves by switching between two paths, counting themself on the new one.
func (t *pairTimes) saved(d *differences, from, to int) float64 {
	left, leftBit := d.masksOf(from)
	joined, joinedBit := d.masksOf(to)
	saved := t.path[from] - t.path[to]
	for i, extra := range t.extra {
		saved -= extra * float64(joined[i]>>joinedBit&^(left[i]>>leftBit)&1)
	}
	return saved
}

// maxGain returns a bound on what any traveller with these margins could gain, or the first
// gain that it finds above twice the threshold. The difference of two paths' times bounds what a
// switch saves, so it works out only the savings that may be above the threshold.
func (t *pairTimes) maxGain(d *differences, margins []float32, threshold float64) float64 {
	most := math.Inf(-1)
	for from := range d.count {
		for to, margin := range margins[from*d.count:][:d.count] {
			gain := t.path[from] - t.path[to] - float64(margin)
			if gain > most && gain > threshold {
				gain = t.saved(d, from, to) - float64(margin)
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
// and that gain. If none is above the threshold, it returns their own path and the threshold.
func (t *pairTimes) bestSwitch(d *differences, from int, terms []float32, threshold float64) (int, float64) {
	best, most := from, threshold
	for to, term := range terms {
		margin := float64(term - terms[from])
		if t.path[from]-t.path[to]-margin <= most {
			continue
		}
		if gain := t.saved(d, from, to) - margin; gain > most {
			best, most = to, gain
		}
	}
	return best, most
}
