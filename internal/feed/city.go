package feed

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"karmasim/internal/output"
	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// A city is what a feed needs to know of a run on a road network.
type city struct {
	*events.NetworkListed
	users []int32         // by pair
	zones map[string]bool // by id
	find  func(origin, destination string) (int32, error)
}

func newCity(network *events.NetworkListed, population agents.Population) *city {
	if network == nil {
		return nil
	}
	c := &city{
		NetworkListed: network,
		users:         make([]int32, len(network.Network.Pairs)),
		zones:         map[string]bool{},
		find:          sim.PairFinder(network.Network),
	}
	for _, zone := range network.Network.Zones {
		c.zones[zone.ID] = true
	}
	for _, pair := range population.Pair {
		c.users[pair]++
	}
	return c
}

// travellers returns how many travel if some pairs are given, and a share of the other pairs' users do.
func (c *city) travellers(pairs []events.PairTravellers, share float64, users int) (n int) {
	for _, p := range pairs {
		n += int(p.Travellers)
		users -= int(c.users[p.Pair])
	}
	return n + int(math.Round(share*float64(users)))
}

// id reads the id of a zone or a link, which is text or a number.
func (p parser) id(key string) string {
	switch t := p.token().(type) {
	case string:
		return t
	case json.Number:
		return string(t)
	default:
		p.fail("%s is %s: give an id", key, show(t))
		return ""
	}
}

// pairs reads the trips of some pairs, and returns their travellers in ascending order of pair.
func (p parser) pairs() (all []events.PairTravellers, shift Shift) {
	if p.city == nil {
		p.fail("pairs are for a city: give a corridor travellers, share or trips")
		return nil, shift
	}
	var quotas []quota
	var within float64
	seen := map[int32]int{}
	p.list("pairs", math.MaxInt, func(i int) {
		origin, destination, trips := p.pair()
		pair, err := p.city.find(origin, destination)
		switch {
		case err != nil && p.city.needsNoUsers(origin, destination, trips):
			within += trips
		case err != nil:
			p.fail("%v", err)
		case seen[pair] > 0:
			p.fail("entry %d is of the same zones: keep one", seen[pair])
		default:
			seen[pair] = i
			quotas = append(quotas,
				quota{pair: pair, wanted: trips / p.city.VehiclesPerUser, users: p.city.users[pair]})
		}
		if p.err != nil {
			p.err = fmt.Errorf("pair %d: %w", i, p.err)
		}
	})
	slices.SortFunc(quotas, func(a, b quota) int { return cmp.Compare(a.pair, b.pair) })
	travellers, moved, dropped := apportion(quotas)
	for i, q := range quotas {
		all = append(all, events.PairTravellers{Pair: q.pair, Travellers: travellers[i]})
	}
	trips := func(travellers float64) int { return int(math.Round(travellers * p.city.VehiclesPerUser)) }
	return all, Shift{Moved: trips(moved), Dropped: trips(dropped), WithinZones: int(math.Round(within))}
}

// pair reads one entry of the pairs.
func (p parser) pair() (origin, destination string, trips float64) {
	keys := p.object("it", pairKeys, func(key string) {
		switch key {
		case "origin":
			origin = p.id(key)
		case "destination":
			destination = p.id(key)
		default:
			trips = p.number(key, 0, 1e12)
		}
	})
	if len(keys) != len(pairKeys) {
		p.fail("give origin, destination and trips")
	}
	return origin, destination, trips
}

// needsNoUsers reports whether an entry is of a kind that the network's own table of trips may
// have had, though it made no pair: it has no trips, or they stay within a zone.
func (c *city) needsNoUsers(origin, destination string, trips float64) bool {
	known := func(id string) bool { return c.zones[id] || c.zones[strings.TrimSuffix(id, ".0")] }
	return known(origin) && known(destination) && (trips == 0 || origin == destination)
}

// A Shift counts the trips of a message's pairs that are not made as they were sent.
type Shift struct {
	Moved       int `json:"trips_moved,omitempty"`        // to other pairs, since their own has too few users
	Dropped     int `json:"trips_dropped,omitempty"`      // since all pairs with trips have too few users
	WithinZones int `json:"trips_within_zones,omitempty"` // which use no link
}

// notices says what became of the trips.
func (s Shift) notices() (notices []string) {
	say := func(trips int, format string) {
		if trips > 0 {
			notices = append(notices, fmt.Sprintf(format, output.Count(trips, "trip")))
		}
	}
	say(s.Moved, "moved %s from pairs with too few users to the other pairs given")
	say(s.Dropped, "left out %s for which the pairs given have no users: "+
		"start the run with a higher stay_home, which gives every pair more")
	say(s.WithinZones, "left out %s within a zone, since such trips use no link")
	return notices
}
