package scenario

import (
	"cmp"
	"fmt"
	"slices"

	"karmasim/pkg/internal/mechanism"
)

// The values of [Scenario.Mechanism].
const (
	Karma = "karma"
	Money = "money" // prices are tolls
	None  = "none"  // every route and link is free, whatever its price
)

// Pricing returns the scenario's mechanism. It is [None] also for a corridor whose
// prices are all 0 and stay so.
func (s Scenario) Pricing() string {
	prices := s.Prices()
	free := prices != nil && !slices.ContainsFunc(prices, func(p int) bool { return p != 0 })
	repriced := s.Reviews() || slices.ContainsFunc(s.Changes, func(c Change) bool { return c.Price != nil })
	if free && !repriced {
		return None
	}
	return cmp.Or(s.Mechanism, Karma)
}

func (s Scenario) tolled() bool { return mechanism.Tolls(s.Mechanism) }

// Reviews reports whether a designer reviews the prices as the run goes.
func (s Scenario) Reviews() bool {
	return s.Designer != nil && s.Designer.ReviewEvery > 0 && s.Mechanism != None
}

func (c *checker) mechanism(name string) {
	if !slices.Contains([]string{"", Karma, Money, None}, name) {
		c.fail("mechanism", name, `use "karma", "money" or "none"`)
	}
}

// CheckPrices reports whether prices suit the scenario's routes and mechanism.
func (s Scenario) CheckPrices(prices []int) error {
	if !s.tolled() && s.Mechanism != None {
		return CheckPrices(prices, len(s.Routes))
	}
	if err := checkRange(prices, len(s.Routes)); err != nil || slices.Min(prices) >= s.leastPrice() {
		return err
	}
	return fmt.Errorf("prices %v: %s", prices, tollRule)
}

// leastPrice returns the lowest price that a route or a link may have.
func (s Scenario) leastPrice() int {
	if s.City != nil || s.tolled() {
		return 0
	}
	return -maxPrice
}

// dropPrices removes the prices from a scenario's document if a setting gives it a mechanism that they are not for.
func dropPrices(doc map[string]any, setting any) {
	before, _ := doc["mechanism"].(string)
	after, _ := setting.(string)
	if after == None || mechanism.Named(after) == mechanism.Named(before) {
		return
	}
	routes, _ := doc["routes"].([]any)
	for _, route := range routes {
		if t, ok := route.(map[string]any); ok {
			delete(t, "price")
		}
	}
	if t, ok := doc["network"].(map[string]any); ok {
		delete(t, "prices")
	}
}
