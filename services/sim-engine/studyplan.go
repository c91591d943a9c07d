package engine

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// A member is one run of a study.
type member struct {
	place    events.StudyPlace
	scenario scenario.Scenario
	stored   bool // it was in the log at the start
}

// done reports whether a run has the study's days. A user may have resumed it with a larger
// total since, which Status.Days then holds.
func (m *member) done(info eventlog.Info) bool {
	days := m.scenario.Days
	return info.DaysDone >= days && (info.Status.Status == events.StatusFinished || info.Status.Days > days)
}

// members lists a plan's runs and checks those that are stored against the plan. Each cell's first
// replication comes before any second, so that an early look compares all cells.
func (e *Engine) members(ctx context.Context, plan *scenario.Study) ([]*member, error) {
	var members []*member
	named := map[string]*member{}
	for replication := 1; replication <= plan.Replications; replication++ {
		for i, cell := range plan.Cells {
			m := &member{scenario: plan.Run(i+1, replication), place: events.StudyPlace{
				Name: plan.Name, Cell: i + 1, Replication: replication,
				Settings: cell.Settings, Designed: cell.Scenario.LacksPrices(),
			}}
			members, named[m.scenario.Name] = append(members, m), m
		}
	}
	runs, err := e.log.Runs(ctx)
	if err != nil {
		return nil, err
	}
	for _, run := range runs {
		if !strings.HasPrefix(run, plan.Name+"-c") { // as in NAME-c2-r1, for cell 2 and replication 1
			continue
		}
		info, err := e.log.Info(ctx, run)
		if errors.Is(err, eventlog.ErrNoRun) {
			continue // its set-up was cut short, and the next replaces it
		}
		if err != nil {
			return nil, err
		}
		m, ours := named[run], info.Started.Study != nil && info.Started.Study.Name == plan.Name
		switch {
		case m == nil && !ours:
		case m == nil:
			err = errors.New("is not in the file, which has fewer cells or replications now")
		case !ours:
			return nil, fmt.Errorf("%w: there is a run %q already that is not of study %q; "+
				"give the study another name with --name", eventlog.ErrTaken, run, plan.Name)
		default:
			err = m.adopt(info.Started, plan.Detail)
		}
		if err != nil {
			return nil, fmt.Errorf("study %q has changed: its stored run %q %w; "+
				"undo the change, or start a new study with --name", plan.Name, run, err)
		}
	}
	return members, nil
}

// adopt takes a stored run for this member, unless it started from something else.
func (m *member) adopt(started *events.RunStarted, detail string) (err error) {
	if m.place.Designed != started.Study.Designed {
		return errors.New("differs in whether its prices are designed")
	}
	// Reading a city's files fills these in.
	m.scenario.Population.Users = cmp.Or(m.scenario.Population.Users, started.Scenario.Population.Users)
	m.scenario.TimeUnit = cmp.Or(m.scenario.TimeUnit, started.Scenario.TimeUnit)
	if m.place.Designed {
		if m.scenario, err = m.scenario.WithPrices(started.Scenario.Prices()); err != nil {
			return errors.New("has other routes")
		}
	}
	if started.Scenario.Seed != m.scenario.Seed {
		return errors.New("comes from another seed")
	}
	var was, now any
	err = errors.Join(
		recode(map[string]any{"detail": started.Detail, "grid": started.Study.Settings, "scenario": started.Scenario},
			&was),
		recode(map[string]any{"detail": detail, "grid": m.place.Settings, "scenario": m.scenario}, &now))
	if err != nil {
		return err
	}
	m.stored = true
	return difference("", was, now)
}

func recode(from any, to *any) error {
	data, err := json.Marshal(from)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, to)
}

// difference names the first key at which two JSON values differ.
func difference(key string, was, now any) error {
	if reflect.DeepEqual(was, now) {
		return nil
	}
	a, b := children(was), children(now)
	if a != nil && b != nil {
		for _, name := range append(slices.Sorted(maps.Keys(a)), slices.Sorted(maps.Keys(b))...) {
			if err := difference(key+"."+name, a[name], b[name]); err != nil {
				return err
			}
		}
	}
	show := func(value any) string {
		if value == nil {
			return "unset"
		}
		data, _ := json.Marshal(value) // it came from JSON
		return string(data)
	}
	return fmt.Errorf("has %s %s, not %s", strings.TrimPrefix(key, "."), show(was), show(now))
}

// children returns an object's members or a list's items, counted from 1, or else nil.
func children(value any) map[string]any {
	object, _ := value.(map[string]any)
	if list, ok := value.([]any); ok {
		object = map[string]any{}
		for i, item := range list {
			object[fmt.Sprint(i+1)] = item
		}
	}
	return object
}
