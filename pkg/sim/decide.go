package sim

import (
	"errors"
	"fmt"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/keyed"
)

// Decide simulates the next day and returns it with every user's decision. The
// state stays as it is until the day is applied. With nil demand, each user
// stays home with the scenario's chance.
func (s *State) Decide(demand *events.DemandGiven) (*events.DayClosed, error) {
	if s.karma == nil {
		return nil, errors.New("no population is listed yet")
	}
	sc, before := s.scenario, s.yesterday()
	day := &events.DayClosed{Day: before.Day + 1, Date: sc.Date(before.Day + 1), Demand: events.DemandDrawn, Prices: s.prices}
	game := equilibrium.Day{
		Network:     sc.Network(),
		Prices:      s.prices,
		Horizon:     sc.Population.Horizon,
		MeanUrgency: sc.Population.Urgency.Expected(),
		Lots:        uint64(keyed.New(sc.Seed, keyed.Ties, 0)),
		Karma:       s.karma,
		Reserve:     s.reserves,
		Urgency:     make([]float32, len(s.karma)),
		Route:       make([]uint8, len(s.karma)),
	}
	for _, f := range before.Flows {
		game.Start = append(game.Start, f.Share)
	}
	if demand != nil {
		day.Demand = demand.Source
	}
	if err := s.setOut(&game, day.Day, demand); err != nil {
		return nil, err
	}

	s.solver.Threads = s.Threads
	outcome := s.solver.Solve(game)
	day.Decisions = &events.Decisions{Route: game.Route, Urgency: game.Urgency, Reserve: game.Reserve, Karma: game.Karma, Amounts: []int32{0}}
	for _, price := range game.Prices {
		day.Decisions.Amounts = append(day.Decisions.Amounts, int32(-price))
	}
	day.Stranded, day.MaxRegret, day.Tolerance, day.Converged = outcome.Stranded, outcome.MaxRegret, outcome.Tolerance, outcome.Converged()
	day.RunMaxRegret, day.RunUnconverged = max(before.RunMaxRegret, day.MaxRegret), before.RunUnconverged
	if !day.Converged {
		day.RunUnconverged++
	}
	measureFlows(day, &game, outcome.Travellers, 1-sc.Population.StayHome)
	measureUsers(day, game.MeanUrgency, s.Threads)
	day.Digest = events.Digest(before.Digest, day, s.Threads)
	return day, nil
}

// setOut marks the day's travellers and gives them their urgency.
func (s *State) setOut(game *equilibrium.Day, day int, demand *events.DemandGiven) error {
	p := s.scenario.Population
	if demand == nil {
		agents.Draw{Seed: s.scenario.Seed, Day: day, Urgency: p.Urgency, StayHome: p.StayHome}.Fill(game.Route, game.Urgency, s.Threads)
		return nil
	}
	if demand.Day != day {
		return fmt.Errorf("the demand is for day %d, but the next day is %d", demand.Day, day)
	}
	if demand.Trips == nil {
		return nil
	}
	trips := demand.Trips
	if len(trips.Users) != len(trips.Urgency) || !slices.IsSorted(trips.Users) {
		return fmt.Errorf("day %d: trips need users in ascending order and an urgency for each", day)
	}
	for i, user := range trips.Users {
		urgency := trips.Urgency[i]
		if user < 0 || int(user) >= p.Users || game.Route[user] != 0 || !(urgency >= 0 && urgency <= 1e30) {
			return fmt.Errorf("day %d: user %d is unknown or repeated, or their urgency %v is not a number from 0", day, user+1, urgency)
		}
		game.Route[user], game.Urgency[user] = 1, urgency
	}
	return nil
}
