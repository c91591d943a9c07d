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
