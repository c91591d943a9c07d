package routing

import (
	"math"

	"karmasim/pkg/internal/mechanism"
)

// A bestResponder finds travellers' best paths, a pair at a time. Each goroutine has one.
type bestResponder struct {
	menus []groupMenu // by group
	pairTimes
	terms, costs [maxPaths]float64
}

// A groupMenu is a group's menu of one pair's paths.
type groupMenu struct {
	menu   mechanism.Menu // nil until it is first needed
	pair   int
	prices []int // less the group's credit
}

// menu returns a group's menu of a pair's paths, at the planned times.
func (r *bestResponder) menu(d *Day, pair, group int, prices []int, planned []float64) mechanism.Menu {
	if r.menus == nil {
		r.menus = make([]groupMenu, len(d.Groups))
	}
	m := &r.menus[group]
	if m.menu == nil {
		m.menu = d.Mechanism.Menu(nil, d.Groups[group])
	} else if m.pair == pair {
		return m.menu
	}
	m.pair = pair
	m.prices = m.prices[:0]
	for _, price := range prices {
		m.prices = append(m.prices, price-d.Groups[group].Credit)
	}
	m.menu.Reprice(m.prices)
	m.menu.Show(planned)
	return m.menu
}

// An urgency of 0 would leave a traveller's terms undefined, so it counts as this part of the mean.
// Time then only breaks ties.
const leastUrgency = 1e-9

// urgencyOf returns the urgency that a traveller's costs are divided by.
func (d *Day) urgencyOf(user int32, group int) float64 {
	urgency := float64(d.Decisions.Urgency[user])
	if least := leastUrgency * d.Groups[group].MeanUrgency; urgency < least {
		return least
	}
	return urgency
}

// chooseAll gives each traveller their best path at the planned times, and makes candidates of
// those who are nearly indifferent. It returns how many are stranded.
func (g *game) chooseAll() (stranded int) {
	g.Users.eachBatch(g.Threads, func(worker, i, from, to int) {
		b, r := &g.batches[i], &g.responders[worker]
		b.reset()
		for pair := from; pair < to; pair++ {
			first, end := g.paths.first[pair], g.paths.first[pair+1]
			g.pairs[pair] = pairState{lead: math.Inf(1)}
			if first == end {
				continue
			}
			clear(g.taken[first:end])
			copy(g.seen[first:end], g.planned[first:end])
			b.stranded += g.countStranded(r, pair)
			if !g.chooseDominant(pair) {
				g.compare(r, b, pair, choosePaths)
			}
		}
	})
	for i := range g.batches {
		stranded += g.batches[i].stranded
	}
	return stranded
}

// countStranded returns how many of a pair's travellers have no path that lets them reach their reserve.
func (g *game) countStranded(r *bestResponder, pair int) (stranded int) {
	d := g.Decisions
	first, end := g.paths.first[pair], g.paths.first[pair+1]
	for _, user := range g.Users.Of(pair) {
		if d.Reserve[user] <= 0 || d.Route[user] == 0 {
			continue
		}
		menu := r.menu(g.Day, pair, g.Users.GroupOf(user), g.price[first:end], g.planned[first:end])
		if menu.Stranded(int(d.Karma[user]), int(d.Reserve[user])) {
			stranded++
		}
	}
	return stranded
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
			lead = min(lead, time-planned[quickest])
			if lead < g.band || prices[j] < prices[quickest] {
				return false
			}
		}
	}
	var travellers int32
	route, choice := g.Decisions.Route, g.choice
	for _, user := range g.Users.Of(pair) {
		choice[user] = uint8(quickest)
		travellers += int32(route[user])
	}
	g.taken[int(first)+quickest] = travellers
	g.pairs[pair].lead = lead
	return true
}

// These say whether compare gives travellers their best paths, or leaves them on their own.
const choosePaths, keepPaths = true, false

// compare has each of a pair's travellers compare its paths at the times in seen. It makes a subgame
// of those who have another path within the band of their own.
func (g *game) compare(r *bestResponder, b *batch, pair int, choosing bool) {
	d := g.Decisions
	first, end := g.paths.first[pair], g.paths.first[pair+1]
	prices, planned := g.price[first:end], g.planned[first:end]
	seen, taken := g.seen[first:end], g.taken[first:end]
	terms, costs := r.terms[:len(seen)], r.costs[:len(seen)]
	firstCandidate, firstTerm := len(b.candidates), len(b.numbers)
	lead := math.Inf(1)
	var menu mechanism.Menu
	for _, user := range g.Users.Of(pair) {
		if d.Route[user] == 0 {
			continue
		}
		group := g.Users.GroupOf(user)
		if menu == nil || g.Users.Group != nil {
			menu = r.menu(g.Day, pair, group, prices, planned)
		}
		menu.Later(terms, int(d.Karma[user]), int(d.Reserve[user]))
		perUrgency := 1 / g.urgencyOf(user, group)
		// Costs are never negative, so their bits have their order. Comparing those needs no
		// branches, which the processor would often mispredict.
		best := 0
		least, second := uint64(math.MaxUint64), uint64(math.MaxUint64)
		for j, time := range seen {
			terms[j] *= perUrgency
			costs[j] = time + terms[j]
			cost := math.Float64bits(nonNegative(costs[j]))
			second = min(second, max(least, cost))
			if cost < least {
				best, least = j, cost
			}
		}
		own := best
		ahead := math.Float64frombits(second) - costs[best]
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
			b.addCandidate(user, own, terms)
		} else if ahead < lead {
			lead = ahead
		}
	}
	state := &g.pairs[pair]
	if state.hasSubgame {
		b.subgames[state.subgame].size = 0 // its candidates have just been found anew
	}
	*state = pairState{lead: lead, hasSubgame: len(b.candidates) > firstCandidate}
	if state.hasSubgame {
		state.subgame = b.addSubgame(g.paths.sets[pair], first, firstCandidate, firstTerm)
	}
}

// nonNegative turns a number that rounding has made negative into 0.
func nonNegative(v float64) float64 {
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
			rank -= int(yesterday[j].travellers)
			if rank < 0 {
				return j
			}
		}
	}
	return best
}
