package assignment

import "context"

// A swap is the difference between two paths of a pair: the links that only the first
// takes, and those that only the second takes. Thousands of pairs may choose between
// the same two stretches of road. They share one swap, so that its links are weighed once for all.
type swap struct {
	links [3]int32 // in swaps.links: where the first side begins, where the second does, and its end
	// In swaps.choices: where the swap's choices begin and end.
	from, to int32
}

// A choice points to the vehicles on two routes of a pair, in the order of its swap's sides.
type choice [2]*float64

// swaps are the ways in which vehicles can move between known paths.
type swaps struct {
	all     []swap
	links   []int32
	choices []choice // swap after swap
	listed  []int32

	// The rest is working memory for collect.
	index    map[uint64]int32 // by the hash of a difference: its swap
	unsorted []choice
	owners   []int32  // by unsorted choice: its swap
	hashes   []uint64 // by step
	sides    [2][]int32
	taken    []int8 // by link: 1 if only the first path takes it, −1 if only the second does
}

// collect lists the swaps between each pair's routes. Every route is compared with the newest,
// which is the likeliest to gain vehicles, and with the busiest, which has most to give.
func (s *swaps) collect(ctx context.Context, origins []*origin, links int) error {
	if s.index == nil {
		s.index, s.taken = map[uint64]int32{}, make([]int8, links)
	}
	clear(s.index)
	s.all, s.links, s.unsorted, s.owners = s.all[:0], s.links[:0], s.unsorted[:0], s.owners[:0]
	for _, o := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(o.routes) == o.pairs {
			continue
		}
		s.hashPaths(o)
		for pair := range o.pairs {
			routes := o.routesOf(pair)
			newest, busiest := len(routes)-1, 0
			for r := range newest {
				s.add(o, &routes[r], &routes[newest])
				if routes[r].vehicles > routes[busiest].vehicles {
					busiest = r
				}
			}
			for r := range newest {
				if r != busiest {
					s.add(o, &routes[r], &routes[busiest])
				}
			}
		}
	}
	// A counting sort puts the choices in the order of their swaps. So far, to is their number.
	next := int32(0)
	for i := range s.all {
		w := &s.all[i]
		count := w.to
		w.from, w.to = next, next
		next += count
	}
	s.choices = resize(s.choices, len(s.unsorted))
	for i, owner := range s.owners {
		s.choices[s.all[owner].to] = s.unsorted[i]
		s.all[owner].to++
	}
	return nil
}

// list returns the position of every swap. The list is the caller's until the next call.
func (s *swaps) list() []int32 {
	s.listed = resize(s.listed, len(s.all))
	for i := range s.listed {
		s.listed[i] = int32(i)
	}
	return s.listed
}

// hashPaths hashes each path to the sum of its links' hashes. Links that two paths share
// then cancel in the difference of their hashes, which identifies a swap without a walk along them.
// A collision, with a chance of about 2^−64, would cost a round and no accuracy,
// because the links are loaded afresh from the routes before the gap is measured.
func (s *swaps) hashPaths(o *origin) {
	s.hashes = resize(s.hashes, len(o.steps))
	s.hashes[0] = 0
	for i, st := range o.steps[1:] {
		// Two rounds of multiplying by 2^64 over the golden ratio and folding scatter the bits.
		const golden = 0x9e3779b97f4a7c15
		h := uint64(st.link+1) * golden
		h = (h ^ h>>32) * golden
		s.hashes[i+1] = s.hashes[st.parent] + (h ^ h>>29)
	}
}

// add records the choice between two routes of a pair.
func (s *swaps) add(o *origin, a, b *route) {
	key := s.hashes[a.end] - s.hashes[b.end]
	if -key < key {
		key, a, b = -key, b, a
	}
	owner, known := s.index[key]
	if !known {
		owner = int32(len(s.all))
		s.index[key] = owner
		s.all = append(s.all, s.difference(o, a.end, b.end))
	}
	s.all[owner].to++
	s.unsorted = append(s.unsorted, choice{&a.vehicles, &b.vehicles})
	s.owners = append(s.owners, owner)
}

// difference returns the swap between two paths, as yet without choices.
func (s *swaps) difference(o *origin, a, b int32) swap {
	first, second := s.sides[0][:0], s.sides[1][:0]
	for a != b { // back to where the paths part; of two steps, the later is not the other's ancestor
		if a > b {
			first = append(first, o.steps[a].link)
			s.taken[o.steps[a].link]++
			a = o.steps[a].parent
		} else {
			second = append(second, o.steps[b].link)
			s.taken[o.steps[b].link]--
			b = o.steps[b].parent
		}
	}
	s.sides = [2][]int32{first, second}
	w := swap{links: [3]int32{int32(len(s.links))}}
	for side, links := range s.sides {
		for _, link := range links {
			if s.taken[link] != 0 {
				s.links = append(s.links, link)
				s.taken[link] = 0
			}
		}
		w.links[side+1] = int32(len(s.links))
	}
	return w
}
