package network_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/network"
	"karmasim/pkg/scenario"
)

func TestPapersOptimumAndSelfishEquilibrium(t *testing.T) {
	net := scenario.Paper().Network()
	optimum, selfish := net.Optimum(0.95), net.Selfish(0.95)
	if want := []float64{0.087706, 0.130870, 0, 0.305343, 0.426081}; !floats.EqualApprox(optimum, want, 1e-6) {
		t.Errorf("optimum %v, want %v", optimum, want)
	}
	if want := []float64{0.122719, 0.217762, 0.277840, 0.331678, 0}; !floats.EqualApprox(selfish, want, 1e-6) {
		t.Errorf("selfish %v, want %v", selfish, want)
	}
	if cost, gap := net.Cost(optimum), net.Gap(selfish); math.Abs(cost-0.43046037) > 1e-8 || math.Abs(gap-0.24696) > 1e-5 {
		t.Errorf("cost %v, selfish gap %v", cost, gap)
	}
}

// Cost is convex, so a flow that no shift between two routes improves is the optimum.
func TestNoShiftImprovesTheOptimumOrTemptsTheSelfish(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		net, demand := oracle.OddNetwork(r, 1+r.IntN(network.MaxRoutes)), []float64{0, 1e-7, r.Float64(), 1}[seed%4]
		optimum, selfish := net.Optimum(demand), net.Selfish(demand)
		for _, x := range [][]float64{optimum, selfish} {
			if math.Abs(floats.Sum(x)-demand) > 1e-12 || slices.Min(x) < 0 {
				t.Fatalf("seed %d: %v does not carry %v", seed, x, demand)
			}
		}
		d, least := net.Discomforts(selfish), net.Cost(optimum)
		for from := range net {
			if selfish[from] > 0 && d[from] > slices.Min(d)+1e-9 || net[from].Closed && optimum[from] > 0 {
				t.Fatalf("seed %d: route %d is used at discomfort %v of %v", seed, from, d[from], d)
			}
			for to := range net {
				x, shift := slices.Clone(optimum), min(optimum[from], 1e-4)
				x[from] -= shift
				x[to] += shift
				if !net[to].Closed && net.Cost(x) < least-1e-13 {
					t.Fatalf("seed %d: shifting from %d to %d saves %v", seed, from, to, least-net.Cost(x))
				}
			}
		}
	}
}

// Pigou's example: everyone takes the road that congests, though half should not.
func Example() {
	net := network.Network{
		{Name: "wide", FreeFlow: 2, CapacityShare: 1, Beta: 1, CostWeight: 1},
		{Name: "narrow", FreeFlow: 1, CapacityShare: 1, Alpha: 1, Beta: 1, CostWeight: 1},
	}
	fmt.Printf("optimum %.2f, selfish %.2f, gap %.3f\n", net.Optimum(1), net.Selfish(1), net.Gap(net.Selfish(1)))
	// Output: optimum [0.50 0.50], selfish [0.00 1.00], gap 0.143
}
