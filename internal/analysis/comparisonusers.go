package analysis

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"karmasim/internal/store"
	"karmasim/internal/summary"
)

const (
	comparedBlocks = 128       // the most blocks of the ledger that are sampled for the measures of single users
	mostUserDays   = 4_000_000 // the rows of a run's ledger that one pass aims to stay within
	urgencyRanges  = 10

	losingPairs    = 3  // shown for each mechanism
	leastPairTrips = 20 // below which a pair's loss is mostly luck

	clearLoss = 0.01 // of a user's felt time with tolls
)

// A Pair is a city's pair of origin and destination, and what prices changed for its trips.
type Pair struct {
	Pair        int     `json:"pair"` // from 1
	Origin      string  `json:"origin"`
	Destination string  `json:"destination"`
	Users       int     `json:"users"`
	FeltTime    float64 `json:"felt_time"` // of a trip without prices
	// Change is the relative change in felt time with tolls, by mechanism. Above 0 is a loss.
	Change map[string]float64 `json:"change"`
	// TimeLost is the same change for a mean trip, in the unit of FeltTime.
	TimeLost map[string]float64 `json:"time_lost"`
}

// A tally adds up trips.
type tally struct{ trips, urgency, time, withTolls float64 }

func (sum *tally) add(t trip) {
	sum.trips++
	sum.urgency += t.urgency
	sum.time += t.time
	sum.withTolls += t.withTolls
}

// readLedgers adds the measures that need single users' trips. The runs are in the order of c.Runs.
func (c *Comparison) readLedgers(ctx context.Context, db *store.Store, runs []*Run) error {
	most := min(comparedBlocks, max(sampleBlocks, mostUserDays/store.BlockSize/(c.Last-c.First+1)))
	people, err := readRoster(ctx, db, runs[0], evenBlocks(c.Users, most))
	if err != nil {
		return err
	}
	bounds, err := c.urgencyBounds(ctx, db, runs[0], people)
	if err != nil {
		return err
	}
	c.SampledUsers = len(people.members)
	var baseUsers, baseRanges []tally
	for i, o := range c.Runs {
		users, ranges := make([]tally, c.SampledUsers), make([]tally, len(bounds)+1)
		err := readTrips(ctx, db, runs[i], people, c.Span, func(t trip) {
			at, _ := slices.BinarySearch(bounds, t.urgency)
			users[t.user].add(t)
			ranges[at].add(t)
		})
		if err != nil {
			return err
		}
		o.Inequity = new(inequity(users))
		if i == 0 {
			baseUsers, baseRanges = users, ranges
			continue
		}
		o.countWorseOff(people, users, baseUsers)
		for k, base := range baseRanges {
			if base.trips > 0 {
				gain := (base.withTolls - ranges[k].withTolls) / base.trips
				o.ByUrgency = append(o.ByUrgency, UrgencyGain{Urgency: base.urgency / base.trips, Gain: gain})
			}
		}
	}
	if !c.hasZones {
		return nil
	}
	return c.readPairs(ctx, db, runs)
}

// urgencyBounds returns the urgencies that cut the trips of up to a week into ranges with equally many.
func (c *Comparison) urgencyBounds(ctx context.Context, db *store.Store, run *Run, people *roster) ([]float64, error) {
	var all, bounds []float64
	week := summary.Span{First: max(c.First, c.Last-6), Last: c.Last}
	err := readTrips(ctx, db, run, people, week, func(t trip) { all = append(all, t.urgency) })
	slices.Sort(all)
	for k := 1; k < urgencyRanges && all != nil; k++ {
		bounds = append(bounds, all[k*len(all)/urgencyRanges])
	}
	return slices.Compact(bounds), err
}

// inequity returns the standard deviation of the mean travel times of the users who travelled, as
// in Pedroso and others, "Fair Artificial Currency Incentives in Repeated Weighted Congestion Games".
func inequity(users []tally) float64 {
	var means []float64
	for _, u := range users {
		if u.trips > 0 {
			means = append(means, u.time/u.trips)
		}
	}
	if len(means) < 2 {
		return 0
	}
	return stat.PopStdDev(means, nil)
}

func (o *Outcome) countWorseOff(people *roster, users, without []tally) {
	const rounding = 1e-9
	groups := make([][]int, len(o.Groups)) // the users who travelled
	for i, m := range people.members {
		if users[i].trips > 0 {
			groups[m.group] = append(groups[m.group], i)
		}
	}
	share := func(members []int, loss float64) *float64 {
		if len(members) == 0 {
			return nil
		}
		losers := count(members, func(i int) bool { return users[i].withTolls > without[i].withTolls*(1+loss) })
		return new(float64(losers) / float64(len(members)))
	}
	for g, members := range groups {
		o.Groups[g].WorseOff = share(members, rounding)
		o.Groups[g].ClearlyWorseOff = share(members, clearLoss)
	}
	all := slices.Concat(groups...)
	o.All.WorseOff = share(all, rounding)
	o.All.ClearlyWorseOff = share(all, clearLoss)
}

// readPairs finds the pairs that lose most. A pair's users have consecutive numbers,
// so a sample of blocks would miss most pairs. It reads all users on fewer days instead.
func (c *Comparison) readPairs(ctx context.Context, db *store.Store, runs []*Run) error {
	c.PairDays = min(c.Last-c.First+1, max(1, mostUserDays/c.Users))
	people, err := readRoster(ctx, db, runs[0], evenBlocks(c.Users, math.MaxInt))
	if err != nil {
		return err
	}
	maps.DeleteFunc(people.pairs, func(_, users int) bool { return users*c.PairDays < leastPairTrips })
	pairs := slices.Sorted(maps.Keys(people.pairs))
	if len(pairs) == 0 {
		return nil
	}
	sums := make([][]tally, len(runs))
	for i, run := range runs {
		sums[i] = make([]tally, pairs[len(pairs)-1]+1)
		days := summary.Span{First: c.Last - c.PairDays + 1, Last: c.Last}
		err := readTrips(ctx, db, run, people, days, func(t trip) { sums[i][people.members[t.user].pair].add(t) })
		if err != nil {
			return err
		}
	}
	pairs = slices.DeleteFunc(pairs, func(pair int) bool {
		return sums[0][pair].trips < leastPairTrips || sums[0][pair].withTolls == 0
	})
	var measured []Pair
	for _, pair := range pairs {
		base := sums[0][pair]
		p := Pair{
			Pair: pair, Users: people.pairs[pair], FeltTime: base.withTolls / base.trips,
			Change: map[string]float64{}, TimeLost: map[string]float64{},
		}
		for i := 1; i < len(runs); i++ {
			mechanism := c.Runs[i].Mechanism
			p.Change[mechanism] = sums[i][pair].withTolls/base.withTolls - 1
			p.TimeLost[mechanism] = p.Change[mechanism] * p.FeltTime
		}
		measured = append(measured, p)
	}
	var losers []Pair
	for _, o := range c.Runs[1:] {
		for _, p := range losingMost(measured, o.Mechanism) {
			if !slices.ContainsFunc(losers, func(listed Pair) bool { return listed.Pair == p.Pair }) {
				losers = append(losers, p)
			}
		}
	}
	for _, p := range losers {
		err := db.Pool().QueryRow(ctx, `select origin, destination from pairs where run = $1 and pair = $2`,
			runs[0].Name, p.Pair).Scan(&p.Origin, &p.Destination)
		if err != nil {
			return err
		}
		c.Pairs = append(c.Pairs, p)
	}
	return nil
}

// losingMost returns the pairs whose trips lose most time under a mechanism, the worst first.
// A ranking by relative change would be led by trips of a few seconds.
func losingMost(pairs []Pair, mechanism string) []Pair {
	losers := slices.DeleteFunc(slices.Clone(pairs), func(p Pair) bool { return p.Change[mechanism] <= timeTie })
	slices.SortStableFunc(losers, func(a, b Pair) int {
		return cmp.Compare(b.TimeLost[mechanism], a.TimeLost[mechanism])
	})
	return losers[:min(len(losers), losingPairs)]
}
