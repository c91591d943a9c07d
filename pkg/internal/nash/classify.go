package nash

import (
	"slices"

	"karmasim/pkg/internal/parallel"
)

// A classifier sorts a day's travellers into classes. Counting everyone's response
// to a set of discomforts then takes time in the number of classes, not of travellers.
type classifier struct {
	classes    []class
	travellers []traveller // the members of all classes, one class after another

	// Buffers, which are kept from day to day.
	counters []keyCounter  // by goroutine
	scratch  [][]traveller // by goroutine
	keys     []uint32      // by user
	starts   []int32       // of the buckets of all classes
}

// classify is a counting sort by key, with the users divided into so many parts.
// Classes come in the order of their keys, and their members do not depend on the parts.
func (c *classifier) classify(d *Day, parts int) {
	users := len(d.Route)
	for len(c.counters) < parts {
		c.counters = append(c.counters, keyCounter{})
		c.scratch = append(c.scratch, nil)
	}
	c.keys, c.travellers = resize(c.keys, users), resize(c.travellers, users)
	rules := newKeyRules(d)
	parallel.Each(parts, parts, func(_, p int) {
		lo, hi := p*users/parts, (p+1)*users/parts
		c.counters[p].count(rules, d, c.keys, lo, hi)
	})

	// Give each class its place, and within it each part.
	var keys []uint32
	for _, part := range c.counters[:parts] {
		keys = append(keys, part.used...)
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	c.starts = resize(c.starts, users/bucketSize+2*len(keys))
	c.classes = c.classes[:0]
	var placed int32
	var used, group int
	for _, key := range keys {
		first := placed
		for _, part := range c.counters[:parts] {
			if count := part.next[key]; count > 0 {
				part.next[key] = placed
				placed += count
			}
		}
		for int(key) >= rules[group].keys {
			group++
		}
		g := class{group: group, members: c.travellers[first:placed]}
		if !rules[group].ignoresUrgency(key) {
			g.starts = c.starts[used : used+2+len(g.members)/bucketSize]
			used += len(g.starts)
		}
		c.classes = append(c.classes, g)
	}
	c.travellers = c.travellers[:placed]

	// Move the travellers there.
	parallel.Each(parts, parts, func(_, p int) {
		lo, hi := p*users/parts, (p+1)*users/parts
		next, travellers := c.counters[p].next, c.travellers
		keys, urgency := c.keys[lo:hi], d.Urgency[lo:hi]
		for i, r := range d.Route[lo:hi] {
			if r != 0 {
				place := &next[keys[i]]
				travellers[*place] = pack(lo+i, urgency[i])
				*place++
			}
		}
	})
	parallel.Each(parts, len(c.classes), func(worker, i int) {
		g := &c.classes[i]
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
