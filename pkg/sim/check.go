package sim

import (
	"errors"
	"fmt"
	"math"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/scenario"
)

// CheckDay reports whether a day can follow the day with the given number and digest
// in a run's log. It needs no state, so it cannot tell whether each user starts with
// the Karma that they were left with. [State.Apply] checks that.
func CheckDay(started *events.RunStarted, previous int, digest string, day *events.DayClosed, threads int) error {
	switch {
	case day.Day != previous+1:
		return fmt.Errorf("day %d is in its place", day.Day)
	case day.Decisions == nil && started.Detail == events.DetailLedger:
		return errors.New("it has no decisions")
	case day.Decisions != nil && fits(day, started.Scenario.Population.Users):
		if own := events.Digest(digest, day, threads); own != day.Digest {
			return fmt.Errorf("it does not match its digest: that is %s, but its decisions give %s", day.Digest, own)
		}
	}
	_, err := checkDay(started.Scenario, day, threads)
	return err
}

// fits reports whether a day's decisions have a row for each user, and their transactions.
func fits(day *events.DayClosed, users int) bool {
	d := day.Decisions
	if len(d.Urgency) != users || len(d.Reserve) != users || len(d.Karma) != users {
		return false
	}
	if day.City != nil {
		return len(d.Path) == users && len(d.Received) == users && d.Route == nil
	}
	amountsByRoute := d.Received == nil && len(d.Amounts) == len(day.Flows)+1
	return len(d.Route) == users && d.Path == nil && (len(d.Received) == users || amountsByRoute)
}

// checkDay holds the rules for a valid day: its totals, flows and decisions agree.
// It returns everyone's Karma after the day, or nil if the day has no decisions.
func checkDay(sc scenario.Scenario, day *events.DayClosed, threads int) ([]int32, error) {
	onRoutes, inGroups, d := 0, 0, day.Decisions
	for _, f := range day.Flows {
		onRoutes += f.Travellers
	}
	for _, g := range day.Groups {
		inGroups += g.Travellers
	}
	switch {
	case len(day.Flows) != len(sc.Routes) || (day.City == nil) != (sc.City == nil):
		return nil, fmt.Errorf("it has %d flows for %d routes, or is of another kind of roads",
			len(day.Flows), len(sc.Routes))
	case day.City == nil && onRoutes != day.Travellers:
		return nil, fmt.Errorf("it reports %d travellers, but its flows have %d", day.Travellers, onRoutes)
	case day.Model >= 2 && (inGroups != day.Travellers || len(day.Groups) != len(sc.UserGroups())):
		return nil, fmt.Errorf("it reports %d travellers, but its %d groups have %d",
			day.Travellers, len(day.Groups), inGroups)
	case d == nil:
		return nil, nil
	case !fits(day, sc.Population.Users):
		return nil, fmt.Errorf("its decisions are not those of %d users on %d routes",
			sc.Population.Users, len(sc.Routes))
	}
	after, err := settle(mechanism.Named(day.Mechanism), d, threads)
	if err != nil {
		return nil, err
	}
	taken := countRoutes(d)
	for j, f := range day.Flows {
		amount := -f.Price // transactions with credits are for the roads to check, which know the users' groups
		if d.Received == nil {
			amount = int(d.Amounts[j+1])
		}
		if taken[j+1] != f.Travellers || amount != -f.Price {
			return nil, fmt.Errorf("route %d has %d travellers at a price of %d, but %d users paid %d",
				j+1, f.Travellers, f.Price, taken[j+1], -amount)
		}
	}
	if away := len(d.Karma) - taken[0]; away != day.Travellers {
		return nil, fmt.Errorf("%d users take a route, so some take one that it does not have", away)
	}
	if after.total != day.KarmaTotal {
		return nil, fmt.Errorf("the users hold %d Karma, but the day reports %d", after.total, day.KarmaTotal)
	}
	return after.karma, nil
}

// countRoutes returns how many users took each route. In a city it only counts those at home, as route 0.
func countRoutes(d *events.Decisions) (taken [math.MaxUint8 + 1]int) {
	for _, r := range d.Route {
		taken[r]++
	}
	for _, path := range d.Path {
		taken[0] += int((uint32(path) - 1) >> 31) // 1 for path 0, without a branch
	}
	return taken
}
