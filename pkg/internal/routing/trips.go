package routing

import (
	"cmp"
	"fmt"
	"math"
)

// Trips sums up a day's trips.
type Trips struct {
	ByPair   []int32 // travellers
	ByGroup  []GroupTrips
	Amounts  int64 // the sum of the transactions' sizes
	TopPrice int   // of any open path

	urgency float32 // the highest
}

// GroupTrips are sums over a group's travellers.
type GroupTrips struct {
	Travellers          int
	Urgency, Time, Felt float64
	Received            int64
}

// add takes in the trips of another range of pairs, apart from ByPair.
func (t *Trips) add(part Trips) {
	t.Amounts += part.Amounts
	t.TopPrice = max(t.TopPrice, part.TopPrice)
	t.urgency = max(t.urgency, part.urgency)
	for i, group := range part.ByGroup {
		sum := &t.ByGroup[i]
		sum.Travellers += group.Travellers
		sum.Urgency += group.Urgency
		sum.Time += group.Time
		sum.Felt += group.Felt
		sum.Received += group.Received
	}
}

// received returns a traveller's transaction on a path of some price.
func (d *Day) received(user int32, price int) int32 {
	return int32(min(d.Groups[d.Users.GroupOf(user)].Credit-price, MaxKarma-int(d.Decisions.Karma[user])))
}

// finish writes each user's path and transaction into the decisions, and sums up their trips.
func (g *game) finish() Trips {
	d := g.Decisions
	d.Path = make([]uint16, len(d.Karma))
	d.Received = make([]int32, len(d.Karma))
	all := Trips{ByPair: make([]int32, len(g.paths.sets)), ByGroup: make([]GroupTrips, len(g.Groups))}
	parts := make([]Trips, len(g.batches))
	g.Users.eachBatch(g.Threads, func(_, batch, from, to int) {
		part := Trips{ByGroup: make([]GroupTrips, len(g.Groups))}
		var times [maxPaths]float64
		for pair := from; pair < to; pair++ {
			all.ByPair[pair] = g.finishPair(pair, &part, times[:])
		}
		parts[batch] = part
	})
	for _, part := range parts {
		all.add(part)
	}
	return all
}

// finishPair does the work of finish for one pair, and returns its travellers. Times is working memory.
func (g *game) finishPair(pair int, trips *Trips, times []float64) (travellers int32) {
	known, first := g.paths.of(pair)
	for j, path := range known {
		if !math.IsInf(g.planned[first+j], 1) {
			trips.TopPrice = max(trips.TopPrice, g.price[first+j])
		}
		if g.taken[first+j] == 0 {
			continue
		}
		travellers += g.taken[first+j]
		times[j] = 0
		for _, l := range path.Links {
			times[j] += g.links[l].time
		}
	}
	d := g.Decisions
	for _, user := range g.Users.Of(pair) {
		if d.Route[user] == 0 {
			continue
		}
		j := int(g.choice[user])
		amount := g.received(user, g.price[first+j])
		d.Path[user], d.Received[user] = known[j].Route, amount

		urgency := float64(d.Urgency[user])
		sum := &trips.ByGroup[g.Users.GroupOf(user)]
		sum.Travellers++
		sum.Urgency += urgency
		sum.Time += times[j]
		sum.Felt += urgency * times[j]
		sum.Received += int64(amount)
		trips.Amounts += int64(max(amount, -amount))
		if d.Urgency[user] > trips.urgency {
			trips.urgency = d.Urgency[user]
		}
	}
	return travellers
}

// Check reports whether a solved day's decisions are on its open paths, have the amounts
// that prices and credits give, and add up to the travellers on each link. It returns
// the paths as the day leaves them. The day's Paths must include those that it added.
func Check(d *Day, travellers []int32) (*Paths, error) {
	if len(travellers) != len(d.Links) {
		return nil, fmt.Errorf("it has travellers for %d links, not %d", len(travellers), len(d.Links))
	}
	planned := make([]float64, d.Paths.Count())
	price := d.priceAll(d.Paths, nil, planned)
	taken := make([]int32, d.Paths.Count())
	checkPair := func(pair int) error {
		known, first := d.Paths.of(pair)
		for _, user := range d.Users.Of(pair) {
			var due int32
			if route := d.Decisions.Path[user]; route != 0 {
				j := find(known, route)
				if j < 0 || math.IsInf(planned[first+j], 1) {
					return fmt.Errorf("user %d takes path %d of their pair, which is unknown or closed", user+1, route)
				}
				taken[first+j]++
				due = d.received(user, price[first+j])
			}
			if got := d.Decisions.Received[user]; got != due {
				return fmt.Errorf("user %d received %d, but prices and credits give %d", user+1, got, due)
			}
		}
		return nil
	}
	errs := make([]error, len(d.Users.batches))
	d.Users.eachBatch(d.Threads, func(_, batch, from, to int) {
		for pair := from; pair < to && errs[batch] == nil; pair++ {
			errs[batch] = checkPair(pair)
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	for l, n := range d.load(d.Paths, taken) {
		if n != travellers[l] {
			return nil, fmt.Errorf("link %d has %d travellers, but the paths of %d take it", l+1, travellers[l], n)
		}
	}
	return d.Paths.usedOn(d.Number, taken), nil
}
