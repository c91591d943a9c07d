package view

import "karmasim/pkg/events"

// A Day has the totals of a closed day. A network's links are read apart, as a list of [Link].
type Day struct {
	Day       int
	Date      string
	Digest    string
	Converged bool

	Currency    Currency // of its prices and of what its groups received
	Priced      bool     // an open route or link had a price
	PricedSince int      // the first day of the links' standing prices; routes show theirs in Flows
	TopPrice    int      // the most that a path cost
	Turnover    float64  // all that its vehicles paid or earned, without regard to sign

	Travellers int
	Stranded   int
	Vehicles   float64 // that the travellers stand for
	TotalTime  float64 // of all vehicles

	// OptimalCost is the least social cost, to which the gaps refer. A cost may weight times, so it is not a time.
	OptimalCost                                 float64
	Gap, GapNominal, GapUnpriced                float64
	DiscomfortChange, UrgencyChange, FeltChange float64

	// These describe all users' Karma at the day's end. They mean nothing under tolls.
	KarmaMean, KarmaSD, KarmaGini float64
	KarmaMin, KarmaMax            int

	// CarriesOver is true if the day shapes later ones, through users' Karma or the paths that they find.
	CarriesOver bool
	// AlwaysGain is true if some users may gain Karma even on their fastest path.
	AlwaysGain bool

	Incidents []Incident        // in ascending order of link
	Groups    []events.GroupDay // absent from the days of model 1
	Flows     []events.Flow     // one for each route that the scenario lists
}

// An Incident is a change to a route or a link on one day.
type Incident struct {
	Link           int    // from 1
	Name           string // for a reader
	Closed         bool
	CapacityFactor float64
	CostWeight     *float64 // nil if it is the usual one
	Price          *int     // nil if the standing price was charged
}

// totalsOf decodes the part of a day that is stored alike for all roads.
func totalsOf(e *events.DayClosed) Day {
	return Day{
		Day: e.Day, Date: e.Date, Digest: e.Digest, Converged: e.Converged, Currency: CurrencyOf(e.Mechanism),
		Travellers: e.Travellers, Stranded: e.Stranded, Groups: e.Groups, Flows: e.Flows,
		OptimalCost: e.OptimalCost, Gap: e.Gap, GapNominal: e.GapNominal, GapUnpriced: e.GapUnpriced,
		DiscomfortChange: e.DiscomfortChange, UrgencyChange: e.UrgencyChange, FeltChange: e.Felt(),
		KarmaMean: e.KarmaMean, KarmaSD: e.KarmaSD, KarmaGini: e.KarmaGini, KarmaMin: e.KarmaMin, KarmaMax: e.KarmaMax,
	}
}

// SpendsKarma reports whether the day had prices, and they were in Karma.
func (d Day) SpendsKarma() bool { return d.Priced && d.Currency.Budgeted }

// CostUnpriced returns the social cost of the selfish equilibrium for the day's travellers.
func (d Day) CostUnpriced() float64 { return (1 + d.GapUnpriced) * d.OptimalCost }

// Paid returns what all vehicles paid in the day's currency, less what they earned.
func (d Day) Paid() float64 {
	paid := 0.0
	for _, g := range d.Groups {
		paid -= float64(g.Received)
	}
	return paid * d.Vehicles / float64(max(1, d.Travellers))
}

// A Link is a city's link on one day.
type Link struct {
	Link            int     `json:"link"` // from 1
	ID              string  `json:"id"`
	Name            string  `json:"name,omitempty"`
	From            string  `json:"from_node"`
	To              string  `json:"to_node"`
	Price           int     `json:"price"`
	Vehicles        float64 `json:"vehicles"`
	OptimalVehicles float64 `json:"optimal_vehicles"`
	Closed          bool    `json:"-"`
}

// Paid returns the link's price times its vehicles.
func (l Link) Paid() float64 { return float64(l.Price) * l.Vehicles }
