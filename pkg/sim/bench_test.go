package sim_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// eightGroups returns the setting for groups that differ in how often they travel, and in some more keys.
func eightGroups(keys string) string {
	setting := "groups=["
	for i := range 8 {
		setting += fmt.Sprintf("{name='%d', share=1, stay_home=0.0%d, %s},", i, 2+i, fmt.Sprintf(keys, 3+i%3, 1+i))
	}
	return setting + "]"
}

// town returns the example city with 100,000 users, as yet without prices.
func town(mechanism string) *sim.Setup {
	sc := ok(scenario.Load("../../examples/town"))
	return ok(sim.Prepare(ok(sc.With("users=100000", "mechanism="+mechanism)), nil))
}

func BenchmarkDay(b *testing.B) {
	const settled = "initial_karma={min=0,max=200}"
	twenty := paper(b, "users=1000000", settled)
	twenty.Routes = nil
	prices := []int{98, 85, 37, -30, 26, -54, -55, 58, 23, -20, -67, -58, 96, 100, -15, -49, -30, 12, -7, -65}
	for j, r := range oracle.Network(rand.New(rand.NewPCG(1, 9)), len(prices)) {
		twenty.Routes = append(twenty.Routes, scenario.Route{
			Name: string(rune('a' + j)), FreeFlow: r.FreeFlow, CapacityShare: r.CapacityShare, Alpha: r.Alpha,
			Beta: r.Beta, CostWeight: r.CostWeight, Price: &prices[j],
		})
	}
	corridor := func(settings ...string) *sim.Setup {
		return &sim.Setup{Scenario: paper(b, append(settings, "users=1000000")...)}
	}
	for _, c := range []struct {
		name  string
		setup *sim.Setup
	}{
		{"rich", corridor("initial_karma={min=1000000,max=1002000}")},
		{"settled", corridor(settled)},
		{"8-incomes", corridor(settled, eightGroups("value_of_time=%[2]d00"))},
		{"8-groups", corridor(settled, eightGroups("horizon=%d, urgency={max=%d}"))},
		{"20-routes", &sim.Setup{Scenario: twenty}},
		{"city-karma", town(scenario.Karma)},
		{"city-money", town(scenario.Money)},
	} {
		b.Run(c.name, func(b *testing.B) {
			if c.setup.LacksPrices() {
				ok(c.setup.Design(b.Context(), sim.DesignOptions{Target: 0.01}))
			}
			state := ok(c.setup.Start())
			for range 8 {
				step(b, state, nil)
			}
			b.ReportAllocs()
			for b.Loop() {
				step(b, state, nil)
			}
		})
	}
}
