package nash

import (
	"slices"

	"karmasim/pkg/internal/mechanism"
)

// A keyRule gives the same key to travellers who choose alike. A choice depends on
// two things: which prices the traveller can pay today, and their Karma less their
// reserve. The latter stops mattering beyond the mechanism's bounds.
//
// Each set of prices that can be paid has a range of keys. Within it, the key is
// Karma less reserve, counted from Stranded. Those who can pay every price have the
// first range, so key 0 is stranded and key Rich − Stranded is rich.
type keyRule struct {
	mechanism.Bounds
	first []uint32 // by Karma, up to Top: where the range of keys begins
	keys  int      // how many there are in all
}

func newKeyRule(d *Day) keyRule {
	var open []int
	for j, r := range d.Network {
		if !r.Closed {
			open = append(open, d.Prices[j])
		}
	}
	rule := keyRule{Bounds: d.Mechanism.Bounds(open, d.Traits)}
	rule.first, rule.keys = make([]uint32, rule.Top+1), rule.Rich-rule.Stranded+1
	for karma := rule.Top - 1; karma >= 0; karma-- {
		if rule.first[karma] = rule.first[karma+1]; slices.Contains(open, karma+1) {
			rule.first[karma] = uint32(rule.keys)
			rule.keys += karma - rule.Stranded + 1
		}
	}
	return rule
}

// ignoresUrgency reports whether the travellers with a key take one route whatever their urgency.
func (r *keyRule) ignoresUrgency(key uint32) bool { return key == 0 || int(key) == r.Rich-r.Stranded }

// A keyCounter is one goroutine's part of a counting sort by key.
type keyCounter struct {
	next []int32  // by key: first the number of travellers, later the position of the next one
	used []uint32 // the keys that have travellers; few of all, so only they are cleared
}

// count writes each traveller's key to keys, and counts them.
func (c *keyCounter) count(rule *keyRule, keys []uint32, route []uint8, karma, reserve []int32) {
	for _, key := range c.used {
		c.next[key] = 0
	}
	if c.used = c.used[:0]; len(c.next) < rule.keys {
		c.next = make([]int32, rule.keys)
	}
	next, first, stranded, rich := c.next, rule.first, rule.Stranded, rule.Rich
	for i, r := range route {
		if r == 0 {
			continue
		}
		// This is first[min(k, Top)] + max(0, min(k − reserve, Rich) − Stranded).
		k := int(karma[i])
		key := first[atMost(k, len(first)-1)] - uint32(atMost(stranded-atMost(k-int(reserve[i]), rich), 0))
		if next[key] == 0 {
			c.used = append(c.used, key)
		}
		keys[i] = key
		next[key]++
	}
}

// atMost is min without a branch. For an index the compiler would use a branch,
// which the processor would mispredict half the time.
func atMost(v, bound int) int { return bound + (v-bound)&((v-bound)>>63) }
