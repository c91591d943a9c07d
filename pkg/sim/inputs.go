package sim

import (
	"cmp"
	"fmt"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// carried returns the changes that earlier days' demand brought and that are still in force on a day.
func (s *State) carried(day int) []scenario.Change {
	var changes []scenario.Change
	for _, c := range s.yesterday().Changes {
		if c.Covers(day) {
			changes = append(changes, c)
		}
	}
	return changes
}

// changes returns the changes in force on a day, apart from the scenario's.
func (s *State) changes(day int, demand *events.DemandGiven) ([]scenario.Change, error) {
	changes := s.carried(day)
	if demand == nil || len(demand.Changes) == 0 {
		return changes, nil
	}
	for _, next := range demand.Changes {
		if next.Day != day {
			return nil, fmt.Errorf("day %d: its demand brings a change for day %d", day, next.Day)
		}
		// A feed may set the same thing day after day, and the list must not grow with that.
		changes = append(slices.DeleteFunc(changes, func(old scenario.Change) bool { return hides(next, old) }), next)
	}
	plain := s.scenario
	plain.Changes = nil // whether a route stays open is for the day to find out
	if err := plain.CheckChanges(demand.Changes); err != nil {
		return nil, fmt.Errorf("day %d: %w", day, err)
	}
	return changes, nil
}

// hides reports whether next overrides all of old for as long as old lasts.
func hides(next, old scenario.Change) bool {
	return next.Route == old.Route && (next.Until == 0 || old.Until != 0 && old.Until <= next.Until) &&
		(old.CapacityFactor == nil || next.CapacityFactor != nil) && (old.CostWeight == nil || next.CostWeight != nil) &&
		(old.Price == nil || next.Price != nil) && (old.Closed == nil || next.Closed != nil)
}

// setOut marks the day's travellers and gives them their urgency.
func (s *State) setOut(game *equilibrium.Day, day int, demand *events.DemandGiven) error {
	p := s.scenario.Population
	draw := agents.Draw{Seed: s.scenario.Seed, Day: day, Urgency: p.Urgency, StayHome: p.StayHome}
	switch {
	case demand == nil:
		draw.Fill(game.Route, game.Urgency, s.Threads)
		return nil
	case demand.Day != day:
		return fmt.Errorf("the demand is for day %d, but the next day is %d", demand.Day, day)
	case demand.Travellers < 0 || demand.Travellers > p.Users || !(demand.UrgencyScale >= 0 && demand.UrgencyScale <= 1e6):
		return fmt.Errorf("day %d: %d of %d users cannot travel with their urgency times %v", day, demand.Travellers, p.Users, demand.UrgencyScale)
	case demand.Trips == nil:
		draw.FillExactly(demand.Travellers, game.Route, game.Urgency, s.Threads)
	default:
		if err := enter(game, demand.Trips); err != nil {
			return fmt.Errorf("day %d: %w", day, err)
		}
	}
	if scale := cmp.Or(demand.UrgencyScale, 1); scale != 1 {
		for i, urgency := range game.Urgency {
			game.Urgency[i] = float32(float64(urgency) * scale)
		}
	}
	return nil
}

func enter(game *equilibrium.Day, trips *agents.Trips) error {
	if len(trips.Users) != len(trips.Urgency) {
		return fmt.Errorf("%d trips have %d urgencies", len(trips.Users), len(trips.Urgency))
	}
	for i, user := range trips.Users {
		urgency := trips.Urgency[i]
		if user < 0 || int(user) >= len(game.Route) || game.Route[user] != 0 || !(urgency >= 0 && urgency <= 1e30) {
			return fmt.Errorf("user %d is unknown or repeated, or their urgency %v is not a number from 0", user+1, urgency)
		}
		game.Route[user], game.Urgency[user] = 1, urgency
	}
	return nil
}
