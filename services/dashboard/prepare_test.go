package dashboard_test

import (
	"context"
	"errors"
	"io/fs"
	"testing"

	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
	"karmasim/services/dashboard"
)

// A slowDesign holds each start back until the test sends it an error, or nil to let it go on.
type slowDesign struct {
	dashboard.Actions
	verdict chan error
}

func (d slowDesign) Start(
	ctx context.Context, sc scenario.Scenario, uploaded fs.FS, detail string,
	live bool, check func(*sim.City) error, progress func(pricing.Result),
) error {
	progress(pricing.Result{Tried: 7, Budget: 120})
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-d.verdict:
		if err != nil {
			return err
		}
		return d.Actions.Start(ctx, sc, uploaded, detail, live, check, progress)
	}
}

func TestASlowDesignOutlivesItsRequest(t *testing.T) {
	t.Parallel()
	verdict := make(chan error)
	s := newSite(t, setup{wrap: func(a dashboard.Actions) dashboard.Actions { return slowDesign{a, verdict} }})
	s.expect(303, "POST", "/new", "name=slow&users=5&days=1")
	s.expect(202, "GET", "/runs/slow", "", "step 7 of at most 120", "data-live")
	s.expect(200, "GET", "/api/runs", "", `"preparing":["slow"]`)
	s.expect(409, "POST", "/api/runs", `{"name":"SLOW"}`, "another name")
	verdict <- errors.New("no prices were found")
	s.await("/runs/slow", "no prices were found")

	s.header.Set("Prefer", "respond-async")
	s.expect(202, "POST", "/api/runs", `{"name":"slow"}`, `"status":"preparing"`)
	s.expect(404, "POST", "/api/runs/slow/stop", "", "was cancelled")
	s.expect(202, "POST", "/api/runs", `{"name":"slow","users":5,"days":1}`)
	verdict <- nil
	s.await("/api/runs/slow", `"status":"queued"`)
}
