package sim

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// Snapshot returns everyone's Karma, and in a city what users know of its roads.
func (s *State) Snapshot() *events.SnapshotTaken {
	snapshot := &events.SnapshotTaken{Day: s.Day(), Karma: s.karma}
	if s.roads != nil {
		in := s.inputs()
		in.Prices = s.charged // a review or a fork since then has its own event
		s.roads.Save(in, snapshot)
	}
	return snapshot
}

// Restore moves a state that has its population, and any network, straight to the end
// of a day, under the scenario that was in force on it. Karma comes from the day's
// decisions if it has them, and otherwise from the snapshot. A city always needs the snapshot.
func (s *State) Restore(sc scenario.Scenario, day *events.DayClosed, snapshot *events.SnapshotTaken) error {
	if err := s.restore(sc, day, snapshot); err != nil {
		return fmt.Errorf("day %d: %w", day.Day, err)
	}
	return nil
}

func (s *State) restore(sc scenario.Scenario, day *events.DayClosed, snapshot *events.SnapshotTaken) error {
	karma, err := checkDay(sc, day, s.Threads)
	if err := cmp.Or(s.checkListed(), err); err != nil {
		return err
	}
	if snapshot == nil || snapshot.Day != day.Day {
		snapshot = new(events.SnapshotTaken)
	}
	if karma == nil {
		karma = snapshot.Karma
	}
	var total int64
	for _, k := range karma {
		total += int64(k)
	}
	if len(karma) != len(s.karma) || total != day.KarmaTotal {
		return fmt.Errorf("%d users hold %d Karma, but there should be %d with %d",
			len(karma), total, len(s.karma), day.KarmaTotal)
	}
	prices := roads.Prices{Values: day.Prices}
	if day.City != nil && snapshot.City != nil {
		prices = roads.Prices{Values: snapshot.City.Prices, Since: day.City.PricedSince}
	}
	if err := s.checkPrices(sc, prices.Values); err != nil {
		return err
	}
	in := s.inputs()
	in.Scenario, in.Mechanism = sc, mechanismOf(sc)
	after, err := s.roads.Restore(in, day, snapshot)
	if err != nil {
		return err
	}
	s.scenario = sc
	s.reprice(prices)
	s.endDay(day, karma, after)
	return nil
}

// CheckChange reports whether a run can go on under another scenario. What
// describes its users and routes as they were at the start must stay.
func CheckChange(from, to scenario.Scenario) error {
	a, b := from.Population, to.Population
	sameGroup := func(a, b scenario.Group) bool { return a.Name == b.Name && a.Share == b.Share }
	sameRoute := func(a, b scenario.Route) bool { return a.Name == b.Name }
	for _, fixed := range []struct {
		key  string
		same bool
	}{
		{"population.users", a.Users == b.Users},
		{"population.initial_karma", reflect.DeepEqual(a.InitialKarma, b.InitialKarma)},
		{"population.reserve", a.Reserve == b.Reserve},
		{"the groups' number, names and shares", slices.EqualFunc(from.Groups, to.Groups, sameGroup)},
		{"start_date", from.StartDate == to.StartDate},
		{"the routes' number and names", slices.EqualFunc(from.Routes, to.Routes, sameRoute)},
		{"[network], apart from its prices,", reflect.DeepEqual(roadsOf(from), roadsOf(to))},
	} {
		if !fixed.same {
			return fmt.Errorf("%s cannot change in the middle of a run: start a new one", fixed.key)
		}
	}
	// A city keeps the prices of its log, unless they are for another mechanism.
	if to.LacksPrices() && (to.City == nil || mechanismName(from) != mechanismName(to)) {
		return errors.New("prices cannot be designed in the middle of a run: " +
			"give prices for the new mechanism, as \"karmasim design\" finds them, or start a new run")
	}
	return to.Validate()
}

// roadsOf returns what a scenario says of a city's roads, or nil.
func roadsOf(sc scenario.Scenario) *scenario.CityFiles {
	if sc.City == nil {
		return nil
	}
	files := *sc.City
	files.Prices = ""
	return &files
}

func (s *State) change(e *events.ScenarioChanged) error {
	if e.Day != s.Day() {
		return fmt.Errorf("a change after day %d cannot follow day %d", e.Day, s.Day())
	}
	if err := CheckChange(s.scenario, e.Scenario); err != nil {
		return err
	}
	prices := e.Scenario.Prices()
	if s.network != nil {
		prices = e.LinkPrices
	}
	if prices != nil {
		if err := s.checkPrices(e.Scenario, prices); err != nil {
			return err
		}
		s.reprice(roads.Prices{Values: prices, Since: e.Day + 1})
	}
	s.scenario = e.Scenario
	if e.Repriced {
		s.reviewedFor = e.Day + 1
	}
	return nil
}
