package sim

import (
	"fmt"
	"io/fs"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// Continued returns a scenario as a fork takes it over after a day, which may be nil for day 0.
// A corridor's has that day's standing prices. A city's names no file of them, since the log has its prices.
func Continued(sc scenario.Scenario, day *events.DayClosed) (scenario.Scenario, error) {
	switch {
	case sc.City != nil:
		sc.City = roadsOf(sc)
	case day != nil && sc.Mechanism != scenario.None:
		return sc.WithPrices(day.Prices)
	}
	return sc, nil
}

// Fork checks the change at which a fork leaves the set-up's scenario, and completes it with the prices
// of any file that it names. That is one of fsys, or of the operating system if fsys is nil.
func (s *Setup) Fork(change *events.ScenarioChanged, fsys fs.FS) (notices []string, err error) {
	from, to := s.Scenario, change.Scenario
	if err := CheckChange(from, to); err != nil {
		return nil, err
	}
	if s.Network == nil {
		change.Repriced = change.Repriced || !slices.Equal(from.Prices(), to.Prices())
		return nil, nil
	}
	prices, report, err := readPrices(to, s.Network, fsys)
	switch {
	case err != nil:
		return nil, err
	case prices == nil && from.Mechanism == scenario.None:
		return nil, fmt.Errorf(`run %q has no prices: give the fork a file of them, `+
			`such as "karmasim design --out prices.csv" writes`, from.Name)
	case prices != nil && (to.Mechanism != scenario.None || from.Mechanism != scenario.None):
		change.LinkPrices, change.Repriced = prices, true
	}
	return append(report.Warnings, report.Notices...), CheckChanges(to, s.Network, change.Day+1, nil)
}

// FirstKarma provides for a fork that turns to Karma from a run that began with a scenario and with users who
// were given none. At day 0 it returns the users as a new run would list them. Later a notice says that
// they lack it: each day starts from the Karma that the last one left, and no event adds any.
func (s *Setup) FirstKarma(
	first scenario.Scenario, listed agents.Population, change *events.ScenarioChanged,
) (users *events.PopulationListed, notices []string) {
	from, to := s.Scenario, change.Scenario
	if first.Pricing() == scenario.Karma || from.Pricing() == scenario.Karma || to.Pricing() != scenario.Karma {
		return nil, nil
	}
	given, tolled := listed, !mechanismOf(first).Budgeted()
	if tolled {
		given.Reserve, given.Rank = nil, nil
	} else if first.Population.InitialKarma != nil || hasAny(given.Karma) {
		return nil, nil // a run without prices has first Karma, unless that was to follow its prices
	}
	given.Karma = nil
	fresh := Populate(to, given)
	if change.Day == 0 {
		if tolled && given.Labels != nil {
			notices = append(notices, "first Karma and reserves are the scenario's: "+
				"a run under money does not keep those of its file of users")
		}
		return fresh, notices
	}
	if lacking := lacks(listed, fresh.Population); lacking != "" {
		const notice = "users begin day %d without the scenario's %s, which only a fork at day 0 can give them"
		notices = []string{fmt.Sprintf(notice, change.Day+1, lacking)}
	}
	return nil, notices
}

// lacks names what fresh users have and the listed ones have not.
func lacks(listed, fresh agents.Population) string {
	karma := hasAny(fresh.Karma)
	reserves := !hasReserves(listed) && hasReserves(fresh)
	switch {
	case karma && reserves:
		return "first Karma and reserves"
	case karma:
		return "first Karma"
	case reserves:
		return "reserves"
	}
	return ""
}

func hasReserves(p agents.Population) bool { return p.Rank != nil || hasAny(p.Reserve) }

func hasAny(karma []int32) bool {
	return slices.ContainsFunc(karma, func(k int32) bool { return k != 0 })
}
