package scenario

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"karmasim/pkg/internal/text"
)

// maxNamed is the most changes that one notice names.
const maxNamed = 5

// CheckTiming reports whether each change can take effect in a run that has so many days done and
// goes on to s.Days. From is the scenario that settings turned into s, or else s itself.
//
// A change that from has within its own days is never refused, since a run may be cut short for a trial
// and resumed later. Notices name such changes if the run ends before them, those of from that s
// has dropped, and new ones whose first days are done.
//
// [Scenario.Validate] checks none of this, since a stored run may break these rules.
func (s Scenario) CheckTiming(from Scenario, done int) (notices []string, err error) {
	return s.checkTiming(from, done, s.Days)
}

// checkTiming is like CheckTiming, but also allows any change that begins by the day planned.
func (s Scenario) checkTiming(from Scenario, done, planned int) (notices []string, err error) {
	var late, begun []Change
	for _, c := range s.Changes {
		known := slices.ContainsFunc(from.Changes, c.beginsLike)
		continues := func(old Change) bool { return c.keepsOrEnds(old, done) }
		switch {
		case c.endsBy(done) && !slices.ContainsFunc(from.Changes, continues):
			return nil, fmt.Errorf("the change to %s would never happen, since the fork's own days begin with day %d: "+
				"give it later days, or fork at day %d or earlier", c.describe(), done+1, c.Day-1)
		case c.Day > max(s.Days, planned) && (!known || c.Day > from.Days):
			return nil, fmt.Errorf("the change to %s would never happen, since the run ends with day %d: "+
				"give it earlier days, or set days to %d or more", c.describe(), s.Days, c.Day)
		case c.Day > s.Days:
			late = append(late, c)
		case c.Day <= done && !known:
			begun = append(begun, c)
		}
	}
	overOrKept := func(c Change) bool { return c.endsBy(done) || s.keeps(c) }
	dropped := slices.DeleteFunc(slices.Clone(from.Changes), overOrKept)
	if len(dropped) > 0 {
		notices = append(notices, fmt.Sprintf("the settings drop %s. A new list of changes replaces the old one, "+
			"so repeat in it what should stay", describeChanges(dropped)))
	}
	if begun != nil {
		notices = append(notices, fmt.Sprintf("the fork keeps its parent's days up to day %d, so they lack %s",
			done, describeChanges(begun)))
	}
	if late != nil {
		notices = append(notices, fmt.Sprintf("the run ends with day %d, before %s", s.Days, describeChanges(late)))
	}
	return notices, nil
}

func (c Change) endsBy(day int) bool { return c.Until != 0 && c.Until <= day }

// beginsLike reports whether two changes begin on the same day, on the same route or link.
func (c Change) beginsLike(other Change) bool {
	return c.Day == other.Day && c.Route == other.Route && c.Link == other.Link
}

// keepsOrEnds reports whether a change that is over after the days done is an old one
// as it was, or is an old one cut short. Another mechanism may need the old price to be 0 or gone.
func (c Change) keepsOrEnds(old Change, done int) bool {
	if c.Price == nil || *c.Price == 0 && old.Price != nil {
		old.Price = c.Price
	}
	return c.beginsLike(old) && (!old.endsBy(done) || reflect.DeepEqual(c, old))
}

// keeps reports whether the scenario still sets all that an old change did, if perhaps to other values.
func (s Scenario) keeps(old Change) bool {
	if s.Mechanism == None {
		old.Price = nil
	}
	for _, c := range s.Changes {
		if !c.beginsLike(old) {
			continue
		}
		if c.CapacityFactor != nil {
			old.CapacityFactor = nil
		}
		if c.CostWeight != nil {
			old.CostWeight = nil
		}
		if c.Price != nil {
			old.Price = nil
		}
		if c.Closed != nil {
			old.Closed = nil
		}
	}
	return old.setsNothing()
}

// describe names a change's route or link, and its days.
func (c Change) describe() string {
	place := "route " + text.Quote(string(c.Route))
	if c.Link != "" {
		place = "link " + text.Quote(string(c.Link))
	}
	switch c.Until {
	case 0:
		return fmt.Sprintf("%s from day %d", place, c.Day)
	case c.Day:
		return fmt.Sprintf("%s on day %d", place, c.Day)
	}
	return fmt.Sprintf("%s on days %d to %d", place, c.Day, c.Until)
}

func describeChanges(changes []Change) string {
	if len(changes) == 1 {
		return "the change to " + changes[0].describe()
	}
	var names []string
	for _, c := range changes[:min(len(changes), maxNamed)] {
		names = append(names, c.describe())
	}
	if len(changes) > maxNamed {
		names = append(names, fmt.Sprintf("%d more", len(changes)-maxNamed))
	}
	last := len(names) - 1
	return "the changes to " + strings.Join(names[:last], ", ") + " and " + names[last]
}
