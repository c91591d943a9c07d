package sim_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/scenario"
)

// eightGroups returns the setting for groups that differ in how often they travel, and in some more keys.
func eightGroups(keys string) string {
	setting := "groups=["
	for i := range 8 {
		setting += fmt.Sprintf("{name='%d', share=1, stay_home=0.0%d, %s},", i, 2+i, fmt.Sprintf(keys, 3+i%3, 1+i))
	}
	return setting + "]"
}

func BenchmarkDay(b *testing.B) {
	const settled = "initial_karma={min=0,max=200}"
	twenty := paper(b, "users=1000000", settled)
	twenty.Routes = nil
	prices := []int{98, 85, 37, -30, 26, -54, -55, 58, 23, -20, -67, -58, 96, 100, -15, -49, -30, 12, -7, -65}
	for j, r := range oracle.Network(rand.New(rand.NewPCG(1, 9)), len(prices)) {
		twenty.Routes = append(twenty.Routes, scenario.Route{
			Name: string(rune('a' + j)), FreeFlow: r.FreeFlow, CapacityShare: r.CapacityShare, Alpha: r.Alpha, Beta: r.Beta, CostWeight: r.CostWeight, Price: &prices[j],
		})
	}
	for _, c := range []struct {
		name string
		sc   scenario.Scenario
	}{
		{"rich", paper(b, "users=1000000", "initial_karma={min=1000000,max=1002000}")},
		{"settled", paper(b, "users=1000000", settled)},
		{"8-incomes", paper(b, "users=1000000", settled, eightGroups("value_of_time=%[2]d00"))},
		{"8-groups", paper(b, "users=1000000", settled, eightGroups("horizon=%d, urgency={max=%d}"))},
		{"20-routes", twenty},
	} {
		b.Run(c.name, func(b *testing.B) {
			state := start(b, c.sc)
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
