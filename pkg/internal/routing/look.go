package routing

import (
	"math"

	"karmasim/pkg/internal/mechanism"
)

// A looker is one goroutine's means to look at travellers, a pair at a time.
type looker struct {
	menus  []mechanism.Menu // by group
	shown  []int            // by group: the pair that its menu shows, plus 1
	prices [][]int          // by group: the prices on its menu
	sums
	terms, costs [maxPaths]float64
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

// An urgency of 0 would leave a traveller's terms undefined, so it counts as this part of the mean. Time then only breaks ties.
const leastUrgency = 1e-9

// urgencyOf returns the urgency that a traveller's costs are divided by.
func (d *Day) urgencyOf(user int32, group int) float64 {
	urgency := float64(d.Decisions.Urgency[user])
	if least := leastUrgency * d.Groups[group].MeanUrgency; urgency < least {
		return least
	}
	return urgency
}

// chooseAll gives each traveller their best path at the planned times, and lists those
// who are nearly indifferent. It returns how many are stranded.
func (g *game) chooseAll() (stranded int) {
	g.Users.eachBatch(g.Threads, func(worker, i, from, to int) {
		b, k := &g.batches[i], &g.lookers[worker]
		b.reset()
		for pair := from; pair < to; pair++ {
			first, end := g.paths.first[pair], g.paths.first[pair+1]
			g.pairs[pair] = pairState{lead: math.Inf(1), contest: -1}
			if clear(g.taken[first:end]); first < end {
				copy(g.seen[first:end], g.planned[first:end])
				g.countStranded(k, b, pair)
				if !g.chooseDominant(pair) {
					g.look(k, b, pair, true)
				}
			}
		}
	})
	for i := range g.batches {
		stranded += g.batches[i].stranded
	}
	return stranded
}

func (g *game) countStranded(k *looker, b *batch, pair int) {
	d, first, end := g.Decisions, g.paths.first[pair], g.paths.first[pair+1]
	for _, user := range g.Users.Of(pair) {
		if d.Reserve[user] > 0 && d.Route[user] != 0 &&
			k.menu(g.Day, pair, g.Users.GroupOf(user), g.price[first:end], g.planned[first:end]).Stranded(int(d.Karma[user]), int(d.Reserve[user])) {
			b.stranded++
		}
	}
}

// chooseDominant reports whether one of a pair's paths is clearly the quickest and no dearer than
// any other, and if so gives it to all its travellers. Most pairs have such a path.
func (g *game) chooseDominant(pair int) bool {
	first, end := g.paths.first[pair], g.paths.first[pair+1]
	prices, planned := g.price[first:end], g.planned[first:end]
	quickest, lead := 0, math.Inf(1)
	for j, time := range planned {
		if time < planned[quickest] {
			quickest = j
		}
	}
	for j, time := range planned {
		if j != quickest && !math.IsInf(time, 1) {
			if lead = min(lead, time-planned[quickest]); lead < g.band || prices[j] < prices[quickest] {
				return false
			}
		}
	}
	travellers, route, choice := int32(0), g.Decisions.Route, g.choice
	for _, user := range g.Users.Of(pair) {
		choice[user], travellers = uint8(quickest), travellers+int32(route[user])
	}
	g.taken[int(first)+quickest], g.pairs[pair].lead = travellers, lead
	return true
}

// look compares the paths of each of a pair's travellers at the times in seen, and makes a contest
// of those who have another path within the band of their own. If choosing is set, it first
// gives each their best path.
func (g *game) look(k *looker, b *batch, pair int, choosing bool) {
	d, first, end := g.Decisions, g.paths.first[pair], g.paths.first[pair+1]
	prices, planned, seen, taken := g.price[first:end], g.planned[first:end], g.seen[first:end], g.taken[first:end]
	terms, costs := k.terms[:len(seen)], k.costs[:len(seen)]
	listed, numbers, lead := len(b.listed), len(b.numbers), math.Inf(1)
	var menu mechanism.Menu
	for _, user := range g.Users.Of(pair) {
		if d.Route[user] == 0 {
			continue
		}
		group := g.Users.GroupOf(user)
		if menu == nil || g.Users.Group != nil {
			menu = k.menu(g.Day, pair, group, prices, planned)
		}
		menu.Later(terms, int(d.Karma[user]), int(d.Reserve[user]))
		// Costs are never negative, so their bits have their order. Comparing those needs no
		// branches, which the processor would often mispredict.
		perUrgency, best, least, second := 1/g.urgencyOf(user, group), 0, uint64(math.MaxUint64), uint64(math.MaxUint64)
		for j, time := range seen {
			terms[j] *= perUrgency
			costs[j] = time + terms[j]
			cost := math.Float64bits(max0(costs[j]))
			if second = min(second, max(least, cost)); cost < least {
				best, least = j, cost
			}
		}
		own, ahead := best, math.Float64frombits(second)-costs[best]
		if choosing {
			if ahead < g.band {
				own = spread(user, costs, costs[best]+g.band/4, g.paths.usage[first:end], best)
			}
			g.choice[user] = uint8(own)
			taken[own]++
		} else {
			own = int(g.choice[user])
		}
		if ahead < g.band || own != best {
			b.list(user, own, terms)
		} else if ahead < lead {
			lead = ahead
		}
	}
	state := &g.pairs[pair]
	if state.contest >= 0 {
		b.contests[state.contest].size = 0
	}
	if *state = (pairState{lead: lead, contest: -1}); len(b.listed) > listed {
		state.contest = b.addContest(g.paths.sets[pair], first, listed, numbers)
	}
}

// max0 turns a number that rounding has made negative into 0.
func max0(v float64) float64 {
	bits := math.Float64bits(v)
	return math.Float64frombits(bits &^ uint64(int64(bits)>>63))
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
