package scenario_test

import (
	"fmt"

	"karmasim/pkg/scenario"
)

func ExampleScenario_With() {
	s, err := scenario.Paper().With("horizon=7", "routes.route-2.price=60", "start_date=2024-02-28")
	fmt.Println(s.Population.Horizon, s.Prices(), s.Date(3), err)
	// Output: 7 [79 60 39 13 -45] 2024-03-01 <nil>
}

func ExampleParse() {
	_, err := scenario.Parse("city.toml", []byte("[population]\nhorizn = 7\n"))
	fmt.Println(err)
	// Output: city.toml:2: population.horizn is an unknown key; did you mean "horizon"?
}
