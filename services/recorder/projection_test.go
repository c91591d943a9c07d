package recorder

import (
	"testing"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

func TestLinkDaysFillABatchEvenInAForksSetUp(t *testing.T) {
	t.Parallel()
	started := &events.RunStarted{
		Detail: events.DetailDays, Parent: "parent",
		ForkedAt: 9, Scenario: scenario.Scenario{City: new(scenario.CityFiles)},
	}
	p := &projection{started: started}
	var seq uint64
	add := func(e events.Event) {
		t.Helper()
		seq++
		if err := p.add(eventlog.Entry{Seq: seq, Event: e}); err != nil {
			t.Fatal(err)
		}
	}
	add(started)
	add(&events.PopulationListed{})
	add(&events.NetworkListed{Network: new(events.Network)})
	const maxLinkDays = 500_000
	links := events.LinkFlows{Travellers: make([]int32, maxLinkDays/4)}
	for day := 1; day <= 4; day++ {
		add(&events.DayClosed{Day: day, City: &events.CityDay{Links: links}})
		if due := p.pending() && p.full(); due != (day == 4) {
			t.Errorf("after %d quarters of the limit, the batch is due: %v", day, due)
		}
	}
}
