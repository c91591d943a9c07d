package feed

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
)

func TestApportionKeepsTheTotalWithinEachPairsUsers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []float64{0.3, 1, 5, 300} {
		var quotas []quota
		var total float64
		for pair := range int32(5000) {
			exact := size * random.ExpFloat64()
			quotas = append(quotas, quota{pair, 0.95 * exact, int32(exact + random.Float64())})
			total += 0.95 * exact
		}
		travellers, _, dropped := apportion(quotas)
		var sum float64
		for i, n := range travellers {
			sum += float64(n)
			if n < 0 || n > quotas[i].users {
				t.Fatalf("%+v has %d travellers", quotas[i], n)
			}
		}
		if sum != math.Round(total) || dropped != 0 {
			t.Errorf("pairs of size %v: %v travellers and %v dropped, want %v", size, sum, dropped, total)
		}
	}
}

func TestPairsSayWhichTripsMoveOrGo(t *testing.T) {
	network := &events.Network{
		Zones: []events.Zone{{ID: "a"}, {ID: "b"}, {ID: "c"}, {ID: "d"}},
		Pairs: []events.Pair{{Destination: 1}, {Destination: 2}, {Destination: 3}},
	}
	users := agents.Population{Pair: agents.Apportion([]float64{2, 9, 9}, 20)}
	c := newCity(&events.NetworkListed{VehiclesPerUser: 10, Network: network}, users)
	const message = `{"day":1,"share":0,"pairs":[{"origin":"a","destination":"d","trips":%d},
		{"origin":"a","destination":"c","trips":%d}, {"origin":"a","destination":"b","trips":%d},
		{"origin":"a","destination":"a","trips":%d}, {"origin":"b","destination":"a","trips":0}]}`
	for trips, want := range map[[4]int]string{
		{50, 90, 20, 0}: "[{0 2} {1 9} {2 5}] {0 0 0}",
		{4, 4, 4, 7}:    "[{0 0} {1 1} {2 0}] {0 0 7}",
		{40, 20, 50, 0}: "[{0 2} {1 3} {2 6}] {30 0 0}",
		{0, 80, 50, 0}:  "[{0 2} {1 9} {2 0}] {10 20 0}",
	} {
		text := fmt.Appendf(nil, message, trips[0], trips[1], trips[2], trips[3])
		demand, shift, err := parse(text, small(t), nil, c)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(demand.Pairs, shift); got != want {
			t.Errorf("trips %v: got %s, want %s", trips, got, want)
		}
	}
}
