package nash

import (
	"math"
	"slices"
)

// A traveller is a user's urgency in the high 32 bits and their position in the low
// ones. The bits of floats of 0 or more sort as the floats do, so travellers sort by urgency.
type traveller uint64

func pack(user int, urgency float32) traveller {
	return traveller(math.Float32bits(urgency)&^(1<<31))<<32 | traveller(user) // the mask makes −0 into 0
}

func (t traveller) user() int        { return int(uint32(t)) }
func (t traveller) urgency() float64 { return float64(math.Float32frombits(uint32(t >> 32))) }

// A class is the travellers who have the same urgency thresholds, whatever the discomforts.
type class struct {
	group          int
	karma, reserve int // of any one member
	members        []traveller

	// Members are sorted into buckets, which are equally wide ranges of urgency. Within
	// a bucket they are in no order, since a bucket is small enough to count through.
	// A class that ignores urgency has no buckets.
	starts []int32 // of each bucket, and the end of the last
	scale  float64 // buckets to a unit of urgency
}

const (
	bucketSize = 4  // members on average; the fastest in BenchmarkDay
	window     = 8  // members that fill a cache line, and that nearly every bucket stays within
	crowded    = 32 // a larger bucket is kept sorted; a discrete urgency makes such buckets
)

// roundUp returns the bits of the least float32 that is not below a threshold.
func roundUp(threshold float64) uint32 {
	near := float32(threshold)
	roundedDown := (math.Float64bits(float64(near)) - math.Float64bits(threshold)) >> 63 // 1 or 0, without a branch
	return math.Float32bits(near) + uint32(roundedDown)
}

// below returns the number of members with less urgency than the one that has these bits.
func (g *class) below(urgency uint32) int {
	bound := uint64(urgency) << 32
	at := traveller(bound).urgency() * g.scale
	if !(at < float64(len(g.starts)-1)) {
		return len(g.members)
	}
	lo, hi := int(g.starts[int(at)]), int(g.starts[int(at)+1])

	// With many routes, most of a day's time goes into waiting for memory here. A
	// count of fixed length has no branch to mispredict, so several waits can overlap.
	// It may run past the bucket, where members are more urgent and are not counted.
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

// estimateBelow is like below, but takes a bucket's members to be evenly spread. It is faster
// because it reads no members, which are nine tenths of a class's memory.
func (g *class) estimateBelow(urgency float64) int {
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

// split is like below, and also moves those members to the front.
func (g *class) split(urgency uint32) int {
	if at := float64(math.Float32frombits(urgency)) * g.scale; at < float64(len(g.starts)-1) {
		if bucket := g.members[g.starts[int(at)]:g.starts[int(at)+1]]; len(bucket) <= crowded {
			slices.Sort(bucket)
		}
	}
	return g.below(urgency)
}

// bucket puts the members into buckets by a counting sort. Scratch must have room for them all.
func (g *class) bucket(scratch []traveller) {
	buckets, starts := len(g.starts)-1, g.starts
	clear(starts)
	starts[buckets] = int32(len(g.members))
	var top traveller
	for i, t := range g.members {
		scratch[i] = t
		top = max(top, t)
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
