package summary

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

const littleKarma = "initial_karma={min=0,max=200}"

// simulate runs the paper's study with other settings, and with each day's demand if demand is not nil.
func simulate(t *testing.T, demand func(day int) events.DemandGiven, settings ...string) History {
	t.Helper()
	h, _ := simulateDays(t, demand, settings...)
	return h
}

// simulateDays also returns the last day as it would be stored.
func simulateDays(
	t *testing.T, demand func(day int) events.DemandGiven, settings ...string,
) (h History, day *events.DayClosed) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	sc, err := scenario.Paper().With(settings...)
	must(err)
	state, err := sim.New(sc)
	must(err)
	state.Threads = 1
	h.Scenario = sc
	for d := 1; d <= sc.Days; d++ {
		var given *events.DemandGiven
		if demand != nil {
			given = new(demand(d))
			given.Day, given.Source = d, events.DemandLive
		}
		day, err = state.Decide(given)
		must(err)
		must(state.Apply(day))
		h.Add(day)
	}
	return h, day
}

func (h History) over(first, last int) History {
	h.Days = h.Days[first-1 : last]
	return h
}

func prices(list string) (settings []string) {
	for j, price := range strings.Fields(list) {
		settings = append(settings, "routes."+string(rune('1'+j))+".price="+price)
	}
	return append(settings, "days=30", littleKarma)
}

func TestSettledMeansFreeOfATrend(t *testing.T) {
	paper := simulate(t, nil)
	weekly := simulate(t, func(day int) events.DemandGiven {
		return events.DemandGiven{Travellers: []int{950, 940, 960, 930, 900, 500, 350}[day%7]}
	}, littleKarma, "days=70")
	works := simulate(t, nil, littleKarma, "days=70", "changes=[{day=50, route=5, capacity_factor=0.3}]")
	for name, c := range map[string]struct {
		days History
		why  string // "" if settled
	}{
		"the opening plateau":   {paper.over(1, 40), "first Karma (its mean went from 2,9"},
		"what to set":           {paper.over(1, 40), "initial_karma = { min = 0, max = 200 }, or set days to about "},
		"the fall":              {paper.over(51, 100), "first Karma"},
		"the end of the fall":   {paper.over(81, 130), "Karma"},
		"one day of rich users": {paper.over(1, 1), "first Karma"},
		"one later day":         {paper.over(200, 200), "cannot be ruled out in 1 day"},
		"noise":                 {paper.over(151, 200), ""},
		"a weekly pattern":      {weekly.over(21, 70), ""},
		"no prices":             {simulate(t, nil, prices("0 0 0 0 0")...), ""},
		"nobody travels":        {simulate(t, nil, "stay_home=1", "days=20"), ""},
		"Karma grows for ever":  {simulate(t, nil, prices("-5 -4 -3 -2 -1")...), "grows for ever"},
		"rich users stay rich": {simulate(t, nil,
			append(prices("8 0 0 -3 -9"), "initial_karma={min=9000,max=9000}")...), "Karma"},
		"an incident":            {works.over(21, 70), "changed within these days, last on day 50"},
		"the days before it all": {works.over(21, 49), ""},
	} {
		if s := c.days.Summary(); s.Settled != (c.why == "") || !strings.Contains(s.Unsettled, c.why) {
			t.Errorf("%s: settled is %v because of %q; want %q", name, s.Settled, s.Unsettled, c.why)
		}
	}
}

func TestFeltChangeIgnoresTheScaleOfUrgency(t *testing.T) {
	h, day := simulateDays(t, func(int) events.DemandGiven {
		return events.DemandGiven{Travellers: 950, UrgencyScale: 3}
	}, littleKarma, "days=60")
	// Users who plan on a third of their urgency spend too soon, and keep only part of the 8% that they could save.
	s := h.over(11, 60).Summary()
	if s.FeltChange < -0.04 || s.FeltChange > -0.02 || s.DiscomfortChange < 1.5 {
		t.Errorf("felt_change is %v, want about -0.03; discomfort_change is %v, want about 1.9", s.FeltChange,
			s.DiscomfortChange)
	}
	if lines := s.Headlines(); len(lines) != 4 || !strings.Contains(lines[3].Text, "times what users expect") {
		t.Errorf("no headline tells of the urgency: %q", lines)
	}
	got := simulate(t, nil, littleKarma, "days=60", "urgency.max=6").over(11, 60).Summary().FeltChange
	if got < -0.09 || got > -0.07 {
		t.Errorf("if users plan on the higher urgency, felt_change is %v, want about -0.08", got)
	}
	var felt, urgency, discomfort float64
	for i, route := range day.Decisions.Route {
		if route > 0 {
			s, d := float64(day.Decisions.Urgency[i]), day.Flows[route-1].Discomfort
			felt, urgency, discomfort = felt+s*d, urgency+s, discomfort+d
		}
	}
	if want := felt/(urgency/950*discomfort) - 1; math.Abs(h.Days[59].FeltChange-want) > 1e-12 {
		t.Errorf("felt_change is %v, but the decisions give %v", h.Days[59].FeltChange, want)
	}
	h.Add(&events.DayClosed{DiscomfortChange: -1, UrgencyChange: -1})
	if got := h.Days[60].FeltChange; got != 0 {
		t.Errorf("without any urgency it is %v", got)
	}
}

func TestTravelTimeWithoutPricesIsThatOfAnUnpricedRun(t *testing.T) {
	const incidents = "changes=[{day=3, until=20, route=2, capacity_factor=0.5}, " +
		"{day=10, until=20, route=4, closed=true}]"
	priced := simulate(t, nil, littleKarma, "days=30", "time_unit=minutes", incidents)
	s, unpriced := priced.Summary(), simulate(t, nil, append(prices("0 0 0 0 0"), incidents)...).Summary()
	if math.Abs(*s.TravelTimeUnpriced/unpriced.TravelTime-1) > 0.002 {
		t.Errorf("derived %v, but simulated %v", *s.TravelTimeUnpriced, unpriced.TravelTime)
	}
	text := s.Headlines()[2].Text
	if !strings.Contains(text, " minutes a trip, ") || !strings.Contains(text, "longer than without prices") {
		t.Errorf("the paper's trips take longer with prices, but it says: %s", text)
	}
	priced.Scenario.Routes[0].FreeFlow *= 2 // as a fork may
	if time := priced.Summary().TravelTimeUnpriced; time != nil {
		t.Errorf("days on other routes give %v", *time)
	}
}

func TestPeriodsNameEachChange(t *testing.T) {
	h := simulate(t, nil, littleKarma, "users=50", "days=90",
		"changes=[{day=61, until=70, route=1, capacity_factor=0.5}, {day=66, until=70, route=2, price=5}]")
	describe := func() (all []string) {
		periods, _ := h.Course()
		for _, p := range periods {
			all = append(all, p.Words()+": "+p.Conditions)
		}
		return all
	}
	h.ForkedAt, h.Days[89].Flows[0].Price = 80, 1
	want := []string{
		"days 11–60: before the change", "days 61–65: route-1 at 50% capacity",
		"days 66–70: route-1 at 50% capacity, route-2 at a price of 5",
		"days 71–80: after the incident", "days 81–89: after the fork", "day 90: new prices",
	}
	if got := describe(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
	for span, want := range map[Span]string{
		{1, 60}: "", {62, 64}: "route-1 at 50% capacity", {60, 61}: "average across a change",
	} {
		got := h.over(span.First, span.Last).Summary().Caveat()
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: the caveat is %q, want %q", span.Words(), got, want)
		}
	}
	closure := simulate(t, nil, littleKarma, "users=50", "days=3",
		"changes=[{day=2, until=2, route=5, closed=true}]").Periods()
	if got := closure[1].Conditions + "; " + closure[2].Conditions; got != "route-5 closed; after the incident" {
		t.Errorf("closing the only route that pays: got %q", got)
	}
	for i := range 12 {
		h.Days[i].Flows[0].Price = i
	}
	if got, want := describe()[0], "days 1–60: with 12 price changes"; got != want {
		t.Errorf("many price changes: got %q, want %q", got, want)
	}
}

func TestSpans(t *testing.T) {
	for text, want := range map[string]Span{
		"130-170": {130, 170}, "130–170": {130, 170}, "130-": {130, 200}, "7": {7, 7}, "190-300": {190, 200},
	} {
		var s Span
		if err := s.Set(text); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got, err := s.Within(200); got != want || err != nil {
			t.Errorf("%q: got %v and %v, want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "0-5", "5-0", "9-3", "-5", "a", "1-2-3", "1,2"} {
		if err := new(Span).Set(text); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}
