package view

import "karmasim/pkg/scenario"

// A Currency is what a mechanism charges, with its properties and the words for it.
type Currency struct {
	Mechanism string // as scenarios, JSON and SQL spell it

	Charges  bool // prices count
	Budgeted bool // users pay from what they have earned, so a balance carries over from day to day
	Tolls    bool // users hold no balance; what they pay is a cost to them, and is revenue

	Name      string // as in "with money"
	Scheme    string // names the mechanism on its own
	Price     string // names a price in a table
	PriceAxis string // names a price in a figure
}

// The currencies.
var (
	Free = Currency{Mechanism: scenario.None, Name: "no prices", Scheme: "no prices", Price: "price"}

	Money = Currency{
		Mechanism: scenario.Money, Charges: true, Tolls: true,
		Name: "money", Scheme: "money tolls", Price: "toll", PriceAxis: "Toll",
	}
	Karma = Currency{
		Mechanism: scenario.Karma, Charges: true, Budgeted: true,
		Name: "Karma", Scheme: "Karma", Price: "price", PriceAxis: "Price in Karma",
	}
)

// Currencies are in the order in which a comparison shows them.
var Currencies = []Currency{Free, Money, Karma}

// CurrencyOf returns a mechanism's currency. Scenarios and stored days that name no mechanism are in Karma.
func CurrencyOf(mechanism string) Currency {
	for _, c := range Currencies {
		if c.Mechanism == mechanism {
			return c
		}
	}
	return Karma
}
