package analysis

import (
	"fmt"
	"strings"
	"testing"

	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/scenario"
)

func TestAComparisonSaysWhoLosesAndHowMuch(t *testing.T) {
	var summaries []summary.Summary
	for _, mechanism := range []string{scenario.None, scenario.Karma} {
		summaries = append(summaries, summary.Summary{
			Run: mechanism, Mechanism: mechanism, TimeUnit: "minutes", Unsettled: "Roads changed.",
			Roads:      view.RoadsOf(scenario.Scenario{}),
			EveryGroup: []summary.Group{{Name: "all", Travellers: 4, TravelTime: 10, FeltTime: 10, ValueOfTime: 1}},
		})
	}
	c := newComparison(summaries)
	c.SampledUsers = 5
	// One user gains, two lose a little, one loses clearly, and one stays at home.
	var users, without []tally
	for _, felt := range []float64{90, 100.1, 100.9, 101.1} {
		users = append(users, tally{trips: 1, withTolls: felt})
		without = append(without, tally{trips: 1, withTolls: 100})
	}
	c.Runs[1].countWorseOff(&roster{members: make([]member, 5)}, append(users, tally{}), append(without, tally{}))
	pair := func(origin string, felt, change float64) Pair {
		return Pair{
			Origin: origin, Destination: "z", FeltTime: felt,
			Change:   map[string]float64{scenario.Karma: change},
			TimeLost: map[string]float64{scenario.Karma: change * felt},
		}
	}
	c.Pairs = []Pair{pair("near", 0.1, 0.5), pair("far", 40, 0.05)}
	c.explain("")

	said := fmt.Sprint(c.Cautions, c.Findings, c.Notes, c.Table().Rows)
	for _, want := range []string{
		"75.0% of users are worse off than without prices, and 25.0% by more than 1%.",
		"by more than 1% – 25.0%",
		"from zone far to zone z lose most: their felt time rises by 2.00 minutes a trip, or 5.0%.",
		"none and karma have NOT settled. Roads changed.",
	} {
		if strings.Count(said, want) != 1 {
			t.Errorf("want %q once in: %s", want, said)
		}
	}
}
