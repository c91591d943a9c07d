package designer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/network"
	"karmasim/pkg/scenario"
)

// Limits on a request, above what any engine sends.
const (
	maxKarma     = 1<<31 - 1
	maxCohorts   = 4096
	maxQuantiles = 1000
	maxPrice     = 10_000
	maxDays      = 100_000
)

// check refuses a request that no engine would send, as anyone can publish one.
func check(r events.Review) error {
	if r.Format > events.Format {
		return fmt.Errorf("%w: the request has format %d", events.ErrNewerFormat, r.Format)
	}
	if r.City != nil {
		return checkCity(r)
	}
	priced := scenario.Scenario{Routes: make([]scenario.Route, len(r.Routes)), Mechanism: r.Mechanism}
	err := cmp.Or(checkRoads(r, r.Routes, r.FixedPrices), priced.CheckPrices(r.Prices))
	if r.FirstPrices != nil {
		err = cmp.Or(err, priced.CheckPrices(r.FirstPrices))
	}
	if next := r.NextChange; next != nil {
		err = cmp.Or(err, checkRoads(r, next.Routes, next.FixedPrices))
	}
	badCohort := func(c events.Cohort) bool {
		return badReserve(equilibrium.Reserve{Karma: c.Reserve, Weight: c.Weight}) || c.Weight > maxKarma || c.Group < 0 || c.Group >= max(1, len(r.Groups)) ||
			len(c.Quantiles) == 0 || len(c.Quantiles) > maxQuantiles || slices.Min(c.Quantiles) < 0 || slices.Max(c.Quantiles) > maxKarma
	}
	switch {
	case err != nil:
		return err
	case len(r.Travellers) == 0 || slices.Min(r.Travellers) < 0 || slices.Max(r.Travellers) > r.Users:
		return errors.New("its travellers are out of range")
	case r.Reserves != nil && len(r.Reserves) == 0 || len(r.Reserves) > maxCohorts || slices.ContainsFunc(r.Reserves, badReserve):
		return errors.New("its reserves are out of range")
	case r.KarmaMean < 0 || r.KarmaMean > maxKarma || len(r.Karma) > maxCohorts || slices.ContainsFunc(r.Karma, badCohort):
		return errors.New("its Karma is out of range")
	case r.Day < 0 || r.Day > maxDays || len(r.Karma) > 0 && (r.Days < 1 || r.Days > maxDays):
		return errors.New("its days are out of range")
	case r.NextChange != nil && (len(r.Karma) == 0 || r.NextChange.Day <= r.Day+r.Days):
		return errors.New("its next change comes before its next review")
	}
	return nil
}

// checkCity checks a city's request, apart from the network, which proposing checks.
func checkCity(r events.Review) error {
	links := len(r.City.Links)
	badPrice := func(price int) bool { return price < 0 || price > maxPrice }
	for link, price := range r.FixedPrices {
		if link < 1 || link > links || badPrice(price) {
			return fmt.Errorf("it fixes the price of link %d at %d", link, price)
		}
	}
	if len(r.Prices) != links || slices.ContainsFunc(r.Prices, badPrice) || len(r.Groups) == 0 || slices.ContainsFunc(r.Reserves, badReserve) {
		return errors.New("its prices, groups or reserves are missing or out of range")
	}
	r.Routes = scenario.Paper().Network() // stands in, so that the rules for a scenario can check the users
	return checkRoads(r, r.Routes, nil)
}

func badReserve(kind equilibrium.Reserve) bool {
	return kind.Karma < 0 || kind.Karma > maxKarma || kind.Weight <= 0
}

// checkRoads checks routes and their fixed prices by the rules for a scenario.
func checkRoads(r events.Review, routes network.Network, fixed map[int]int) error {
	sc := scenario.Scenario{
		Name: r.Run, Days: 1, Population: scenario.Population{Users: r.Users, Horizon: r.Horizon, Urgency: r.Urgency},
		Designer: &scenario.Designer{Name: scenario.BuiltinDesigner, Window: 1, Timeout: 1, MinGain: r.MinGain, MaxPrice: r.MaxPrice},
	}
	for _, g := range r.Groups {
		sc.Groups = append(sc.Groups, scenario.Group{
			Name: g.Name, Share: g.Share, Urgency: &g.Urgency, Horizon: &g.Horizon, StayHome: &g.StayHome, ValueOfTime: &g.ValueOfTime, Credit: g.Credit,
		})
	}
	if sc.Mechanism = r.Mechanism; len(r.Groups) == 0 && (r.Groups != nil || r.Mechanism != "") {
		return errors.New("it lacks its groups")
	}
	for _, route := range routes {
		sc.Routes = append(sc.Routes, scenario.Route{
			Name: "route " + strconv.Itoa(len(sc.Routes)), FreeFlow: route.FreeFlow, Alpha: route.Alpha, Beta: route.Beta, CostWeight: route.CostWeight,
			CapacityShare: 1, // a capacity in travellers can come to a share that a scenario may not state
		})
	}
	for route, price := range fixed {
		sc.Changes = append(sc.Changes, scenario.Change{Day: 1, Route: scenario.RouteRef(strconv.Itoa(route)), Price: &price})
	}
	if len(routes) != len(r.Routes) || slices.ContainsFunc(routes, func(route network.Route) bool { return route.CapacityShare <= 0 }) ||
		!slices.ContainsFunc(routes, func(route network.Route) bool { return !route.Closed }) {
		return errors.New("its routes differ in number, lack capacity, or are all closed")
	}
	return sc.Validate()
}
