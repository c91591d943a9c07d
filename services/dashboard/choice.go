package dashboard

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/output"
	"karmasim/internal/view"
	"karmasim/pkg/agents"
	"karmasim/pkg/scenario"
)

// A userDay is a row of the ledger, with the choice behind it.
type userDay struct {
	Day         int      `json:"day"`
	Date        string   `json:"date,omitempty"`
	Mechanism   string   `json:"mechanism"`
	Route       int      `json:"route,omitempty"`
	Urgency     float64  `json:"urgency"`
	Reserve     *int     `json:"reserve,omitempty"` // nil under money, as is the Karma
	Horizon     int      `json:"horizon"`
	KarmaBefore *int     `json:"karma_before,omitempty"`
	Amount      int      `json:"amount"`
	KarmaAfter  *int     `json:"karma_after,omitempty"`
	Credit      int      `json:"credit,omitempty"` // of the user's pair and group, which the options' prices include
	Why         string   `json:"why"`
	Options     []option `json:"options,omitempty"`

	Currency    view.Currency `json:"-"`
	Shown       []option      `json:"-"`
	Taken       option        `json:"-"`
	ValueOfTime float64       `json:"-"`
}

// An option is a route or a path as one traveller saw it.
type option struct {
	Route      int      `json:"route"`
	Name       string   `json:"name"`
	Links      []int    `json:"links,omitempty"`
	Price      int      `json:"price"`
	Closed     bool     `json:"closed"`
	Affordable bool     `json:"affordable"`
	Discomfort *float64 `json:"discomfort"` // nil if closed, like Today
	Today      *float64 `json:"cost_today"`
	Later      *float64 `json:"cost_later"` // nil unless affordable, like Total; under money it is the toll's cost
	Total      *float64 `json:"cost"`

	seen, planned float64 // the discomfort today, and that which the traveller expects of later days
}

// weigh repeats a user's choice under the scenario of its day. If they travelled, their own route is among the options.
func weigh(sc scenario.Scenario, group agents.Group, e analysis.Entry, options []option) userDay {
	day := userDay{
		Day: e.Day, Date: sc.Date(e.Day), Route: e.Route, Urgency: e.Urgency, Amount: e.Amount,
		Mechanism: sc.Pricing(), Currency: view.CurrencyOf(sc.Pricing()),
		Horizon: group.Horizon, ValueOfTime: group.ValueOfTime,
	}
	if !day.Currency.Tolls {
		day.Reserve, day.KarmaBefore, day.KarmaAfter = &e.Reserve, &e.KarmaBefore, &e.KarmaAfter
	}
	if e.Route == 0 {
		day.Why = "Stayed at home, so there was no route to choose and nothing to pay."
		return day
	}
	taken := &options[slices.IndexFunc(options, func(o option) bool { return o.Route == e.Route })]
	day.Credit = e.Amount + taken.Price
	prices, planned := make([]int, len(options)), make([]float64, len(options))
	for j := range options {
		o := &options[j]
		o.Price -= day.Credit
		prices[j], planned[j] = o.Price, math.Inf(1)
		if !o.Closed {
			planned[j], o.Discomfort, o.Today = o.planned, new(o.seen), new(e.Urgency*o.seen)
		}
	}
	later, stranded := func(j int) (float64, bool) { return float64(prices[j]) / group.ValueOfTime, true }, false
	if !day.Currency.Tolls {
		menu := agents.NewMenu(prices, group.Horizon, group.Urgency.Expected())
		menu.Show(planned)
		later, stranded = func(j int) (float64, bool) {
			_, cost, ok := menu.Cost(e.KarmaBefore, e.Reserve, e.Urgency, j)
			return cost, ok
		}, menu.Stranded(e.KarmaBefore, e.Reserve)
	}
	for j := range options {
		if cost, ok := later(j); ok && !options[j].Closed {
			options[j].Affordable, options[j].Later, options[j].Total = true, &cost, new(*options[j].Today+cost)
		}
	}
	day.Options, day.Taken = options, *taken
	day.Why = why(day, view.RoadsOf(sc).Words(), stranded)
	return day
}

// why sets the route taken against the quickest one, which is what a user would take if prices did not count.
func why(day userDay, words view.Words, stranded bool) string {
	taken := day.Taken
	if !taken.Affordable {
		return fmt.Sprintf("Took %s, which the model does not allow here: verify this run.", taken.Name)
	}
	others := slices.DeleteFunc(slices.Clone(day.Options), func(o option) bool {
		return o.Closed || o.Route == taken.Route
	})
	open := append([]option{taken}, others...) // the first of equals wins
	affordable := slices.DeleteFunc(slices.Clone(open), func(o option) bool { return !o.Affordable })
	byTime := func(a, b option) int { return cmp.Compare(a.seen, b.seen) }
	quickest, quickestAffordable := slices.MinFunc(open, byTime), slices.MinFunc(affordable, byTime)
	best := slices.MinFunc(affordable, func(a, b option) int { return cmp.Compare(*a.Total, *b.Total) })

	noun := words.Path
	switch regret := *taken.Total - *best.Total; {
	case len(day.Options) == 1:
		return fmt.Sprintf("Took %s, the only %s that was worth considering.", taken.Name, noun)
	case !stranded && regret > 1e-9**taken.Total:
		return fmt.Sprintf("Took %s, though %s would have been better by %.2g in felt time: %s.",
			taken.Name, best.Name, regret, words.Inexact)
	case !day.Currency.Charges:
		return fmt.Sprintf("Took %s, the quickest %s, since nothing had a price.", taken.Name, noun)
	case day.Currency.Tolls && quickest.Route == taken.Route:
		return fmt.Sprintf("Took %s, the quickest %s: no lower toll was worth the delay at an urgency of %.2f.",
			taken.Name, noun, day.Urgency)
	case day.Currency.Tolls:
		return fmt.Sprintf("Took %s to pay %s less: "+
			"at an urgency of %.2f, the time that %s would have saved was worth only %s to them.",
			taken.Name, output.Number(quickest.Price-taken.Price), day.Urgency, quickest.Name,
			output.Amount((*taken.Today-*quickest.Today)*day.ValueOfTime))
	}
	means := fmt.Sprintf("%s Karma and a reserve of %s", output.Number(*day.KarmaBefore), output.Number(*day.Reserve))
	switch {
	case stranded:
		return fmt.Sprintf("Took %s because no %s was cheaper: with %s, even this one leaves them short.",
			taken.Name, noun, means)
	case quickest.Route == taken.Route:
		return fmt.Sprintf("Took %s, the quickest %s: "+
			"with %s, no saving elsewhere was worth the delay at an urgency of %.2f.",
			taken.Name, noun, means, day.Urgency)
	case len(affordable) == 1:
		return fmt.Sprintf("Took %s, the only %s that they could afford with %s.", taken.Name, noun, means)
	case quickestAffordable.Route == taken.Route:
		return fmt.Sprintf("Took %s, the quickest %s that they could afford: with %s, %s was out of reach at a price of %d.",
			taken.Name, noun, means, quickest.Name, quickest.Price)
	}
	return fmt.Sprintf("Took %s to keep Karma for later: "+
		"at an urgency of %.2f, %s would have saved %.3g in felt time today, but added %.3g over the next %s.",
		taken.Name, day.Urgency, quickestAffordable.Name, *taken.Today-*quickestAffordable.Today,
		*quickestAffordable.Later-*taken.Later, days(day.Horizon))
}
