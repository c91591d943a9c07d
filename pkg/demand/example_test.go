package demand_test

import (
	"fmt"

	"karmasim/pkg/demand"
)

func ExampleReadTrips() {
	population, err := demand.ReadPopulation("testdata/population.csv")
	if err != nil {
		panic(err)
	}
	trips, err := demand.ReadTrips("testdata/trips.csv", len(population.Karma), population.Labels)
	fmt.Println(population.Labels, trips, err)
	// Output: [van-7 car-12] [{[0 1] [1.5 0.25]} {[] []} {[1] [2]}] <nil>
}

func ExampleReadCounts() {
	counts, err := demand.ReadCounts("testdata/counts.csv", demand.CountOptions{}, nil)
	if err != nil {
		panic(err)
	}
	shares, err := counts.Shares(0.2, 0)
	if err != nil {
		panic(err)
	}
	for i, day := range counts {
		fmt.Printf("%s %v %.2f %v\n", day.Date.Format("Mon 2 Jan"), day.Count, shares[i], day.Filled)
	}
	// Output:
	// Mon 13 Jan 1900 0.76 false
	// Tue 14 Jan 2000 0.80 false
	// Wed 15 Jan 1500 0.60 true
	// Thu 16 Jan 1000 0.40 false
}
