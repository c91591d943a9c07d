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

// A Change narrows, closes, reweights or reprices a route for some days. Where
// two set the same thing, the one that began later holds.
type Change struct {
	Day   int      `json:"day"`
	Until int      `json:"until,omitempty"` // its last day; 0 is for good
	Route RouteRef `json:"route"`

	// What it sets; at least one is not nil.
	CapacityFactor *float64 `json:"capacity_factor,omitempty"` // times the scenario's capacity
	CostWeight     *float64 `json:"cost_weight,omitempty"`
	Price          *int     `json:"price,omitempty"`
	Closed         *bool    `json:"closed,omitempty"`
}

// Covers reports whether the change is in force on a day.
func (c Change) Covers(day int) bool { return c.Day <= day && (c.Until == 0 || day <= c.Until) }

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
	switch numbered := err == nil && n >= 1 && n <= len(routes); {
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
	base := s.Network()
	on := Conditions{Network: slices.Clone(base), Prices: map[int]int{}}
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
	return c.Network.Charge(prices)
}

// CheckChanges reports whether more changes can join the scenario's own.
func (s Scenario) CheckChanges(more []Change) error {
	var c checker
	c.changes(s, more)
	return c.err()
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
		if _, err := change.Route.find(s.Routes); c.first == nil && err != nil {
			c.fail(key+".route", string(change.Route), "%v", err)
		}
		if change.CapacityFactor != nil {
			if *change.CapacityFactor == 0 {
				c.fail(key+".capacity_factor", 0, "to shut the route, use closed = true")
			}
			c.number(key+".capacity_factor", *change.CapacityFactor, 0.001, 1000)
		}
		if change.CostWeight != nil {
			c.positive(key+".cost_weight", *change.CostWeight, huge)
		}
		if change.Price != nil {
			c.integer(key+".price", *change.Price, -maxPrice, maxPrice)
		}
		if change.CapacityFactor == nil && change.CostWeight == nil && change.Price == nil && change.Closed == nil {
			c.fail(key, nil, "changes nothing; add capacity_factor, cost_weight, price or closed")
		}
	}
	if c.first != nil {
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
