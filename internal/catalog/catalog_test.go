package catalog

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func open(t *testing.T) (*eventlog.Log, *store.Store) {
	log, err := eventlog.Open(t.Context(), servertest.NATS(t), 1, zerolog.Nop())
	servertest.Must(t, err)
	db, err := store.Open(t.Context(), servertest.Postgres(t), zerolog.Nop())
	servertest.Must(t, err)
	t.Cleanup(db.Close)
	return log, db
}

func setUp(run, id string) *store.Batch {
	sc := scenario.Paper()
	return &store.Batch{
		Started: &events.RunStarted{
			Run: run, ID: id, Model: sim.Model, Arch: runtime.GOARCH, Detail: events.DetailLedger, Scenario: sc,
		},
		Population: sim.Populate(sc, agents.Population{}),
		Status:     &events.StatusChanged{Status: events.StatusRunning, Days: 1, Engine: "gone"},
		Position:   1,
	}
}

func logRun(t *testing.T, log *eventlog.Log, run string) {
	w, err := log.Create(t.Context(), run, "gone")
	servertest.Must(t, err)
	b := setUp(run, "ours")
	servertest.Must(t, w.Append(t.Context(), b.Started, b.Population, b.Status))
}

func storeRun(t *testing.T, db *store.Store, run, id string) {
	lease, err := db.Lease(t.Context(), run)
	servertest.Must(t, err)
	defer lease.Release()
	servertest.Must(t, lease.Write(t.Context(), setUp(run, id)))
}

func stored(t *testing.T, db *store.Store, run string) bool {
	has, err := db.Has(t.Context(), run)
	servertest.Must(t, err)
	return has
}

func neverRecord(context.Context, string) error { return errors.New("it was recorded") }

func TestUnreadableRunsAreListedAndDeletedButNotRebuilt(t *testing.T) {
	ctx := t.Context()
	log, db := open(t)
	logRun(t, log, "sound")
	for run, body := range map[string]string{"broken": "{", "future": `{"format":99,"type":"day-closed"}`} {
		logRun(t, log, run)
		storeRun(t, db, run, "ours")
		_, err := log.JetStream().Publish(ctx, "karma.log."+run+".day-closed", []byte(body))
		servertest.Must(t, err)
		if _, err := Rebuild(ctx, log, db, run, neverRecord); err == nil || !stored(t, db, run) {
			t.Errorf("rebuilding %s: %v; its rows must stay", run, err)
		}
	}
	_, err := log.Create(ctx, "half", "maker")
	servertest.Must(t, err)

	runs, err := List(ctx, log, db)
	servertest.Must(t, err)
	var got []string
	for _, r := range runs {
		got = append(got, fmt.Sprint(r.Name, " ", r.Status))
	}
	if want := []string{
		"broken damaged", "future newer-format", "half incomplete", "sound dead",
	}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	leave, err := log.Announce("maker")
	servertest.Must(t, err)
	if _, err := Delete(ctx, log, db, "half"); err == nil || !strings.Contains(err.Error(), "being set up") {
		t.Errorf("deleting under a living engine: %v", err)
	}
	leave()
	for _, r := range runs {
		if kept, err := Delete(ctx, log, db, r.Name); err != nil || kept || stored(t, db, r.Name) {
			t.Errorf("deleting %s: %v, or its rows stay", r.Name, err)
		}
	}
	if left, err := log.Runs(ctx); err != nil || len(left) > 0 {
		t.Errorf("left: %v, %v", left, err)
	}
}

func TestAnotherLogsRunStaysWhileThisLogHasTheName(t *testing.T) {
	ctx := t.Context()
	log, db := open(t)
	logRun(t, log, "r")
	storeRun(t, db, "r", "theirs")
	if _, err := Rebuild(ctx, log, db, "r", neverRecord); !errors.Is(err, store.ErrForeign) {
		t.Errorf("rebuild: %v", err)
	}
	if kept, err := Delete(ctx, log, db, "r"); err != nil || !kept || !stored(t, db, "r") {
		t.Errorf("first delete: %v, kept %v", err, kept)
	}
	if _, err := Delete(ctx, log, db, "r"); err != nil || stored(t, db, "r") {
		t.Errorf("second delete: %v, or the rows stay", err)
	}
	if _, err := Delete(ctx, log, db, "r"); !errors.Is(err, eventlog.ErrNoRun) {
		t.Errorf("third delete: %v", err)
	}
}
