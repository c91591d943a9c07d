package scenario

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

const (
	maxStudyRuns = 10_000
	maxStudyName = 48 // leaves room for the cell and the replication in a run's name
)

// A Study is a grid of scenarios, each of which is run several times.
type Study struct {
	Name         string
	Detail       string
	Seed         int64 // what the replications' seeds are derived from
	Replications int
	Keys         []string // of the grid, as the file writes and orders them
	Cells        []Cell   // the last key changes fastest
	Notices      []string // what cells leave out of the scenario
}

// A Cell is one combination of a grid's values.
type Cell struct {
	Settings map[string]json.RawMessage // the value of each of the study's keys
	Scenario Scenario                   // if it has no prices, they are to be designed
}

// Run returns the scenario of a replication of a cell, both counted from 1. Its
// name is STUDY-cCELL-rREPLICATION. Its seed is a hash of the study's seed and
// the replication, so cells share their seeds and studies of other seeds do not.
func (s *Study) Run(cell, replication int) Scenario {
	sc := s.Cells[cell-1].Scenario
	sum := sha256.Sum256(fmt.Appendf(nil, "%d/%d", s.Seed, replication))
	sc.Name = fmt.Sprintf("%s-c%d-r%d", s.Name, cell, replication)
	sc.Seed = int64(binary.BigEndian.Uint64(sum[:]) >> 15) // 15 digits at most, which spreadsheets keep
	return sc
}

// A choice gives a key one value. Origin is the file and line, or else empty.
type choice struct {
	key, origin string
	value       any
	setting     string // as With takes it
}

func newChoice(key string, value any, origin string) choice {
	var line strings.Builder
	_ = toml.NewEncoder(&line).SetTablesInline(true).Encode(map[string]any{"v": value}) // it came from TOML
	written := strings.TrimSpace(strings.TrimPrefix(line.String(), "v ="))
	return choice{key: key, origin: origin, value: value, setting: key + "=" + written}
}

func (c choice) blame(err error) error {
	if c.origin == "" {
		return err
	}
	return fmt.Errorf("%s: %w", c.origin, err)
}

// fullKey returns the one spelling that all ways to write a key in a study share.
func fullKey(base Scenario, key string) (string, error) {
	if key == "prices" {
		return key, nil
	}
	general, item := cutItem(key)
	e, err := resolve(general)
	if slices.Contains(studyKeys, key) {
		return "", errors.New("this belongs to the whole study; put it at the top of the file, above the first table")
	}
	i := slices.IndexFunc(base.Routes, func(r Route) bool { return r.Name == item })
	if strings.HasPrefix(general, "groups.") {
		i = slices.IndexFunc(base.Groups, func(g Group) bool { return g.Name == item })
	}
	if i >= 0 {
		item = fmt.Sprint(i + 1)
	}
	return strings.Replace(e.key, "."+anyItem+".", "."+item+".", 1), err
}

// checkKeys refuses unknown keys, and a key of the grid that something else sets too.
func checkKeys(base Scenario, fixed []choice, grid [][]choice) error {
	all := slices.Clone(fixed)
	for _, axis := range grid {
		all = append(all, axis[0])
	}
	seen := map[string]choice{}
	for i, c := range all {
		full, err := fullKey(base, c.key)
		full = strings.TrimSuffix(full, "_share") // capacity and capacity_share replace each other
		if other, twice := seen[full]; err == nil && twice && i >= len(fixed) {
			err = fmt.Errorf("the grid varies this key, and %q sets it too; keep one of them", other.setting)
		}
		if err != nil {
			return c.blame(fmt.Errorf("%q: %w", c.key, err))
		}
		seen[full] = c
	}
	return nil
}

// expand makes a cell of each combination of the grid's values.
func (s *Study) expand(base Scenario, fixed []choice, grid [][]choice) error {
	combinations := [][]choice{nil}
	for _, axis := range grid {
		if runs := len(combinations) * len(axis) * s.Replications; runs > maxStudyRuns {
			return axis[0].blame(fmt.Errorf("%q brings the study to %d runs, and the limit is %d; "+
				"use fewer values or replications", axis[0].key, runs, maxStudyRuns))
		}
		var longer [][]choice
		for _, start := range combinations {
			for _, c := range axis {
				longer = append(longer, append(slices.Clone(start), c))
			}
		}
		combinations = longer
		s.Keys = append(s.Keys, axis[0].key)
	}
	planned := plannedDays(base, fixed, grid)
	for _, varied := range combinations {
		choices := slices.Concat(fixed, varied)
		sc, err := choose(base, choices)
		if err != nil {
			return culprit(base, choices, err).blame(err)
		}
		if err := s.checkCell(base, choices, sc, planned); err != nil {
			return fmt.Errorf("cell %d: %w", len(s.Cells)+1, err)
		}
		cell := Cell{Settings: map[string]json.RawMessage{}, Scenario: sc}
		for _, c := range varied {
			if !c.holdsIn(base, sc) {
				return c.blame(fmt.Errorf("%s would label cell %d, but another key overrides it there; "+
					"keep one of the two, or put the wider key first", c.setting, len(s.Cells)+1))
			}
			if cell.Settings[c.key], err = json.Marshal(c.value); err != nil {
				return c.blame(err)
			}
		}
		s.Cells = append(s.Cells, cell)
	}
	return nil
}

// mechanism returns the value of a choice of the mechanism.
func (c choice) mechanism() string {
	_, value, _ := strings.Cut(c.setting, "=")
	return fmt.Sprint(parseValue(strings.TrimSpace(value), reflect.TypeFor[string]()))
}

// checkCell checks the timing of a cell's changes, and records what the cell leaves out of the scenario.
// A change may begin as late as the day planned.
func (s *Study) checkCell(base Scenario, choices []choice, cell Scenario, planned int) error {
	from := base
	for _, c := range choices {
		if c.key == "mechanism" {
			var notices []string
			from, notices, _ = base.Under(c.mechanism()) // choose has reported any fault
			s.notice(notices)
		}
	}
	notices, err := cell.checkTiming(from, 0, planned)
	s.notice(notices)
	return err
}

func (s *Study) notice(notices []string) {
	for _, notice := range notices {
		if !slices.Contains(s.Notices, notice) {
			s.Notices = append(s.Notices, notice)
		}
	}
}

// plannedDays returns the days of a study's longest cell, as its file gives them. Other cells may be shorter,
// and so may a trial.
func plannedDays(base Scenario, fixed []choice, grid [][]choice) int {
	var longest int64
	for _, c := range slices.Concat(fixed, slices.Concat(grid...)) {
		if c.key == "days" {
			days, _ := asInteger(c.value) // a setting from outside the file has no value
			longest = max(longest, days)
		}
	}
	return cmp.Or(int(longest), base.Days)
}

// holdsIn reports whether every part of a choice is in force in a cell's scenario.
func (c choice) holdsIn(base, sc Scenario) bool {
	key, _ := fullKey(base, c.key) // checkKeys has reported any fault
	if key == "prices" {
		chosen, _ := sc.withPriceChoice(c.value)
		return slices.Equal(chosen.Prices(), sc.Prices()) || c.value == "design"
	}
	again, err := sc.With(parts(key, c.value)...)
	return err == nil && reflect.DeepEqual(again, sc)
}

// parts splits a table, or a list of tables, into a setting for each of its values.
func parts(key string, value any) (settings []string) {
	t, isTable := value.(map[string]any)
	if list, _ := value.([]any); len(list) > 0 && reflect.TypeOf(list[0]) == reflect.TypeOf(t) {
		for i, item := range list {
			settings = append(settings, parts(join(key, i+1), item)...)
		}
	} else if !isTable {
		return []string{newChoice(key, value, "").setting}
	}
	for name, inner := range t {
		settings = append(settings, parts(join(key, name), inner)...)
	}
	return settings
}

// culprit returns the choice to blame for an error: the last one whose removal changes that error.
func culprit(base Scenario, choices []choice, err error) choice {
	for i, c := range slices.Backward(choices) {
		_, other := choose(base, slices.Delete(slices.Clone(choices), i, i+1))
		if other == nil || other.Error() != err.Error() {
			return c
		}
	}
	return choices[len(choices)-1]
}

// choose applies the mechanism, then the prices, and then the other choices.
func choose(sc Scenario, choices []choice) (_ Scenario, err error) {
	var settings []string
	for _, c := range choices {
		if c.key == "mechanism" {
			if sc, _, err = sc.Under(c.mechanism()); err != nil {
				return sc, err
			}
		}
	}
	unpriced := false
	for _, c := range choices {
		if c.key != "prices" {
			settings = append(settings, c.setting)
			continue
		}
		if sc, err = sc.withPriceChoice(c.value); err != nil {
			return sc, fmt.Errorf("%s: %w", c.setting, err)
		}
		unpriced = c.value == "none"
	}
	free := sc.Mechanism == None
	sc, err = sc.With(settings...)
	if err == nil && unpriced && (free || sc.Reviews()) { // a designer's key or a mechanism must not bring prices back
		return sc.With("mechanism=" + None)
	}
	return sc, err
}

func (s Scenario) withPriceChoice(value any) (Scenario, error) {
	path, isPath := value.(string)
	items, ok := value.([]any)
	prices := make([]int, len(items))
	for j, item := range items {
		price, whole := asInteger(item)
		prices[j] = int(price)
		ok = ok && whole
	}
	switch {
	case ok:
		return s.WithPrices(prices)
	case value == "design":
		return s.WithPrices(nil)
	case s.City != nil && value != "none" && isPath:
		return s.WithPriceFile(path)
	case value != "none":
		return s, errors.New(`use a list with an integer for each route, "none" or "design"; ` +
			`the grid takes a list of these`)
	}
	return s.Unpriced()
}
