package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"karmasim/pkg/agents"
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
			return nil, fmt.Errorf("its demand brings a change for day %d", next.Day)
		}
		// A feed may set the same thing day after day, and the list must not grow with that.
		changes = slices.DeleteFunc(changes, func(old scenario.Change) bool { return overrides(next, old) })
		changes = append(changes, next)
	}
	plain := s.scenario
	plain.Changes = nil // whether a route stays open is for the day to find out
	return changes, plain.CheckChanges(demand.Changes)
}

// overrides reports whether next sets all that old does, for as long as old lasts.
func overrides(next, old scenario.Change) bool {
	outlasts := next.Until == 0 || old.Until != 0 && old.Until <= next.Until
	return next.Route == old.Route && next.Link == old.Link && outlasts &&
		(old.CapacityFactor == nil || next.CapacityFactor != nil) &&
		(old.CostWeight == nil || next.CostWeight != nil) &&
		(old.Price == nil || next.Price != nil) &&
		(old.Closed == nil || next.Closed != nil)
}

// drawTravellers gives each of the day's travellers route 1 and an urgency.
func (s *State) drawTravellers(day *events.DayClosed, demand *events.DemandGiven) error {
	p, d := s.scenario.Population, day.Decisions
	draw := agents.Draw{Seed: s.scenario.Seed, Day: day.Day, Urgency: p.Urgency, StayHome: p.StayHome}
	if s.population.Group != nil {
		draw.Groups, draw.Group = s.scenario.UserGroups(), s.population.Group
	}
	switch {
	case demand == nil:
		draw.Fill(d.Route, d.Urgency, s.Threads)
		return nil
	case demand.Day != day.Day:
		return fmt.Errorf("the demand is for day %d", demand.Day)
	case demand.Travellers < 0 || demand.Travellers > p.Users ||
		!(demand.UrgencyScale >= 0 && demand.UrgencyScale <= 1e6):
		return fmt.Errorf("%d of %d users cannot travel with their urgency times %v",
			demand.Travellers, p.Users, demand.UrgencyScale)
	case demand.Pairs != nil:
		counts, partOf, err := s.parts(demand)
		if err != nil {
			return err
		}
		part := func(user int) int { return int(partOf[s.population.Pair[user]]) }
		draw.FillParts(counts, part, d.Route, d.Urgency, s.Threads)
	case demand.Trips == nil:
		draw.FillExactly(demand.Travellers, d.Route, d.Urgency, s.Threads)
	default:
		if err := copyTrips(d, demand.Trips); err != nil {
			return err
		}
	}
	if scale := cmp.Or(demand.UrgencyScale, 1); scale != 1 {
		for i, urgency := range d.Urgency {
			d.Urgency[i] = float32(float64(urgency) * scale)
		}
	}
	return nil
}

// parts returns the travellers of the pairs that a demand does not name, then those of each
// that it does, and for each pair which of these counts it belongs to.
func (s *State) parts(demand *events.DemandGiven) (counts []int, partOf []int32, err error) {
	users := s.roads.Users()
	if users == nil {
		return nil, nil, errors.New("its demand names pairs, but a corridor has only one")
	}
	counts, partOf = []int{demand.Travellers}, make([]int32, len(users))
	others := len(s.karma)
	for _, p := range demand.Pairs {
		firstMention := p.Pair >= 0 && int(p.Pair) < len(partOf) && partOf[p.Pair] == 0
		if !firstMention || p.Travellers < 0 || int(p.Travellers) > users[p.Pair] {
			return nil, nil, fmt.Errorf("pair %d is unknown or repeated, or has fewer users than its %d travellers",
				p.Pair+1, p.Travellers)
		}
		partOf[p.Pair] = int32(len(counts))
		counts = append(counts, int(p.Travellers))
		counts[0] -= int(p.Travellers)
		others -= users[p.Pair]
	}
	if counts[0] < 0 || counts[0] > others {
		return nil, nil, fmt.Errorf("the pairs that it does not name have %d users, so %d cannot travel",
			others, counts[0])
	}
	return counts, partOf, nil
}

func copyTrips(d *events.Decisions, trips *agents.Trips) error {
	if len(trips.Users) != len(trips.Urgency) {
		return fmt.Errorf("%d trips have %d urgencies", len(trips.Users), len(trips.Urgency))
	}
	clear(d.Route)
	clear(d.Urgency)
	for i, user := range trips.Users {
		urgency := trips.Urgency[i]
		if user < 0 || int(user) >= len(d.Route) || d.Route[user] != 0 || !(urgency >= 0 && urgency <= 1e30) {
			return fmt.Errorf("user %d is unknown or repeated, or their urgency %v is not a number from 0",
				user+1, urgency)
		}
		d.Route[user], d.Urgency[user] = 1, urgency
	}
	return nil
}
