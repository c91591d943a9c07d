package scenario

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"karmasim/pkg/internal/limit"
	"karmasim/pkg/network"
)

const maxChanges = 2000

// A Change narrows, closes, reweights or reprices a route or a link for some days. Where
// two set the same thing, the one that began later holds.
type Change struct {
	Day   int      `json:"day"`
	Until int      `json:"until,omitempty"` // its last day; 0 is for good
	Route RouteRef `json:"route,omitempty"` // in a corridor
	Link  RouteRef `json:"link,omitempty"`  // in a city: its id, or "10-15" for the ids of its nodes

	// What it sets; at least one is not nil.
	CapacityFactor *float64 `json:"capacity_factor,omitempty"` // times the scenario's capacity
	CostWeight     *float64 `json:"cost_weight,omitempty"`
	Price          *int     `json:"price,omitempty"`
	Closed         *bool    `json:"closed,omitempty"`
}

// Covers reports whether the change is in force on a day.
func (c Change) Covers(day int) bool { return c.Day <= day && (c.Until == 0 || day <= c.Until) }

func (c Change) setsNothing() bool {
	return c.CapacityFactor == nil && c.CostWeight == nil && c.Price == nil && c.Closed == nil
}

// A RouteRef is a route's name, or its number from 1.
type RouteRef string

// UnmarshalJSON reads a string or an integer.
func (r *RouteRef) UnmarshalJSON(data []byte) error {
	if n, err := strconv.Atoi(string(data)); err == nil {
		*r = RouteRef(strconv.Itoa(n))
		return nil
	}
	return json.Unmarshal(data, (*string)(r))
}

func (r RouteRef) find(routes []Route) (int, error) {
	named := slices.IndexFunc(routes, func(route Route) bool { return route.Name == string(r) })
	n, err := strconv.Atoi(string(r))
	numbered := err == nil && n >= 1 && n <= len(routes)
	switch {
	case numbered && named >= 0 && named != n-1:
		return 0, errors.New("this is one route's name and another's number; rename the route")
	case numbered:
		return n - 1, nil
	case named >= 0:
		return named, nil
	}
	var names []string
	for _, route := range routes {
		names = append(names, route.Name)
	}
	near, _ := nearest(string(r), names)
	return 0, fmt.Errorf("use a route's name, such as %q, or a number from 1 to %d", near, len(routes))
}

// Conditions are the routes on one day.
type Conditions struct {
	Network network.Network
	Prices  map[int]int // those that changes have set, by the route's position
	Tolls   bool        // prices are money, so no route need be free
	Links   []Change    // in a city: the changes in force, of which later ones override earlier ones
}

// On returns the conditions on a day, under the scenario's changes and any more.
// Changes must have passed Validate or CheckChanges.
func (s Scenario) On(day int, more ...Change) Conditions {
	var inForce []Change
	for _, c := range slices.Concat(s.Changes, more) {
		if c.Covers(day) {
			inForce = append(inForce, c)
		}
	}
	slices.SortStableFunc(inForce, func(a, b Change) int { return cmp.Compare(a.Day, b.Day) })
	if s.City != nil {
		return Conditions{Links: inForce}
	}
	base := s.Network()
	on := Conditions{Network: slices.Clone(base), Prices: map[int]int{}, Tolls: s.tolled()}
	for _, c := range inForce {
		j, _ := c.Route.find(s.Routes)
		r := &on.Network[j]
		if c.CapacityFactor != nil {
			r.CapacityShare = base[j].CapacityShare * *c.CapacityFactor
		}
		if c.CostWeight != nil {
			r.CostWeight = *c.CostWeight
		}
		if c.Closed != nil {
			r.Closed = *c.Closed
		}
		if c.Price != nil {
			on.Prices[j] = *c.Price
		}
	}
	return on
}

// Charge returns what the routes cost under these conditions, given the standing prices.
func (c Conditions) Charge(standing []int) []int {
	prices := slices.Clone(standing)
	for j, price := range c.Prices {
		prices[j] = price
	}
	if c.Tolls {
		return prices
	}
	return c.Network.Charge(prices)
}

// CheckChanges reports whether more changes can join the scenario's own.
func (s Scenario) CheckChanges(more []Change) error {
	var c checker
	c.changes(s, more)
	return c.err()
}

// changed checks what a change applies to.
func (c *checker) changed(key string, s Scenario, change Change) {
	switch {
	case s.City == nil && change.Link != "":
		c.fail(key+".link", string(change.Link), "a corridor has routes; use route in its place")
	case s.City == nil && c.first == nil:
		if _, err := change.Route.find(s.Routes); err != nil {
			c.fail(key+".route", string(change.Route), "%v", err)
		}
	case s.City == nil:
	case change.Route != "" || change.Link == "":
		c.fail(key+".route", string(change.Route), `a city has links; use link in its place, `+
			`with an id or as in "10-15"`)
	case change.CostWeight != nil:
		c.fail(key+".cost_weight", *change.CostWeight, "a city's links have no cost weights; remove it")
	}
}

// changes checks a list, and that together with the scenario's it always leaves a route open.
func (c *checker) changes(s Scenario, list []Change) {
	if len(list) > maxChanges {
		c.fail("changes", nil, "has %d entries; give at most %d", len(list), maxChanges)
	}
	for i, change := range list {
		key := join("changes", i+1)
		c.integer(key+".day", change.Day, 1, limit.Days)
		if change.Until != 0 {
			c.integer(key+".until", change.Until, change.Day, limit.Days)
		}
		c.changed(key, s, change)
		if change.CapacityFactor != nil {
			if *change.CapacityFactor == 0 {
				c.fail(key+".capacity_factor", 0, "to shut it, use closed = true")
			}
			c.number(key+".capacity_factor", *change.CapacityFactor, 0.001, 1000)
		}
		if change.CostWeight != nil {
			c.positive(key+".cost_weight", *change.CostWeight, huge)
		}
		if change.Price != nil {
			c.integer(key+".price", *change.Price, s.leastPrice(), maxPrice)
		}
		if change.setsNothing() {
			c.fail(key, nil, "changes nothing; add capacity_factor, cost_weight, price or closed")
		}
	}
	if c.first != nil || s.City != nil { // only its network tells whether a city's pairs keep a path
		return
	}
	s.Changes = slices.DeleteFunc(slices.Concat(s.Changes, list), func(c Change) bool { return c.Closed == nil })
	for _, change := range s.Changes {
		for _, day := range []int{change.Day, change.Until + 1} {
			if !slices.ContainsFunc(s.On(day).Network, func(r network.Route) bool { return !r.Closed }) {
				i := slices.IndexFunc(list, func(c Change) bool { return c.Closed != nil && c.Covers(day) })
				c.fail(join("changes", max(i, 0)+1), nil, "leaves no route open on day %d; keep one open", day)
				return
			}
		}
	}
}
