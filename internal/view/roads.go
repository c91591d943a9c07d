package view

import (
	"math"
	"slices"

	"karmasim/internal/output"
	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/network"
	"karmasim/pkg/scenario"
)

// Roads hold all that differs between reading a corridor and reading a city.
type Roads interface {
	Words() Words
	// Mapped reports whether the roads are shown as links between nodes and zones, and not as a list of routes.
	Mapped() bool
	// Unpriced returns a day as it would have been if its travellers had ignored the prices.
	// It returns false if the day had other roads, as it can before a fork.
	Unpriced(Day) (Unpriced, bool)

	// decode fills in the fields that [totalsOf] leaves out.
	decode(*events.DayClosed, *Day)
}

// Words are the terms for one kind of roads.
type Words struct {
	Link     string // what has a price or an incident
	Path     string // what a traveller chooses
	TimeUnit string // stands in if the scenario names none
	Inexact  string // says why a traveller may have missed a better path
	Solved   string // says among which paths a day is an equilibrium
	Setting  string // an example of a setting that changes the roads
}

const inexact = "an equilibrium is exact only up to the day's largest regret"

// Unpriced describes a day's selfish equilibrium.
type Unpriced struct {
	TotalTime float64
	MayPayOut bool // the day's prices may give its travellers more than they take
}

// RoadsOf returns a scenario's roads.
func RoadsOf(sc scenario.Scenario) Roads {
	if sc.City != nil {
		return city{}
	}
	return corridor{routes: sc.Network(), groups: sc.UserGroups(), users: float64(sc.Population.Users)}
}

type city struct{}

func (city) Mapped() bool { return true }

func (city) Words() Words {
	return Words{
		Link: "link", Path: "path", TimeUnit: "time units",
		Setting: `changes=[{day=30, until=40, link="10-15", closed=true}]`,
		Inexact: inexact + ", and travellers drop a path that has long been unused",
		Solved:  "each day is an equilibrium among the paths that its searches found",
	}
}

// Unpriced relies on a city's cost being its total time.
func (city) Unpriced(d Day) (Unpriced, bool) {
	return Unpriced{TotalTime: d.CostUnpriced(), MayPayOut: true}, true
}

func (city) decode(e *events.DayClosed, d *Day) {
	c := CityOf(e)
	d.Priced, d.PricedSince, d.TopPrice = c.Priced, c.PricedSince, c.TopPrice
	d.Vehicles = c.Vehicles
	d.Turnover = c.MeanAmount * c.Vehicles
	d.TotalTime = e.Cost
	d.CarriesOver = c.Priced
	d.AlwaysGain = true // a pair's credit may be above the price of its fastest path
	for _, i := range c.Incidents {
		d.Incidents = append(d.Incidents, Incident{
			Link: i.Link, Name: "link " + output.Link(i.ID, i.Name),
			Closed: i.Closed, CapacityFactor: i.CapacityFactor, Price: i.Price,
		})
	}
}

type corridor struct {
	routes network.Network
	groups []agents.Group
	users  float64
}

func (corridor) Mapped() bool { return false }

func (corridor) Words() Words {
	return Words{
		Link: "route", Path: "route", TimeUnit: "free_flow units",
		Setting: "routes.2.alpha=0.3", Inexact: inexact, Solved: "each day is an equilibrium",
	}
}

func (c corridor) Unpriced(d Day) (Unpriced, bool) {
	routes := slices.Clone(c.routes)
	for j, f := range d.Flows {
		routes[j].CapacityShare, routes[j].Closed = f.CapacityShare, f.Closed
		if math.Abs(routes[j].Discomfort(f.Share)/f.Discomfort-1) > 1e-9 {
			return Unpriced{}, false
		}
	}
	var time, cost, paid float64 // for each user
	for j, share := range routes.Selfish(d.Vehicles / c.users) {
		time += routes[j].Discomfort(share) * share
		cost += d.Flows[j].CostWeight * routes[j].Discomfort(share) * share
		paid += float64(d.Flows[j].Price) * share
	}
	for i, g := range d.Groups {
		paid -= float64(c.groups[i].Credit*g.Travellers) / c.users
	}
	// A route that was empty shows its other shape only in the cost that the day recorded for these flows.
	sameRoutes := math.Abs(cost-d.CostUnpriced()) <= 1e-6*cost
	return Unpriced{TotalTime: time * c.users, MayPayOut: paid < 0}, sameRoutes
}

func (c corridor) decode(e *events.DayClosed, d *Day) {
	d.Vehicles = float64(e.Travellers)
	fastest := events.Flow{Discomfort: math.Inf(1)}
	for j, f := range e.Flows {
		d.Priced = d.Priced || f.Price != 0 && !f.Closed
		d.TopPrice = max(d.TopPrice, f.Price)
		d.Turnover += float64(f.Travellers) * math.Abs(float64(f.Price))
		d.TotalTime += float64(f.Travellers) * f.Discomfort
		if !f.Closed && f.Discomfort < fastest.Discomfort {
			fastest = f
		}
		if f.Changed {
			d.Incidents = append(d.Incidents, c.incident(j, f))
		}
	}
	d.CarriesOver = d.SpendsKarma()
	d.AlwaysGain = slices.ContainsFunc(c.groups, func(g agents.Group) bool { return g.Credit > max(0, fastest.Price) })
}

func (c corridor) incident(j int, f events.Flow) Incident {
	usual := c.routes[j]
	i := Incident{
		Link: j + 1, Name: usual.Name,
		Closed: f.Closed, CapacityFactor: f.CapacityShare / usual.CapacityShare, Price: &f.Price,
	}
	if f.CostWeight != usual.CostWeight {
		i.CostWeight = &f.CostWeight
	}
	return i
}
