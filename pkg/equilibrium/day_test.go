package equilibrium_test

import (
	"fmt"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/network"
)

func ExampleSolver() {
	day := equilibrium.Day{
		Network: network.Network{
			{FreeFlow: 1, CapacityShare: 1, Alpha: 0.5, Beta: 1, CostWeight: 1},
			{FreeFlow: 2, CapacityShare: 1, Alpha: 0.5, Beta: 1, CostWeight: 1},
		},
		Prices: []int{10, -10}, Horizon: 4, MeanUrgency: 1,
		Karma:   []int32{20, 20, 5, 20},
		Reserve: []int32{0, 0, 0, 0},
		Urgency: []float32{1.8, 0.2, 1.8, 0},
		Route:   []uint8{1, 1, 1, 0},
	}
	outcome := new(equilibrium.Solver).Solve(day)
	fmt.Printf("%d %v\n", day.Route, outcome.MaxRegret)
	// Output: [1 2 2 0] 0
}
