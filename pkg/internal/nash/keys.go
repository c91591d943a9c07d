package nash

import (
	"slices"

	"karmasim/pkg/internal/mechanism"
)

// A keyRule gives the same key to travellers who choose alike. A choice depends on
// two things: which prices the traveller can pay today, and their Karma less their
// reserve. The latter stops mattering below Stranded, where they must earn all they can,
// and above Rich, where they can afford the best route every day. Top is the highest price.
//
// Each set of prices that can be paid has a range of keys. Within it, the key is
// Karma less reserve, counted from Stranded. Those who can pay every price have the
// first range, so key 0 is stranded and key Rich − Stranded is rich.
//
// Each group has a rule, whose keys follow those of the group before it. Groups with
// the same traits share their keys, since fewer classes take less time.
type keyRule struct {
	mechanism.Bounds
	first []uint32 // by Karma, up to Top: where the range of keys begins
	keys  int      // how many there are, with those of earlier groups
}

func newKeyRules(d *Day) []keyRule {
	var open []int
	for j, r := range d.Network {
		if !r.Closed {
			open = append(open, d.Prices[j])
		}
	}
	rules, keys := make([]keyRule, len(d.Groups)), 0
	for i, traits := range d.Groups {
		if same := slices.Index(d.Groups, traits); same < i {
			rules[i] = rules[same]
			rules[i].keys = keys
			continue
		}
		prices := traits.Net(open)
		rule := keyRule{Bounds: d.Mechanism.Bounds(prices, traits)}
		rule.first = make([]uint32, rule.Top+1)
		rule.first[rule.Top] = uint32(keys)
		keys += rule.Rich - rule.Stranded + 1
		for karma := rule.Top - 1; karma >= 0; karma-- {
			rule.first[karma] = rule.first[karma+1]
			if slices.Contains(prices, karma+1) {
				rule.first[karma] = uint32(keys)
				keys += karma - rule.Stranded + 1
			}
		}
		rule.keys = keys
		rules[i] = rule
	}
	return rules
}

// key is first[min(karma, Top)] + max(0, min(karma − reserve, Rich) − Stranded).
func (r *keyRule) key(karma, reserve int32) uint32 {
	return r.first[atMost(int(karma), r.Top)] - uint32(atMost(r.Stranded-atMost(int(karma-reserve), r.Rich), 0))
}

// ignoresUrgency reports whether the travellers with a key take one route whatever their urgency.
func (r *keyRule) ignoresUrgency(key uint32) bool {
	offset := int(key) - int(r.first[r.Top])
	return r.Rich > r.Stranded && (offset == 0 || offset == r.Rich-r.Stranded)
}

// A keyCounter is one goroutine's part of a counting sort by key.
type keyCounter struct {
	next []int32  // by key: first the number of travellers, later the position of the next one
	used []uint32 // the keys that have travellers; few of all, so only they are cleared
}

// count writes the key of each traveller from lo to hi−1 to keys, and counts them.
func (c *keyCounter) count(rules []keyRule, d *Day, keys []uint32, lo, hi int) {
	for _, key := range c.used {
		c.next[key] = 0
	}
	c.used = c.used[:0]
	if len(c.next) < rules[len(rules)-1].keys {
		c.next = make([]int32, rules[len(rules)-1].keys)
	}
	next, rule := c.next, &rules[0]
	keys, karma, reserve := keys[lo:hi], d.Karma[lo:hi], d.Reserve[lo:hi]
	for i, r := range d.Route[lo:hi] {
		if r == 0 {
			continue
		}
		if len(rules) > 1 {
			rule = &rules[d.Group[lo+i]]
		}
		key := rule.key(karma[i], reserve[i])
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
