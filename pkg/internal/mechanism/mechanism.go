// Package mechanism holds the rules by which prices act on travellers. A mechanism
// says what a price costs a traveller, and what a day's transactions do to users'
// balances. The day solvers know prices only through it.
package mechanism

import (
	"cmp"

	"karmasim/pkg/agents"
	"karmasim/pkg/network"
)

// Traits are what a traveller's choice depends on, apart from the day and their balance.
// Those that play no part under a mechanism are 0.
type Traits struct {
	Horizon     int // the days that they plan for beyond today
	MeanUrgency float64
	Credit      int // is taken off the price of each of their trips
	ValueOfTime float64
}

// named has the mechanisms other than Karma, by their names in a scenario.
var named = map[string]Mechanism{"money": Money{}}

// Named returns the mechanism of a name. Karma is the default, and with all prices 0 it also stands for none.
func Named(name string) Mechanism { return cmp.Or(named[name], Mechanism(Karma{})) }

// Tolls reports whether prices are tolls under the mechanism of a name.
func Tolls(name string) bool { return !Named(name).Budgeted() }

// TraitsOf returns the traits of each group under a mechanism.
func TraitsOf(m Mechanism, groups []agents.Group) []Traits {
	traits := make([]Traits, len(groups))
	for i, g := range groups {
		traits[i] = m.Traits(g)
	}
	return traits
}

// Net returns prices less the credit of travellers with these traits.
func (t Traits) Net(prices []int) []int {
	net := make([]int, len(prices))
	for j, price := range prices {
		net[j] = price - t.Credit
	}
	return net
}

// Charge returns a corridor's prices as travellers meet them.
func Charge(m Mechanism, routes network.Network, prices []int) []int {
	if m.Budgeted() {
		return routes.Charge(prices)
	}
	return prices
}

// A Mechanism is one way of charging for roads.
type Mechanism interface {
	// Traits returns what the choices of a group's travellers depend on.
	Traits(agents.Group) Traits
	// Budgeted reports whether prices are paid from a balance that trips also earn. Roads must then
	// always have a route that is free, and in a city each pair gets a credit. Otherwise prices are tolls.
	Budgeted() bool
	// Menu returns the routes as travellers with these traits see them.
	Menu(prices []int, traits Traits) Menu
	// Bounds returns the balances between which those travellers choose differently.
	// It is given the prices of the open routes.
	Bounds(prices []int, traits Traits) Bounds
	// Settle takes some users' balances before a day, and what each received on it.
	// It overwrites the latter with their balances after the day. It returns an
	// error if the mechanism does not allow the transactions.
	Settle(received, before []int32) error
}

// A Menu gives a traveller's cost of each route, which is linear in their urgency.
// [agents.Menu] is Karma's, and documents the methods in full.
type Menu interface {
	Reprice(prices []int)      // sets the routes' prices
	Show(discomfort []float64) // sets the routes' discomforts; call it before the methods below
	// Later writes the part of each route's cost that does not depend on today's urgency.
	// It is 0 or more, and never less for a dearer route.
	Later(dst []float64, balance, reserve int)
	// Best returns the route of least cost, and how much more the current one costs.
	Best(balance, reserve int, urgency float64, current int) (best int, regret float64)
	// Bands returns the ranges of urgency, ascending, with the best route in each.
	Bands(dst []agents.Band, balance, reserve int) []agents.Band
	// Stranded reports whether no route lets the traveller reach their reserve.
	Stranded(balance, reserve int) bool
}

// Bounds let a solver treat travellers alike whose balances differ.
// The zero value says that balances do not matter at all.
type Bounds struct {
	// Travellers whose balance less their reserve is at most Stranded take one route
	// whatever their urgency. So do those for whom it is at least Rich.
	Stranded, Rich int
	// Top is the least balance that can pay for every route.
	Top int
}
