package analysis

import (
	"cmp"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/servertest"
	"karmasim/internal/store"
	"karmasim/pkg/scenario"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A rig simulates and records real runs.
type rig struct {
	*testing.T
	db       *store.Store
	engine   *engine.Engine
	recorder *recorder.Recorder
}

func newRig(t *testing.T) rig {
	log, err := eventlog.Open(t.Context(), servertest.NATS(t), 1, zerolog.Nop())
	must(t, err)
	db, err := store.Open(t.Context(), servertest.Postgres(t), zerolog.Nop())
	must(t, err)
	t.Cleanup(db.Close)
	return rig{t, db, engine.New(log, zerolog.Nop(), 1), recorder.New(log, db, zerolog.Nop())}
}

func (r rig) create(request engine.Request, name string, settings ...string) *engine.Run {
	r.Helper()
	if request.Scenario.Routes == nil {
		request.Scenario = scenario.Paper()
	}
	var err error
	request.Scenario, err = request.Scenario.With(append(settings, "name="+name)...)
	must(r, err)
	request.Detail = cmp.Or(request.Detail, "ledger")
	setup, err := engine.Prepare(request)
	must(r, err)
	run, err := r.engine.Create(r.Context(), setup)
	must(r, err)
	return run
}

func (r rig) finish(run *engine.Run) {
	r.Helper()
	must(r, run.Advance(r.Context()))
	must(r, r.recorder.CatchUpAll(r.Context()))
}
