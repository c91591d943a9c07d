package assignment_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"karmasim/pkg/internal/city"
)

// grid returns a square of side × side crossings joined by two-way streets. It has a zone at
// every second crossing in both directions, and enough trips between them all to fill the middle.
func grid(side int) *city.City {
	r := rand.New(rand.NewPCG(1, 2))
	c := &city.City{Nodes: make([]city.Node, side*side)}
	street := func(a, b int) {
		l := city.Link{
			From: int32(a), To: int32(b), FreeFlow: 1 + r.Float64(), Capacity: 500 + 1000*r.Float64(),
			Alpha: 0.15, Beta: 4,
		}
		back := l
		back.From, back.To = l.To, l.From
		c.Links = append(c.Links, l, back)
	}
	for n := range c.Nodes {
		row, column := n/side, n%side
		if column > 0 {
			street(n-1, n)
		}
		if row > 0 {
			street(n-side, n)
		}
		if row%2 == 0 && column%2 == 0 {
			c.Zones = append(c.Zones, city.Zone{Nodes: []int32{int32(n)}})
		}
	}
	zones := int32(len(c.Zones))
	meanTrips := 3000 * float64(side) / float64(zones*zones)
	for from := range zones {
		for to := range zones {
			if from != to {
				c.Pairs = append(c.Pairs, city.Pair{Origin: from, Destination: to, Trips: meanTrips * r.ExpFloat64()})
			}
		}
	}
	return c
}

// BenchmarkSolve assigns 50,400 pairs to 3,480 links: from nothing, and for a day on
// which each pair's demand is up to a tenth above or below the expected one.
func BenchmarkSolve(b *testing.B) {
	c := grid(30)
	for optimum, name := range []string{"selfish", "optimum"} {
		p := expected(c, optimum == 1)
		p.Gap, p.Threads = 1e-6, 0
		b.Run(name+"/cold", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				solve(b, p, nil)
			}
		})
		b.Run(name+"/warm", func(b *testing.B) {
			warm, day, r := solve(b, p, nil), p, rand.New(rand.NewPCG(3, 4))
			day.Demand = slices.Clone(p.Demand)
			for pair := range day.Demand {
				day.Demand[pair] *= 0.9 + 0.2*r.Float64()
			}
			b.ReportAllocs()
			for b.Loop() {
				solve(b, day, warm)
			}
		})
	}
}
