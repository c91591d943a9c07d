package simplicial

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/network"
)

const testMesh, testFinest = 0.01, 1e-7

// solve returns the fixed point of f, from a start with everyone on the first route. It checks what
// Solve promises of the vertices: that their mean is also the mean of their images.
func solve(t *testing.T, routes network.Network, f func(dst, x []float64)) []float64 {
	t.Helper()
	start := make([]float64, len(routes))
	start[0] = 1
	problem := Problem{Routes: routes, F: func(dst, x []float64, _ float64) { f(dst, x) }}
	vertices, arrived := problem.Solve(t.Context(), start, testMesh, testFinest)
	if !arrived {
		t.Fatalf("the search did not arrive on %v", routes)
	}
	image, meanImage := make([]float64, len(routes)), make([]float64, len(routes))
	for _, v := range vertices {
		f(image, v.At)
		floats.AddScaled(meanImage, v.Weight, image)
	}
	x := Mean(vertices)
	if !floats.EqualApprox(x, meanImage, 1e-6) {
		t.Errorf("the vertices' mean is %v, but that of their images is %v", x, meanImage)
	}
	return x
}

// When everyone takes the most comfortable route, the response jumps wherever two routes tie.
// Its fixed point is the Wardrop equilibrium, which Selfish finds by bisection.
func TestAllOrNothingResponseGivesWardropEquilibrium(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		routes, demand := oracle.Network(r, 2+r.IntN(6)), 0.3+0.7*r.Float64()
		if len(routes) > 4 {
			routes[r.IntN(len(routes))].Closed = true
		}
		got := solve(t, routes, func(dst, x []float64) {
			clear(dst)
			dst[floats.MinIdx(routes.Discomforts(x))] = demand
		})
		if want := routes.Selfish(demand); !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("shares on %v are %v, want %v", routes, got, want)
		}
	}
}

// A logit response is smooth, so that the restarts are Newton steps, and heavily damped iteration converges too.
func TestLogitResponseAgreesWithDampedIteration(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		routes, sharpness := oracle.Network(r, 2+r.IntN(5)), 1+9*r.Float64()
		logit := func(dst, x []float64) {
			d := routes.Discomforts(x)
			for j := range d {
				dst[j] = math.Exp(sharpness * (slices.Min(d) - d[j]))
			}
			floats.Scale(1/floats.Sum(dst), dst)
		}
		want, image := make([]float64, len(routes)), make([]float64, len(routes))
		for range 3000 {
			logit(image, want)
			floats.AddScaled(want, 0.01, floats.SubTo(image, image, want))
		}
		if got := solve(t, routes, logit); !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("shares on %v are %v, want %v", routes, got, want)
		}
	}
}

func TestSlopesAreTheJacobianOfAnAffineMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	for n := 1; n <= 6; n++ {
		a, start, mesh := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
		a.Apply(func(int, int, float64) float64 { return (r.Float64() - 0.5) / float64(n) }, a)
		for j := range n {
			start[j], mesh[j] = r.Float64(), 0.05+0.1*r.Float64()
		}
		// F(x) − x is then A·x − x.
		p := newPath(func(dst, x []float64) {
			mat.NewVecDense(n, dst).MulVec(a, mat.NewVecDense(n, x))
		}, start, mesh, nil, 0)
		if _, arrived := p.follow(t.Context(), 10_000); !arrived {
			t.Fatalf("the path did not arrive in %d dimensions", n)
		}
		var want mat.Dense
		want.Sub(a, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
		if got := p.slopes(); !mat.EqualApprox(got, &want, 1e-9) {
			t.Errorf("the slopes are\n%v\nwant\n%v", mat.Formatted(got), mat.Formatted(&want))
		}
	}
}

func TestEndedContextReturnsTheStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	start := []float64{0.25, 0.75}
	problem := Problem{Routes: oracle.Network(rand.New(rand.NewPCG(1, 4)), 2), F: func(dst, _ []float64, _ float64) {
		clear(dst)
	}}
	vertices, arrived := problem.Solve(ctx, start, testMesh, testFinest)
	if arrived || !slices.Equal(Mean(vertices), start) {
		t.Errorf("got %v and arrived %v, want the start and false", vertices, arrived)
	}
}
