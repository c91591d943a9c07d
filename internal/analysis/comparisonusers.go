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
}

// A tally adds up trips.
type tally struct{ trips, urgency, time, withTolls float64 }

func (sum *tally) add(t trip) {
	*sum = tally{sum.trips + 1, sum.urgency + t.urgency, sum.time + t.time, sum.withTolls + t.withTolls}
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
		if o.Inequity = new(inequity(users)); i == 0 {
			baseUsers, baseRanges = users, ranges
			continue
		}
		o.countWorseOff(people, users, baseUsers)
		for k, base := range baseRanges {
			if base.trips > 0 {
				o.ByUrgency = append(o.ByUrgency, UrgencyGain{base.urgency / base.trips, (base.withTolls - ranges[k].withTolls) / base.trips})
			}
		}
	}
	if runs[0].Scenario.City == nil {
		return nil
	}
	return c.readPairs(ctx, db, runs)
}

// urgencyBounds returns the urgencies that cut the trips of up to a week into ranges with equally many.
func (c *Comparison) urgencyBounds(ctx context.Context, db *store.Store, run *Run, people *roster) (bounds []float64, err error) {
	var all []float64
	week := summary.Span{First: max(c.First, c.Last-6), Last: c.Last}
	err = readTrips(ctx, db, run, people, week, func(t trip) { all = append(all, t.urgency) })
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
	worse := make([][]float64, len(o.Groups)) // 1 or 0 for each user who travelled
	for i, m := range people.members {
		if users[i].withTolls > without[i].withTolls*(1+rounding) {
			worse[m.group] = append(worse[m.group], 1)
		} else if users[i].trips > 0 {
			worse[m.group] = append(worse[m.group], 0)
		}
	}
	share := func(of []float64) *float64 {
		if len(of) == 0 {
			return nil
		}
		return new(stat.Mean(of, nil))
	}
	for g := range o.Groups {
		o.Groups[g].WorseOff = share(worse[g])
	}
	o.All.WorseOff = share(slices.Concat(worse...))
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
		if err := readTrips(ctx, db, run, people, days, func(t trip) { sums[i][people.members[t.user].pair].add(t) }); err != nil {
			return err
		}
	}
	pairs = slices.DeleteFunc(pairs, func(pair int) bool { return sums[0][pair].trips < leastPairTrips || sums[0][pair].withTolls == 0 })
	change := func(run, pair int) float64 { return sums[run][pair].withTolls/sums[0][pair].withTolls - 1 }
	var losers []int
	for i := 1; i < len(runs); i++ {
		slices.SortStableFunc(pairs, func(a, b int) int { return cmp.Compare(change(i, b), change(i, a)) })
		for _, pair := range pairs[:min(len(pairs), losingPairs)] {
			if change(i, pair) > timeTie && !slices.Contains(losers, pair) {
				losers = append(losers, pair)
			}
		}
	}
	for _, pair := range losers {
		p := Pair{Pair: pair, Users: people.pairs[pair], FeltTime: sums[0][pair].withTolls / sums[0][pair].trips, Change: map[string]float64{}}
		for i := 1; i < len(runs); i++ {
			p.Change[c.Runs[i].Mechanism] = change(i, pair)
		}
		err := db.Pool().QueryRow(ctx, `select origin, destination from pairs where run = $1 and pair = $2`, runs[0].Name, pair).Scan(&p.Origin, &p.Destination)
		if err != nil {
			return err
		}
		c.Pairs = append(c.Pairs, p)
	}
	return nil
}
