package engine

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

func TestUsersPlanOnTheUrgencyOfTheirTrips(t *testing.T) {
	for name, c := range map[string]struct {
		top, planned float64 // the file's urgencies are spread evenly from 0 to top
		stated       bool
		logs         string
	}{
		"not stated":      {6, 3, false, `"info","message":"users plan on the mean urgency of`},
		"stated":          {6, 1, true, `"warn","message":"users plan on the scenario's mean urgency of 1, but`},
		"stated the same": {2, 1, true, ""},
		"no urgency":      {0, 1, false, "no urgency above 0"},
	} {
		rows, path := "day,user,urgency\n", filepath.Join(t.TempDir(), "trips.csv")
		for i := range 1000 {
			rows += fmt.Sprintf("%d,%d,%g\n", i%3+1, i+1, c.top*float64(i)/999)
		}
		if err := os.WriteFile(path, []byte(rows), 0o600); err != nil {
			t.Fatal(err)
		}
		var log strings.Builder
		setup, err := Prepare(Request{
			Scenario: scenario.Paper(), Detail: events.DetailDays,
			Trips: path, UrgencyFixed: c.stated, Logger: zerolog.New(&log),
		})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := setup.Scenario.Population.Urgency.Expected(); math.Abs(got-c.planned) > 1e-6 {
			t.Errorf("%s: users plan on %v, want %v", name, got, c.planned)
		}
		if !strings.Contains(log.String(), c.logs) || (c.logs == "") != (log.Len() == 0) {
			t.Errorf("%s: logged %q, want %q", name, &log, c.logs)
		}
	}
}
