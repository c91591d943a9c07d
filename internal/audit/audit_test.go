package audit

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

// A history is a run of four days, with a snapshot after day 3.
type history struct {
	started  *events.RunStarted
	days     []*events.DayClosed
	snapshot *events.SnapshotTaken
	all      []events.Event
}

func simulate(t *testing.T, detail string) *history {
	sc, err := scenario.Paper().With("population.users=40")
	servertest.Must(t, err)
	state, err := sim.New(sc)
	servertest.Must(t, err)
	h := &history{
		started: &events.RunStarted{ID: "id", Model: sim.Model, Arch: runtime.GOARCH, Detail: detail, Scenario: sc},
	}
	h.all = []events.Event{
		h.started, sim.Populate(sc, agents.Population{}), &events.StatusChanged{Status: events.StatusRunning, Days: 4},
	}
	for range 4 {
		day, err := state.Decide(nil)
		servertest.Must(t, err)
		servertest.Must(t, state.Apply(day))
		if detail == events.DetailDays {
			day.Decisions = nil
		}
		if h.days, h.all = append(h.days, day), append(h.all, day); day.Day == 3 {
			h.snapshot = &events.SnapshotTaken{Day: 3, Karma: slices.Clone(state.Snapshot().Karma)}
			h.all = append(h.all, h.snapshot)
		}
	}
	return h
}

func TestAnEditedLogFailsOnItsDay(t *testing.T) {
	log, err := eventlog.Open(t.Context(), servertest.NATS(t), 1, zerolog.Nop())
	servertest.Must(t, err)
	const ledger, days = events.DetailLedger, events.DetailDays
	for i, c := range []struct {
		name, detail string
		edit         func(*history)
		plain, again int // the day of the fault without and with Resimulate; 0 is none
	}{
		{"nothing", ledger, func(*history) {}, 0, 0},
		{"nothing", days, func(*history) {}, 0, 0},
		{"urgency", ledger, func(h *history) { h.days[1].Decisions.Urgency[7]++ }, 2, 2},
		{"urgency, with its digest", ledger, func(h *history) {
			h.days[3].Decisions.Urgency[7]++
			h.days[3].Digest = events.Digest(h.days[2].Digest, h.days[3], 0)
		}, 0, 4},
		{"Karma, with its digest", ledger, func(h *history) {
			h.days[3].Decisions.Karma[7]++
			h.days[3].Digest = events.Digest(h.days[2].Digest, h.days[3], 0)
		}, 4, 4},
		{"no decisions", ledger, func(h *history) { h.days[1].Decisions = nil }, 2, 2},
		{"a measure", ledger, func(h *history) { h.days[1].Gap++ }, 0, 2},
		{"a day's number", days, func(h *history) { h.days[1].Day = 3 }, 2, 2},
		{"a total", days, func(h *history) { h.days[0].KarmaTotal++ }, 1, 1},
		{"a digest", days, func(h *history) { h.days[1].Digest = h.days[0].Digest }, 0, 2},
		{"a snapshot's total", days, func(h *history) { h.snapshot.Karma[0]++ }, 3, 3},
		{"a snapshot's users", days, func(h *history) { h.snapshot.Karma[0]++; h.snapshot.Karma[1]-- }, 0, 3},
		{"another model", days, func(h *history) { h.started.Model++ }, 0, 0},
	} {
		h, run := simulate(t, c.detail), fmt.Sprint("run", i)
		c.edit(h)
		w, err := log.Create(t.Context(), run, "engine")
		servertest.Must(t, err)
		servertest.Must(t, w.Append(t.Context(), h.all...))
		for again, want := range map[bool]int{false: c.plain, true: c.again} {
			r, err := Verify(t.Context(), log, run, Options{Resimulate: again})
			servertest.Must(t, err)
			if r.OK != (want == 0) || (r.OK && r.Days != 4) || (!r.OK && r.Fault.Day != want) {
				t.Errorf("%s in %s, resimulating %v: %v after %d days, want a fault on day %d",
					c.name, c.detail, again, r.Err(), r.Days, want)
			}
			blamed := strings.Contains(fmt.Sprint(r.Err()), "another kind of processor")
			if blamed && c.plain != 0 || c.name == "a measure" && blamed != again {
				t.Errorf("%s: the advice is wrong in %v", c.name, r.Err())
			}
			if strings.Contains(r.Note, "model") != (again && h.started.Model != sim.Model) {
				t.Errorf("%s: the note is %q", c.name, r.Note)
			}
		}
	}
}
