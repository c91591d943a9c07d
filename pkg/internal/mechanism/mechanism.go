// Package mechanism holds the rules by which prices act on travellers. A mechanism
// says what a price costs a traveller, and what a day's transactions do to users'
// balances. The day solvers know prices only through it.
package mechanism

import "karmasim/pkg/agents"

// Traits are what a traveller's choice depends on, apart from the day and their balance.
type Traits struct {
	Horizon     int // the days that they plan for beyond today
	MeanUrgency float64
}

// A Mechanism is one way of charging for roads.
type Mechanism interface {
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
// [agents.Menu] is Karma's, and documents the methods.
type Menu interface {
	Show(discomfort []float64)
	Best(balance, reserve int, urgency float64, current int) (best int, regret float64)
	Bands(dst []agents.Band, balance, reserve int) []agents.Band
	Stranded(balance, reserve int) bool
}

// Bounds let a solver treat travellers alike whose balances differ.
type Bounds struct {
	// Travellers whose balance less their reserve is at most Stranded take one route
	// whatever their urgency. So do those for whom it is at least Rich.
	Stranded, Rich int
	// Top is the least balance that can pay for every route.
	Top int
}
