package routing

import (
	"math/bits"
	"slices"

	"karmasim/pkg/events"
)

// differences are the links that some of a pair's paths lack. Only they matter to the choice among
// the paths. They are sorted into segments, each of which holds the links of the same paths.
type differences struct {
	count int // of the paths
	links []int32
	ends  []int32 // by segment: where its links end
	// masks has a bit for each path that takes a segment. It lists all segments' words
	// for the first 32 paths, then those for the next 32, and so on.
	masks []uint32
}

const wordSize = 32

// wordsFor returns the number of words that have a bit for each of so many paths.
func wordsFor(paths int) int { return (paths + wordSize - 1) / wordSize }

// masksOf returns the word of each segment that has a path's bit, and the position of that bit.
func (d *differences) masksOf(path int) (masks []uint32, bit uint) {
	return d.masks[path/wordSize*len(d.ends):][:len(d.ends)], uint(path) % wordSize
}

// A differenceFinder is one goroutine's working memory for finding differences.
type differenceFinder struct {
	takers  []uint32 // by link and then word: has a bit for each path that takes it; 0 between calls
	masks   []uint32 // the same by segment
	sizes   []int32  // by segment
	members []member
}

// A member is a link and the position of its segment.
type member struct{ link, segment int32 }

// find returns the differences of some paths, by a counting sort of their links.
func (f *differenceFinder) find(paths []events.Path) differences {
	if len(paths) < 2 {
		return differences{count: len(paths)}
	}
	words := wordsFor(len(paths))
	for j, path := range paths {
		for _, link := range path.Links {
			if missing := (int(link)+1)*words - len(f.takers); missing > 0 {
				f.takers = append(f.takers, make([]uint32, missing)...)
			}
			f.takers[int(link)*words+j/wordSize] |= 1 << (j % wordSize)
		}
	}
	f.members, f.masks, f.sizes = f.members[:0], f.masks[:0], f.sizes[:0]
	at := 0
	for _, path := range paths {
		for _, link := range path.Links {
			takers := f.takers[int(link)*words:][:words]
			count := 0
			for _, word := range takers {
				count += bits.OnesCount32(word)
			}
			if 0 < count && count < len(paths) {
				at = f.segmentOf(takers, at)
				f.members = append(f.members, member{link, int32(at)})
				f.sizes[at]++
			}
			clear(takers)
		}
	}
	d := differences{
		count: len(paths),
		links: make([]int32, len(f.members)),
		ends:  make([]int32, len(f.sizes)),
		masks: make([]uint32, len(f.masks)),
	}
	// A segment's end begins at its start, and grows as its links are put in.
	start := int32(0)
	for i, size := range f.sizes {
		d.ends[i] = start
		start += size
		for word := range words {
			d.masks[word*len(d.ends)+i] = f.masks[i*words+word]
		}
	}
	for _, m := range f.members {
		d.links[d.ends[m.segment]] = m.link
		d.ends[m.segment]++
	}
	return d
}

// segmentOf returns the position of the segment that some paths take, and adds it if it is new.
// It first tries the last one, since a link is mostly in the segment of the one before it.
func (f *differenceFinder) segmentOf(takers []uint32, last int) int {
	words := len(takers)
	if last < len(f.sizes) && slices.Equal(f.masks[last*words:][:words], takers) {
		return last
	}
	for i := range f.sizes {
		if f.masks[i*words] == takers[0] && slices.Equal(f.masks[i*words:][:words], takers) {
			return i
		}
	}
	f.masks = append(f.masks, takers...)
	f.sizes = append(f.sizes, 0)
	return len(f.sizes) - 1
}
