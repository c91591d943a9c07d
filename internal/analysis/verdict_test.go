package analysis

import (
	"strings"
	"testing"

	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// A result is what the groups "low" and "high" get under one mechanism. Their values of time are 1 and 4.
type result struct {
	felt  [2]float64
	toll  int64   // of each trip
	swing float64 // added to felt times on even days, and taken off on odd ones
}

// compared returns a comparison of settled runs in which every felt time is 10 without prices.
func compared(money, karma result) *Comparison {
	var summaries []summary.Summary
	for i, r := range []result{{felt: [2]float64{10, 10}}, money, karma} {
		var h summary.History
		h.Scenario = scenario.Scenario{
			Groups: []scenario.Group{{Name: "low", ValueOfTime: new(1.0)}, {Name: "high", ValueOfTime: new(4.0)}},
		}
		for day := 1; day <= 10; day++ {
			d := view.Day{Day: day, Currency: view.Currencies[i], Priced: i > 0}
			for _, felt := range r.felt {
				felt += r.swing * float64(1-day%2*2)
				d.Groups = append(d.Groups,
					events.GroupDay{Travellers: 1, Discomfort: 10, Felt: felt, Received: -r.toll})
			}
			h.Days = append(h.Days, d)
		}
		s := h.Summary()
		s.Mechanism, s.Revenue = view.Currencies[i].Mechanism, new(2*float64(r.toll))
		s.Settled, s.FeltChange = true, -0.05
		summaries = append(summaries, s)
	}
	c := newComparison(summaries)
	c.Runs[1].All.WorseOff, c.Runs[1].All.ClearlyWorseOff = new(0.5), new(0.0)
	c.Runs[2].All.WorseOff, c.Runs[2].All.ClearlyWorseOff = new(0.25), new(0.0)
	return c
}

func TestTheVerdictNamesTheBestAndHidesNothingAgainstKarma(t *testing.T) {
	both := func(felt float64) result { return result{felt: [2]float64{felt, felt}} }
	tolled := func(felt float64) result { return result{felt: [2]float64{felt, felt}, toll: 4} }
	for name, test := range map[string]struct {
		money, karma result
		change       func(c *Comparison)
		says, not    string
	}{
		"Karma is best": {
			money: tolled(9.5), karma: result{felt: [2]float64{9, 9}, swing: 0.1}, not: "Against",
			says: "Travellers as a whole do best with Karma: compared with no prices, their felt time, " +
				"tolls included, is 20.0% higher with money tolls and 10.0% lower with Karma. " +
				"The best choice is Karma for every group; " +
				"with money tolls 50.0% of users are worse off than without prices, and with Karma 25.0%.",
		},
		"a refund turns it": {
			money: tolled(8.5), karma: both(9), not: "noise",
			says: "Against Karma: money tolls would be better for every group if their revenue were handed back",
		},
		"a refund levels it": {
			money: tolled(9), karma: both(9), says: "money tolls would be as good for every group", not: "does worse",
		},
		"money is best": {
			money: tolled(6), karma: both(9), not: "do best with Karma",
			says: `Against money tolls: money does worse than Karma on the share of users worse off and ` +
				`felt time with tolls for "low"; and against Karma: money tolls would be better`,
		},
		"a tie": {
			money: both(9), karma: both(9.01), says: "about equally well with money tolls or Karma", not: "do best",
		},
		"prices change nothing": {
			money: both(10), karma: both(9.99), not: "do best",
			says: "do no better with money tolls or Karma than without prices",
		},
		"a lead within noise": {
			money: tolled(10), karma: result{felt: [2]float64{9.9, 9.9}, swing: 1}, not: "Against",
			says: "do best with Karma, but by no more than the noise from day to day",
		},
		"a group loses": {
			money: tolled(11), karma: result{felt: [2]float64{10.5, 8}}, not: "every group",
			says: `Against Karma: Karma does worse than no prices on felt time for "low".`,
		},
		"a pair loses": {
			money: tolled(10), karma: both(9), not: "Against money",
			change: func(c *Comparison) {
				c.Pairs = []Pair{{Origin: "1", Destination: "2", Change: map[string]float64{scenario.Karma: 0.14}}}
			},
			says: "Against Karma: trips from zone 1 to zone 2 lose most, by 14.0%.",
		},
		"one run has not settled": {
			money: tolled(10), karma: both(9), not: "incidents",
			change: func(c *Comparison) { c.Runs[1].Settled = false },
			says:   "Before the runs have settled, travellers",
		},
		"an incident": {
			money: tolled(10), karma: both(9), not: "settled",
			change: func(c *Comparison) { c.Runs[0].summary.Periods = []summary.Period{{Conditions: "A closed"}} },
			says:   "On days with incidents or changes, travellers",
		},
		"only Karma is compared": {
			money: tolled(8), karma: both(10.5), not: "toll",
			change: func(c *Comparison) { c.Runs = []*Outcome{c.Runs[0], c.Runs[2]} },
			says: "do no better with Karma than without prices: compared with no prices, " +
				"their felt time is 5.0% higher with Karma. The best choice is no prices for every group",
		},
	} {
		c := compared(test.money, test.karma)
		if test.change != nil {
			test.change(c)
		}
		c.explain("")
		said := strings.Join(c.Verdict, " ")
		if !strings.Contains(said, test.says) || strings.Contains(said, test.not) || len(c.Verdict) > 3 {
			t.Errorf("%s: want up to three sentences with %q and without %q, got: %s", name, test.says, test.not, said)
		}
	}
}
