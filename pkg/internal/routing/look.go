package routing

import (
	"math"

	"karmasim/pkg/internal/mechanism"
)

// A finding is what a look at some travellers has shown.
type finding struct {
	regret   float64 // the largest
	delay    float64 // the largest regret divided by its traveller's urgency, which is a time
	urgency  float64 // the highest
	exceeded float64 // the least tolerance that a traveller's regret is above, or +Inf
	stranded int
}

// A batch is the listed travellers of a range of pairs.
type batch struct {
	finding
	contests []contest
	listed   []listing
	numbers  []float32 // the terms of the listed travellers, and the margins of the contests
}

// A listing is a traveller who may switch.
type listing struct {
	user int32
	path uint8
}

// A looker is one goroutine's means to look at travellers, a pair at a time.
type looker struct {
	menus  []mechanism.Menu // by group
	shown  []int            // by group: the pair that its menu shows, plus 1
	prices [][]int          // by group: the prices on its menu
	sums
	terms, costs [maxPaths]float64
	saving       [maxPaths * maxPaths]float64
}

// menu returns a group's menu of a pair's paths, at the planned times.
func (k *looker) menu(d *Day, pair, group int, prices []int, planned []float64) mechanism.Menu {
	if k.menus == nil {
		k.menus, k.shown, k.prices = make([]mechanism.Menu, len(d.Groups)), make([]int, len(d.Groups)), make([][]int, len(d.Groups))
	}
	if k.shown[group] != pair+1 {
		if k.menus[group] == nil {
			k.menus[group] = d.Mechanism.Menu(nil, d.Groups[group])
		}
		k.prices[group] = k.prices[group][:0]
		for _, price := range prices {
			k.prices[group] = append(k.prices[group], price-d.Groups[group].Credit)
		}
		k.menus[group].Reprice(k.prices[group])
		k.menus[group].Show(planned)
		k.shown[group] = pair + 1
	}
	return k.menus[group]
}

// urgencyOf returns the urgency that a traveller's costs are divided by. One of 0 would
// leave them undefined, so it counts as very small: time then only breaks ties.
func (d *Day) urgencyOf(user int32, group int) float64 {
	return max(float64(d.Decisions.Urgency[user]), 1e-9*d.Groups[group].MeanUrgency)
}

// lookAtAll lists the travellers who have another path within band of their own, or a
// better one. The first look gives each a path at the planned times. Later ones leave
// them on their paths, and measure their regret at the actual times.
func (g *game) lookAtAll(first bool, band, tolerance float64) finding {
	g.Users.eachBatch(g.Threads, func(worker, i, from, to int) {
		b := &g.batches[i]
		*b = batch{finding{exceeded: math.Inf(1)}, b.contests[:0], b.listed[:0], b.numbers[:0]}
		for pair := from; pair < to; pair++ {
			if g.paths.sets[pair] == nil {
				continue
			}
			listed, numbers := len(b.listed), len(b.numbers)
			if first {
				g.choose(&g.lookers[worker], b, pair, band)
			} else {
				g.examine(&g.lookers[worker], b, pair, band, tolerance)
			}
			if len(b.listed) > listed {
				b.addContest(pair, len(g.paths.sets[pair].paths), listed, numbers)
			}
		}
	})
	all := finding{exceeded: math.Inf(1)}
	for _, b := range g.batches {
		all = finding{max(all.regret, b.regret), max(all.delay, b.delay), max(all.urgency, b.urgency), min(all.exceeded, b.exceeded), all.stranded + b.stranded}
	}
	return all
}

// choose gives each of a pair's travellers their best path at the planned times.
func (g *game) choose(k *looker, b *batch, pair int, band float64) {
	known, first := g.paths.of(pair)
	m, d := len(known), g.Decisions
	prices, planned, taken := g.price[first:first+m], g.planned[first:first+m], g.taken[first:first+m]
	terms, costs := k.terms[:m], k.costs[:m]
	clear(taken)
	for _, user := range g.Users.Of(pair) {
		if d.Route[user] == 0 {
			continue
		}
		karma, reserve, group := int(d.Karma[user]), int(d.Reserve[user]), g.Users.GroupOf(user)
		if reserve > 0 && k.menu(g.Day, pair, group, prices, planned).Stranded(karma, reserve) {
			b.stranded++
		}
		best := 0
		if m > 1 {
			k.menu(g.Day, pair, group, prices, planned).Later(terms, karma, reserve)
			perUrgency, least, second := 1/g.urgencyOf(user, group), math.Inf(1), math.Inf(1)
			for j := range terms {
				terms[j] *= perUrgency
				costs[j] = planned[j] + terms[j]
				if second = min(second, max(least, costs[j])); costs[j] < least {
					best, least = j, costs[j]
				}
			}
			if second-least < band {
				best = spread(user, costs, least+band/4, g.paths.usage[first:first+m], best)
				b.list(user, best, terms)
			}
		}
		g.choice[user] = uint8(best)
		taken[best]++
	}
}

// spread returns one of the paths that cost less than a bound, with chances in proportion
// to their travellers yesterday. Travellers who tie, as all do without prices, thus start
// near their equilibrium instead of all on one path.
func spread(user int32, costs []float64, bound float64, yesterday []usage, best int) int {
	total := 0
	for j, cost := range costs {
		if cost < bound {
			total += int(yesterday[j].travellers)
		}
	}
	// Multiples of the golden ratio spread neighbouring users more evenly than random draws would.
	rank := int(uint64(uint32(user)*0x9e3779b9) * uint64(total) >> 32)
	for j, cost := range costs {
		if cost < bound {
			if rank -= int(yesterday[j].travellers); rank < 0 {
				return j
			}
		}
	}
	return best
}

// examine measures the regret of a pair's travellers. This is the day's certificate:
// it uses their paths and the links' times, and nothing of how those came about.
func (g *game) examine(k *looker, b *batch, pair int, band, tolerance float64) {
	known, first := g.paths.of(pair)
	m, d, set := len(known), g.Decisions, g.paths.sets[pair]
	prices, planned, terms := g.price[first:first+m], g.planned[first:first+m], k.terms[:m]
	k.add(set, g.links)
	for from, n := range g.taken[first : first+m] {
		for to := 0; to < m && n > 0; to++ {
			k.saving[from*m+to] = k.saved(set, from, to)
		}
	}
	for _, user := range g.Users.Of(pair) {
		if d.Route[user] == 0 {
			continue
		}
		group, from := g.Users.GroupOf(user), int(g.choice[user])
		urgency := g.urgencyOf(user, group)
		if b.urgency = max(b.urgency, urgency); m == 1 {
			continue
		}
		k.menu(g.Day, pair, group, prices, planned).Later(terms, int(d.Karma[user]), int(d.Reserve[user]))
		own, perUrgency, gain := terms[from], 1/urgency, math.Inf(-1)
		for to, saved := range k.saving[from*m : (from+1)*m] {
			if terms[to] = (terms[to] - own) * perUrgency; to != from {
				gain = max(gain, saved-terms[to])
			}
		}
		if gain > -band {
			b.list(user, from, terms)
			if b.delay, b.regret = max(b.delay, gain), max(b.regret, gain*urgency); gain > tolerance {
				b.exceeded = min(b.exceeded, tolerance*urgency)
			}
		}
	}
}

// list adds a traveller with their own term for each path. Only the terms' differences
// matter, and measuring them from the traveller's path keeps those precise in a float32.
func (b *batch) list(user int32, path int, terms []float64) {
	b.listed = append(b.listed, listing{user, uint8(path)})
	for _, term := range terms {
		b.numbers = append(b.numbers, float32(term-terms[path]))
	}
}
