package routing

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/parallel"
)

const (
	// maxPaths is the most paths that a pair's travellers choose among on a day. A choice is a byte.
	maxPaths = 256
	// usualPaths is more than most pairs need. A pair goes beyond it only for paths that its travellers take.
	usualPaths = 32
)

// Paths are the paths that each pair's travellers know. No method changes them.
type Paths struct {
	sets  []*pathSet // by pair; nil until a pair has a path
	first []int32    // by pair: where its paths begin in the slices that have an element for each path
	usage []usage    // by path
}

// usage is how a path has been used of late.
type usage struct{ travellers, lastDay int32 }

// A pathSet is one pair's paths. A change makes a new one, so days can share the rest.
type pathSet struct {
	paths   []events.Path
	retired []retiredPath
	differences
}

// A retiredPath is enough to give a path its old number if it is found again.
type retiredPath struct {
	route uint16
	hash  uint64
}

// NoPaths returns the paths of so many pairs before any are found.
func NoPaths(pairs int) *Paths {
	return &Paths{sets: make([]*pathSet, pairs), first: make([]int32, pairs+1)}
}

// Count returns the number of paths of all pairs.
func (p *Paths) Count() int { return len(p.usage) }

// of returns a pair's paths, and the position of the first among all paths.
func (p *Paths) of(pair int) ([]events.Path, int) {
	if p.sets[pair] == nil {
		return nil, int(p.first[pair])
	}
	return p.sets[pair].paths, int(p.first[pair])
}

// hash is FNV-1a over the links as words.
func hash(links []int32) uint64 {
	h := uint64(14695981039346656037)
	for _, link := range links {
		h = (h ^ uint64(link)) * 1099511628211
	}
	return h
}

// number returns the number for a path that is about to join a pair's set, after the
// fresh ones. It is 0 if the pair has used up its numbers.
func (s *pathSet) number(links []int32, fresh []events.Path) uint16 {
	var highest uint16
	if s != nil {
		if len(s.retired) > 0 {
			h := hash(links)
			for _, old := range s.retired {
				if highest = max(highest, old.route); old.hash == h {
					return old.route
				}
			}
		}
		for _, path := range s.paths {
			highest = max(highest, path.Route)
		}
	}
	for _, path := range fresh {
		highest = max(highest, path.Route)
	}
	return highest + 1
}

// With returns the paths after some are retired and others added, on a day. Both
// lists are in ascending order of pair.
func (p *Paths) With(added, retired []events.Path, day, threads int) (*Paths, error) {
	if len(added)+len(retired) == 0 {
		return p, nil
	}
	next := &Paths{sets: slices.Clone(p.sets), first: make([]int32, len(p.first)), usage: make([]usage, 0, len(p.usage)+len(added))}
	var changed []*pathSet
	for pair, old := range p.sets {
		adding, retiring := cutPair(&added, pair), cutPair(&retired, pair)
		paths, first := p.of(pair)
		used := p.usage[first : first+len(paths)]
		if len(adding)+len(retiring) > 0 {
			var err error
			if next.sets[pair], used, err = old.with(used, adding, retiring, day); err != nil {
				return nil, fmt.Errorf("pair %d: %w", pair+1, err)
			}
			changed = append(changed, next.sets[pair])
		}
		next.usage = append(next.usage, used...)
		next.first[pair+1] = int32(len(next.usage))
	}
	if len(added)+len(retired) > 0 {
		return nil, errors.New("its paths are of an unknown pair, or out of order")
	}
	finders := make([]differenceFinder, parallel.Workers(threads))
	parallel.Each(threads, len(changed), func(worker, i int) { changed[i].differences = finders[worker].find(changed[i].paths) })
	return next, nil
}

// cutPair removes a pair's paths from the front of a list, and returns them.
func cutPair(list *[]events.Path, pair int) []events.Path {
	n := 0
	for n < len(*list) && int((*list)[n].Pair) == pair {
		n++
	}
	cut := (*list)[:n]
	*list = (*list)[n:]
	return cut
}

func (s *pathSet) with(used []usage, adding, retiring []events.Path, day int) (*pathSet, []usage, error) {
	s = cmp.Or(s, new(pathSet))
	size := max(0, len(s.paths)+len(adding)-len(retiring))
	next, kept := &pathSet{paths: make([]events.Path, 0, size), retired: slices.Clone(s.retired)}, make([]usage, 0, size)
	for j, path := range s.paths {
		if find(retiring, path.Route) >= 0 {
			next.retired = append(next.retired, retiredPath{path.Route, hash(path.Links)})
		} else {
			next.paths, kept = append(next.paths, path), append(kept, used[j])
		}
	}
	for _, path := range adding {
		if path.Route == 0 || path.Route != next.number(path.Links, nil) && !next.isNew(path.Route) {
			return nil, nil, fmt.Errorf("the number %d belongs to another path", path.Route)
		}
		next.retired = slices.DeleteFunc(next.retired, func(old retiredPath) bool { return old.route == path.Route })
		next.paths, kept = append(next.paths, path), append(kept, usage{lastDay: int32(day)})
	}
	if n := len(next.paths); n != len(s.paths)+len(adding)-len(retiring) || n == 0 || n > maxPaths {
		return nil, nil, fmt.Errorf("it retires a path that is not in use, or leaves %d paths", n)
	}
	return next, kept, nil
}

// isNew reports whether a number has never been given to a path.
func (s *pathSet) isNew(route uint16) bool {
	return find(s.paths, route) < 0 && !slices.ContainsFunc(s.retired, func(old retiredPath) bool { return old.route == route })
}

// find returns the position of the path with a number, or −1.
func find(paths []events.Path, route uint16) int {
	for j := range paths {
		if paths[j].Route == route {
			return j
		}
	}
	return -1
}

// used returns the paths after a day on which each had so many travellers. A day of 0 does not count as one on which they were used.
func (p *Paths) used(travellers []int32, day int) *Paths {
	next := &Paths{sets: p.sets, first: p.first, usage: slices.Clone(p.usage)}
	for i, n := range travellers {
		if next.usage[i].travellers = n; n > 0 {
			next.usage[i].lastDay = max(next.usage[i].lastDay, int32(day))
		}
	}
	return next
}

// Save puts the paths into a snapshot.
func (p *Paths) Save(state *events.CityState) {
	for pair, set := range p.sets {
		if set != nil {
			state.Paths = append(state.Paths, set.paths...)
			for _, old := range set.retired {
				state.Retired = append(state.Retired, events.Path{Pair: int32(pair), Route: old.route})
				state.Hashes = append(state.Hashes, old.hash)
			}
		}
	}
	for _, u := range p.usage {
		state.Travellers, state.LastDay = append(state.Travellers, u.travellers), append(state.LastDay, u.lastDay)
	}
}

// LoadPaths is the inverse of [Paths.Save].
func LoadPaths(state *events.CityState, pairs, threads int) (*Paths, error) {
	p, err := NoPaths(pairs).With(state.Paths, nil, 0, threads)
	if err != nil {
		return nil, err
	}
	for i := range p.usage {
		p.usage[i] = usage{state.Travellers[i], state.LastDay[i]}
	}
	for i, old := range state.Retired {
		if int(old.Pair) >= pairs || p.sets[old.Pair] == nil {
			return nil, fmt.Errorf("pair %d has retired paths and none in use", old.Pair+1)
		}
		p.sets[old.Pair].retired = append(p.sets[old.Pair].retired, retiredPath{old.Route, state.Hashes[i]})
	}
	return p, nil
}
