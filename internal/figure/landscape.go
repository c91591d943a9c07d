package figure

import (
	"context"
	"fmt"
	"math"

	"karmasim/pkg/agents"
)

// landscape draws the model's thresholds, not observed choices, so it needs no ledger. Of several groups, it
// draws the first.
func landscape(_ context.Context, s subject) (*Figure, error) {
	last, people, whom := s.Days[len(s.Days)-1], s.Scenario.UserGroups()[0], "a user"
	if s.Scenario.Groups != nil {
		whom = fmt.Sprintf("a user of the group %q", people.Name)
	}
	prices, discomforts, dearest := make([]int, len(last.Flows)), make([]float64, len(last.Flows)), 0
	areas := make([]layer, len(last.Flows))
	for j, f := range last.Flows {
		prices[j], discomforts[j] = f.Price-people.Credit, f.Discomfort
		if f.Closed {
			discomforts[j] = math.Inf(1)
		} else {
			dearest = max(dearest, prices[j])
		}
		areas[j] = s.routeArea(j)
	}
	if dearest == 0 || !last.Currency.Budgeted {
		return nil, noData("No route charged " + whom +
			" Karma on the last day, so their Karma has no bearing on their choice.")
	}
	menu := agents.NewMenu(prices, people.Horizon, people.Urgency.Expected())
	menu.Show(discomforts)

	// Whoever can pay for the dearest route on every day of the horizon decides as all richer users do.
	reserve := s.Scenario.Population.Reserve.Karma
	richest, top := reserve+(people.Horizon+1)*dearest*11/10+1, highUrgency(people.Urgency)
	step := (richest + 599) / 600
	var bands []agents.Band
	for karma := 0; karma < richest; karma += step {
		bands = menu.Bands(bands, karma, reserve)
		for i, b := range bands {
			high := top
			if i+1 < len(bands) {
				high = min(top, bands[i+1].From)
			}
			if b.From >= high {
				continue
			}
			l := &areas[b.Route]
			if n := len(l.x) - 1; n >= 0 && l.right[n] == float64(karma) && l.low[n] == b.From && l.high[n] == high {
				l.right[n] += float64(step)
			} else {
				l.addBox(float64(karma), float64(karma+step), b.From, high)
			}
		}
	}
	return &Figure{panels: []panel{{
		heading: fmt.Sprintf("Day %d, for %s with a reserve of %d", last.Day, whom, reserve),
		x:       axis{label: "Karma", whole: true, max: float64(richest)},
		y:       axis{label: "Urgency", max: top},
		layers:  areas, height: 1.1,
	}}}, nil
}

// highUrgency returns an urgency that hardly any traveller exceeds.
func highUrgency(u agents.Urgency) float64 {
	if u.Distribution == agents.Uniform && u.Min < u.Max {
		return u.Max
	}
	below, top := u.Below(), u.Expected()*1.5
	for below(top) < 0.99 && top < 1000*u.Expected() {
		top *= 1.1
	}
	return top
}
