package dashboard

import (
	"fmt"
	"math"

	"karmasim/internal/analysis"
	"karmasim/internal/output"
	"karmasim/pkg/agents"
	"karmasim/pkg/scenario"
)

// A userDay is a row of the ledger, with the choice behind it.
type userDay struct {
	Day         int      `json:"day"`
	Date        string   `json:"date,omitempty"`
	Route       int      `json:"route,omitempty"`
	Urgency     float64  `json:"urgency"`
	Reserve     int      `json:"reserve"`
	Horizon     int      `json:"horizon"`
	KarmaBefore int      `json:"karma_before"`
	Amount      int      `json:"amount"`
	KarmaAfter  int      `json:"karma_after"`
	Why         string   `json:"why"`
	Options     []option `json:"options,omitempty"`
}

// An option is a route as one traveller saw it.
type option struct {
	Route      int      `json:"route"`
	Name       string   `json:"name"`
	Price      int      `json:"price"`
	Closed     bool     `json:"closed"`
	Affordable bool     `json:"affordable"`
	Discomfort *float64 `json:"discomfort"` // nil if closed, like Today
	Today      *float64 `json:"cost_today"`
	Later      *float64 `json:"cost_later"` // nil unless affordable, like Total
	Total      *float64 `json:"cost"`
}

// weigh repeats a user's choice under the scenario of its day.
func weigh(sc scenario.Scenario, e analysis.Entry, flows []analysis.Flow) userDay {
	day := userDay{
		Day: e.Day, Date: sc.Date(e.Day), Route: e.Route, Urgency: e.Urgency, Reserve: e.Reserve, Horizon: sc.Population.Horizon,
		KarmaBefore: e.KarmaBefore, Amount: e.Amount, KarmaAfter: e.KarmaAfter,
	}
	if e.Route == 0 {
		day.Why = "Stayed at home, so there was no route to choose and no Karma changed hands."
		return day
	}
	prices, seen := make([]int, len(flows)), make([]float64, len(flows))
	for j, f := range flows {
		prices[j], seen[j] = f.Price, f.DiscomfortJoined
		if f.Closed {
			seen[j] = math.Inf(1)
		} else if j+1 == e.Route {
			seen[j] = f.Discomfort
		}
	}
	menu := agents.NewMenu(prices, day.Horizon, sc.Population.Urgency.Expected())
	menu.Show(seen)
	for j, f := range flows {
		o := option{Route: j + 1, Name: sc.Routes[j].Name, Price: f.Price, Closed: f.Closed}
		if !f.Closed {
			o.Discomfort, o.Today = &seen[j], new(e.Urgency*seen[j])
		}
		if today, later, ok := menu.Cost(e.KarmaBefore, e.Reserve, e.Urgency, j); ok {
			o.Affordable, o.Later, o.Total = true, &later, new(today+later)
		}
		day.Options = append(day.Options, o)
	}
	day.Why = why(day, menu.Stranded(e.KarmaBefore, e.Reserve))
	return day
}

// why sets the route taken against the most comfortable one, which is what a user would take if Karma did not count.
func why(day userDay, stranded bool) string {
	taken := day.Options[day.Route-1]
	if !taken.Affordable {
		return fmt.Sprintf("Took %s, which the model does not allow here: verify this run.", taken.Name)
	}
	best, easiest, easiestAffordable, affordable := taken, taken, taken, 0
	for _, o := range day.Options {
		if !o.Closed && *o.Discomfort < *easiest.Discomfort {
			easiest = o
		}
		if !o.Affordable {
			continue
		}
		affordable++
		if *o.Total < *best.Total {
			best = o
		}
		if *o.Discomfort < *easiestAffordable.Discomfort {
			easiestAffordable = o
		}
	}
	means := fmt.Sprintf("%s Karma and a reserve of %s", output.Number(day.KarmaBefore), output.Number(day.Reserve))
	switch regret := *taken.Total - *best.Total; {
	case stranded:
		return fmt.Sprintf("Took %s because no route was cheaper: with %s, even this one leaves them short.", taken.Name, means)
	case regret > 1e-9**taken.Total:
		return fmt.Sprintf("Took %s, though %s would have cost %.2g less: an equilibrium is exact only up to the day's largest regret.", taken.Name, best.Name, regret)
	case easiest.Route == taken.Route:
		return fmt.Sprintf("Took %s, the most comfortable route: with %s, no saving elsewhere was worth the discomfort at an urgency of %.2f.", taken.Name, means, day.Urgency)
	case affordable == 1:
		return fmt.Sprintf("Took %s, the only route that they could afford with %s.", taken.Name, means)
	case easiestAffordable.Route == taken.Route:
		return fmt.Sprintf("Took %s, the most comfortable route that they could afford: with %s, %s was out of reach at a price of %d.", taken.Name, means, easiest.Name, easiest.Price)
	}
	return fmt.Sprintf("Took %s to keep Karma for later: at an urgency of %.2f, %s would have saved %.3g today, but cost %.3g more over the next %s.",
		taken.Name, day.Urgency, easiestAffordable.Name, *taken.Today-*easiestAffordable.Today, *easiestAffordable.Later-*taken.Later, days(day.Horizon))
}
