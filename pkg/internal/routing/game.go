package routing

import (
	"context"
	"math"
	"slices"

	"karmasim/pkg/internal/parallel"
)

// A game is a day while it is being solved.
type game struct {
	*Day
	paths    *Paths
	progress func(fraction float64)

	// By path.
	price   []int     // its links' prices less the pair's credit
	planned []float64 // +Inf if it is closed
	seen    []float64 // its time when travellers last compared it, less any constant for its pair
	taken   []int32

	// By link.
	links      []linkState
	travellers []int32

	band       float64 // travellers are candidates if another path is within this time of their own
	pairs      []pairState
	choice     []uint8 // by user: the position of their path within their pair's
	batches    []batch
	responders []bestResponder // by goroutine
}

// A linkState is a link's time as it is, and with one more traveller.
type linkState struct{ time, joined float64 }

// A pairState is what a pair's travellers found when they last compared their paths.
type pairState struct {
	lead       float64 // the least time by which a traveller's path was ahead of their next best, candidates apart
	subgame    int32   // the position of its subgame within its batch
	hasSubgame bool
}

// These were tuned on Sioux Falls, Chicago Sketch and a grid. The first two are fractions of a mean trip. They
// affect the time that a day takes, and not how good its equilibrium is.
const (
	// Travellers are candidates if another path is within this of their best. It is about
	// four times the noise in a trip's time from day to day.
	nearlyIndifferent = 0.02
	firstThreshold    = 0.01
	shrink            = 3 // the threshold is divided by this at each step
	activeWithin      = 5 // a subgame is active if someone in it is within so many thresholds of gaining
)

// solve finds the equilibrium among the outcome's paths, and fills in its flows and certificate.
func (g *game) solve(ctx context.Context, out *Outcome) error {
	g.prepare(out.Paths)
	out.Stranded = g.chooseAll()
	g.travellers = g.load(g.paths, g.taken)
	for l, n := range g.travellers {
		g.links[l] = linkState{time: g.timeAt(l, n), joined: g.timeAt(l, n+1)}
	}
	found := g.switchAll(ctx)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	out.MaxRegret, out.Tolerance = found.regret, found.exceeded
	out.Travellers = g.travellers
	out.Time = make([]float64, len(g.links))
	for l, link := range g.links {
		out.Time[l] = link.time
	}
	return nil
}

func (g *game) timeAt(link int, travellers int32) float64 {
	return g.Links[link].Time(float64(travellers) * g.Users.VehiclesEach)
}

// prepare sizes the buffers, and works out each path's price and planned time.
func (g *game) prepare(paths *Paths) {
	g.paths = paths
	g.band = nearlyIndifferent * g.MeanTrip
	g.pairs = resize(g.pairs, len(paths.sets))
	g.planned = resize(g.planned, paths.Count())
	g.seen = resize(g.seen, paths.Count())
	g.taken = resize(g.taken, paths.Count())
	g.links = resize(g.links, len(g.Links))
	g.choice = resize(g.choice, len(g.Decisions.Karma))
	g.batches = resize(g.batches, len(g.Users.batches)-1)
	g.responders = make([]bestResponder, parallel.Workers(g.Threads))
	g.price = g.priceAll(paths, g.price, g.planned)
}

// priceAll returns the price of each path, in buffer if it fits, and sets each one's planned time.
func (d *Day) priceAll(paths *Paths, buffer []int, planned []float64) []int {
	type terms struct {
		planned float32
		price   int32
	}
	links := make([]terms, len(d.Links)) // side by side, since a path's links are far apart in memory
	for l := range links {
		links[l] = terms{planned: d.Planned[l], price: d.Prices[l]}
		if d.Links[l].Closed {
			links[l].planned = float32(math.Inf(1))
		}
	}
	price := resize(buffer, paths.Count())
	d.Users.eachBatch(d.Threads, func(_, _, from, to int) {
		for pair := from; pair < to; pair++ {
			known, first := paths.of(pair)
			for j, path := range known {
				time, sum := 0.0, 0
				for _, l := range path.Links {
					time += float64(links[l].planned)
					sum += int(links[l].price)
				}
				planned[first+j], price[first+j] = time, sum
			}
			d.credit(pair, price[first:first+len(known)], planned[first:])
		}
	})
	return price
}

// credit takes a pair's credit off the prices of its paths. If that leaves no open
// path free, the credit rises to the cheapest one's price, so that everyone can travel.
func (d *Day) credit(pair int, prices []int, time []float64) {
	if !d.Mechanism.Budgeted() {
		return
	}
	cheapest := math.MaxInt
	for j, price := range prices {
		if !math.IsInf(time[j], 1) {
			cheapest = min(cheapest, price)
		}
	}
	for j := range prices {
		prices[j] -= max(int(d.Credits[pair]), cheapest)
	}
}

// load returns the travellers on each link, given those on each path.
func (d *Day) load(paths *Paths, taken []int32) []int32 {
	parts := make([][]int32, parallel.Workers(d.Threads))
	for i := range parts {
		parts[i] = make([]int32, len(d.Links))
	}
	d.Users.eachBatch(d.Threads, func(worker, _, from, to int) {
		travellers := parts[worker]
		for pair := from; pair < to; pair++ {
			known, first := paths.of(pair)
			for j, path := range known {
				if n := taken[first+j]; n > 0 {
					for _, l := range path.Links {
						travellers[l] += n
					}
				}
			}
		}
	})
	for _, part := range parts[1:] {
		for l, n := range part {
			parts[0][l] += n
		}
	}
	return parts[0]
}

// resize returns a slice of length n with any contents, reusing s if it can.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
