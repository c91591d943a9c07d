package sim_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

const (
	incomes = "groups=[{name='low',share=0.3,value_of_time=500},{name='middle',share=0.5,value_of_time=1000}," +
		"{name='high',share=0.2,value_of_time=2500}]"
	unlike = "groups=[{name='a',share=2,horizon=2,value_of_time=300}," +
		"{name='b',share=1,stay_home=0.4,urgency={distribution='lognormal',mean=3,sd=2}}," +
		"{name='c',share=1,horizon=7,urgency={min=1,max=2},value_of_time=900}]"
)

// designed returns the paper's corridor with other settings and designed prices.
func designed(t *testing.T, settings ...string) scenario.Scenario {
	sc := paper(t, append([]string{"initial_karma={min=0,max=200}"}, settings...)...)
	return ok(sc.WithPrices(ok(pricing.Steady(t.Context(), sc.Economy(), pricing.Options{Target: 2e-5})).Prices))
}

// bruteCosts returns what each option costs a traveller under either mechanism.
// Plans are the discomforts that they plan with.
func bruteCosts(
	day *events.DayClosed, user int, g agents.Group, urgency float64, plans []float64, prices []int,
) []float64 {
	if day.Mechanism == scenario.Money {
		costs := make([]float64, len(prices))
		for j, toll := range prices {
			costs[j] = urgency*plans[j] + float64(toll)/g.ValueOfTime
		}
		return costs
	}
	d := day.Decisions
	who := oracle.Traveller{
		Karma: int(d.Karma[user]), Reserve: int(d.Reserve[user]), Horizon: g.Horizon, Urgency: urgency,
		MeanUrgency: g.Urgency.Expected(),
	}
	costs, _ := who.Costs(plans, prices)
	return costs
}

func TestBruteForceFindsNoRegretAmongGroupsUnderEitherMechanism(t *testing.T) {
	t.Parallel()
	for name, settings := range map[string][]string{
		"Karma with a credit": {unlike, "groups.b.credit=15"},
		"money": {
			unlike, "mechanism=money", "routes.1.price=130", "routes.2.price=90", "routes.3.price=50",
			"routes.4.price=40", "routes.5.price=5",
		},
	} {
		for _, users := range []int{400, 12_000} {
			sc := paper(t, append(settings, fmt.Sprint("users=", users), "initial_karma={min=0,max=300}")...)
			state, group, groups := start(t, sc), sim.Populate(sc,
				agents.Population{}).Population.Group, sc.UserGroups()
			for _, demand := range []*events.DemandGiven{
				nil, {Day: 2, Travellers: users * 9 / 10}, {Day: 3, Travellers: 7},
			} {
				day := stored(step(t, state, demand))
				var flows []int
				for _, f := range day.Flows {
					flows = append(flows, f.Travellers)
				}
				var worst, urgency, felt, time float64
				sums := make([]events.GroupDay, 3)
				for user, r := range day.Decisions.Route {
					if r == 0 {
						continue
					}
					g, s, prices := groups[group[user]], float64(day.Decisions.Urgency[user]), sc.Prices()
					for j := range prices {
						prices[j] -= g.Credit
					}
					costs := bruteCosts(day, user, g, s, oracle.Seen(sc.Network(), flows, users, int(r)-1), prices)
					d, sum := day.Flows[r-1].Discomfort, &sums[group[user]]
					worst, urgency, felt, time = max(worst, costs[r-1]-slices.Min(costs)), urgency+s, felt+s*d, time+d
					sum.Travellers, sum.Felt, sum.Received = sum.Travellers+1, sum.Felt+
						s*d, sum.Received-int64(prices[r-1])
					if got := day.Decisions.AmountOf(user); int(got) != -prices[r-1] {
						t.Fatalf("%s: user %d received %d, want %d", name, user+1, got, -prices[r-1])
					}
				}
				what := fmt.Sprintf("%s, %d users, day %d", name, users, day.Day)
				if !day.Converged || math.Abs(worst-day.MaxRegret) > 1e-9 {
					t.Errorf("%s: regret %v within %v, but brute force finds %v",
						what, day.MaxRegret, day.Tolerance, worst)
				}
				if demand != nil && day.Travellers != demand.Travellers {
					t.Errorf("%s: %d travel, want %d", what, day.Travellers, demand.Travellers)
				}
				if want := felt/(urgency/float64(day.Travellers)*time) - 1; math.Abs(day.Felt()-want) > 1e-9 {
					t.Errorf("%s: felt_change is %v, want %v", what, day.Felt(), want)
				}
				for i, want := range sums {
					if got := day.Groups[i]; got.Travellers != want.Travellers || got.Received != want.Received ||
						math.Abs(got.Felt*float64(got.Travellers)-want.Felt) > 1e-6 {
						t.Errorf("%s: group %d has %+v, want the sums %+v", what, i+1, got, want)
					}
				}
			}
		}
	}
}

func TestCitiesWithGroupsConvergeUnderEitherMechanism(t *testing.T) {
	t.Parallel()
	checkOddCities(t, 12, unlike, "groups.b.credit=15")
	checkOddCities(t, 12, unlike, "groups.a.value_of_time=3", "mechanism=money")
}

func TestTheSteadyStateOfGroupsIsWhereTheySettle(t *testing.T) {
	t.Parallel()
	users, tolerance := "users=10000", 1e-3
	if os.Getenv("KARMASIM_LONG") != "" {
		users, tolerance = "users=100000", 3e-4
	}
	for name, c := range map[string]struct {
		scenario   scenario.Scenario
		from, days int
	}{
		"Karma": {paper(t, unlike, "groups.a.credit=4", users, "initial_karma={min=0,max=200}"), 45, 105},
		"money": {designed(t, unlike, "mechanism=money", users), 0, 30},
	} {
		state, shares := start(t, c.scenario), make([]float64, 5)
		for state.Day() < c.days {
			day := step(t, state, nil)
			for j, f := range day.Flows {
				if day.Day > c.from {
					shares[j] += f.Share / float64(c.days-c.from)
				}
			}
		}
		if want := c.scenario.Economy().Steady(t.Context(), c.scenario.Prices(), nil).Shares; floats.Distance(shares,
			want, math.Inf(1)) > tolerance {
			t.Errorf("%s: simulated %.5f, predicted %.5f", name, shares, want)
		}
	}
}

// The expected values are by closed form, for uniform urgency at the optimum's discomforts.
func TestDesignedTollsGiveTheOptimumAndSortTravellersByIncome(t *testing.T) {
	t.Parallel()
	sc := designed(t, incomes, "mechanism=money", "users=100000")
	if tolls := sc.Prices(); !slices.Equal(slices.Delete(tolls, 2, 3), []int{430, 341, 152, 0}) {
		t.Errorf("the tolls are %v, want 430, 341, any, 152, 0", sc.Prices())
	}
	const days = 20
	state, got, gap := start(t, sc), make([]float64, 9), 0.0
	for range days {
		day := step(t, state, nil)
		for i, g := range day.Groups {
			floats.AddScaled(got[3*i:3*i+3], 1.0/days,
				[]float64{g.Discomfort, g.Felt, -float64(g.Received) / float64(g.Travellers)})
		}
		gap += day.Gap / days
		if day.KarmaMax != 0 {
			t.Fatalf("a user has %d Karma", day.KarmaMax)
		}
	}
	for i, want := range []float64{0.8627, 0.8262, 36.4, 0.7646, 0.6996, 130.0, 0.6471, 0.5876, 297.6} {
		if math.Abs(got[i]/want-1) > 0.01 {
			t.Errorf("group %d has a mean %s of %v, want %v",
				i/3+1, []string{"discomfort", "felt discomfort", "toll"}[i%3], got[i], want)
		}
	}
	if gap > 2e-4 {
		t.Errorf("the gap is %v, want at most 0.0002", gap)
	}
}

func TestReviewsRespectGroupsAndMoney(t *testing.T) {
	t.Parallel()
	for _, settings := range [][]string{
		{"groups.a.credit=4"}, {
			"mechanism=money", "routes.1.price=130", "routes.2.price=90", "routes.3.price=99", "routes.4.price=40",
			"routes.5.price=0",
		},
	} {
		sc := paper(t, slices.Concat([]string{unlike}, settings,
			[]string{
				"users=30000", "initial_karma={min=0,max=200}", "review_every=28", "min_gain=0.005",
				"changes=[{day=8,route=4,capacity_factor=0.5}]",
			})...)
		state, days := start(t, sc), []*events.DayClosed{}
		for !state.ReviewDue() {
			days = append(days, step(t, state, nil))
		}
		r := state.Review(&events.RunStarted{ID: "id", Scenario: sc}, days)
		verdict, gap := sim.Judge(r, ok(json.Marshal(ok(pricing.Propose(t.Context(), r, 0))))), 0.0
		ok(0, state.Apply(verdict))
		for range r.Days {
			gap += step(t, state, nil).Gap / float64(r.Days)
		}
		if !verdict.Accepted || gap > *verdict.GapBefore/5 || math.Abs(gap-*verdict.PredictedGap) > 5e-4 {
			t.Errorf("%s: %s, from %v to a predicted %v; the gap was %v",
				sc.Pricing(), verdict.Reason, *verdict.GapBefore, *verdict.PredictedGap, gap)
		}
	}
}

func TestNoMechanismIsTheSameAsNoPrices(t *testing.T) {
	t.Parallel()
	a, b := paper(t, "mechanism=none", "review_every=1"), ok(paper(t, "review_every=1").Unpriced())
	one, other := start(t, a), start(t, b)
	if step(t, one, nil).Digest != step(t, other, nil).Digest || one.ReviewDue() || a.Pricing() != scenario.None ||
		b.Pricing() != scenario.None {
		t.Errorf("the digests differ, a review is due (%v), or the mechanisms are %s and %s",
			one.ReviewDue(), a.Pricing(), b.Pricing())
	}
}

func TestKarmaCannotOverflowInACity(t *testing.T) {
	t.Parallel()
	c := pricedGrid("users=50", "groups=[{name='a',credit=1000}]")
	c.Population.Karma = slices.Repeat([]int32{2e9 - 1500}, 50)
	state := ok(c.Start())
	for range 5 {
		if day := step(t, state, nil); day.KarmaMax > 2e9 || day.KarmaMin < 1e9 {
			t.Fatalf("day %d: Karma runs from %d to %d", day.Day, day.KarmaMin, day.KarmaMax)
		}
	}
}
