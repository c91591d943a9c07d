package sim

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// Snapshot returns everyone's Karma.
func (s *State) Snapshot() *events.SnapshotTaken {
	return &events.SnapshotTaken{Day: s.Day(), Karma: s.karma}
}

// Restore moves a state that has its population straight to the end of a day,
// under the scenario that was in force on it. Karma comes from the day's
// decisions if it has them, and otherwise from the snapshot.
func (s *State) Restore(sc scenario.Scenario, day *events.DayClosed, snapshot *events.SnapshotTaken) (err error) {
	var karma []int32
	if day.Decisions != nil {
		karma, err = checkDay(sc, day, s.Threads)
	} else if snapshot != nil && snapshot.Day == day.Day {
		karma = snapshot.Karma
	}
	var total int64
	for _, k := range karma {
		total += int64(k)
	}
	if err == nil && (len(karma) != len(s.karma) || total != day.KarmaTotal || len(day.Flows) != len(sc.Routes)) {
		err = fmt.Errorf("%d users hold %d Karma, but there should be %d with %d", len(karma), total, len(s.karma), day.KarmaTotal)
	}
	if err = cmp.Or(err, scenario.CheckPrices(day.Prices, len(sc.Routes))); err != nil {
		return fmt.Errorf("day %d: %w", day.Day, err)
	}
	s.scenario = sc
	s.reprice(day.Prices)
	s.endDay(day, karma)
	return nil
}

// CheckChange reports whether a run can go on under another scenario. What
// describes its users and routes as they were at the start must stay.
func CheckChange(from, to scenario.Scenario) error {
	a, b := from.Population, to.Population
	for _, fixed := range []struct {
		key  string
		same bool
	}{
		{"population.users", a.Users == b.Users},
		{"population.initial_karma", reflect.DeepEqual(a.InitialKarma, b.InitialKarma)},
		{"population.reserve", a.Reserve == b.Reserve},
		{"start_date", from.StartDate == to.StartDate},
		{"the routes' number and names", slices.EqualFunc(from.Routes, to.Routes, func(a, b scenario.Route) bool { return a.Name == b.Name })},
		{"the presence of prices", to.Prices() != nil},
	} {
		if !fixed.same {
			return fmt.Errorf("%s cannot change in the middle of a run: start a new one", fixed.key)
		}
	}
	return to.Validate()
}

func (s *State) change(e *events.ScenarioChanged) error {
	if e.Day != s.Day() {
		return fmt.Errorf("a change after day %d cannot follow day %d", e.Day, s.Day())
	}
	if err := CheckChange(s.scenario, e.Scenario); err != nil {
		return err
	}
	s.scenario = e.Scenario
	s.reprice(e.Scenario.Prices())
	if e.Repriced {
		s.priced = e.Day + 1
	}
	return nil
}
