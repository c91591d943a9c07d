package feed

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// A city is what a feed needs to know of a run on a road network.
type city struct {
	*events.NetworkListed
	users []int32 // by pair
	find  func(origin, destination string) (int32, error)
}

func newCity(network *events.NetworkListed, population agents.Population) *city {
	c := &city{network, make([]int32, len(network.Network.Pairs)), sim.PairFinder(network.Network)}
	for _, pair := range population.Pair {
		c.users[pair]++
	}
	return c
}

// travellers returns how many travel if some pairs are given, and a share of the other pairs' users do.
func (c *city) travellers(pairs []events.PairTravellers, share float64, users int) (n int) {
	for _, p := range pairs {
		n, users = n+int(p.Travellers), users-int(c.users[p.Pair])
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
func (p parser) pairs() (all []events.PairTravellers) {
	if p.city == nil {
		p.fail("pairs are for a city: give a corridor travellers, share or trips")
		return nil
	}
	seen := map[int32]int{}
	p.list("pairs", len(p.city.users), func(i int) {
		var origin, destination string
		var trips float64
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
		pair, err := p.city.find(origin, destination)
		travellers := math.Round(trips / p.city.VehiclesPerUser)
		switch {
		case len(keys) != len(pairKeys):
			p.fail("give origin, destination and trips")
		case err != nil:
			p.fail("%v", err)
		case seen[pair] > 0:
			p.fail("entry %d is of the same zones: keep one", seen[pair])
		case travellers > float64(p.city.users[pair]):
			p.fail("its %g trips are more than the %g that all %d users from zone %q to zone %q make: start the run with a higher stay_home, which gives every pair more users",
				trips, float64(p.city.users[pair])*p.city.VehiclesPerUser, p.city.users[pair], origin, destination)
		}
		if seen[pair], all = i, append(all, events.PairTravellers{Pair: pair, Travellers: int32(travellers)}); p.err != nil {
			p.err = fmt.Errorf("pair %d: %w", i, p.err)
		}
	})
	slices.SortFunc(all, func(a, b events.PairTravellers) int { return cmp.Compare(a.Pair, b.Pair) })
	return all
}
