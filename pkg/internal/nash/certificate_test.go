package nash_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"karmasim/pkg/internal/nash"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/scenario"
)

// pricedDay returns a day on a random network whose faster routes cost more. With
// an odd seed it has one more route, with room for at most a few travellers.
func pricedDay(seed int64, users int) nash.Day {
	r := rand.New(rand.NewPCG(uint64(seed), 9))
	net := oracle.Network(r, 2+r.IntN(7))
	for j := range net { // so that urgency matters: no two routes tie, and none is left empty
		net[j].FreeFlow = 0.5 + 0.5*float64(j)/float64(len(net)-1)
	}
	if seed%2 == 1 {
		net = append(net, net[0])
		net[len(net)-1].CapacityShare = math.Pow(10, -2*r.Float64()) * 3 / float64(users)
	}
	var prices []int
	for _, route := range net {
		prices = append(prices, int(200*(0.75-route.FreeFlow)))
	}
	// Users are poor. Among the rich, routes tie, and a shuffled assignment is an equilibrium too.
	d := newDay(seed, net, prices, urgencies[seed%3], users, 60, 0.05)
	d.Groups[0].Horizon = []int{1, 4, 4, 60}[r.IntN(4)]
	return d
}

// withinTolerance applies the manual's definition of the certificate to every traveller and route.
func withinTolerance(d nash.Day) bool {
	n, users := flows(d), len(d.Route)
	steps := make([]float64, len(n))
	for j, r := range d.Network {
		at := func(travellers int) float64 { return r.Discomfort(float64(travellers) / float64(users)) }
		steps[j] = max(at(n[j]+1)-at(n[j]), at(n[j])-at(n[j]-1))
	}
	regret, urgency := 0.0, float64(slices.Max(d.Urgency))
	for user, r := range d.Route {
		if r == 0 {
			continue
		}
		from, s := int(r)-1, float64(d.Urgency[user])
		seen := oracle.Seen(d.Network, n, users, from)
		c, _ := costs(d, seen, user)
		for to := range c {
			less := min(seen[from], seen[to])
			step := max(steps[from], steps[to], 4*less*float64(len(n))/float64(users))
			if c[from]-c[to] > min(2*(s+float64(d.Groups[0].Horizon)*d.Groups[0].MeanUrgency)*step, 0.02*(s+d.Groups[0].MeanUrgency)*less) {
				return false
			}
		}
		regret = max(regret, c[from]-slices.Min(c))
	}
	return regret <= 2*(urgency+float64(d.Groups[0].Horizon)*d.Groups[0].MeanUrgency)*slices.Max(steps)
}

// shuffle lets random pairs of travellers swap routes where both can pay. The flows stay as they are.
func shuffle(d nash.Day, r *rand.Rand, swaps int) {
	seen := make([]float64, len(d.Network))
	allowed := func(user int, route uint8) bool {
		c, _ := costs(d, seen, user)
		return !math.IsInf(c[route-1], 1)
	}
	for range swaps {
		a, b := r.IntN(len(d.Route)), r.IntN(len(d.Route))
		if d.Route[a] != 0 && d.Route[b] != 0 && allowed(a, d.Route[b]) && allowed(b, d.Route[a]) {
			d.Route[a], d.Route[b] = d.Route[b], d.Route[a]
		}
	}
}

func TestAShuffledAssignmentFailsTheCertificate(t *testing.T) {
	t.Parallel()
	for seed := range int64(48) {
		d := pricedDay(seed, []int{200, 1000, 200, 1000, 200, 1000, 200, 12_000}[seed/2%8])
		out := solve(new(nash.Solver), d)
		if !out.Converged() || !withinTolerance(d) {
			t.Errorf("seed %d: the solved day has %+v, and brute force passes it: %v", seed, out, withinTolerance(d))
		}
		shuffle(d, rand.New(rand.NewPCG(uint64(seed), 1)), len(d.Route))
		if out := nash.Certify(d, out.Travellers); out.Converged() || math.IsInf(out.MaxRegret, 1) {
			t.Errorf("seed %d: the shuffled day has %+v, want a finite regret above the tolerance", seed, out)
		}
	}
}

// One or two swaps leave regrets on both sides of the tolerance.
func TestTheCertificateAgreesWithItsDefinition(t *testing.T) {
	t.Parallel()
	verdicts := map[bool]int{}
	for seed := range int64(120) {
		d := pricedDay(seed, 300)
		flows := solve(new(nash.Solver), d).Travellers
		shuffle(d, rand.New(rand.NewPCG(uint64(seed), 2)), 2)
		out, want := nash.Certify(d, flows), withinTolerance(d)
		if verdicts[want && out.MaxRegret > 1e-9]++; out.Converged() != want {
			t.Errorf("seed %d: %+v, but brute force passes the day: %v", seed, out, want)
		}
	}
	if verdicts[true] < 5 || verdicts[false] < 5 {
		t.Errorf("the days that pass with some regret, and the others, are %v; want several of each", verdicts)
	}
}

func TestATinyRouteDoesNotExcuseRegretOnTheOthers(t *testing.T) {
	t.Parallel()
	paper := scenario.Paper()
	net := paper.Network()
	net[0].CapacityShare /= 1000
	under := func(oneTolerance bool) nash.Outcome {
		d := newDay(1, net, paper.Prices(), urgencies[0], 20_000, 600, 0.05)
		d.OneTolerance = oneTolerance
		return solve(new(nash.Solver), d)
	}
	if out := under(false); !out.Converged() || out.Tolerance > 0.06 {
		t.Errorf("%+v, want convergence within a tolerance of at most 0.06", out)
	}
	if out := under(true); out.MaxRegret < 0.06 || !out.Converged() {
		t.Errorf("model 1 gives %+v, but it passed a regret above 0.06", out)
	}
}

func TestADayCanBeGivenUpAndSolvedAgain(t *testing.T) {
	t.Parallel()
	want := pricedDay(1, 50_000)
	solve(new(nash.Solver), want)
	for restarts := range 3 {
		ctx, cancel := context.WithCancel(t.Context())
		solver := nash.Solver{Progress: func(float64) {
			if restarts--; restarts < 0 {
				cancel()
			}
		}}
		if _, err := solver.Solve(ctx, pricedDay(1, 50_000)); !errors.Is(err, context.Canceled) {
			t.Errorf("the error is %v, want the context's", err)
		}
		cancel()
		again := pricedDay(1, 50_000)
		if solve(&solver, again); !slices.Equal(again.Route, want.Route) {
			t.Error("the day that was given up changed the next one's routes")
		}
	}
}
