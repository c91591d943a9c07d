package events

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/network"
	"karmasim/pkg/scenario"
)

// Limits on a request, above what any engine sends.
const (
	maxKarma     = 1<<31 - 1
	maxCohorts   = 4096
	maxQuantiles = 1000
)

// Check refuses a request that no engine would send, as anyone can publish one.
// It leaves a city's network to [CityReview.Network].
func (r Review) Check() error {
	if r.Format > Format {
		return fmt.Errorf("%w: the request has format %d", ErrNewerFormat, r.Format)
	}
	switch {
	case r.Users < 1 || r.Users > limit.Users:
		return errors.New("its users are out of range")
	case len(r.Travellers) == 0 || slices.Min(r.Travellers) < 0 || slices.Max(r.Travellers) > r.Users:
		return errors.New("its travellers are out of range")
	case !(r.MinGain >= 0 && r.MinGain <= 1) || r.MaxPrice < 0 || r.MaxPrice > limit.Price:
		return errors.New("its min_gain or max_price is out of range")
	case r.Reserves != nil && len(r.Reserves) == 0 || slices.ContainsFunc(r.Reserves, badReserve):
		return errors.New("its reserves are out of range")
	case len(r.Groups) == 0 && (r.Groups != nil || r.Mechanism != "" || r.City != nil):
		return errors.New("it lacks its groups")
	}
	everyone := agents.Group{Name: "all", Share: 1, Urgency: r.Urgency, Horizon: r.Horizon, ValueOfTime: 1}
	if err := scenario.CheckGroups(r.Mechanism, []agents.Group{everyone}); err != nil {
		return err
	}
	if err := scenario.CheckGroups(r.Mechanism, r.Groups); err != nil {
		return err
	}
	if r.City != nil {
		return checkPrices(r.Prices, r.FixedPrices, len(r.City.Links), 0)
	}
	return cmp.Or(r.checkCorridor(), r.checkKarma())
}

func badReserve(kind equilibrium.Reserve) bool {
	return kind.Karma < 0 || kind.Karma > maxKarma || kind.Weight <= 0
}

// checkPrices checks the standing and fixed prices of so many routes or links.
func checkPrices(prices []int, fixed map[int]int, count, least int) error {
	bad := func(price int) bool { return price < least || price > limit.Price }
	for number, price := range fixed {
		if number < 1 || number > count || bad(price) {
			return fmt.Errorf("it fixes the price of route or link %d at %d", number, price)
		}
	}
	if len(prices) != count || slices.ContainsFunc(prices, bad) {
		return errors.New("its prices are missing or out of range")
	}
	return nil
}

func (r Review) checkCorridor() error {
	err := cmp.Or(r.checkRoutes(r.Routes, r.FixedPrices), r.CheckPrices(r.Prices))
	if r.FirstPrices != nil {
		err = cmp.Or(err, r.CheckPrices(r.FirstPrices))
	}
	if next := r.NextChange; next != nil {
		err = cmp.Or(err, r.checkRoutes(next.Routes, next.FixedPrices))
	}
	return err
}

// CheckPrices reports whether prices suit a corridor's routes and mechanism.
func (r Review) CheckPrices(prices []int) error {
	return scenario.Scenario{Routes: make([]scenario.Route, len(r.Prices)), Mechanism: r.Mechanism}.CheckPrices(prices)
}

func (r Review) checkRoutes(routes network.Network, fixed map[int]int) error {
	bad := func(route network.Route) bool {
		positive := route.FreeFlow > 0 && route.CapacityShare > 0 && route.CostWeight > 0
		bounded := route.FreeFlow <= 1e9 && route.CostWeight <= 1e9 && route.Alpha <= 1e6 && route.Beta <= 16
		return !positive || !bounded || route.Alpha < 0 || route.Beta < 0
	}
	open := slices.ContainsFunc(routes, func(route network.Route) bool { return !route.Closed })
	if len(routes) > network.MaxRoutes || slices.ContainsFunc(routes, bad) || !open {
		return errors.New("its routes are too many, out of range, or all closed")
	}
	least := -limit.Price
	if mechanism.Tolls(r.Mechanism) {
		least = 0
	}
	return checkPrices(r.Prices, fixed, len(routes), least)
}

func (r Review) checkKarma() error {
	badCohort := func(c Cohort) bool {
		if len(c.Quantiles) == 0 || len(c.Quantiles) > maxQuantiles || c.Group < 0 || c.Group >= max(1, len(r.Groups)) {
			return true
		}
		outside := slices.Min(c.Quantiles) < 0 || slices.Max(c.Quantiles) > maxKarma || c.Weight > maxKarma
		return outside || badReserve(equilibrium.Reserve{Karma: c.Reserve, Weight: c.Weight})
	}
	switch {
	case r.KarmaMean < 0 || r.KarmaMean > maxKarma || slices.ContainsFunc(r.Karma, badCohort):
		return errors.New("its Karma is out of range")
	case max(len(r.Karma), len(r.Reserves)) > maxCohorts:
		return errors.New("it has too many cohorts or reserves")
	case r.Day < 0 || r.Day > limit.Days || len(r.Karma) > 0 && (r.Days < 1 || r.Days > limit.Days):
		return errors.New("its days are out of range")
	case r.NextChange != nil && (len(r.Karma) == 0 || r.NextChange.Day <= r.Day+r.Days):
		return errors.New("its next change comes before its next review")
	}
	return nil
}
