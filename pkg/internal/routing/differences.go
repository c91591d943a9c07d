package routing

import (
	"math"
	"slices"

	"karmasim/pkg/events"
)

// differences are the links that some of a pair's paths lack. Only they matter to the choice among
// the paths. They are sorted into segments, each of which holds the links of the same paths.
type differences struct {
	count    int // of the paths
	links    []int32
	segments []segment
}

type segment struct {
	paths uint32 // has a bit for each path that takes its links
	end   int32  // of its links
}

// A differenceFinder is one goroutine's working memory for finding differences.
type differenceFinder struct {
	takers   []uint32 // by link: has a bit for each path that takes it; 0 between calls
	members  []member
	segments []segment
}

// A member is a link and the position of its segment.
type member struct{ link, segment int32 }

// find returns the differences of some paths, by a counting sort of their links.
func (f *differenceFinder) find(paths []events.Path) differences {
	if len(paths) < 2 {
		return differences{count: len(paths)}
	}
	for j, path := range paths {
		for _, link := range path.Links {
			if missing := int(link) + 1 - len(f.takers); missing > 0 {
				f.takers = append(f.takers, make([]uint32, missing)...)
			}
			f.takers[link] |= 1 << j
		}
	}
	f.members, f.segments = f.members[:0], f.segments[:0]
	all, at := uint32(math.MaxUint32)>>(maxPaths-len(paths)), -1
	for _, path := range paths {
		for _, link := range path.Links {
			takers := f.takers[link]
			if f.takers[link] = 0; takers == 0 || takers == all {
				continue
			}
			if at < 0 || f.segments[at].paths != takers { // a link is mostly in the segment of the one before it
				if at = slices.IndexFunc(f.segments, func(s segment) bool { return s.paths == takers }); at < 0 {
					at, f.segments = len(f.segments), append(f.segments, segment{paths: takers})
				}
			}
			f.members = append(f.members, member{link, int32(at)})
			f.segments[at].end++
		}
	}
	// So far, a segment's end is its size. It becomes its start, and then grows to its end.
	d, start := differences{len(paths), make([]int32, len(f.members)), slices.Clone(f.segments)}, int32(0)
	for i, s := range d.segments {
		d.segments[i].end, start = start, start+s.end
	}
	for _, m := range f.members {
		d.links[d.segments[m.segment].end] = m.link
		d.segments[m.segment].end++
	}
	return d
}
