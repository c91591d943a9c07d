// Package runtest simulates and records real runs, for the tests of packages that read them.
package runtest

import (
	"cmp"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/pkg/scenario"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
	"karmasim/test/servertest"
)

// A Rig is an engine and a recorder on fresh servers.
type Rig struct {
	*testing.T
	DB       *store.Store
	Engine   *engine.Engine
	Recorder *recorder.Recorder
}

// New returns a rig that ends with the test. The package needs [servertest.Main].
func New(t *testing.T) Rig {
	log, err := eventlog.Open(t.Context(), servertest.NATS(t), 1, zerolog.Nop())
	servertest.Must(t, err)
	db, err := store.Open(t.Context(), servertest.Postgres(t), zerolog.Nop())
	servertest.Must(t, err)
	t.Cleanup(db.Close)
	return Rig{t, db, engine.New(log, zerolog.Nop(), 1), recorder.New(log, db, zerolog.Nop())}
}

// Create sets up a run, by default of the paper's scenario and with a ledger.
func (r Rig) Create(request engine.Request, name string, settings ...string) *engine.Run {
	r.Helper()
	if request.Scenario.Routes == nil {
		request.Scenario = scenario.Paper()
	}
	var err error
	request.Scenario, err = request.Scenario.With(append(settings, "name="+name)...)
	servertest.Must(r, err)
	request.Detail = cmp.Or(request.Detail, "ledger")
	setup, err := engine.Prepare(request)
	servertest.Must(r, err)
	run, err := r.Engine.Create(r.Context(), setup)
	servertest.Must(r, err)
	return run
}

// Finish simulates and records all of a run.
func (r Rig) Finish(run *engine.Run) {
	r.Helper()
	servertest.Must(r, run.Advance(r.Context()))
	servertest.Must(r, r.Recorder.CatchUpAll(r.Context()))
}
