package roads_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// model is the version of the rules that the tests' days are solved under.
const model = 3

func ok[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func cityScenario(settings ...string) scenario.Scenario {
	sc := ok(scenario.Parse("town.toml", []byte("[network]\nlinks = 'none'\ndemand = 'none'")))
	return ok(sc.With(settings...))
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*(1+math.Abs(b)) }

// A town is a network with its users, and what their days are solved under.
type town struct {
	network      *city.City
	users        agents.Population
	vehiclesEach float64
	in           roads.Inputs
}

// randomTown has two groups, and a link that is narrowed and repriced on days 2 and 3. Odd seeds give tolls.
func randomTown(seed uint64) town {
	const users = 80
	r := rand.New(rand.NewPCG(seed, 21))
	name := []string{"karma", "money"}[seed%2]
	w := town{network: oracle.City(r, 3+r.IntN(6)), vehiclesEach: 3}
	for user := range users {
		w.users.Pair = append(w.users.Pair, int32(r.IntN(len(w.network.Pairs))))
		w.users.Group = append(w.users.Group, uint8(user%2))
	}
	w.in = roads.Inputs{
		Scenario: cityScenario("mechanism="+name,
			"groups=[{name='calm',share=1,urgency={max=2}},{name='hurried',share=1,urgency={max=6}}]",
			"changes=[{day=2,until=3,link='l0',capacity_factor=0.5,price=7}]"),
		Mechanism: mechanism.Named(name),
		Prices:    roads.Prices{Since: 1},
		Group:     w.users.Group,
		Threads:   1,
	}
	for range w.network.Links {
		w.in.Prices.Values = append(w.in.Prices.Values, r.IntN(30))
	}
	return w
}

func (w town) start() roads.Roads { return ok(roads.NewCity(w.network, w.users, w.vehiclesEach)) }

// solve draws a day's travellers from its number alone, and solves it.
func (w town) solve(t *testing.T, before roads.Roads, number int) (*events.DayClosed, roads.Roads) {
	r := rand.New(rand.NewPCG(uint64(number), 22))
	d := &events.Decisions{Reserve: make([]int32, len(w.users.Pair))}
	for range w.users.Pair {
		route := min(1, r.IntN(8))
		d.Route = append(d.Route, uint8(route))
		d.Urgency = append(d.Urgency, float32(route)*3*r.Float32())
		d.Karma = append(d.Karma, r.Int32N(100))
	}
	day := &events.DayClosed{Day: number, Model: model, Decisions: d}
	return day, ok(before.Solve(t.Context(), w.in, day))
}

func (w town) snapshot(of roads.Roads) *events.SnapshotTaken {
	snapshot := new(events.SnapshotTaken)
	of.Save(w.in, snapshot)
	return snapshot
}

// paths returns the links that each user took on a day, which left the given roads.
func (w town) paths(day *events.DayClosed, after roads.Roads) [][]int32 {
	taken := make([][]int32, len(w.users.Pair))
	for _, path := range w.snapshot(after).City.Paths {
		for user, pair := range w.users.Pair {
			if pair == path.Pair && day.Decisions.Path[user] == path.Route {
				taken[user] = path.Links
			}
		}
	}
	return taken
}

// linkTimes counts the travellers on each link, and returns the times that they cause.
func (w town) linkTimes(t *testing.T, day *events.DayClosed, paths [][]int32) []float64 {
	travellers := make([]int32, len(w.network.Links))
	for _, l := range slices.Concat(paths...) {
		travellers[l]++
	}
	flows := day.City.Links
	var times []float64
	for l, link := range w.network.Links {
		price := w.in.Prices.Values[l]
		if l == 0 && (day.Day == 2 || day.Day == 3) {
			link.Capacity /= 2
			price = 7
		}
		time := link.Time(float64(travellers[l]) * w.vehiclesEach)
		if flows.Travellers[l] != travellers[l] || flows.Discomfort[l] != float32(time) ||
			int(flows.Price[l]) != price {
			t.Errorf("link %d has %d travellers, the time %v and the price %d, want %d, %v and %d",
				l, flows.Travellers[l], flows.Discomfort[l], flows.Price[l], travellers[l], time, price)
		}
		times = append(times, time)
	}
	return times
}

// checkMeasures works out a day's measures trip by trip.
func (w town) checkMeasures(t *testing.T, day *events.DayClosed, paths [][]int32) {
	times := w.linkTimes(t, day, paths)
	meanUrgency := []float64{1, 3}
	var trips, time, felt, urgency, usualUrgency, usualFelt, amounts float64
	var groups [2]struct{ trips, time, felt, received float64 }
	for user, path := range paths {
		if path == nil {
			continue
		}
		var own float64
		for _, l := range path {
			own += times[l]
		}
		hurry := float64(day.Decisions.Urgency[user])
		received := float64(day.Decisions.Received[user])
		g := w.users.Group[user]
		trips++
		time += own
		felt += hurry * own
		urgency += hurry
		usualUrgency += meanUrgency[g]
		usualFelt += meanUrgency[g] * own
		amounts += math.Abs(received)
		groups[g].trips++
		groups[g].time += own
		groups[g].felt += hurry * own
		groups[g].received += received
	}
	check := func(measure string, got, want float64) {
		if !near(got, want) {
			t.Errorf("day %d: %s is %v, want %v", day.Day, measure, got, want)
		}
	}
	check("Travellers", float64(day.Travellers), trips)
	check("Vehicles", day.City.Vehicles, trips*w.vehiclesEach)
	check("Cost", day.Cost, time*w.vehiclesEach)
	check("MeanAmount", day.City.MeanAmount, amounts/trips)
	check("UrgencyChange", day.UrgencyChange, urgency/usualUrgency-1)
	if time > 0 {
		check("Gap", day.Gap, time*w.vehiclesEach/day.OptimalCost-1)
		check("DiscomfortChange", day.DiscomfortChange, felt/usualFelt-1)
		check("FeltChange", *day.FeltChange, felt/(urgency/trips*time)-1)
	}
	for g, want := range groups {
		got := day.Groups[g]
		check("a group's Travellers", float64(got.Travellers), want.trips)
		check("a group's Discomfort", got.Discomfort, want.time/want.trips)
		check("a group's Felt", got.Felt, want.felt/want.trips)
		check("a group's Received", float64(got.Received), want.received)
	}
}

func TestADaysMeasuresFollowFromItsDecisions(t *testing.T) {
	for seed := range uint64(20) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w := randomTown(seed)
			state := w.start()
			var yesterday events.LinkFlows
			for number := 1; number <= 4; number++ {
				day, after := w.solve(t, state, number)
				w.checkMeasures(t, day, w.paths(day, after))
				for l, planned := range yesterday.Planned {
					want := 0.8*float64(planned) + 0.2*float64(yesterday.Discomfort[l])
					if got := float64(day.City.Links.Planned[l]); !near(got, want) {
						t.Errorf("day %d: link %d is planned to take %v, want %v", number, l, got, want)
					}
				}
				state, yesterday = after, day.City.Links
			}
		})
	}
}

func TestAfterAndRestoreGiveTheSameNextDayAsSolve(t *testing.T) {
	for seed := range uint64(10) {
		w := randomTown(seed)
		solved, replayed, restored := w.start(), w.start(), w.start()
		for number := 1; number <= 5; number++ {
			want, after := w.solve(t, solved, number)
			for name, state := range map[string]roads.Roads{"After": replayed, "Restore": restored, "Solve": solved} {
				if got, _ := w.solve(t, state, number); !reflect.DeepEqual(got, want) {
					t.Fatalf("seed %d: day %d differs on the roads from %s", seed, number, name)
				}
			}
			solved = after
			replayed = ok(replayed.After(w.in, want))
			restored = ok(w.start().Restore(w.in, want, w.snapshot(after)))
		}
	}
}

// On parallel links, the optimum can be found by giving each small part of the
// traffic in turn to the link where it adds least to the total time.
func TestCreditsAndTheOptimumMatchAGreedyAssignment(t *testing.T) {
	const users, parts = 100, 20_000
	for seed := range uint64(10) {
		r := rand.New(rand.NewPCG(seed, 23))
		w := town{
			network:      onePair(2, users),
			users:        agents.Population{Pair: make([]int32, users)},
			vehiclesEach: 1,
			in: roads.Inputs{
				Scenario:  cityScenario("stay_home=0.2"),
				Mechanism: mechanism.Karma{},
				Prices:    roads.Prices{Since: 1},
			},
		}
		for range 4 {
			link := city.Link{To: 1, FreeFlow: 1 + r.Float64(), Capacity: 10 + 30*r.Float64(), Alpha: 0.5, Beta: 4}
			w.network.Links = append(w.network.Links, link)
			w.in.Prices.Values = append(w.in.Prices.Values, r.IntN(100))
		}
		optimum := func(vehicles float64) (cost, meanPrice float64) {
			flows := make([]float64, len(w.network.Links))
			for range parts {
				best, least := 0, math.Inf(1)
				for l, link := range w.network.Links {
					more := flows[l] + vehicles/parts
					if added := more*link.Time(more) - flows[l]*link.Time(flows[l]); added < least {
						best, least = l, added
					}
				}
				flows[best] += vehicles / parts
				cost += least
				meanPrice += float64(w.in.Prices.Values[best]) / parts
			}
			return cost, meanPrice
		}
		checkCredit := func(day *events.DayClosed, vehicles float64) {
			_, price := optimum(vehicles)
			if credit := float64(day.City.Credits[0]); credit < price-0.05 || credit >= price+1 {
				t.Errorf("seed %d, day %d: the credit is %v, want %v rounded up", seed, day.Day, credit, price)
			}
		}
		day, after := w.solve(t, w.start(), 1)
		checkCredit(day, 0.8*users)
		if cost, _ := optimum(float64(day.Travellers)); math.Abs(day.OptimalCost/cost-1) > 5e-5 {
			t.Errorf("seed %d: the optimum costs %v, want %v", seed, day.OptimalCost, cost)
		}
		// A review's prices come with the demand that they are meant for.
		w.in.Prices.Since, w.in.Prices.Trips = 2, []float32{30}
		day, _ = w.solve(t, after, 2)
		checkCredit(day, 30)
	}
}

// onePair returns so many nodes without links, and trips from the first to the last.
func onePair(nodes int32, trips float64) *city.City {
	return &city.City{
		Nodes: make([]city.Node, nodes),
		Zones: []city.Zone{{Nodes: []int32{0}}, {Nodes: []int32{nodes - 1}}},
		Pairs: []city.Pair{{Destination: 1, Trips: trips}},
	}
}
