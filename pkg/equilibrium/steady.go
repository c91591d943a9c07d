package equilibrium

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/simplicial"
	"karmasim/pkg/network"
)

// An Economy is what the long run depends on, apart from prices. Its methods
// take a price for each route, which is charged as [network.Network.Charge] says.
type Economy struct {
	Network network.Network `json:"network"`
	Horizon int             `json:"horizon"`
	Urgency agents.Urgency  `json:"urgency"`
	// Demand has a level for each kind of day, such as weekdays and weekends.
	Demand []Level `json:"demand"`
	// Reserves are those that users hold. If there are none, users hold those of
	// [agents.ReserveLevels], which change with the prices.
	Reserves []Reserve `json:"reserves,omitempty"`
	// Groups, if not nil, take the place of Horizon and Urgency. Their shares add up to 1.
	Groups []agents.Group `json:"groups,omitempty"`
	// Mechanism is "money" if prices are tolls, which needs Groups for their values of time.
	Mechanism string `json:"mechanism,omitempty"`

	// Resolution, if not 0, trades accuracy for speed: Karma is lumped into at
	// most this many steps between the lowest and the highest price.
	Resolution int `json:"-"`
	// Progress, if set, is told now and then what fraction of [Economy.Steady] is done.
	Progress func(fraction float64) `json:"-"`
}

// A Level is a level of demand: the days on which about the same share of users travel.
type Level struct {
	Share  float64 `json:"share"`  // of users who travel
	Weight float64 `json:"weight"` // how often such days come, relative to the others
}

// A Reserve is an amount of Karma that some of the users want to keep.
type Reserve struct {
	Karma  int     `json:"karma"`
	Weight float64 `json:"weight"` // how many have it, relative to the others
}

// ReservesOf sums up users' reserves in at most 16 kinds. If they have more
// values than that, each kind is the middle of a sixteenth of the users.
func ReservesOf(reserves []int32) (kinds []Reserve) {
	const most = 16
	counts := map[int32]int{}
	for _, karma := range reserves {
		counts[karma]++
	}
	seen, given := 0, 0
	for _, karma := range slices.Sorted(maps.Keys(counts)) {
		seen += counts[karma]
		weight := counts[karma]
		if len(counts) > most { // count the middles of sixteenths that fall on this value
			weight = (2*most*seen+len(reserves))/(2*len(reserves)) - given
		}
		given += weight
		if weight > 0 {
			kinds = append(kinds, Reserve{int(karma), float64(weight)})
		}
	}
	return kinds
}

// A Pattern is traffic in the long run. Its figures are means over the kinds of day.
type Pattern struct {
	Shares []float64 `json:"shares"` // by route, as a fraction of all users
	Cost   float64   `json:"cost"`   // the social cost
	Gap    float64   `json:"gap"`    // cost / the optimum's cost − 1
	// Approximate says that the result is less exact than usual. Either the Markov chain
	// counted Karma in steps of several units, as it does when prices span more than
	// about 300, or the search for a steady state was cut short.
	Approximate bool `json:"approximate,omitempty"`

	// ByLevel has the shares of all routes at the first level of demand, then at the second, and so on.
	// JSON leaves it out, so the methods that take a Pattern need one that this package returned.
	ByLevel []float64 `json:"-"`
}

func (e Economy) pattern(byLevel []float64) Pattern {
	p := Pattern{Shares: make([]float64, len(e.Network)), ByLevel: byLevel}
	total := 0.0
	for _, level := range e.Demand {
		total += level.Weight
	}
	for l, level := range e.Demand {
		x, w := e.level(byLevel, l), level.Weight/total
		floats.AddScaled(p.Shares, w, x)
		p.Cost += w * e.Network.Cost(x)
		p.Gap += w * e.Network.Gap(x)
	}
	return p
}

func (e Economy) level(byLevel []float64, l int) []float64 {
	return byLevel[l*len(e.Network) : (l+1)*len(e.Network)]
}

func (e Economy) atEachLevel(flow func(demand float64) []float64) (byLevel []float64) {
	for _, level := range e.Demand {
		byLevel = append(byLevel, flow(level.Share)...)
	}
	return byLevel
}

func (e Economy) discomforts(byLevel []float64) (d []float64) {
	for l := range e.Demand {
		d = append(d, e.Network.Discomforts(e.level(byLevel, l))...)
	}
	return d
}

// Optimum returns the traffic of least social cost.
func (e Economy) Optimum() Pattern {
	p := e.pattern(e.atEachLevel(e.Network.Optimum))
	p.Gap = 0 // not the rounding of a second solution
	return p
}

// Selfish returns the traffic without prices.
func (e Economy) Selfish() Pattern { return e.pattern(e.atEachLevel(e.Network.Selfish)) }

// Frozen returns the long-run choices of users who always see the optimum's
// discomforts. This is the paper's design objective, not what a simulation does.
func (e Economy) Frozen(prices []int) Pattern {
	c, x := e.newChains(prices), e.atEachLevel(e.Network.Optimum)
	c.respond(x, e.discomforts(x), nil)
	p := e.pattern(x)
	p.Approximate = c.approximate()
	return p
}

// Steady returns the traffic whose discomforts lead users to choose that same
// traffic in the long run: where a large simulation settles. The search starts
// from guess, a [Pattern.ByLevel], or from the optimum if that is nil.
func (e Economy) Steady(ctx context.Context, prices []int, guess []float64) Pattern {
	if guess == nil {
		guess = e.atEachLevel(e.Network.Optimum)
	}
	// A mesh is the spacing of the search's grid, in shares.
	const (
		roughFirst, roughLast = 0.01, 4e-4 // from about the optimum's distance to the rough chain's error
		exactFirst, exactLast = 2e-4, 4e-6 // from there until shares are right to about six decimals
		roughResolution       = 40
	)
	c := e.newChains(prices)
	mesh, finest := roughFirst/math.Sqrt(float64(len(e.Network))), float64(roughLast)
	progress := e.Progress
	if e.Resolution == 0 { // a rough chain is up to a hundred times cheaper, and gets close
		rough := e
		rough.Resolution = roughResolution
		if e.Progress != nil { // where either is slow, the two take about as long
			rough.Progress = func(fraction float64) { e.Progress(fraction / 2) }
			progress = func(fraction float64) { e.Progress(0.5 + fraction/2) }
		}
		guess = rough.Steady(ctx, prices, guess).ByLevel
		mesh, finest = exactFirst, exactLast
	}
	for _, r := range e.Network {
		finest = min(finest, r.CapacityShare/20) // or the error in a tiny route's share would swamp the cost
	}
	vertices, arrived := simplicial.Problem{
		F:      func(dst, x []float64, _ float64) { c.respond(dst, e.discomforts(x), nil) },
		Routes: e.Network, Progress: progress,
	}.Solve(ctx, guess, mesh, finest)
	x := simplicial.Mean(vertices)
	for i := range x {
		if x[i] < 1e-12 { // an empty route, but for rounding
			x[i] = 0
		}
	}
	p := e.pattern(x)
	p.Approximate = c.approximate() || !arrived
	return p
}

// A Holding is the share of users who have some amount of Karma.
type Holding struct {
	Karma int
	Share float64
}

// Karma returns the stationary distribution of Karma, ascending, when users see
// the discomforts of the given traffic. It returns nil if there is none, because
// the most comfortable route earns Karma, which then grows for ever in some group.
func (e Economy) Karma(prices []int, traffic Pattern) []Holding {
	c, d := e.newChains(prices), e.discomforts(traffic.ByLevel)
	for _, own := range c {
		drift := 0.0
		for l, menu := range own.menus {
			menu.Show(e.level(d, l))
			mostComfortable := menu.Bands(nil, math.MaxInt32, 0)[0].Route // as a user with unlimited Karma takes
			drift -= own.odds[l] * float64(own.prices[mostComfortable])
		}
		if drift > 0 {
			return nil
		}
	}
	shares := map[int]float64{}
	c.respond(make([]float64, len(d)), d, func(karma int, share float64) { shares[karma] += share })
	var held []Holding
	for _, karma := range slices.Sorted(maps.Keys(shares)) {
		if shares[karma] > 1e-11 {
			held = append(held, Holding{karma, shares[karma]})
		}
	}
	return held
}
