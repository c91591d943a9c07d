package sim_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func TestWithoutAMechanismChangesChargeNothing(t *testing.T) {
	t.Parallel()
	city := cityOf(bridges(2), []int{0, 0}, "users=50", "mechanism=none", "changes=[{day=1,link='bridge-2',price=70}]")
	corridor := paper(t, "users=50", "mechanism=none", "changes=[{day=1,route=1,price=70}]")
	for _, state := range []*sim.State{ok(city.Start()), start(t, corridor)} {
		for model, want := range map[int]bool{2: true, sim.Model: false} {
			day := ok(state.Repeat(t.Context(), nil, &events.DayClosed{Model: model}))
			charged := day.City != nil && day.City.Priced || day.City == nil && day.Flows[0].Price != 0
			if charged != want {
				t.Errorf("model %d, city %v: charged is %v", model, day.City != nil, charged)
			}
		}
		step(t, state, nil)
	}
}

func TestAProposedPriceOutOfRangeNamesItsLink(t *testing.T) {
	t.Parallel()
	c := cityOf(bridges(3), []int{0, 1, 2}, "users=50", "designer.review_every=7")
	review := ok(c.Start()).Review(&events.RunStarted{ID: "id", Scenario: c.Scenario}, nil)
	for want, prices := range map[string][]int{
		`link 2 ("bridge-2") has the price -5`:    {0, -5, 2},
		`link 3 ("bridge-3") has the price 10001`: {0, 1, 10_001},
		"2 prices for 3 links":                    {0, 1},
	} {
		answer := events.Proposal{RunID: "id", Prices: prices, GapBefore: new(0.1), PredictedGap: new(0.0)}
		if verdict := sim.Judge(review, ok(json.Marshal(answer))); !strings.Contains(verdict.Reason, want) {
			t.Errorf("the reason is %q, want %q", verdict.Reason, want)
		}
	}
}

func TestADesignNeedsUsersWhoTravel(t *testing.T) {
	t.Parallel()
	c := cityOf(bridges(2), nil, "users=2", "groups=[{name='retired',share=1,stay_home=1},{name='working',share=1}]")
	c.Population.Group = []uint8{0, 0}
	_, err := c.Design(t.Context(), sim.DesignOptions{})
	wantError(t, err, "no user ever travels")
}

func TestATimeTooLongToSimulateNamesItsLink(t *testing.T) {
	t.Parallel()
	const want = `link "bridge-1" would take a time of`
	steep := bridges(1)
	steep.Links[0].Beta = 500
	_, err := ok(cityOf(steep, []int{0}, "users=50").Start()).Decide(nil)
	wantError(t, err, want)
	_, err = cityOf(steep, nil, "users=50").Design(t.Context(), sim.DesignOptions{})
	wantError(t, err, want)

	// The expected demand is within bounds, and the day's is not.
	steep.Links[0].Beta = 150
	state := ok(cityOf(steep, []int{0}, "users=50", "stay_home=0.5").Start())
	_, err = state.Decide(&events.DemandGiven{Day: 1, Travellers: 50})
	wantError(t, err, want)
}

func TestANetworkWhoseTripsTakeNoTimeIsRefused(t *testing.T) {
	t.Parallel()
	files := fstest.MapFS{
		"node.csv":   {Data: []byte("node_id,zone_id\n1,1\n2,2\n")},
		"link.csv":   {Data: []byte("link_id,from_node_id,to_node_id,vdf_fftt1,vdf_cap1\na,1,2,0,10\nb,1,2,3,10\n")},
		"demand.csv": {Data: []byte("o_zone_id,d_zone_id,volume\n1,2,40\n")},
	}
	text := "[network]\nlinks = 'link.csv'\nnodes = 'node.csv'\ndemand = 'demand.csv'"
	_, err := sim.ReadCity(ok(scenario.Parse("town.toml", []byte(text))), files)
	wantError(t, err, "free-flow time of 0")
}

func TestSteadyTrafficHasTheTablesDemand(t *testing.T) {
	t.Parallel()
	for seed := range 3 {
		c := cityOf(bridges(3), []int{2, 1, 1}, "users=60", "stay_home=0.3", fmt.Sprint("seed=", seed))
		optimum, _, err := c.Assign(t.Context(), 1e-8, nil)
		steady := ok(c.Steady(t.Context(), nil))
		ok(0, err)
		if math.Abs(steady.Cost/optimum.Cost-1-steady.Gap) > 1e-5 {
			t.Errorf("steady costs %v with a gap of %v, and the optimum %v", steady.Cost, steady.Gap, optimum.Cost)
		}
		if vehicles := floats.Sum(steady.Vehicles); math.Abs(vehicles-300) > 1e-6 {
			t.Errorf("steady traffic has %v vehicles, want 300", vehicles)
		}
	}
}

func TestAssignWarnsOfOverloadAndEndsWhenAsked(t *testing.T) {
	t.Parallel()
	for factor, want := range map[float64]int{1: 0, 30: 1} {
		c := cityOf(grid(4), nil)
		for pair := range c.Network.Pairs {
			c.Network.Pairs[pair].Trips *= factor / 2
		}
		var warnings []string
		c.Warn = func(warning string) { warnings = append(warnings, warning) }
		exact := ok(c.Evaluate(t.Context(), sim.EvaluateOptions{Gap: 1e-9}))
		if len(warnings) != want || *exact.Optimum.RelativeGap > 1e-9 {
			t.Errorf("factor %v: solved to %v, with the warnings %q", factor, *exact.Optimum.RelativeGap, warnings)
		}
		// The optimum has half of the time.
		early := ok(c.Evaluate(t.Context(), sim.EvaluateOptions{Gap: 1e-9, Spent: func() float64 { return 0.5 }}))
		if *early.Optimum.RelativeGap <= 1e-9 || *early.Selfish.RelativeGap > 1e-9 {
			t.Errorf("factor %v: solved to %v and %v", factor, *early.Optimum.RelativeGap, *early.Selfish.RelativeGap)
		}
	}
}

func TestATargetGapRemovesTheMarkupOfTollsThatReachTheirLimit(t *testing.T) {
	t.Parallel()
	c := cityOf(braess(), nil, "mechanism=money", "users=2000", "value_of_time=10")
	warnings := ""
	c.Warn = func(warning string) { warnings += warning }
	design := ok(c.Design(t.Context(), sim.DesignOptions{Target: 0.002, MaxPrice: 250}))
	if !strings.Contains(warnings, "no markup left") || design.Gap > 0.002 || slices.Max(c.Prices) != 250 {
		t.Errorf("the design is %+v, at the tolls %v", design, c.Prices)
	}
}
