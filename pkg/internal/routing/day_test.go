package routing_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/internal/routing"
)

var mechanisms = []mechanism.Mechanism{mechanism.Karma{}, mechanism.Money{}}

// eachCity runs a test on so many small random cities under each mechanism.
func eachCity(t *testing.T, cities uint64, test func(*testing.T, *rand.Rand, *city.City, mechanism.Mechanism)) {
	for _, m := range mechanisms {
		for seed := range cities {
			t.Run(fmt.Sprintf("%T/%d", m, seed), func(t *testing.T) {
				r := rand.New(rand.NewPCG(seed, 20))
				c := oracle.City(r, 3+r.IntN(6))
				closeSome(r, c)
				test(t, r, c, m)
			})
		}
	}
}

// closeSome closes up to three links, and leaves each pair a path.
func closeSome(r *rand.Rand, c *city.City) {
	for range r.IntN(4) {
		link := &c.Links[r.IntN(len(c.Links))]
		link.Closed = true
		for pair := range c.Pairs {
			if oracle.Paths(c, pair) == nil {
				link.Closed = false
			}
		}
	}
}

// firstDay returns a day with random prices, plans and credits, and with users in two groups.
func firstDay(r *rand.Rand, c *city.City, m mechanism.Mechanism, users int) *routing.Day {
	d := &routing.Day{
		Number:    1,
		Graph:     city.NewGraph(c),
		Mechanism: m,
		Groups: []mechanism.Traits{
			{Horizon: 2, MeanUrgency: 1, ValueOfTime: 4},
			{Horizon: 5, MeanUrgency: 3, ValueOfTime: 9},
		},
		Threads:   1,
		Links:     c.Links,
		Paths:     routing.NoPaths(len(c.Pairs)),
		MeanTrip:  10,
		Decisions: &events.Decisions{},
	}
	if m.Budgeted() {
		d.Groups[1].Credit = 3
	}
	for _, link := range c.Links {
		d.Prices = append(d.Prices, r.Int32N(3)*r.Int32N(20))
		d.Planned = append(d.Planned, float32(link.Time(link.Capacity*r.Float64())))
	}
	for range c.Pairs {
		d.Credits = append(d.Credits, r.Int32N(40))
	}
	var pairs []int32
	var groups []uint8
	for range users {
		group := r.IntN(len(d.Groups))
		pairs = append(pairs, int32(r.IntN(len(c.Pairs))))
		groups = append(groups, uint8(group))
		route := min(1, r.IntN(10))
		urgency := float64(route*r.IntN(20)) / 10 * d.Groups[group].MeanUrgency // some travellers have none
		d.Decisions.Route = append(d.Decisions.Route, uint8(route))
		d.Decisions.Urgency = append(d.Decisions.Urgency, float32(urgency))
		d.Decisions.Karma = append(d.Decisions.Karma, r.Int32N(120))
		d.Decisions.Reserve = append(d.Decisions.Reserve, r.Int32N(2)*r.Int32N(60))
	}
	d.Users = routing.NewUsers(pairs, groups, len(c.Pairs), 300/float64(users))
	return d
}

// solve solves a day, and gives it the paths that it leaves.
func solve(t *testing.T, s *routing.Solver, d *routing.Day) *routing.Outcome {
	t.Helper()
	out, err := s.Solve(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	d.Paths = out.Paths
	return out
}

// moveOn turns a solved day into the next one, with the same users.
func moveOn(d *routing.Day, out *routing.Outcome) {
	var actual []float32
	for _, time := range out.Time {
		actual = append(actual, float32(time))
	}
	d.Number++
	d.Planned = routing.Plan(d.Planned, actual)
}

// noSeeds makes a day one on which paths are searched for.
func noSeeds(int) [][]int32 { return nil }

func saved(p *routing.Paths) *events.CityState {
	state := new(events.CityState)
	p.Save(state)
	return state
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-5*(1+math.Abs(b)) }

// A bruteForce works out a solved day from its decisions and the definitions alone.
type bruteForce struct {
	*routing.Day
	pairOf     map[int32]int // has the users who travel
	own        map[int32][]int32
	known      [][][]int32 // by pair: its open paths
	travellers []int32     // by link
}

func newBruteForce(t *testing.T, d *routing.Day) *bruteForce {
	b := &bruteForce{
		Day:        d,
		pairOf:     map[int32]int{},
		own:        map[int32][]int32{},
		known:      make([][][]int32, len(d.Graph.City.Pairs)),
		travellers: make([]int32, len(d.Links)),
	}
	for _, path := range saved(d.Paths).Paths {
		if !d.Graph.City.Connects(path.Pair, path.Links) {
			t.Fatalf("%+v is no path of its pair", path)
		}
		if slices.ContainsFunc(path.Links, func(l int32) bool { return d.Links[l].Closed }) {
			continue
		}
		b.known[path.Pair] = append(b.known[path.Pair], path.Links)
		for _, user := range d.Users.Of(int(path.Pair)) {
			if d.Decisions.Path[user] == path.Route {
				b.pairOf[user], b.own[user] = int(path.Pair), path.Links
				for _, l := range path.Links {
					b.travellers[l]++
				}
			}
		}
	}
	for user, route := range d.Decisions.Route {
		if path := b.own[int32(user)]; (path != nil) != (route != 0) {
			t.Fatalf("user %d has the route %d, but the open path %v", user, route, path)
		}
	}
	return b
}

// A choice is what one traveller finds among some paths.
type choice struct {
	time, regret float64
	price        int // after credits
	stranded     bool
}

func (b *bruteForce) choice(user int32, options [][]int32) choice {
	own := b.own[user]
	var times, plans []float64
	var prices []int
	for _, path := range append([][]int32{own}, options...) {
		var time, plan float64
		price := 0
		for _, l := range path {
			n := b.travellers[l]
			if !slices.Contains(own, l) {
				n++
			}
			time += b.Links[l].Time(float64(n) * b.Users.VehiclesEach)
			plan += float64(b.Planned[l])
			price += int(b.Prices[l])
		}
		times = append(times, time)
		plans = append(plans, plan)
		prices = append(prices, price)
	}
	costs, stranded := b.priceCosts(user, plans, prices)
	for j, time := range times {
		costs[j] += float64(b.Decisions.Urgency[user]) * time
	}
	return choice{time: times[0], regret: costs[0] - slices.Min(costs), price: prices[0], stranded: stranded}
}

// priceCosts takes a traveller's credits off some prices, and returns what each then costs them.
func (b *bruteForce) priceCosts(user int32, plans []float64, prices []int) (costs []float64, stranded bool) {
	group := b.Groups[b.Users.GroupOf(user)]
	if !b.Mechanism.Budgeted() {
		for _, price := range prices {
			costs = append(costs, float64(price)/group.ValueOfTime)
		}
		return costs, false
	}
	credit := max(int(b.Credits[b.pairOf[user]]), slices.Min(prices)) + group.Credit
	for j := range prices {
		prices[j] -= credit
	}
	traveller := oracle.Traveller{
		Karma:       int(b.Decisions.Karma[user]),
		Reserve:     int(b.Decisions.Reserve[user]),
		Horizon:     group.Horizon,
		MeanUrgency: group.MeanUrgency,
	}
	return traveller.Costs(plans, prices)
}

// regretAgainstAll tries every path for every traveller.
func (b *bruteForce) regretAgainstAll() (r routing.Regret) {
	every := make([][][]int32, len(b.known))
	for pair := range every {
		every[pair] = oracle.Paths(b.Graph.City, pair)
	}
	for user, pair := range b.pairOf {
		regret := b.choice(user, every[pair]).regret / b.MeanTrip / b.Groups[b.Users.GroupOf(user)].MeanUrgency
		if math.IsInf(regret, 1) { // they could not pay for their path if they knew the cheapest
			regret = 1
		}
		r.Trips++
		r.Sum += regret
		r.Max = max(r.Max, regret)
		if regret > 0.01 {
			r.Above++
		}
	}
	return r
}

// confirm checks that a day is an equilibrium among the known paths, and that its outcome describes it.
func confirm(t *testing.T, d *routing.Day, out *routing.Outcome) *bruteForce {
	t.Helper()
	b := newBruteForce(t, d)
	if !slices.Equal(out.Travellers, b.travellers) {
		t.Fatalf("the links have %v travellers, want %v", out.Travellers, b.travellers)
	}
	byPair := make([]int32, len(b.known))
	byGroup := make([]routing.GroupTrips, len(d.Groups))
	var maxRegret float64
	var stranded, amounts int
	for user, pair := range b.pairOf {
		c := b.choice(user, b.known[pair])
		urgency := float64(d.Decisions.Urgency[user])
		if c.regret > routing.Tolerance*d.MeanTrip*urgency+1e-6 {
			t.Errorf("user %d has a regret of %v at an urgency of %v", user, c.regret, urgency)
		}
		if got := int(d.Decisions.Received[user]); got != -c.price {
			t.Errorf("user %d received %d, want %d", user, got, -c.price)
		}
		maxRegret = max(maxRegret, c.regret)
		amounts += max(c.price, -c.price)
		if c.stranded {
			stranded++
		}
		byPair[pair]++
		sum := &byGroup[d.Users.GroupOf(user)]
		sum.Travellers++
		sum.Urgency += urgency
		sum.Time += c.time
		sum.Felt += urgency * c.time
		sum.Received -= int64(c.price)
	}
	if !near(out.MaxRegret, maxRegret) || out.MaxRegret > out.Tolerance {
		t.Errorf("the largest regret is %v within %v, want %v", out.MaxRegret, out.Tolerance, maxRegret)
	}
	if out.Stranded != stranded || out.Amounts != int64(amounts) || !slices.Equal(out.ByPair, byPair) {
		t.Errorf("got %d stranded, amounts of %d and the trips %v, want %d, %d and %v",
			out.Stranded, out.Amounts, out.ByPair, stranded, amounts, byPair)
	}
	for i, want := range byGroup {
		got := out.ByGroup[i]
		if got.Travellers != want.Travellers || got.Received != want.Received ||
			!near(got.Urgency, want.Urgency) || !near(got.Time, want.Time) || !near(got.Felt, want.Felt) {
			t.Errorf("group %d has %+v, want %+v", i, got, want)
		}
	}
	return b
}

func TestNobodyGainsBySwitching(t *testing.T) {
	var solver routing.Solver // one for all cities, so its buffers must not carry anything over
	eachCity(t, 40, func(t *testing.T, r *rand.Rand, c *city.City, m mechanism.Mechanism) {
		d := firstDay(r, c, m, []int{1, 20, 150}[r.IntN(3)])
		for range 3 {
			out := solve(t, &solver, d)
			if all := confirm(t, d, out).regretAgainstAll(); all.Above > 0 {
				t.Errorf("day %d: some path is clearly better than a traveller's own: %+v", d.Number, all)
			}
			moveOn(d, out)
			closeSome(r, c) // known paths close too
			d.Seeds = noSeeds
		}
	})
}

// The paths of this pair need more than one word of bits.
func TestAPairSpreadsOverFiftyParallelLinks(t *testing.T) {
	c := &city.City{
		Nodes: make([]city.Node, 2),
		Zones: []city.Zone{{Nodes: []int32{0}}, {Nodes: []int32{1}}},
		Pairs: []city.Pair{{Destination: 1}},
		Links: slices.Repeat([]city.Link{{To: 1, FreeFlow: 5, Capacity: 3, Alpha: 1, Beta: 2}}, 50),
	}
	d := firstDay(rand.New(rand.NewPCG(1, 20)), c, mechanism.Money{}, 200)
	clear(d.Prices)
	out := solve(t, new(routing.Solver), d)
	confirm(t, d, out)
	if slices.Max(out.Travellers)-slices.Min(out.Travellers) > 1 {
		t.Errorf("equal links have %v travellers", out.Travellers)
	}
}

// Without congestion a traveller's best path is always on a Pareto front, so the measure is exact.
func TestRegretAgainstAllMatchesATrialOfEveryPath(t *testing.T) {
	above := 0
	eachCity(t, 30, func(t *testing.T, r *rand.Rand, c *city.City, m mechanism.Mechanism) {
		d := firstDay(r, c, m, 40)
		for l := range c.Links {
			c.Links[l].Alpha = 0
			c.Links[l].FreeFlow = 10 * r.Float64() // unlike the plans, by which paths are found
		}
		d.Rough = true
		out := solve(t, new(routing.Solver), d)
		want := newBruteForce(t, d).regretAgainstAll()
		got, err := routing.RegretAgainstAll(t.Context(), d, out.Travellers, len(c.Zones))
		if err != nil || got.Trips != want.Trips || got.Above != want.Above ||
			!near(got.Sum, want.Sum) || !near(got.Max, want.Max) {
			t.Errorf("got %+v and %v, want %+v", got, err, want)
		}
		above += want.Above
	})
	if above == 0 {
		t.Error("nobody missed a better path, so there was nothing to measure")
	}
}

func TestThreadsDoNotChangeADay(t *testing.T) {
	for _, m := range mechanisms {
		run := func(threads int) (*routing.Outcome, *events.Decisions) {
			r := rand.New(rand.NewPCG(3, 20))
			d := firstDay(r, oracle.City(r, 20), m, 25_000) // enough users for three batches
			d.Threads = threads
			return solve(t, new(routing.Solver), d), d.Decisions
		}
		want, wantDecisions := run(1)
		for _, threads := range []int{2, 5} {
			got, decisions := run(threads)
			if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(decisions, wantDecisions) {
				t.Errorf("%T: the day on %d threads is not that on one", m, threads)
			}
		}
	}
}

func TestSolveSaysWhyItStops(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 20))
	d := firstDay(r, oracle.City(r, 5), mechanism.Karma{}, 20)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := new(routing.Solver).Solve(ctx, d); !errors.Is(err, context.Canceled) {
		t.Errorf("after its context has ended, got %v", err)
	}
	for l := range d.Links {
		d.Links[l].Closed = true
	}
	_, err := new(routing.Solver).Solve(t.Context(), d)
	wantError(t, err, "no open path leads from zone")
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

func TestCheckAcceptsADayAndRefusesAnyChangeToIt(t *testing.T) {
	eachCity(t, 10, func(t *testing.T, r *rand.Rand, c *city.City, m mechanism.Mechanism) {
		d := firstDay(r, c, m, 30)
		out := solve(t, new(routing.Solver), d)
		var err error
		d.Paths, err = routing.NoPaths(len(c.Pairs)).With(out.Added, out.Retired, d.Number, 1)
		if err != nil {
			t.Fatal(err)
		}
		paths, err := routing.Check(d, out.Travellers)
		if err != nil || !reflect.DeepEqual(saved(paths), saved(out.Paths)) {
			t.Fatalf("Check does not leave the paths that Solve did; its error is %v", err)
		}
		refuses := func(words string) {
			t.Helper()
			_, err := routing.Check(d, out.Travellers)
			wantError(t, err, words)
		}
		for user := range d.Decisions.Path { // those at home too
			d.Decisions.Received[user]++
			refuses(fmt.Sprintf("user %d received", user+1))
			d.Decisions.Received[user]--
			d.Decisions.Path[user] += 1000
			refuses("unknown or closed")
			d.Decisions.Path[user] -= 1000
		}
		for l, n := range out.Travellers {
			out.Travellers[l]++
			refuses(fmt.Sprintf("link %d has %d travellers", l+1, n+1))
			out.Travellers[l]--
			if n > 0 {
				d.Links[l].Closed = true
				refuses("") // a closure may also raise a pair's credit, which is found first
				d.Links[l].Closed = false
			}
		}
		out.Travellers = out.Travellers[1:]
		refuses("it has travellers for")
	})
}
