package equilibrium

import (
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

	census  []census
	keys    []uint32 // each traveller's
	starts  []int32
	scratch [][]traveller
}

// gather groups the day's travellers. Groups come in the order of their keys and
// members in the order of users, however many threads share the work.
func (c *crowd) gather(d *Day, threads int) {
	users := len(d.Route)
	parts := min(parallel.Workers(threads), parallel.BlockCount(users))
	for len(c.census) < parts {
		c.census, c.scratch = append(c.census, census{}), append(c.scratch, nil)
	}
	c.keys, c.travellers = resize(c.keys, users), resize(c.travellers, users)
	rule := newGrouping(d)
	parallel.Each(parts, parts, func(_, p int) {
		lo, hi := p*users/parts, (p+1)*users/parts
		c.census[p].count(&rule, c.keys[lo:hi], d.Route[lo:hi], d.Karma[lo:hi], d.Reserve[lo:hi])
	})

	var keys []uint32
	for _, part := range c.census[:parts] {
		keys = append(keys, part.used...)
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	c.starts = resize(c.starts, users/bucketSize+2*len(keys))
	c.groups = c.groups[:0]
	placed, used := int32(0), 0
	for _, key := range keys {
		first := placed
		for _, part := range c.census[:parts] {
			if count := part.next[key]; count > 0 {
				part.next[key], placed = placed, placed+count
			}
		}
		g := group{members: c.travellers[first:placed]}
		// Urgency makes no difference to the rich or the stranded, so they need no buckets.
		if key != 0 && int(key) != rule.rich-rule.stranded {
			g.starts = c.starts[used : used+2+len(g.members)/bucketSize]
			used += len(g.starts)
		}
		c.groups = append(c.groups, g)
	}
	c.travellers = c.travellers[:placed]

	parallel.Each(parts, parts, func(_, p int) {
		lo, hi := p*users/parts, (p+1)*users/parts
		next, travellers, keys, urgency := c.census[p].next, c.travellers, c.keys[lo:hi], d.Urgency[lo:hi]
		for i, r := range d.Route[lo:hi] {
			if r != 0 {
				place := &next[keys[i]]
				travellers[*place] = pack(lo+i, urgency[i])
				*place++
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
