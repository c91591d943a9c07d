package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

func ok[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// cityOf returns a city with a network that needs no files.
func cityOf(network *events.Network, prices []int, settings ...string) *sim.City {
	sc := ok(scenario.Parse("town.toml", []byte("[network]\nlinks = 'none'\ndemand = 'none'")))
	return &sim.City{Scenario: ok(sc.With(settings...)), Network: network, Prices: prices}
}

// oddCity returns a small random city with random prices, some of which are 0.
func oddCity(seed uint64, settings ...string) *sim.City {
	r := rand.New(rand.NewPCG(seed, 5))
	network := oracle.City(r, 2+r.IntN(8))
	prices := make([]int, len(network.Links))
	for l := range prices {
		prices[l] = min(r.IntN(3), int(seed%5)) * r.IntN(40)
	}
	urgency := []string{
		"{max=2}", "{distribution='lognormal',sd=1}", "{distribution='discrete',values=[0,1,5]}",
	}[r.IntN(3)]
	return cityOf(network, prices, append([]string{
		fmt.Sprint("users=", []int{1, 7, 150, 600}[r.IntN(4)]),
		fmt.Sprint("stay_home=", []float64{0, 0.05, 0.05, 0.5, 0.05, 1}[r.IntN(6)]),
		fmt.Sprint("horizon=", 1+r.IntN(6)), fmt.Sprint("reserve=", r.IntN(2)*r.IntN(60)),
		"population.urgency=" + urgency,
		fmt.Sprintf("initial_karma={min=0,max=%d}", r.IntN(3)*200),
	}, settings...)...)
}

// A ledgerCheck follows a city's events, and recomputes each day from its decisions by brute force.
type ledgerCheck struct {
	*testing.T
	city       *sim.City
	population agents.Population
	each       float64 // vehicles for a user
	paths      map[[2]int][]int32
	inUse      map[[2]int]bool
	credits    []int32
}

func newLedgerCheck(t *testing.T, c *sim.City) *ledgerCheck {
	population, listed := c.Events()
	return &ledgerCheck{
		t, c, population.Population, listed.VehiclesPerUser, map[[2]int][]int32{}, map[[2]int]bool{}, nil,
	}
}

// add returns the travellers' largest regret among the paths that they knew, and their mean regret among all.
func (c *ledgerCheck) add(day *events.DayClosed) (known, all float64) {
	for _, p := range day.City.Retired {
		c.inUse[[2]int{int(p.Pair), int(p.Route)}] = false
	}
	for _, p := range day.City.Added {
		key := [2]int{int(p.Pair), int(p.Route)}
		if old := c.paths[key]; old != nil && !slices.Equal(old, p.Links) {
			c.Errorf("day %d: path %v was %v, and is now %v", day.Day, key, old, p.Links)
		}
		c.paths[key], c.inUse[key] = p.Links, true
	}
	if day.City.Credits != nil {
		c.credits = day.City.Credits
	}
	travellers, every := make([]int32, len(c.city.Network.Links)), map[int][][]int32{}
	for user, route := range day.Decisions.Path {
		if route == 0 {
			continue
		}
		pair := int(c.population.Pair[user])
		own, options := c.paths[[2]int{pair, int(route)}], [][]int32{}
		for _, l := range own {
			travellers[l]++
		}
		for key, used := range c.inUse {
			if used && key[0] == pair {
				options = append(options, c.paths[key])
			}
		}
		if every[pair] == nil {
			every[pair] = oracle.Paths(c.city.Network, pair)
		}
		known, all = max(known, c.regret(day, user, own, options)), all+c.regret(day, user, own,
			every[pair])/c.groupOf(user).Urgency.Expected()/float64(day.Travellers)
	}
	if !slices.Equal(travellers, day.City.Links.Travellers) {
		c.Errorf("day %d: the links have %v travellers, but the users' paths give %v",
			day.Day, day.City.Links.Travellers, travellers)
	}
	return known, all
}

func (c *ledgerCheck) groupOf(user int) agents.Group {
	if c.population.Group == nil {
		return c.city.Scenario.UserGroups()[0]
	}
	return c.city.Scenario.UserGroups()[c.population.Group[user]]
}

func (c *ledgerCheck) regret(day *events.DayClosed, user int, own []int32, options [][]int32) float64 {
	d, flows, group := day.Decisions, day.City.Links, c.groupOf(user)
	links := slices.Clone(c.city.Network.Links)
	for _, incident := range day.City.Incidents {
		links[incident.Link-1].Capacity *= incident.CapacityFactor
	}
	var times, planned []float64
	var prices []int
	for _, path := range append([][]int32{own}, options...) {
		if slices.ContainsFunc(path, func(l int32) bool { return flows.Closed[l] }) {
			continue
		}
		var time, plan float64
		price := 0
		for _, l := range path {
			n, link := float64(flows.Travellers[l]), links[l]
			if !slices.Contains(own, l) {
				n++
			}
			time += link.Fixed + link.FreeFlow*(1+link.Alpha*math.Pow(n*c.each/link.Capacity, link.Beta))
			plan, price = plan+float64(flows.Planned[l]), price+int(flows.Price[l])
		}
		times, planned, prices = append(times, time), append(planned, plan), append(prices, price)
	}
	costs := c.later(day, user, group, prices, planned)
	if int(d.Received[user]) != -prices[0] {
		c.Errorf("day %d: user %d received %d, but credit less prices is %d",
			day.Day, user+1, d.Received[user], -prices[0])
	}
	floats.AddScaled(costs, float64(d.Urgency[user]), times)
	return costs[0] - slices.Min(costs)
}

// later takes the credit off the prices, and returns what each costs a traveller.
func (c *ledgerCheck) later(
	day *events.DayClosed, user int, group agents.Group, prices []int, planned []float64,
) []float64 {
	if day.Mechanism != scenario.Money {
		credit := max(int(c.credits[c.population.Pair[user]]), slices.Min(prices)) + group.Credit
		for j := range prices {
			prices[j] -= credit
		}
	}
	return bruteCosts(day, user, group, 0, planned, prices)
}

func checkOddCities(t *testing.T, seeds uint64, settings ...string) {
	var sum, trips float64
	for seed := range seeds {
		c := oddCity(seed, settings...)
		state, check := ok(c.Start()), newLedgerCheck(t, c)
		for range 4 {
			day := ok(state.Decide(nil))
			fronts := ok(state.Regret(t.Context(), day, 100))
			ok(0, state.Apply(day))
			known, all := check.add(day)
			if slack := 1e-6 * (1 + day.Cost/max(1, day.City.Vehicles)); !day.Converged ||
				math.Abs(known-day.MaxRegret) > slack {
				t.Errorf("seed %d, day %d: regret %v within %v, but brute force finds %v",
					seed, day.Day, day.MaxRegret, day.Tolerance, known)
			}
			if fronts.Trips != day.Travellers {
				t.Errorf("seed %d, day %d: the Pareto fronts cover %d of %d trips",
					seed, day.Day, fronts.Trips, day.Travellers)
			}
			// Where one user stands for many vehicles, a path's time says little.
			if day.Cost > 0 && c.Scenario.Population.Users > 100 {
				sum, trips = sum+(all/(day.Cost/day.City.Vehicles)-fronts.Mean)*float64(day.Travellers), trips+
					float64(day.Travellers)
			}
		}
	}
	if math.Abs(sum/trips) > 1e-4 {
		t.Errorf("against all paths, brute force and the Pareto fronts differ by %v of a mean trip", sum/trips)
	}
}

func TestOddCitiesConvergeAndBruteForceConfirmsTheirDays(t *testing.T) {
	t.Parallel()
	checkOddCities(t, 40)
}

// grid returns a town of two-way streets, with trips between its corners and its centre.
func grid(side int) *events.Network {
	n, r := &events.Network{}, rand.New(rand.NewPCG(1, 1))
	for node := range int32(side * side) {
		n.Nodes = append(n.Nodes, events.Node{ID: fmt.Sprint(node)})
		for _, next := range []int32{node + 1, node + int32(side)} {
			if int(next) < side*side && (next != node+1 || int(next)%side != 0) {
				l := events.Link{FreeFlow: 1 + 2*r.Float64(), Capacity: 600 + 1200*r.Float64(), Alpha: 0.15, Beta: 4}
				for _, ends := range [][2]int32{{node, next}, {next, node}} {
					l.ID, l.From, l.To = fmt.Sprint("L", len(n.Links)+1), ends[0], ends[1]
					n.Links = append(n.Links, l)
				}
			}
		}
	}
	for _, node := range []int{0, side - 1, side*side/2 + 1, side * (side - 1), side*side - 1} {
		n.Zones = append(n.Zones, events.Zone{ID: fmt.Sprint("Z", node), Nodes: []int32{int32(node)}})
	}
	for from := range int32(5) {
		for to := range int32(5) {
			if from != to {
				n.Pairs = append(n.Pairs, events.Pair{Origin: from, Destination: to, Trips: 500 + 1000*r.Float64()})
			}
		}
	}
	return n
}

func pricedGrid(settings ...string) *sim.City {
	network, r := grid(4), rand.New(rand.NewPCG(2, 2))
	var prices []int
	for range network.Links {
		prices = append(prices, r.IntN(200))
	}
	return cityOf(network, prices, settings...)
}

// stored returns an event as it comes back from a log.
func stored[E events.Event](e E) E {
	body, chunks, err := events.Encode(e)
	return ok(events.Decode(ok(body, err), chunks)).(E)
}

func TestACitysDaysDependOnNeitherThreadsNorSnapshots(t *testing.T) {
	t.Parallel()
	changes := "changes=[{day=3,until=5,link='L1',closed=true},{day=4,link='0-4',capacity_factor=0.5}," +
		"{day=33,until=34,link='L1',closed=true}]"
	c := pricedGrid("users=20000", changes)
	c.Threads = 1
	one, check := ok(c.Start()), newLedgerCheck(t, pricedGrid("users=20000", changes))
	c.Threads = 3
	three, retired := ok(c.Start()), 0
	for one.Day() < 36 {
		a, b := step(t, one, nil), ok(three.Decide(nil))
		if !reflect.DeepEqual(a, b) {
			t.Fatalf("day %d differs: %+v and %+v", a.Day, a.City.Paths, b.City.Paths)
		}
		ok(0, three.Apply(stored(b)))
		retired += len(a.City.Retired)
		if a.Day%8 == 4 || a.Day == 32 {
			snapshot := stored(three.Snapshot())
			three, b.Decisions = ok(c.Start()), nil
			ok(0, three.Restore(c.Scenario, stored(b), snapshot))
		}
		a.Decisions.Path = nil // brute force would take too long here, but numbers must keep their meaning
		a.City.Links.Travellers = make([]int32, len(c.Network.Links))
		check.add(a)
	}
	if retired == 0 {
		t.Error("no path was retired, so the snapshots did not have to keep any")
	}
}

// Travellers who start far from indifferent are not listed, and must be found when times turn out unlike the
// planned ones.
func TestBruteForceConfirmsDaysOfSurprises(t *testing.T) {
	t.Parallel()
	c := pricedGrid("users=400", "initial_karma={min=0,max=900}",
		"changes=[{day=2,until=2,link='5-6',capacity_factor=0.05},{day=4,link='0-1',closed=true}]")
	state, check := ok(c.Start()), newLedgerCheck(t, c)
	for range 5 {
		day := step(t, state, nil)
		if known, _ := check.add(day); !day.Converged || math.Abs(known-day.MaxRegret) > 1e-5 {
			t.Errorf("day %d: regret %v within %v, but brute force finds %v",
				day.Day, day.MaxRegret, day.Tolerance, known)
		}
	}
}

func TestTravellersFindNewPathsOnTheDayOfAClosure(t *testing.T) {
	t.Parallel()
	c := pricedGrid("users=3000", "changes=[{day=3,link='0-1',closed=true},{day=3,link='5-6',capacity_factor=0.1}]")
	state := ok(c.Start())
	step(t, state, nil)
	step(t, state, nil)
	day := ok(state.Decide(nil))
	if r := ok(state.Regret(t.Context(), day, 5)); day.City.Links.Travellers[0] != 0 || len(day.City.Added) == 0 ||
		r.Mean > 1e-3 {
		t.Errorf("%d travel on the closed link, %d paths are new, and regret against all paths is %+v",
			day.City.Links.Travellers[0], len(day.City.Added), r)
	}
	c = pricedGrid("users=10", "changes=[{day=3,link='0-1',closed=true},{day=9,link='0-4',closed=true}]")
	if err := sim.CheckChanges(c.Scenario, c.Network, 1, nil); err == nil ||
		!strings.Contains(err.Error(), "on day 9 leaves no path from zone Z0 to zone Z3") {
		t.Errorf("cutting a zone off gives the error %v", err)
	}
}

func TestApplyRefusesACitysDaysThatDoNotAddUp(t *testing.T) {
	t.Parallel()
	state := ok(pricedGrid("users=500", "stay_home=0").Start())
	for want, spoil := range map[string]func(*events.DayClosed){
		"unknown or closed":  func(d *events.DayClosed) { d.Decisions.Path[0] = 99 },
		"prices and credits": func(d *events.DayClosed) { d.Decisions.Received[0]++; d.KarmaTotal++ },
		"but the paths of":   func(d *events.DayClosed) { d.City.Links.Travellers[2]++ },
		"not those in force": func(d *events.DayClosed) { d.City.Links.Price[2]++ },
		"does not lead from": func(d *events.DayClosed) { d.City.Added[0].Links = []int32{7} },
		"another path": func(d *events.DayClosed) {
			d.City.Added = slices.Insert(d.City.Added, 0, d.City.Added[0])
		},
		"credits for 20 pairs":   func(d *events.DayClosed) { d.City.Credits = nil },
		"another kind of roads":  func(d *events.DayClosed) { d.City = nil },
		"not those of 500 users": func(d *events.DayClosed) { d.Decisions.Received = nil },
	} {
		day := ok(state.Decide(nil))
		spoil(day)
		if err := state.Apply(day); err == nil || !strings.Contains(err.Error(), want) || state.Day() != 0 {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestThePapersRoutesAsFiveLinksSettleAsTheCorridorDoes(t *testing.T) {
	t.Parallel()
	const days, counted = 90, 60
	users, tolerance := 10_000, 1e-3
	if os.Getenv("KARMASIM_LONG") != "" {
		users, tolerance = 100_000, 3e-4
	}
	paper := scenario.Paper()
	network := &events.Network{
		Nodes: make([]events.Node, 2), Zones: []events.Zone{{Nodes: []int32{0}}, {Nodes: []int32{1}}},
		Pairs: []events.Pair{{Destination: 1, Trips: 0.95 * float64(users)}},
	}
	for _, r := range paper.Network() {
		network.Links = append(network.Links, events.Link{
			To: 1, FreeFlow: r.FreeFlow, Capacity: r.CapacityShare * float64(users), Alpha: r.Alpha, Beta: r.Beta,
		})
	}
	c := cityOf(network, []int{124, 108, 84, 58, 0}, fmt.Sprint("users=", users), "initial_karma={min=0,max=200}")
	c.Population.Reserve = agents.Population{Rank: agents.DrawRanks(1, users)}.Reserves(paper.Prices())
	state := ok(c.Start())
	// A city derives its credit from an optimum without cost weights.
	// So day 1 is one without travellers, whose credit is replaced.
	first := ok(state.Decide(&events.DemandGiven{Day: 1}))
	first.City.Credits = []int32{45}
	ok(0, state.Apply(first))
	shares := make([]float64, 5)
	for state.Day() < days {
		day := step(t, state, &events.DemandGiven{Day: state.Day() + 1, Travellers: users * 95 / 100})
		for l, n := range day.City.Links.Travellers {
			if day.Day > days-counted {
				shares[l] += float64(n) / float64(users) / counted
			}
		}
	}
	if want := paper.Economy().Steady(t.Context(), paper.Prices(), nil).Shares; floats.Distance(shares, want,
		math.Inf(1)) > tolerance {
		t.Errorf("the links have the shares %.6f, want %.6f within %v", shares, want, tolerance)
	}
}

func braess() *events.Network {
	link := func(from, to int32, fixed, slope float64) events.Link {
		return events.Link{
			ID: fmt.Sprint(from, to), From: from, To: to, Fixed: fixed, FreeFlow: 1e-8, Alpha: slope * 1e8,
			Beta: 1, Capacity: 1,
		}
	}
	return &events.Network{
		Nodes: make([]events.Node, 4), Zones: []events.Zone{{Nodes: []int32{0}}, {Nodes: []int32{3}}},
		Pairs: []events.Pair{{Destination: 1, Trips: 6}},
		Links: []events.Link{
			link(0, 1, 0, 10), link(0, 2, 50, 1), link(1, 3, 50, 1), link(1, 2, 10, 1), link(2, 3, 0, 10),
		},
	}
}

func TestPricesThatDifferByAFewUnitsDoNotEmptyAPath(t *testing.T) {
	lopsided := braess() // so that a credit is a little less, or a little more, than half a unit above a whole one
	lopsided.Links[1].Fixed += 0.1
	for extra := range 4 {
		for _, prices := range [][]int{{1000 + extra, 1000, 1000, 1000, 1000}, {1000, 1000 + extra, 1000, 1000, 1000}} {
			steady := ok(cityOf(lopsided, prices, "users=600").Steady(t.Context(), nil))
			if steady.Gap > 0.002 {
				t.Errorf("prices %v settle at a gap of %v", prices, steady.Gap)
			}
		}
	}
}

func TestATargetGapLowersTheTolls(t *testing.T) {
	t.Parallel()
	var sums [2]int
	for i, target := range []float64{0, 0.01} {
		c := cityOf(braess(), nil, "mechanism=money", "users=2000", "value_of_time=10")
		if design := ok(c.Design(t.Context(), sim.DesignOptions{Target: target})); design.Gap > 0.01 {
			t.Errorf("with a target of %v the gap is %v", target, design.Gap)
		}
		for _, toll := range c.Prices {
			sums[i] += toll
		}
	}
	if sums[1] >= sums[0] {
		t.Errorf("the tolls add up to %d with a target, and to %d without", sums[1], sums[0])
	}
}

func TestDesignedPricesRemoveMostOfTheSelfishGap(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		network *events.Network
		left    float64 // the part of the selfish gap that may remain
	}{"Braess's paradox": {braess(), 0.001}, "a grid": {grid(4), 0.1}} {
		city := cityOf(c.network, nil, "users=6000")
		optimum, selfish, err := city.Assign(t.Context(), 1e-10, nil)
		ok(0, err)
		if name == "Braess's paradox" && math.Abs(optimum.Cost-498)+math.Abs(selfish.Cost-552) > 1e-5 {
			t.Errorf("the optimum costs %v and the selfish equilibrium %v, want 498 and 552",
				optimum.Cost, selfish.Cost)
		}
		ok(city.Design(t.Context(), sim.DesignOptions{}))
		if steady := ok(city.Steady(t.Context(), nil)); steady.Gap > c.left*selfish.Gap {
			t.Errorf("%s: the gap is %v with prices, and %v without", name, steady.Gap, selfish.Gap)
		}
		city.Prices = make([]int, len(c.network.Links))
		if steady := ok(city.Steady(t.Context(), nil)); math.Abs(steady.Gap/selfish.Gap-1) > 0.05 {
			t.Errorf("%s: without prices, the days have a gap of %v, but the selfish equilibrium %v",
				name, steady.Gap, selfish.Gap)
		}
	}
}
