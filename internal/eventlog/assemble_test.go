package eventlog

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

func TestEveryReaderJoinsKeysThatDoNotFitAMessage(t *testing.T) {
	t.Parallel()
	ctx, l := bounded(t), newServer(t).open()
	closure := scenario.Change{Day: 1, Link: scenario.RouteRef(strings.Repeat("x", 9000)), Closed: new(true)}
	changes := slices.Repeat([]scenario.Change{closure}, 100)
	started := &events.RunStarted{Run: "a", ID: "ID", Scenario: scenario.Scenario{Changes: changes}}
	demand := &events.DemandGiven{Day: 2, Changes: changes}
	large := day(2, 10)
	large.Changes = changes
	w := must(l.Create(ctx, "a", NewEngineName()))
	check(t, w.Append(ctx, started, status(events.StatusRunning), day(1, 10), demand, large))

	info := must(l.Info(ctx, "a"))
	if info.DaysDone != 2 || !reflect.DeepEqual(info.Started, started) {
		t.Errorf("the run has %d days and %d changes", info.DaysDone, len(info.Started.Scenario.Changes))
	}
	days := must(l.Days(ctx, "a", 2, 2))
	if len(days) != 1 || !reflect.DeepEqual(days[0].Changes, changes) || days[0].Decisions != nil {
		t.Error("day 2 is missing, lacks its changes or has its decisions")
	}
	if !reflect.DeepEqual(must(l.WholeDay(ctx, "a", 2)), large) {
		t.Error("the whole of day 2 differs")
	}
	if got := must(l.Changes(ctx, "a")); !reflect.DeepEqual(got, changes) {
		t.Errorf("the log's demand has %d changes, want %d", len(got), len(changes))
	}

	inbox := l.Inbox(started)
	must(inbox.Put(ctx, demand, nil))
	var admitted []scenario.Change
	must(inbox.Put(ctx, &events.DemandGiven{Day: 3}, func(others []scenario.Change) error {
		admitted = others
		return nil
	}))
	if !reflect.DeepEqual(admitted, changes) || !reflect.DeepEqual(must(inbox.Get(ctx, 2)), demand) {
		t.Errorf("the inbox has %d changes, want %d, or its day differs", len(admitted), len(changes))
	}
}
