package web

import (
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"karmasim/pkg/events"
)

// No metric has a label: a series for each run would grow without bound, and
// the SQL views have those figures.

func (m *Monitor) counter(name, help string) prometheus.Counter {
	return promauto.With(m.registry).NewCounter(prometheus.CounterOpts{Name: name, Help: help})
}

func (m *Monitor) gauge(name, help string, value func() float64) {
	promauto.With(m.registry).NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
}

// Engine adds an engine's metrics, and returns the function to call with each closed day.
// It calls usersOf for a day whose totals do not tell how many users its run has.
func (m *Monitor) Engine(usersOf func(run string) int) func(run string, day *events.DayClosed) {
	days := m.counter("karmasim_days_total", "Days simulated.")
	userDays := m.counter("karmasim_user_days_total", "Days simulated, times their users.")
	unconverged := m.counter("karmasim_unconverged_days_total", "Days whose largest regret exceeded their tolerance.")
	var mu sync.Mutex
	var regret float64
	m.gauge("karmasim_max_regret", "The largest regret of any day that this process simulated.", func() float64 {
		mu.Lock()
		defer mu.Unlock()
		return regret
	})
	return func(run string, day *events.DayClosed) {
		days.Inc()
		n := users(day)
		if n == 0 {
			n = usersOf(run)
		}
		userDays.Add(float64(n))
		if !day.Converged {
			unconverged.Inc()
		}
		mu.Lock()
		defer mu.Unlock()
		regret = max(regret, day.MaxRegret)
	}
}

// users derives the number of users from a day's totals, since not every run keeps the decisions.
// It returns 0 if there are neither flows nor Karma to go by, as in a city with tolls.
func users(day *events.DayClosed) int {
	for _, flow := range day.Flows {
		if flow.Share > 0 {
			return int(float64(flow.Travellers)/flow.Share + 0.5)
		}
	}
	if day.KarmaMean > 0 {
		return int(float64(day.KarmaTotal)/day.KarmaMean + 0.5)
	}
	return 0
}

// Designer adds a designer's metric, and returns the function to call with each review answered.
func (m *Monitor) Designer() func() {
	return m.counter("karmasim_reviews_total", "Price reviews answered.").Inc
}

// Recorder adds a recorder's metrics.
func (m *Monitor) Recorder(backlog func() (days, failing int)) {
	m.gauge("karmasim_recorder_lag_days", "Closed days of all runs that are not in Postgres yet.", func() float64 {
		days, _ := backlog()
		return float64(days)
	})
	m.gauge("karmasim_recorder_failing_runs", "Runs that cannot be recorded.", func() float64 {
		_, failing := backlog()
		return float64(failing)
	})
}
