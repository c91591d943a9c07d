package pricing_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/stat"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// simulate returns each day's gap under the built-in designer, and the most by which
// a review's prediction missed the mean gap of its days, as a part of noise plus that gap.
func simulate(t *testing.T, sc scenario.Scenario) (gaps []float64, miss float64) {
	state, started := must(sim.New(sc)), &events.RunStarted{ID: "id", Scenario: sc}
	var days []*events.DayClosed
	predicted, until := map[int]float64{}, map[int]int{}
	for state.Day() < sc.Days {
		if state.ReviewDue() {
			r := state.Review(started, days[max(0, len(days)-sc.Designer.Window):])
			verdict := sim.Judge(r, must(json.Marshal(must(pricing.Propose(t.Context(), r, 0)))))
			if predicted[r.Day], until[r.Day] = *verdict.GapBefore, r.Day+r.Days; verdict.Accepted {
				predicted[r.Day] = *verdict.PredictedGap
			}
			must(0, state.Apply(verdict))
		}
		day := must(state.Decide(nil))
		must(0, state.Apply(day))
		day.Decisions = nil
		days, gaps = append(days, day), append(gaps, day.Gap)
	}
	var worst float64
	for day, want := range predicted {
		if until[day] <= len(gaps) {
			got := stat.Mean(gaps[day:until[day]], nil)
			miss, worst = max(miss, math.Abs(got-want)/(noise(sc)+got)), max(worst, math.Abs(got-want))
		}
	}
	if len(predicted) > 0 {
		t.Logf("%d reviews, whose predictions missed by at most %.3f points", len(predicted), 100*worst)
	}
	return gaps, miss
}

// noise is about the most that chance adds to one day's gap.
func noise(sc scenario.Scenario) float64 { return 30 / float64(sc.Population.Users) }

func TestTheDesignerCopesWithIncidents(t *testing.T) {
	t.Parallel()
	type bound struct {
		from, to int
		most     float64
	}
	cases := map[string]bound{"one-day-closure": {31, 56, 0.001}}
	if os.Getenv("KARMASIM_LONG") != "" {
		cases["road-works"] = bound{130, 200, 0.025} // thirty reviews
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sc := must(scenario.Load("testdata/" + name + ".toml"))
			sc.Days = c.to
			gaps, miss := simulate(t, sc)
			if gap := stat.Mean(gaps[c.from-1:], nil); gap > c.most {
				t.Errorf("the mean gap of days %d to %d is %v, want at most %v", c.from, c.to, gap, c.most)
			}
			if miss > 0.5 {
				t.Errorf("a prediction missed by %v of its gap and the noise, want at most 0.5", miss)
			}
		})
	}
}

// incident returns a random corridor with designed prices, and an incident of 1 to 40 days on a route in use.
func incident(t *testing.T, seed uint64) scenario.Scenario {
	r := rand.New(rand.NewPCG(seed, 11))
	text := fmt.Sprintf("days = 110\nseed = %d\n[population]\nusers = 20000\ninitial_karma = {min = 0, max = 300}\n", seed)
	for _, route := range oracle.Network(r, 2+r.IntN(6)) {
		text += fmt.Sprintf("[[routes]]\nfree_flow = %v\ncapacity_share = %v\ncost_weight = %v\n", route.FreeFlow, route.CapacityShare, route.CostWeight)
	}
	sc := must(scenario.Parse("random.toml", []byte(text)))
	sc = must(sc.WithPrices(must(pricing.Steady(t.Context(), sc.Economy(), pricing.Options{Target: 1e-5})).Prices))
	route, used := r.IntN(len(sc.Routes)), sc.Economy().Optimum().Shares
	for used[route] == 0 {
		route = r.IntN(len(sc.Routes))
	}
	day, what := 30+r.IntN(10), []string{"closed=true", "capacity_factor=0.3", "capacity_factor=0.6", "capacity_factor=0.9"}[r.IntN(4)]
	until := day + []int{0, r.IntN(5), r.IntN(40), r.IntN(40)}[r.IntN(4)]
	t.Logf("%d routes; on route %d, %s for %d days", len(sc.Routes), route+1, what, until-day+1)
	return must(sc.With(fmt.Sprintf("changes=[{day=%d,until=%d,route=%d,%s}]", day, until, route+1, what)))
}

func TestTheDesignerIsNeverWorseThanFixedPrices(t *testing.T) {
	t.Parallel()
	corridors := uint64(1)
	if os.Getenv("KARMASIM_LONG") != "" {
		corridors = 10
	}
	for seed := range corridors {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			sc := incident(t, seed)
			fixed, _ := simulate(t, sc)
			designed, miss := simulate(t, must(sc.With("designer.review_every=28")))
			from := sc.Changes[0].Day - 1
			without, with := stat.Mean(fixed[from:], nil), stat.Mean(designed[from:], nil)
			t.Logf("mean gap from the incident on: %.3f%% with fixed prices, %.3f%% with the designer", 100*without, 100*with)
			if with > without+1/float64(sc.Population.Users) {
				t.Error("the designer did worse than fixed prices")
			}
			if miss > 0.5 {
				t.Errorf("a prediction missed by %v of its gap and the noise, want at most 0.5", miss)
			}
		})
	}
}

// review returns the request after a week of the paper's study.
func review(settings ...string) events.Review {
	sc := must(scenario.Paper().With(append([]string{"designer.review_every=7", "initial_karma={min=0,max=200}"}, settings...)...))
	state := must(sim.New(sc))
	var days []*events.DayClosed
	for range 7 {
		days = append(days, must(state.Decide(nil)))
		must(0, state.Apply(days[len(days)-1]))
	}
	return state.Review(&events.RunStarted{Scenario: sc}, days)
}

func TestTheSpreadOfDemandCounts(t *testing.T) {
	t.Parallel()
	r := review()
	r.Travellers, r.MinGain = []int{950, 950, 950}, 1
	even := must(pricing.Propose(t.Context(), r, 0))
	r.Travellers = []int{1000, 1000, 400}
	if uneven := must(pricing.Propose(t.Context(), r, 0)); *uneven.GapBefore < 5**even.GapBefore {
		t.Errorf("the gap is %v for even days, and only %v for uneven ones", *even.GapBefore, *uneven.GapBefore)
	}
}

func TestAnIncidentsPriceIsWorkedAround(t *testing.T) {
	t.Parallel()
	r := review("changes=[{day=8,route=2,price=40}]")
	p := must(pricing.Propose(t.Context(), r, 0))
	if p.Prices[1] != r.Prices[1] {
		t.Errorf("%v does not keep route 2's standing price", p.Prices)
	}
	p.Prices[1] = 40
	if gap := scenario.Paper().Economy().Steady(t.Context(), p.Prices, nil).Gap; gap > 0.0005 {
		t.Errorf("%v settles at a gap of %v, want at most 0.0005", p.Prices, gap)
	}
}

func TestRichUsersGetLargerPricesIfTheBoundAllows(t *testing.T) {
	t.Parallel()
	r := review("initial_karma={min=5000,max=9000}", "designer.max_price=10000")
	if p := must(pricing.Propose(t.Context(), r, 0)); slices.Max(p.Prices) < 1000 || *p.GapBefore < 0.2 || *p.PredictedGap > 0.01 {
		t.Errorf("%v takes the gap from %v to %v; want prices in the thousands, and a fall from over 0.2 to under 0.01", p.Prices, *p.GapBefore, *p.PredictedGap)
	}
}

func TestTheFirstReleasesRequestsAreAnswered(t *testing.T) {
	t.Parallel()
	r := review("routes.3.price=30", "routes.2.price=30")
	r.Karma, r.Days, r.FirstPrices = nil, 0, nil
	if p := must(pricing.Propose(t.Context(), r, 0)); *p.PredictedGap > *p.GapBefore/10 {
		t.Errorf("%v takes the gap only from %v to %v", p.Prices, *p.GapBefore, *p.PredictedGap)
	}
}

// A countdown is a context that ends when it has been asked so many times whether it has.
// That cancels work at a chosen point, whatever the machine's speed.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func after(t *testing.T, checks int64) *countdown {
	c := &countdown{Context: t.Context()}
	c.left.Store(checks)
	return c
}

// work returns how often f asks whether its context has ended, which it does at every pivot.
func work(t *testing.T, f func(context.Context)) int64 {
	c := after(t, math.MaxInt64)
	f(c)
	return math.MaxInt64 - c.left.Load()
}

func TestNoSearchIsMadeForAnAnswerThatCannotBeUsed(t *testing.T) {
	t.Parallel()
	propose := func(r events.Review) func(context.Context) {
		return func(ctx context.Context) { must(pricing.Propose(ctx, r, 1)) }
	}
	search := work(t, propose(review("changes=[{day=8,route=2,price=40}]")))
	for name, r := range map[string]events.Review{
		"users too rich for any prices": review("initial_karma={min=5000,max=9000}"),
		"a gap below min_gain":          review("routes.2.price=30", "designer.min_gain=0.5"),
	} {
		if got := work(t, propose(r)); got > search/5 {
			t.Errorf("%s: %d pivots, against %d for a search", name, got, search)
		}
	}
}

func TestCancellingAtAnyMomentGivesAnAnswerOrTheContextsError(t *testing.T) {
	t.Parallel()
	r := review("changes=[{day=8,until=9,route=4,closed=true}]")
	e := scenario.Paper().Economy()
	closed := e
	closed.Network = r.Routes
	search := func(result pricing.Result, err error) error {
		if err == nil && (len(result.Prices) != 5 || math.IsInf(result.Gap, 0) || math.IsNaN(result.Gap)) {
			return fmt.Errorf("the result is %+v", result)
		}
		return err
	}
	random, latest := rand.New(rand.NewPCG(1, 2)), 11 // work is cancelled after up to 2^latest checks
	if os.Getenv("KARMASIM_LONG") != "" {
		latest = 15
	}
	for name, run := range map[string]func(context.Context) error{
		"a review": func(ctx context.Context) error { _, err := pricing.Propose(ctx, r, 0); return err },
		"a design": func(ctx context.Context) error { return search(pricing.Steady(ctx, e, pricing.Options{})) },
		"a design with a closed route": func(ctx context.Context) error {
			return search(pricing.Steady(ctx, closed, pricing.Options{Start: r.Prices}))
		},
		"the paper's design": func(ctx context.Context) error { return search(pricing.Paper(ctx, e, pricing.Options{MaxPrice: 40})) },
	} {
		for bits := range latest {
			checks := random.Int64N(1 << bits)
			ctx := after(t, checks)
			if err := run(ctx); err != nil && !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled after %d checks: %v", name, checks, err)
			}
			if late := -ctx.left.Load(); late > 2000 {
				t.Errorf("%s, cancelled after %d checks, went on for %d more", name, checks, late)
			}
		}
	}
}
