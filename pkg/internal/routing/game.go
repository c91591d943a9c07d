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
	taken   []int32

	links   []linkState
	choice  []uint8 // by user: the position of their path within their pair's
	batches []batch
	lookers []looker // by goroutine
}

// A linkState is a link's load. Its fields lie together, since they are read together.
type linkState struct {
	time, joined float64 // as it is, and with one more traveller
	travellers   int32
}

// Fractions of a mean trip, tuned on Sioux Falls, Anaheim and Chicago Sketch. They
// affect the time that a day takes, and not how good its equilibrium is.
const (
	// Travellers are listed if another path is within this of their best. It is about
	// four times the noise in a trip's time from day to day.
	nearlyIndifferent = 0.02
	firstThreshold    = 0.01
	shrink            = 3 // the threshold is divided by this at each step
)

// Limits that only end a day which is lost to rounding. The certificate then fails.
const maxRounds, maxSweeps = 50, 5000

// solve finds the equilibrium among the outcome's paths, and fills in its flows and certificate.
func (g *game) solve(ctx context.Context, out *Outcome) error {
	g.prepare(out.Paths)
	tolerance, threshold, band := Tolerance*g.MeanTrip, firstThreshold*g.MeanTrip, nearlyIndifferent*g.MeanTrip
	if g.Rough {
		tolerance *= 10
	}
	out.Stranded = g.lookAtAll(true, band, tolerance).stranded
	out.Travellers = g.load()
	for l, n := range out.Travellers {
		g.links[l] = linkState{g.timeAt(l, n), g.timeAt(l, n+1), n}
	}
	var found finding
	for round := 0; round < maxRounds; round++ {
		// The last threshold is half the tolerance, so that rounding cannot fail the check.
		g.switchAll(ctx, threshold, tolerance/2, round == 0)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if found = g.lookAtAll(false, band, tolerance); found.delay <= tolerance {
			break
		}
		threshold = found.delay / shrink
	}
	out.MaxRegret, out.Tolerance = found.regret, min(found.exceeded, found.urgency*tolerance)
	out.Time = make([]float64, len(g.links))
	for l, link := range g.links {
		out.Travellers[l], out.Time[l] = link.travellers, link.time
	}
	out.Paths = out.Paths.used(g.taken, g.Number)
	return nil
}

func (g *game) timeAt(link int, travellers int32) float64 {
	return g.Links[link].Time(float64(travellers) * g.Users.VehiclesEach)
}

// prepare sizes the buffers, and works out each path's price and planned time.
func (g *game) prepare(paths *Paths) {
	g.paths = paths
	g.planned, g.taken = resize(g.planned, paths.Count()), resize(g.taken, paths.Count())
	g.links, g.choice = resize(g.links, len(g.Links)), resize(g.choice, len(g.Decisions.Karma))
	g.batches, g.lookers = resize(g.batches, len(g.Users.batches)-1), make([]looker, parallel.Workers(g.Threads))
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
		if links[l] = (terms{d.Planned[l], d.Prices[l]}); d.Links[l].Closed {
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
					time, sum = time+float64(links[l].planned), sum+int(links[l].price)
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

// load returns the travellers on each link.
func (g *game) load() []int32 { return g.paths.load(g.taken, len(g.Links)) }

// load returns the travellers on each of so many links, given those on each path.
func (p *Paths) load(taken []int32, links int) []int32 {
	travellers := make([]int32, links)
	for pair := range p.sets {
		known, first := p.of(pair)
		for j, path := range known {
			if n := taken[first+j]; n > 0 {
				for _, l := range path.Links {
					travellers[l] += n
				}
			}
		}
	}
	return travellers
}

// resize returns a slice of length n with any contents, reusing s if it can.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
