package routing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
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

// received returns a traveller's transaction on a path of some price.
func (d *Day) received(user int32, price int) int32 {
	return int32(min(d.Groups[d.Users.GroupOf(user)].Credit-price, MaxKarma-int(d.Decisions.Karma[user])))
}

// finish writes each user's path and transaction into the decisions, and sums up their trips.
func (g *game) finish() Trips {
	d := g.Decisions
	d.Path, d.Received = make([]uint16, len(d.Karma)), make([]int32, len(d.Karma))
	all := Trips{ByPair: make([]int32, len(g.paths.sets)), ByGroup: make([]GroupTrips, len(g.Groups))}
	parts := make([]Trips, len(g.batches))
	g.Users.eachBatch(g.Threads, func(_, batch, from, to int) {
		part := Trips{ByGroup: make([]GroupTrips, len(g.Groups))}
		var time [maxPaths]float64
		for pair := from; pair < to; pair++ {
			known, first := g.paths.of(pair)
			for j, path := range known {
				if time[j] = 0; !math.IsInf(g.planned[first+j], 1) {
					part.TopPrice = max(part.TopPrice, g.price[first+j])
				}
				if all.ByPair[pair] += g.taken[first+j]; g.taken[first+j] > 0 {
					for _, l := range path.Links {
						time[j] += g.links[l].time
					}
				}
			}
			for _, user := range g.Users.Of(pair) {
				if d.Route[user] == 0 {
					continue
				}
				j, urgency, sum := int(g.choice[user]), float64(d.Urgency[user]), &part.ByGroup[g.Users.GroupOf(user)]
				amount := g.received(user, g.price[first+j])
				d.Path[user], d.Received[user] = known[j].Route, amount
				*sum = GroupTrips{sum.Travellers + 1, sum.Urgency + urgency, sum.Time + time[j], sum.Felt + urgency*time[j], sum.Received + int64(amount)}
				if part.Amounts += int64(max(amount, -amount)); d.Urgency[user] > part.urgency {
					part.urgency = d.Urgency[user]
				}
			}
		}
		parts[batch] = part
	})
	for _, part := range parts {
		all.Amounts, all.TopPrice, all.urgency = all.Amounts+part.Amounts, max(all.TopPrice, part.TopPrice), max(all.urgency, part.urgency)
		for i, p := range part.ByGroup {
			sum := &all.ByGroup[i]
			*sum = GroupTrips{sum.Travellers + p.Travellers, sum.Urgency + p.Urgency, sum.Time + p.Time, sum.Felt + p.Felt, sum.Received + p.Received}
		}
	}
	return all
}

// Check reports whether a solved day's decisions are on its open paths, have the amounts
// that prices and credits give, and add up to the travellers on each link. It returns
// the paths as the day leaves them. The day's Paths must include those that it added.
func Check(d *Day, travellers []int32) (*Paths, error) {
	planned, taken := make([]float64, d.Paths.Count()), make([]int32, d.Paths.Count())
	price, errs := d.priceAll(d.Paths, nil, planned), make([]error, len(d.Users.batches))
	d.Users.eachBatch(d.Threads, func(_, batch, from, to int) {
		for pair := from; pair < to; pair++ {
			known, first := d.Paths.of(pair)
			for _, user := range d.Users.Of(pair) {
				route, due := d.Decisions.Path[user], int32(0)
				if route != 0 {
					j := find(known, route)
					if j < 0 || math.IsInf(planned[first+j], 1) {
						errs[batch] = fmt.Errorf("user %d takes path %d of their pair, which is unknown or closed", user+1, route)
						return
					}
					taken[first+j]++
					due = d.received(user, price[first+j])
				}
				if got := d.Decisions.Received[user]; got != due {
					errs[batch] = fmt.Errorf("user %d received %d, but prices and credits give %d", user+1, got, due)
					return
				}
			}
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	if loaded := d.load(d.Paths, taken); !slices.Equal(loaded, travellers) {
		l := 0
		for loaded[l] == travellers[l] {
			l++
		}
		return nil, fmt.Errorf("link %d has %d travellers, but the paths of %d take it", l+1, travellers[l], loaded[l])
	}
	return d.Paths.used(taken, d.Number), nil
}
