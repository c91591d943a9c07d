package roads

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"karmasim/pkg/agents"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/assignment"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/routing"
)

// A Market finds link prices at which traffic is the optimum, by Walras's tâtonnement.
//
// Each pair's credit is the mean price of its paths at the optimum. Users cannot spend
// more than that in the long run, so the value of all excess flows is at most 0, which
// is Walras's law. Prices at which no link has excess flow therefore give the optimum.
// Tolls have no credits, and the same holds of them by the duality of linear programmes.
// The market simulates days, and after each raises the prices of links with excess flow.
type Market struct {
	Network   *Network
	Links     []city.Link
	Mechanism mechanism.Mechanism
	Groups    []agents.Group
	// Users all travel on every day, so that demand has no noise. Each stands for VehiclesEach.
	// They need the columns Pair, Reserve and Group, the last even if there is only one group.
	Users        agents.Population
	VehiclesEach float64
	Seed         int64
	Threads      int

	// Markup is how many times its marginal cost at the optimum is added to each link's external
	// cost, for a first price. All optimal paths of a pair have the same marginal cost, so that
	// leaves the choice among them alone, but keeps travellers in no hurry off long detours.
	// Under Karma the credit refunds the markup. Under tolls, drivers pay it, in return for a lower gap.
	Markup float64

	MaxPrice int
	Start    []int              // the prices to start from; nil starts from external costs and the markup
	Fixed    map[int]int        // prices that are charged whatever the market says, by link
	Target   float64            // a gap that is good enough to stop at
	Progress func(best Cleared) // may be nil

	optimum *assignment.Solution
	optimal [][]assignment.Path // by pair
}

// A market simulates at least so many users, or its days are too noisy, and at most so many, as more only take time.
const (
	FewestMarketUsers = 20_000
	MostMarketUsers   = 1_500_000
)

// Cleared is prices, and the mean gap of the simulated days that they were averaged over.
type Cleared struct {
	Prices []int
	Gap    float64
	Days   int     // simulated so far
	Markup float64 // that the search started from
}

// FullMarkup is the usual [Market.Markup]. It cuts the gap of Karma on Anaheim and Barcelona to
// a tenth of that without one.
const FullMarkup = 1

// karmaPerTrip is the Karma that a mean trip's time is worth at first. It is large enough for rounding not to matter.
const karmaPerTrip = 1000

// scale returns the price that a unit of time is worth at first, given the highest price as a time.
func (m *Market) scale(meanTrip, highest float64) float64 {
	if m.Mechanism.Budgeted() { // Karma's scale is free
		return min(karmaPerTrip/meanTrip, float64(m.MaxPrice)/highest)
	}
	// A toll sorts travellers by what time is worth to them, so start from the median traveller.
	return max(equilibrium.Economy{Groups: m.Groups}.WillingnessToPay(0.5), 1/meanTrip)
}

// A trial is a simulation of the market's users, whose prices may change from day to day.
type trial struct {
	*Market
	day    routing.Day
	solver routing.Solver
	groups []agents.Group // without days at home
	gaps   []float64

	prices []float64 // by link, as times
	scale  float64   // the price of a unit of time
}

// begin solves the optimum, and sets up a trial before its first day.
func (m *Market) begin(ctx context.Context) (_ *trial, err error) {
	pairs, users := len(m.Network.graph.City.Pairs), len(m.Users.Pair)
	if m.optimum == nil {
		b := &benchmark{links: m.Links, demand: make([]float64, pairs)}
		for _, pair := range m.Users.Pair {
			b.demand[pair] += m.VehiclesEach
		}
		if m.optimum, err = assignment.Solve(ctx, m.Network.problem(b, m.Threads), nil); err != nil {
			return nil, err
		}
		m.optimal = pathsOf(m.optimum, pairs)
	}
	planned, err := timesOf(m.Links, m.optimum.Vehicles)
	if err != nil {
		return nil, err
	}
	t := &trial{Market: m, groups: slices.Clone(m.Groups), prices: make([]float64, len(m.Links))}
	t.day = routing.Day{
		Graph: m.Network.graph, Links: m.Links, Threads: m.Threads, Rough: true,
		Users:     routing.NewUsers(m.Users.Pair, m.Users.Group, pairs, m.VehiclesEach),
		Mechanism: m.Mechanism, Groups: mechanism.TraitsOf(m.Mechanism, m.Groups),
		Prices: make([]int32, len(m.Links)), Planned: planned, Credits: make([]int32, pairs),
		Paths: routing.NoPaths(pairs), Seeds: seedsOf(m.optimum), MeanTrip: cmp.Or(m.optimum.Cost/m.trips(), 1),
		Decisions: &events.Decisions{
			Route: make([]uint8, users), Urgency: make([]float32, users),
			Karma: m.Users.Reserve, Reserve: m.Users.Reserve,
		},
	}
	for i := range t.groups {
		t.groups[i].StayHome = 0
	}
	for l, vehicles := range m.optimum.Vehicles {
		external := m.Links[l].ExternalCost(vehicles) // the Pigouvian toll
		t.prices[l] = external + m.Markup*(m.Links[l].Time(vehicles)+external)
	}
	t.scale = m.scale(t.day.MeanTrip, slices.Max(t.prices))
	if m.Start == nil {
		t.limitPrices()
		return t, nil
	}
	var paid float64
	for l, price := range m.Start {
		paid += float64(price) * m.optimum.Vehicles[l]
	}
	fresh := floats.Dot(t.prices, m.optimum.Vehicles)
	if paid > 0 && fresh > 0 && m.Mechanism.Budgeted() { // keep the scale of the given prices
		t.scale = paid / fresh
	}
	for l, price := range m.Start {
		t.prices[l] = float64(price) / t.scale
	}
	return t, nil
}

func (m *Market) trips() float64 { return float64(len(m.Users.Pair)) * m.VehiclesEach }

// highest returns the highest price that is allowed, as a time.
func (t *trial) highest() float64 { return float64(t.MaxPrice) / t.scale }

func (t *trial) limitPrices() {
	for l, price := range t.prices {
		t.prices[l] = min(price, t.highest())
	}
}

func (t *trial) whole(price float64) int { return int(math.Round(t.scale * price)) }

// step simulates a day, and returns the travellers on each link. Credits follow the prices unless they are given.
func (t *trial) step(ctx context.Context, given []int32) ([]int32, error) {
	d := &t.day
	for l, price := range t.prices {
		d.Prices[l] = int32(t.whole(price))
	}
	d.Number++
	if given != nil {
		d.Credits = given
	} else if t.Mechanism.Budgeted() {
		d.Credits = credits(t.optimal, d.Prices)
	}
	for l, price := range t.Fixed {
		d.Prices[l] = int32(price)
	}
	// The draws are those of days that no run has.
	draw := agents.Draw{Seed: t.Seed, Day: -d.Number, Groups: t.groups, Group: t.Users.Group}
	draw.Fill(d.Decisions.Route, d.Decisions.Urgency, t.Threads)
	out, err := t.solver.Solve(ctx, d)
	if err == nil {
		err = checkLoad(d.Links, out.Travellers, t.VehiclesEach)
	}
	if err == nil {
		err = t.Mechanism.Settle(d.Decisions.Received, d.Decisions.Karma)
	}
	if err != nil {
		return nil, err
	}
	actual, cost := make([]float32, len(t.prices)), 0.0
	for l, time := range out.Time {
		actual[l] = float32(time)
		cost += time * float64(out.Travellers[l]) * t.VehiclesEach
	}
	d.Decisions.Karma = d.Decisions.Received
	d.Planned = routing.Plan(d.Planned, actual)
	d.Paths, d.Seeds = out.Paths, nil
	t.gaps = append(t.gaps, max(0, change(cost, t.optimum.Cost)))
	return out.Travellers, nil
}

// Gap simulates so many days at the prices to start from, and returns the mean gap of
// their last quarter. Credits follow the prices unless they are given.
func (m *Market) Gap(ctx context.Context, credits []int32, days int) (float64, error) {
	t, err := m.begin(ctx)
	for day := 0; day < days && err == nil; day++ {
		_, err = t.step(ctx, credits)
	}
	if err != nil {
		return 0, err
	}
	return stat.Mean(t.gaps[days*3/4:], nil), nil
}

// Cheapen looks for prices that reach the target with less markup than some that have been cleared.
// It returns those with the least, or the given ones. If ctx ends first it returns the best so far.
func (m *Market) Cheapen(ctx context.Context, best Cleared) (Cleared, error) {
	const trialDays, halvings = 30, 4
	low, high := 0.0, best.Markup // the first is too little, or still to be tried
	for try := 0; try <= halvings && high > 0; try++ {
		m.Markup = (low + high) / 2
		if try == 0 {
			m.Markup = 0
		}
		found, err := m.Clear(ctx, trialDays)
		switch {
		case ctx.Err() != nil:
			return best, nil
		case err != nil:
			return best, err
		case found.Gap <= m.Target:
			best, high = found, m.Markup
		default:
			low = m.Markup
		}
	}
	return best, nil
}

// Clear searches for prices during so many days, and returns the mean prices of their second half.
// If ctx ends first it returns those so far, or the context's error if it has none.
func (m *Market) Clear(ctx context.Context, days int) (best Cleared, err error) {
	const leastDays = 10 // before which a low gap may be luck
	t, err := m.begin(ctx)
	if err != nil {
		return best, err
	}
	links := len(t.prices)
	steps := &auctioneer{
		Market: m, meanTrip: t.day.MeanTrip, highest: t.highest(),
		gain: slices.Repeat([]float64{1}, links), last: make([]float64, links),
	}
	sums := [][]float64{make([]float64, links)} // by day: the sum of the prices up to it
	for day := 1; day <= days && (day <= leastDays || best.Gap > m.Target); day++ {
		t.limitPrices()
		travellers, err := t.step(ctx, nil)
		if err != nil {
			if best.Prices != nil && ctx.Err() != nil {
				err = nil
			}
			return best, err
		}
		sums = append(sums, floats.AddTo(make([]float64, links), sums[day-1], t.prices))
		from := day / 2
		best = Cleared{Gap: stat.Mean(t.gaps[from:], nil), Days: day, Markup: m.Markup}
		for l := range links {
			best.Prices = append(best.Prices, t.whole((sums[day][l]-sums[from][l])/float64(day-from)))
		}
		if m.Progress != nil {
			m.Progress(best)
		}
		steps.adjust(t.prices, travellers, day)
	}
	return best, nil
}
