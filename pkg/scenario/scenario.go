// Package scenario reads, checks and describes the set-up of a simulation.
package scenario

import (
	"time"

	"karmasim/pkg/agents"
	"karmasim/pkg/network"
)

// A Scenario is all that a run starts from, with every default filled in. Its
// JSON has the keys of the TOML file.
type Scenario struct {
	Name       string     `json:"name"`
	Days       int        `json:"days"`
	Seed       int64      `json:"seed"`
	StartDate  string     `json:"start_date,omitempty"` // day 1, as 2006-01-02
	TimeUnit   string     `json:"time_unit,omitempty"`  // of free_flow, such as "minutes"; it only labels results
	Population Population `json:"population"`
	Groups     []Group    `json:"groups,omitempty"`    // nil: all users are one group
	Routes     []Route    `json:"routes,omitempty"`    // of a corridor
	City       *CityFiles `json:"network,omitempty"`   // of a city, in place of Routes
	Mechanism  string     `json:"mechanism,omitempty"` // "" is Karma
	Designer   *Designer  `json:"designer,omitempty"`  // nil: prices stay as they are
	Live       *Live      `json:"live,omitempty"`      // nil: a live run waits for every day
	Changes    []Change   `json:"changes,omitempty"`
}

// Population describes the users.
type Population struct {
	Users        int            `json:"users"`     // 0 in a city that has not been read: as many as its trips need
	StayHome     float64        `json:"stay_home"` // chance of not travelling on a day
	Horizon      int            `json:"horizon"`   // days that a user plans beyond today
	Urgency      agents.Urgency `json:"urgency"`
	Reserve      Reserve        `json:"reserve"`
	InitialKarma *Range         `json:"initial_karma,omitempty"` // nil: 25 to 50 times the top price
	ValueOfTime  *float64       `json:"value_of_time,omitempty"` // nil: 100; see [agents.Group]
}

// A Reserve is the Karma that users want left at the end of their horizon. In
// TOML and JSON it is the word "prices" or an integer.
type Reserve struct {
	FollowsPrices bool // each user keeps 0 or one of the positive prices
	Karma         int  // everyone's reserve otherwise
}

// A Range holds the integers from Min to Max, both included.
type Range struct {
	Min int `json:"min"`
	Max int `json:"max"`
}

// A Route has exactly one of Capacity and CapacityShare.
type Route struct {
	Name          string  `json:"name"`
	FreeFlow      float64 `json:"free_flow"`
	Capacity      float64 `json:"capacity,omitempty"` // in travellers
	CapacityShare float64 `json:"capacity_share,omitempty"`
	Alpha         float64 `json:"alpha"`
	Beta          float64 `json:"beta"`
	CostWeight    float64 `json:"cost_weight"`
	Price         *int    `json:"price,omitempty"` // all routes have one, or none has
}

// Network returns the routes with their capacities as shares of the population.
func (s Scenario) Network() network.Network {
	net := make(network.Network, len(s.Routes))
	for j, r := range s.Routes {
		share := r.CapacityShare
		if r.Capacity > 0 {
			share = r.Capacity / float64(s.Population.Users)
		}
		net[j] = network.Route{
			Name: r.Name, FreeFlow: r.FreeFlow, CapacityShare: share,
			Alpha: r.Alpha, Beta: r.Beta, CostWeight: r.CostWeight,
		}
	}
	return net
}

// Prices returns each route's price, or nil if the scenario has none or is a city's.
func (s Scenario) Prices() []int {
	if s.Mechanism == None && s.City == nil {
		return make([]int, len(s.Routes))
	}
	var prices []int
	for _, r := range s.Routes {
		if r.Price == nil {
			return nil
		}
		prices = append(prices, *r.Price)
	}
	return prices
}

// Date returns the date of a day, counted from 1, as 2006-01-02. It returns ""
// if the scenario has no start date.
func (s Scenario) Date(day int) string {
	start, err := time.Parse(time.DateOnly, s.StartDate)
	if err != nil {
		return ""
	}
	return start.AddDate(0, 0, day-1).Format(time.DateOnly)
}
