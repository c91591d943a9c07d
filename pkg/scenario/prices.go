package scenario

import (
	"errors"
	"fmt"
	"slices"

	"karmasim/pkg/internal/limit"
)

const (
	maxPrice = limit.Price
	freeRule = "make one price 0 or less, so that a user without Karma can travel"
	tollRule = `a toll cannot be negative under mechanism = "money"; use 0 or more`
)

// CheckPrices reports whether Karma prices suit a network of that many routes: one
// for each, from −10,000 to 10,000, and at least one of them 0 or less.
func CheckPrices(prices []int, routes int) error {
	err := checkRange(prices, routes)
	if err == nil && !slices.ContainsFunc(prices, func(p int) bool { return p <= 0 }) {
		return fmt.Errorf("prices %v: %s", prices, freeRule)
	}
	return err
}

func checkRange(prices []int, routes int) error {
	if len(prices) != routes {
		return fmt.Errorf("%d prices for %d routes: give one for each route, in the scenario's order",
			len(prices), routes)
	}
	for j, p := range prices {
		if p < -maxPrice || p > maxPrice {
			return fmt.Errorf("price %d of route %d: use an integer from %d to %d", p, j+1, -maxPrice, maxPrice)
		}
	}
	return nil
}

// LacksPrices reports whether the scenario's prices are to be designed.
func (s Scenario) LacksPrices() bool {
	return s.Prices() == nil && s.Mechanism != None && (s.City == nil || s.City.Prices == "")
}

// WithPrices returns a copy of s with these prices, or with none if prices is nil.
func (s Scenario) WithPrices(prices []int) (Scenario, error) {
	if s.City != nil {
		if prices != nil {
			return Scenario{}, errors.New("a city's prices are for its links: " +
				"give a file of them, such as \"karmasim design --out prices.csv\" writes")
		}
		return s.WithPriceFile("")
	}
	if s.Mechanism == None {
		s.Mechanism = ""
	}
	if prices != nil {
		if err := s.CheckPrices(prices); err != nil {
			return Scenario{}, err
		}
	}
	s.Routes = slices.Clone(s.Routes)
	for j := range s.Routes {
		s.Routes[j].Price = nil
		if prices != nil {
			s.Routes[j].Price = &prices[j]
		}
	}
	return s.With()
}

// WithPriceFile returns a copy of a city's scenario with the prices of a file, or with none if path is "".
func (s Scenario) WithPriceFile(path string) (Scenario, error) {
	if s.City == nil {
		return Scenario{}, errors.New("a file of prices is for a city's links: " +
			"give a corridor an integer for each route")
	}
	files := *s.City
	files.Prices = path
	s.City = &files
	if s.Mechanism == None {
		s.Mechanism = ""
	}
	return s.With()
}

// Unpriced returns a copy of s in which every route is free and no review sets new prices.
func (s Scenario) Unpriced() (Scenario, error) {
	// A plain corridor does without the key, so that the first release can read its run.
	if s.City != nil || s.Mechanism != "" || s.Groups != nil {
		return s.With("mechanism=" + None)
	}
	s, err := s.WithPrices(make([]int, len(s.Routes)))
	if err != nil || s.Designer == nil {
		return s, err
	}
	return s.With("designer.review_every=0")
}

func (c *checker) routePrices(s Scenario) {
	if !slices.ContainsFunc(s.Routes, func(r Route) bool { return r.Price != nil }) {
		return
	}
	for j, r := range s.Routes {
		key := join("routes", j+1) + ".price"
		if r.Price == nil {
			c.fail(key, nil, "is missing; give every route a price, or none")
			return
		}
		if *r.Price < s.leastPrice() && s.tolled() {
			c.fail(key, *r.Price, tollRule)
		}
		c.integer(key, *r.Price, -maxPrice, maxPrice)
	}
	prices := s.Prices()
	if least := slices.Min(prices); least > 0 && !s.tolled() {
		c.fail(join("routes", slices.Index(prices, least)+1)+".price", least, "this is the lowest price; %s", freeRule)
	}
}
