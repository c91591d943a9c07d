package equilibrium

import (
	"maps"
	"math"
	"slices"

	"karmasim/pkg/internal/parallel"
)

// A traveller packs urgency above position, so that integers order by urgency.
type traveller uint64

func pack(user int, urgency float32) traveller {
	return traveller(math.Float32bits(urgency)&^(1<<31))<<32 | traveller(user) // −0 is 0
}

func (t traveller) user() int        { return int(uint32(t)) }
func (t traveller) urgency() float64 { return float64(math.Float32frombits(uint32(t >> 32))) }

// A group is the travellers who have the same urgency thresholds, whatever the discomforts.
type group struct {
	karma, reserve int // of any one member
	members        []traveller

	// Members lie in buckets of equal ranges of urgency, in no order within them:
	// a bucket is small enough to count through.
	starts []int32 // of each bucket, and the end of the last
	scale  float64 // buckets to a unit of urgency
}

const (
	bucketSize = 4 // on average
	window     = 8
)

// roundUp returns the bits of the least urgency that a traveller can have and not be below a threshold.
func roundUp(threshold float64) uint32 {
	near := float32(threshold)
	return math.Float32bits(near) + uint32((math.Float64bits(float64(near))-math.Float64bits(threshold))>>63)
}

// below returns the number of members with less urgency than the one that has these bits.
func (g *group) below(urgency uint32) int {
	bound := uint64(urgency) << 32
	at := traveller(bound).urgency() * g.scale
	if !(at < float64(len(g.starts)-1)) {
		return len(g.members)
	}
	lo, hi := int(g.starts[int(at)]), int(g.starts[int(at)+1])

	// This is most of a day's time when routes are many, and it waits on memory.
	// A count of fixed length has no branch to mispredict, so the waits overlap.
	// What follows the bucket is more urgent, and adds nothing.
	if hi-lo <= window && lo+window <= len(g.members) {
		w := (*[window]traveller)(g.members[lo:])
		less := func(i int) uint64 { return (uint64(w[i]) - bound) >> 63 }
		return lo + int(less(0)+less(1)+less(2)+less(3)+less(4)+less(5)+less(6)+less(7))
	}
	if hi-lo > crowded {
		n, _ := slices.BinarySearch(g.members[lo:hi], traveller(bound))
		return lo + n
	}
	for _, t := range g.members[lo:hi] {
		lo += int((uint64(t) - bound) >> 63)
	}
	return lo
}

// about is like below, but takes a bucket's members to be evenly spread. It reads
// none of them, and they are nine tenths of the memory.
func (g *group) about(urgency float64) int {
	at := urgency * g.scale
	if !(at < float64(len(g.starts)-1)) {
		return len(g.members)
	}
	b := int(at)
	lo, size := int(g.starts[b]), int(g.starts[b+1]-g.starts[b])
	if size > crowded {
		return g.below(roundUp(urgency))
	}
	return lo + int((at-float64(b))*float64(size)+0.5)
}

// A bucket of more members than this is kept sorted. Few values of urgency make such buckets.
const crowded = 32

// cut is like below, and also puts those members first.
func (g *group) cut(urgency uint32) int {
	if at := float64(math.Float32frombits(urgency)) * g.scale; at < float64(len(g.starts)-1) {
		if bucket := g.members[g.starts[int(at)]:g.starts[int(at)+1]]; len(bucket) <= crowded {
			slices.Sort(bucket)
		}
	}
	return g.below(urgency)
}

// bucket orders the members by bucket, through scratch.
func (g *group) bucket(scratch []traveller) {
	buckets, starts := len(g.starts)-1, g.starts
	clear(starts)
	starts[buckets] = int32(len(g.members))
	var top traveller
	for i, t := range g.members {
		scratch[i], top = t, max(top, t)
	}
	if top.urgency() > 0 {
		g.scale = (float64(buckets) - 0.5) / top.urgency()
	}
	scratch, members, scale := scratch[:len(g.members)], g.members, g.scale
	for _, t := range scratch {
		starts[int(t.urgency()*scale)]++
	}
	most := starts[0]
	for b := 1; b < buckets; b++ {
		most = max(most, starts[b])
		starts[b] += starts[b-1]
	}
	for i := len(scratch) - 1; i >= 0; i-- {
		place := &starts[int(scratch[i].urgency()*scale)]
		*place--
		members[*place] = scratch[i]
	}
	for b := 0; most > crowded && b < buckets; b++ {
		if bucket := members[starts[b]:starts[b+1]]; len(bucket) > crowded {
			slices.Sort(bucket)
		}
	}
}

// A crowd is a day's travellers in groups, so that everyone's response to a set
// of discomforts takes time in the number of groups and not of travellers. Its
// buffers are kept from day to day.
type crowd struct {
	groups     []group
	travellers []traveller

	census  []*census
	ids     []uint32 // each traveller's group in their census
	starts  []int32
	scratch [][]traveller
}

// A grouping says which travellers choose alike. Thresholds depend on Karma less
// reserve, which stops mattering below "stranded" and above "rich", and on which
// prices the traveller can pay today.
type grouping struct {
	stranded, rich int
	payable        []uint8 // by Karma, up to the top price: the number of prices out of reach
}

func newGrouping(d *Day) grouping {
	var open []int
	for j, r := range d.Network {
		if !r.Closed {
			open = append(open, d.Prices[j])
		}
	}
	lowest, top := slices.Min(open), slices.Max(open)
	g := grouping{(d.Horizon+1)*lowest - 1, (d.Horizon + 1) * top, make([]uint8, max(top, 0)+1)}
	for _, price := range open {
		for k := range price {
			g.payable[k]++
		}
	}
	return g
}

// key uses arithmetic in place of min and max, for which the compiler would
// branch here, and be wrong half the time.
func (g *grouping) key(karma, reserve int) uint64 {
	atMost := func(v, bound int) int { return bound + (v-bound)&((v-bound)>>63) }
	spare := -atMost(g.stranded-atMost(karma-reserve, g.rich), 0)
	return uint64(spare)<<8 | uint64(g.payable[atMost(karma, len(g.payable)-1)])
}

// A census counts the groups in one worker's range of users. Keys are too spread
// out for an array and a map is too slow for each user, so a cache stands before the map.
type census struct {
	cache [1 << 14]struct {
		key uint64 // plus 1, so that 0 is empty
		id  uint32
	}
	ids  map[uint64]uint32
	next []int // by id: first the count, then where the next member goes
}

func (c *census) count(d *Day, g *grouping, ids []uint32, lo, hi int) {
	clear(c.cache[:])
	clear(c.ids)
	c.next = c.next[:0]
	route, karma, reserve := d.Route[:hi], d.Karma[:hi], d.Reserve[:hi]
	for i := lo; i < hi; i++ {
		if route[i] == 0 {
			continue
		}
		key := g.key(int(karma[i]), int(reserve[i]))
		slot := &c.cache[(key>>8+key&0xff*1237)%uint64(len(c.cache))]
		if slot.key != key+1 {
			id, known := c.ids[key]
			if !known {
				id = uint32(len(c.next))
				c.ids[key] = id
				c.next = append(c.next, 0)
			}
			slot.key, slot.id = key+1, id
		}
		ids[i] = slot.id
		c.next[slot.id]++
	}
}

// gather groups the day's travellers. Groups come in the order of their keys and
// members in the order of users, however many threads share the work.
func (c *crowd) gather(d *Day, threads int) {
	users := len(d.Route)
	parts := min(parallel.Workers(threads), parallel.BlockCount(users))
	for len(c.census) < parts {
		c.census = append(c.census, &census{ids: map[uint64]uint32{}})
		c.scratch = append(c.scratch, nil)
	}
	c.ids, c.travellers = resize(c.ids, users), resize(c.travellers, users)
	rule := newGrouping(d)
	parallel.Each(parts, parts, func(_, p int) {
		c.census[p].count(d, &rule, c.ids, p*users/parts, (p+1)*users/parts)
	})

	var keys []uint64
	for _, part := range c.census[:parts] {
		keys = slices.AppendSeq(keys, maps.Keys(part.ids))
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	c.starts = resize(c.starts, users/bucketSize+2*len(keys))
	c.groups = c.groups[:0]
	placed, used := 0, 0
	for _, key := range keys {
		first := placed
		for _, part := range c.census[:parts] {
			if id, known := part.ids[key]; known {
				part.next[id], placed = placed, placed+part.next[id]
			}
		}
		g := group{members: c.travellers[first:placed]}
		// Urgency makes no difference to the rich or the stranded, so they need no buckets.
		if spare := int(key>>8) + rule.stranded; spare != rule.rich && spare != rule.stranded {
			g.starts = c.starts[used : used+2+len(g.members)/bucketSize]
			used += len(g.starts)
		}
		c.groups = append(c.groups, g)
	}
	c.travellers = c.travellers[:placed]

	parallel.Each(parts, parts, func(_, p int) {
		next, ids, travellers := c.census[p].next, c.ids, c.travellers
		for i, hi := p*users/parts, (p+1)*users/parts; i < hi; i++ {
			if d.Route[i] != 0 {
				travellers[next[ids[i]]] = pack(i, d.Urgency[i])
				next[ids[i]]++
			}
		}
	})
	parallel.Each(parts, len(c.groups), func(worker, i int) {
		g := &c.groups[i]
		user := g.members[0].user()
		g.karma, g.reserve = int(d.Karma[user]), int(d.Reserve[user])
		if g.starts != nil {
			c.scratch[worker] = resize(c.scratch[worker], len(g.members))
			g.bucket(c.scratch[worker])
		}
	})
}

// resize returns a slice of length n with any contents, reusing s if it can.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
