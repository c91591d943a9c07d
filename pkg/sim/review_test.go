package sim_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

var review = events.Review{RunID: "id", Day: 7, Prices: []int{200, -10}, MaxPrice: 100, MinGain: 0.25}

func TestJudge(t *testing.T) {
	const good = `{"run_id":"id","day":7,"prices":[9,-9],"gap_before":0.5,"predicted_gap":0.25}`
	for _, c := range [][3]string{
		{"", "", "gains 0.25, at least"},
		{"[9,", "[200,", "gains 0.25, at least"},
		{"0.25", "0.26", "gains 0.24, less"},
		{"[9,-9]", "[200,-10]", "no change"},
		{"[9,", "[101,", "invalid"},
		{`"day":7`, `"day":6`, "stale: it answers day 6"},
		{`"id"`, `"other"`, "stale"},
		{"[9,-9]", "[9]", "malformed: 1 prices for 2 routes"},
		{"-9]", "9]", "malformed: prices [9 9]"},
		{"[9,", "[9.5,", "malformed: prices"},
		{"-9]", "null]", "malformed: give"},
		{`"gap_before":0.5,`, "", "malformed: give"},
		{"0.25", "-1", "malformed: a gap"},
		{"0.25", "NaN", "malformed: not JSON"},
		{good, "", "malformed: not JSON"},
	} {
		v := sim.Judge(review, []byte(strings.Replace(good, c[0], c[1], 1)))
		if !strings.HasPrefix(v.Reason, c[2]) || v.Accepted != strings.Contains(c[2], "at least") {
			t.Errorf("%s for %s: %+v, want %q", c[1], c[0], v, c[2])
		}
	}
}

// Whatever a designer sends, the verdict must be fit for the log and for Postgres.
func FuzzJudge(f *testing.F) {
	f.Add([]byte(`{"run_id":"id","day":7,"prices":[9,-9],"gap_before":0.5,"predicted_gap":0.25}`))
	f.Add([]byte("{\x00\xff"))
	f.Fuzz(func(t *testing.T, answer []byte) {
		v := sim.Judge(review, answer)
		if _, _, err := events.Encode(v); err != nil {
			t.Errorf("%+v cannot be encoded: %v", v, err)
		}
		if !utf8.ValidString(v.Reason) || strings.Contains(v.Reason, "\x00") {
			t.Errorf("the reason %q is not text that Postgres can store", v.Reason)
		}
		if v.Accepted && slices.Min(v.Prices) > 0 {
			t.Errorf("the prices %v were accepted, though all are above 0", v.Prices)
		}
	})
}

func TestAcceptedPricesApplyNextDayAndReservesFollow(t *testing.T) {
	state := start(t, paper(t, "designer.review_every=2", "initial_karma={min=0,max=50}"))
	step(t, state, nil)
	if state.ReviewDue() {
		t.Fatal("a review is due after day 1")
	}
	step(t, state, nil)
	if !state.ReviewDue() {
		t.Fatal("no review is due after day 2")
	}
	if err := state.Apply(&events.ProposalJudged{
		Day: 2, Accepted: true, Prices: []int{900, 800, 800, 0, -1},
	}); err != nil || state.ReviewDue() {
		t.Fatal(err, state.ReviewDue())
	}
	day := step(t, state, nil)
	reserves := slices.Compact(slices.Sorted(slices.Values(day.Decisions.Reserve)))
	if day.Flows[0].Price != 900 {
		t.Errorf("the first price is %d, want 900", day.Flows[0].Price)
	}
	if !slices.Equal(reserves, []int32{0, 800, 900}) {
		t.Errorf("the reserves are %v, want 0, 800 and 900", reserves)
	}
	if day.Stranded < 550 || day.Stranded > 700 {
		t.Errorf("%d are stranded, want 550 to 700", day.Stranded)
	}
}

// reviews runs a scenario with a feed, and returns each review's day, cause and length.
func reviews(t *testing.T, sc scenario.Scenario, feed map[int][]scenario.Change, sentEarly bool) (held []string) {
	state := start(t, sc)
	apply := func(e events.Event) {
		if err := state.Apply(e); err != nil {
			t.Fatal(err)
		}
	}
	review := func() {
		if state.ReviewDue() {
			r := state.Review(&events.RunStarted{Scenario: sc}, nil)
			held = append(held, fmt.Sprint(r.Day, " ", r.Cause, " ", r.Days))
			apply(sim.Judge(r, nil))
		}
	}
	for day := 1; day <= sc.Days; day++ {
		demand := &events.DemandGiven{Day: day, Travellers: 5, Changes: feed[day]}
		if sentEarly {
			apply(demand)
		}
		review()
		apply(demand)
		review()
		step(t, state, demand)
		if state.ReviewDue() && sc.Designer.ReviewEvery == 0 {
			t.Error("a review is due though reviews are off")
		}
	}
	return held
}

func TestAReviewComesBeforeEachChangeOfRoads(t *testing.T) {
	closure := func(day, until int) map[int][]scenario.Change {
		return map[int][]scenario.Change{day: {{Day: day, Until: until, Route: "2", Closed: new(true)}}}
	}
	for name, c := range map[string]struct {
		setting string
		feed    map[int][]scenario.Change
		want    string
	}{
		"no change": {"seed=1", nil, "5 schedule 5, 10 schedule 5"},
		"a one-day closure": {
			"changes=[{day=3,until=3,route=1,closed=true}]", nil, "2 roads 1, 3 roads 2, 5 schedule 5, 10 schedule 5",
		},
		"a price, on schedule": {
			"changes=[{day=6,until=8,route=1,price=5}]", nil, "5 schedule 3, 8 roads 2, 10 schedule 5",
		},
		"from the first day": {
			"changes=[{day=1,route=1,capacity_factor=0.5}]", nil, "0 roads 5, 5 schedule 5, 10 schedule 5",
		},
		"a change to the same":   {"changes=[{day=3,route=1,capacity_factor=1}]", nil, "5 schedule 5, 10 schedule 5"},
		"from a feed":            {"seed=1", closure(3, 4), "2 feed 2, 4 roads 1, 5 schedule 5, 10 schedule 5"},
		"from a feed, on a date": {"seed=1", closure(6, 0), "5 schedule 5, 5 feed 5, 10 schedule 5"},
		"reviews off":            {"designer.review_every=0", closure(3, 4), ""},
	} {
		sc := paper(t, "users=10", "days=12", "designer.review_every=5", c.setting)
		for _, early := range []bool{false, true} {
			if got := strings.Join(reviews(t, sc, c.feed, early), ", "); got != c.want {
				t.Errorf("%s, with demand sent early %v: the reviews are %q, want %q", name, early, got, c.want)
			}
		}
	}
}

func TestAReviewDescribesTheKarmaThatUsersHold(t *testing.T) {
	for _, settings := range [][]string{{"users=7"}, {"users=250000"}, {"users=900", "reserve=30"}} {
		sc := paper(t, append(settings, "designer.review_every=1", "initial_karma={min=0,max=400}")...)
		state := start(t, sc)
		day := step(t, state, nil)
		var users, karma float64
		for _, c := range state.Review(&events.RunStarted{Scenario: sc}, nil).Karma {
			for _, q := range c.Quantiles {
				karma += c.Weight * float64(q) / float64(len(c.Quantiles))
			}
			users += c.Weight
		}
		if mean := karma / users; math.Abs(mean/day.KarmaMean-1) > 0.01 {
			t.Errorf("%v: the cohorts hold %v on average, but the users %v", settings, mean, day.KarmaMean)
		}
	}
}
