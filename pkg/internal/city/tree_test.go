package city_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/oracle"
)

func TestRegrowFindsTheDistancesOfGrow(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		c := oracle.City(r, 2+r.IntN(60))
		g, weight := city.NewGraph(c), make([]float64, len(c.Links))
		var grown, regrown city.Tree
		var order []int32
		for round := range 10 {
			for link := range weight {
				if round == 0 || r.IntN(10) == 0 {
					weight[link] = []float64{0, 1, r.Float64(), 3 * r.Float64(), math.Inf(1)}[r.IntN(5)]
				}
			}
			grown.Grow(g, 0, weight)
			old, before := order, slices.Clone(order)
			order = regrown.Regrow(g, 0, weight, old)
			if !slices.Equal(old, before) {
				t.Fatalf("seed %d, round %d: Regrow changed the order that it was given", seed, round)
			}
			for n := range int32(len(c.Nodes)) {
				_, want := grown.Last(n)
				if _, got := regrown.Last(n); got != want {
					t.Fatalf("seed %d, round %d: node %d is at %v, want %v", seed, round, n, got, want)
				}
				length := 0.0
				for _, link := range regrown.Path(n) {
					length += weight[link]
				}
				if length != want && !math.IsInf(want, 1) {
					t.Fatalf("seed %d, round %d: the path to node %d has length %v, want %v",
						seed, round, n, length, want)
				}
			}
		}
	}
}
