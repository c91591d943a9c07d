package engine

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

func (f fixture) plan(replications int, settings ...string) *scenario.Study {
	f.Helper()
	sc, err := scenario.Paper().With(append([]string{"days=5", "users=40"}, settings...)...)
	f.check(err)
	return &scenario.Study{
		Name: "s", Detail: events.DetailDays, Replications: replications,
		Cells: []scenario.Cell{{Settings: map[string]json.RawMessage{}, Scenario: sc}},
	}
}

func (f fixture) study(plan *scenario.Study, slots int) error {
	ctx, cancel := context.WithTimeout(f.Context(), time.Minute)
	defer cancel()
	pass := func(context.Context, string) error { return nil }
	return f.Study(ctx, plan, StudyOptions{Slots: slots, Admit: pass, OnEnd: pass})
}

func TestAStudyGoesOnFromWhereverItWasCutAndLeavesOtherRunsQueued(t *testing.T) {
	f := newFixture(t)
	ctx, plan := f.Context(), f.plan(6)
	f.check(f.start("other", events.DetailDays, 5).Queue(ctx))
	members, err := f.members(ctx, plan)
	f.check(err)
	for i, status := range []string{
		events.StatusRunning, events.StatusQueued, events.StatusStopped, events.StatusFailed,
	} {
		setup, err := Prepare(Request{Scenario: members[i].scenario, Detail: plan.Detail})
		f.check(err)
		setup.study = &members[i].place
		r := f.must(f.Create(ctx, setup))
		f.check(r.writer.Append(ctx, r.status(status, "")))
		r.presence.leave()
	}
	_, err = f.log.Create(ctx, "s-c1-r5", eventlog.NewEngineName())
	f.check(err)

	f.check(f.study(plan, 2))
	for _, m := range members {
		if info := f.info(m.scenario.Name); info.DaysDone != 5 || info.Status.Status != events.StatusFinished {
			t.Errorf("%s: %+v", m.scenario.Name, info.Status)
		}
	}
	if info := f.info("other"); info.DaysDone != 0 || info.Status.Status != events.StatusQueued {
		t.Errorf("the other run: %+v", info.Status)
	}
	queue, err := f.log.OpenQueue(ctx)
	f.check(err)
	brief, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for run := ""; run != "other"; {
		job, err := queue.Next(brief)
		f.check(err)
		run = job.Run
		job.Done()
	}
}

func TestAStudyReportsAFailedRun(t *testing.T) {
	f := newFixture(t)
	ended := make(chan error, 1)
	go func() { ended <- f.study(f.plan(1), 0) }()
	queue, err := f.log.OpenQueue(f.Context())
	f.check(err)
	job, err := queue.Next(f.Context())
	f.check(err)
	job.Done()
	r := f.must(f.Resume(f.Context(), job.Run, 0))
	f.check(r.writer.Append(f.Context(), r.status(events.StatusFailed, "out of luck")))
	r.presence.leave()
	if err := <-ended; !errors.Is(err, ErrIncomplete) ||
		!strings.Contains(err.Error(), `"s-c1-r1" failed after day 0: out of luck`) {
		t.Errorf("got %v", err)
	}
}

func TestAChangedStudyIsRefusedAndStoresNothing(t *testing.T) {
	f := newFixture(t)
	f.check(f.study(f.plan(2), 1))
	reseeded, detailed, designed := f.plan(3), f.plan(3), f.plan(3)
	reseeded.Seed, detailed.Detail = 1, events.DetailLedger
	designed.Cells[0].Scenario, _ = designed.Cells[0].Scenario.WithPrices(nil)
	for want, plan := range map[string]*scenario.Study{
		"fewer cells or replications": f.plan(1), "scenario.days 5, not 6": f.plan(3, "days=6"),
		"scenario.routes.2.price 63, not 60": f.plan(3, "routes.2.price=60"),
		"another seed":                       reseeded,
		`detail "days", not "ledger"`:        detailed, "prices are designed": designed,
	} {
		if err := f.study(plan, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if runs, _ := f.log.Runs(f.Context()); !slices.Equal(runs, []string{"s-c1-r1", "s-c1-r2"}) {
		t.Errorf("runs %v", runs)
	}
}
