package web

import (
	"bytes"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/pkg/events"
)

func TestMetricsAddUpOverRuns(t *testing.T) {
	m := NewMonitor()
	onDay := m.Engine(func(run string) int { return map[string]int{"c": 100}[run] })
	onDay("a", &events.DayClosed{MaxRegret: 0.5, Flows: []events.Flow{{}, {Travellers: 1, Share: 1.0 / 49}}})
	onDay("b", &events.DayClosed{MaxRegret: 0.25, Converged: true, KarmaTotal: 10, KarmaMean: 10.0 / 3}) // all at home
	onDay("c", &events.DayClosed{Converged: true, Mechanism: "money", City: &events.CityDay{}})
	m.Recorder(func() (int, int) { return 7, 3 })
	want := map[string]float64{
		"karmasim_days_total": 3, "karmasim_user_days_total": 152, "karmasim_unconverged_days_total": 1, "karmasim_max_regret": 0.5,
		"karmasim_recorder_lag_days": 7, "karmasim_recorder_failing_runs": 3,
	}
	families, err := m.registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range families {
		series := f.GetMetric()
		if len(series) == 1 && series[0].GetCounter().GetValue()+series[0].GetGauge().GetValue() == want[f.GetName()] {
			delete(want, f.GetName())
		}
	}
	if len(want) > 0 {
		t.Errorf("missing or different: %v", want)
	}
}

func TestABarePortIsOnLoopback(t *testing.T) {
	for _, address := range []string{":0", "0"} {
		var said bytes.Buffer
		stop, err := NewMonitor().Listen(address, zerolog.New(&said))
		if err != nil {
			t.Fatal(err)
		}
		stop()
		if !strings.Contains(said.String(), "http://127.0.0.1:") {
			t.Errorf("%s: %s", address, &said)
		}
	}
}
