package mechanism

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheMenuOfTollsAgreesWithTryingEveryRoute(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		routes, valueOfTime := 1+r.IntN(7), 0.5+20*r.Float64()
		tolls, discomfort := make([]int, routes), make([]float64, routes)
		for j := range routes { // with ties, and closed routes
			tolls[j], discomfort[j] = 5*r.IntN(6), []float64{1, 2, 2.5, 3 * r.Float64(), math.Inf(1)}[r.IntN(4+min(j,
				1))]
		}
		menu, urgency := Money{}.Menu(tolls, Traits{ValueOfTime: valueOfTime}), 0.01+4*r.Float64()
		menu.Show(discomfort)
		var costs []float64
		for j := range routes {
			costs = append(costs, urgency*discomfort[j]+float64(tolls[j])/valueOfTime)
		}
		best, regret := menu.Best(0, 0, urgency, 0)
		if least := slices.Min(costs); costs[best] > least+1e-12 || math.Abs(regret-(costs[0]-least)) > 1e-12 {
			t.Fatalf("among the costs %v it takes route %d, and finds a regret of %v on the first",
				costs, best+1, regret)
		}
	}
}

func TestTollsLeaveBalancesAloneAndAreNeverPaidOut(t *testing.T) {
	received := []int32{-5, 0}
	if err := (Money{}).Settle(received, []int32{1, 2}); err != nil || !slices.Equal(received, []int32{1, 2}) {
		t.Errorf("the balances 1 and 2 become %v; error %v", received, err)
	}
	if (Money{}).Settle([]int32{3}, []int32{0}) == nil {
		t.Error("a payment to a user is accepted")
	}
}
