package pricing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"karmasim/pkg/internal/parallel"
)

// A refiner lowers the loss of an outlook, and remembers the prices that it has tried.
type refiner struct {
	*outlook
	threads int
	enough  float64 // a loss that is not worth lowering
	tried   []candidate
}

// try predicts the prices that are new, and returns a candidate for each of them all.
func (s *refiner) try(ctx context.Context, prices ...[]int) []candidate {
	find := func(p []int) int {
		return slices.IndexFunc(s.tried, func(c candidate) bool { return slices.Equal(c.prices, p) })
	}
	known := len(s.tried)
	for _, p := range prices {
		if find(p) < 0 {
			s.tried = append(s.tried, candidate{prices: p})
		}
	}
	fresh := s.tried[known:]
	parallel.Each(s.threads, len(fresh), func(_, i int) { fresh[i] = s.predict(ctx, fresh[i].prices) })
	var found []candidate
	for _, p := range prices {
		found = append(found, s.tried[find(p)])
	}
	return found
}

// weighted returns a candidate's residuals, with the days until the next review counting so many times.
func (s *refiner) weighted(c candidate, nearWeight float64) []float64 {
	r := slices.Clone(c.residuals)
	floats.Scale(math.Sqrt(nearWeight), r[:min(s.days, s.review.Days)*len(c.prices)])
	return r
}

func (s *refiner) lossOf(c candidate, nearWeight float64) float64 {
	r := s.weighted(c, nearWeight)
	return floats.Dot(r, r)
}

func (s *refiner) best(nearWeight float64) candidate {
	return slices.MinFunc(s.tried, func(a, b candidate) int {
		return cmp.Compare(s.lossOf(a, nearWeight), s.lossOf(b, nearWeight))
	})
}

// rescale tries prices at ever smaller scales, from the largest allowed, while that
// lowers the loss. They all settle alike, but at small ones users feel rich, and at
// large ones poor.
func (s *refiner) rescale(ctx context.Context, prices []int) {
	const ratio, smallest = 0.75, 8 // smaller prices round too coarsely
	last := math.Inf(1)
	for size := float64(s.review.MaxPrice); ctx.Err() == nil; size *= ratio * ratio {
		pair := s.try(ctx, s.admit(scaled(prices, int(size))), s.admit(scaled(prices, int(size*ratio))))
		// While everyone is stranded the loss hardly changes, and may even rise a little.
		loss := min(pair[0].loss, pair[1].loss)
		rises := pair[1].loss > 1.1*min(last, pair[0].loss)
		if size < smallest || rises && size <= max(2*s.review.KarmaMean, DefaultMaxPrice) {
			return
		}
		last = min(last, loss)
	}
}

// refine improves the best candidate by the Levenberg–Marquardt method, with slopes
// by finite differences. Each round tries several dampings at once.
func (s *refiner) refine(ctx context.Context, nearWeight float64) {
	const (
		leastProgress = 0.05 // of the loss; a round that gains less is the last
		forecasts     = 60   // about as many may go into slopes, so more routes get fewer rounds
	)
	for rounds := max(2, forecasts/len(s.review.Prices)); rounds > 0 && ctx.Err() == nil; rounds-- {
		centre := s.best(nearWeight)
		loss := s.lossOf(centre, nearWeight)
		if loss <= s.enough {
			return
		}
		routes, slopes := s.slopes(ctx, centre, nearWeight)
		if routes == nil {
			return
		}
		var steps [][]int
		for _, damping := range []float64{1e-4, 1e-3, 1e-2, 0.1, 1, 10} {
			steps = append(steps, s.step(centre, s.weighted(centre, nearWeight), routes, slopes, damping))
		}
		s.try(ctx, steps...)
		if s.lossOf(s.best(nearWeight), nearWeight) > (1-leastProgress)*loss {
			return
		}
	}
}

// slopes returns the routes whose price may change, and a column for each: how the residuals change with it.
func (s *refiner) slopes(ctx context.Context, centre candidate, nearWeight float64) ([]int, *mat.Dense) {
	const relativeStep = 0.02 // large enough to hide the rounding of Karma
	var routes []int
	var nudged [][]int
	by := max(1, relativeStep*float64(largest(centre.prices)))
	for j, price := range centre.prices {
		ideal := scaled(centre.prices, largest(centre.prices))
		ideal[j] -= math.Copysign(by, float64(price)-0.5) // towards 0, and so within the bound
		if prices := s.admit(ideal); prices[j] != price {
			routes = append(routes, j)
			nudged = append(nudged, prices)
		}
	}
	if routes == nil {
		return nil, nil
	}
	base := s.weighted(centre, nearWeight)
	slopes := mat.NewDense(len(base), len(routes), nil)
	for k, c := range s.try(ctx, nudged...) {
		column := s.weighted(c, nearWeight)
		floats.Sub(column, base)
		floats.Scale(1/float64(c.prices[routes[k]]-centre.prices[routes[k]]), column)
		slopes.SetCol(k, column)
	}
	return routes, slopes
}

// step returns the prices that minimise the damped linear model within the bound on
// prices. It uses projected Gauss–Seidel sweeps on the normal equations.
func (s *refiner) step(centre candidate, residuals []float64, routes []int, slopes *mat.Dense, damping float64) []int {
	const sweeps = 2000
	var normal mat.Dense
	var gradient mat.VecDense
	normal.Mul(slopes.T(), slopes)
	gradient.MulVec(slopes.T(), mat.NewVecDense(len(residuals), residuals))
	damping = damping*mat.Trace(&normal)/float64(len(routes)) + math.SmallestNonzeroFloat64
	move, bound := make([]float64, len(routes)), float64(s.review.MaxPrice)
	ideal := scaled(centre.prices, largest(centre.prices))
	for range sweeps {
		for k, j := range routes {
			slope := gradient.AtVec(k) + floats.Dot(normal.RawRowView(k), move) + damping*move[k]
			ideal[j] = min(max(ideal[j]-slope/(normal.At(k, k)+damping), -bound), bound)
			move[k] = ideal[j] - float64(centre.prices[j])
		}
	}
	return s.admit(ideal)
}
