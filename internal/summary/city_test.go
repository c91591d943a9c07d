package summary

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"karmasim/internal/view"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// cityOf returns 28 days on which prices bring a city's total time from 6,600 to 6,060, against an optimum of 6,000.
func cityOf(unit string, change func(*events.DayClosed)) History {
	var h History
	h.Scenario = scenario.Scenario{
		City: &scenario.CityFiles{}, TimeUnit: unit, Population: scenario.Population{Users: 1000, Horizon: 4},
	}
	for day := 1; day <= 28; day++ {
		d := events.DayClosed{
			Day: day, Travellers: 1000, Cost: 6060, OptimalCost: 6000, Gap: 0.01, GapUnpriced: 0.1, KarmaMean: 50,
			KarmaSD: 20,
			City:    &events.CityDay{Vehicles: 1000, Priced: true, PricedSince: 1, MeanAmount: 10, TopPrice: 30},
		}
		change(&d)
		h.Add(&d)
	}
	return h
}

func quietWeekends(d *events.DayClosed) {
	if d.Day%7 < 2 {
		d.Cost, d.OptimalCost, d.Gap = 1200, 1000, 0.2
	}
}

func TestWhatACitysSummarySays(t *testing.T) {
	steady := func(*events.DayClosed) {}
	for name, c := range map[string]struct {
		unit   string
		change func(*events.DayClosed)
		want   string
	}{
		"minutes": {"Minutes", steady,
			"Time saved 9.00 hours a day over all 1,000 vehicles; prices removed 90.0% of the cost gap"},
		"an unknown unit": {"", steady, "540 time units a day"},
		"another unit":    {"ticks", steady, "540 ticks a day"},
		"harmful prices": {"h", func(d *events.DayClosed) { d.Cost, d.Gap = 6900, 0.15 },
			"Time lost 300 hours a day over all 1,000 vehicles; prices widened the cost gap by 50.0%"},
		"little gain":    {"", steady, "urgent trips gain little"},
		"drifting Karma": {"", func(d *events.DayClosed) { d.KarmaMean += 20 * float64(d.Day) }, "settled: true"},
		"falling Karma": {"", func(d *events.DayClosed) { d.KarmaMean, d.KarmaMax = 2000-20*float64(d.Day), 3000 },
			"still spending their first Karma"},
		"a falling gap": {"", func(d *events.DayClosed) { d.Gap = 0.1 - 0.003*float64(d.Day) },
			"The cost gap is still changing"},
		"new prices": {"", func(d *events.DayClosed) { d.City.PricedSince = 1 + d.Day/15*14 },
			"days 15–28 (new prices)"},
		"little Karma": {"", func(d *events.DayClosed) {
			d.KarmaMean, d.City.MeanAmount = 1.45-0.03*float64(d.Day), 0.1
		}, "its mean went from 1.42 to 0.610"},
		// Prices save 540 of 600 on 20 days, and lose 100 on top of 100 on 8.
		"quiet weekends": {"h", quietWeekends, "357 hours a day over all 1,000 vehicles; prices removed 78.1% of"},
		"their cost gap": {"h", quietWeekends,
			"6.4% above the optimum (10.0% without prices) as a mean of days, " +
				"and 2.2% (10.0% without prices) in their total"},
		"a closure": {"", func(d *events.DayClosed) {
			if d.Day == 9 {
				d.City.Incidents = []events.Incident{{Link: 3, ID: "007", CapacityFactor: 1, Closed: true}}
			}
		}, "day 9 (link 007 closed); days 10–28 (after the incident)"},
	} {
		s := cityOf(c.unit, c.change).Summary()
		said := fmt.Sprint(s.Headlines(), s.Unsettled, s.Caveat(), " settled: ", s.Settled)
		if !strings.Contains(said, c.want) {
			t.Errorf("%s: the summary lacks %q: %s", name, c.want, said)
		}
	}
}

func TestDaysAcrossAnIncidentHaveNotSettled(t *testing.T) {
	for _, mechanism := range []string{scenario.Money, scenario.Karma, scenario.None} {
		h := cityOf("", func(d *events.DayClosed) {
			d.Mechanism, d.City.Priced = mechanism, mechanism != scenario.None
			if d.Day == 9 || d.Day == 10 {
				d.City.Incidents = []events.Incident{{Link: 1, ID: "a", CapacityFactor: 0.5}}
			}
		})
		across := h.Summary()
		if across.Settled || !strings.Contains(across.Unsettled, "last on day 11") {
			t.Errorf("%s: settled is %v because of %q", mechanism, across.Settled, across.Unsettled)
		}
		after := h.over(11, 28).Summary()
		if !after.Settled {
			t.Errorf("%s: the days after it have not settled: %s", mechanism, after.Unsettled)
		}
	}
}

func TestLinksAreListedByWhatWasPaid(t *testing.T) {
	s := cityOf("", func(*events.DayClosed) {}).Summary()
	links := []view.Link{
		{ID: "shut", Price: 9000, Closed: true},
		{ID: "lane", Price: 50, Vehicles: 2},
		{ID: "empty", Price: 900},
		{ID: "bridge", Price: 3, Vehicles: 800},
	}
	err := s.AddLinks(t.Context(), func(context.Context, string, int) ([]view.Link, error) { return links, nil })
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(s.LinkTable.Rows)
	if got != "[[bridge   3 800 0 2,400] [lane   50 2.00 0 100]]" {
		t.Errorf("the table has %s", got)
	}
	if s.City.Dearest[0].ID != "empty" {
		t.Errorf("the dearest links are %+v", s.City.Dearest)
	}
}
