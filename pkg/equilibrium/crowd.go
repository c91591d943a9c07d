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

	// Members lie in buckets of equal ranges of urgency. A bucket is sorted only
	// once a threshold falls in it, and most never see one.
	starts []int32
	sorted []bool
	scale  float64 // buckets to a unit of urgency
}

const bucketSize = 8

// below returns the number of members with less than the given urgency, who then come first.
func (g *group) below(urgency float64) int {
	at := urgency * g.scale
	if !(at < float64(len(g.sorted))) {
		return len(g.members)
	}
	b := int(at)
	lo, hi := int(g.starts[b]), int(g.starts[b+1])
	if !g.sorted[b] {
		slices.Sort(g.members[lo:hi])
		g.sorted[b] = true
	}
	if hi-lo > 2*bucketSize && g.members[hi-1].urgency() < urgency {
		return hi // the usual answer when urgency takes few values
	}
	for lo < hi && g.members[lo].urgency() < urgency {
		if mid := (lo + hi) / 2; g.members[mid].urgency() < urgency {
			lo = mid + 1
		} else {
			lo, hi = lo+1, mid
		}
	}
	return lo
}

// bucket orders the members by bucket, through scratch.
func (g *group) bucket(scratch []traveller) {
	clear(g.starts)
	clear(g.sorted)
	g.starts[len(g.sorted)] = int32(len(g.members))
	g.scale = 0
	if len(g.sorted) == 1 {
		return
	}
	if top := slices.Max(g.members).urgency(); top > 0 {
		g.scale = (float64(len(g.sorted)) - 0.5) / top
	}
	scratch = scratch[:copy(scratch, g.members)]
	starts, scale := g.starts, g.scale
	for _, t := range scratch {
		starts[int(t.urgency()*scale)]++
	}
	for b := 1; b < len(g.sorted); b++ {
		starts[b] += starts[b-1]
	}
	for _, t := range slices.Backward(scratch) {
		b := int(t.urgency() * scale)
		starts[b]--
		g.members[starts[b]] = t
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
	sorted  []bool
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

func (g *grouping) key(karma, reserve int) uint64 {
	spare := min(max(karma-reserve, g.stranded), g.rich) - g.stranded
	return uint64(spare)<<8 | uint64(g.payable[min(karma, len(g.payable)-1)])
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
	c.starts, c.sorted = resize(c.starts, users/bucketSize+2*len(keys)), resize(c.sorted, users/bucketSize+2*len(keys))
	c.groups = c.groups[:0]
	placed, used := 0, 0
	for _, key := range keys {
		first := placed
		for _, part := range c.census[:parts] {
			if id, known := part.ids[key]; known {
				part.next[id], placed = placed, placed+part.next[id]
			}
		}
		buckets := 1 + (placed-first)/bucketSize
		if spare := int(key>>8) + rule.stranded; spare == rule.rich || spare == rule.stranded {
			buckets = 1 // urgency makes no difference to them
		}
		c.groups = append(c.groups, group{
			members: c.travellers[first:placed],
			starts:  c.starts[used : used+buckets+1],
			sorted:  c.sorted[used : used+buckets],
		})
		used += buckets + 1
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
		if len(g.sorted) > 1 {
			c.scratch[worker] = resize(c.scratch[worker], len(g.members))
		}
		g.bucket(c.scratch[worker])
	})
}

// resize returns a slice of length n with any contents, reusing s if it can.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
