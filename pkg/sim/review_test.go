package sim_test

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"karmasim/pkg/events"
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
		if _, _, err := events.Encode(v); err != nil || !utf8.ValidString(v.Reason) || strings.Contains(v.Reason, "\x00") || v.Accepted && slices.Min(v.Prices) > 0 {
			t.Errorf("%+v, %v", v, err)
		}
	})
}

func TestAcceptedPricesApplyNextDayAndReservesFollow(t *testing.T) {
	state := start(t, paper(t, "designer.review_every=2", "initial_karma={min=0,max=50}"))
	if step(t, state, nil); state.ReviewDue() {
		t.Fatal("a review is due after day 1")
	}
	if step(t, state, nil); !state.ReviewDue() {
		t.Fatal("no review is due after day 2")
	}
	if err := state.Apply(&events.ProposalJudged{Day: 2, Accepted: true, Prices: []int{900, 800, 800, 0, -1}}); err != nil || state.ReviewDue() {
		t.Fatal(err, state.ReviewDue())
	}
	day := step(t, state, nil)
	reserves := slices.Compact(slices.Sorted(slices.Values(day.Decisions.Reserve)))
	if day.Flows[0].Price != 900 || !slices.Equal(reserves, []int32{0, 800, 900}) || day.Stranded < 550 || day.Stranded > 700 {
		t.Errorf("price %d, reserves %v, %d stranded", day.Flows[0].Price, reserves, day.Stranded)
	}
}
