// Package simplicial finds a fixed point x = F(x) of the shares on parallel routes,
// where F is the travellers' response to the discomforts at x. F is steep, and it
// jumps where two discomforts tie, so plain iteration does not converge.
//
// The method is Merrill's restart algorithm (Merrill 1972; Todd, "The Computation
// of Fixed Points and Applications", 1976), which needs no derivatives. One restart
// lays Freudenthal's triangulation over two layers of the space. Vertices on the
// first layer are labelled by an affine map whose zero is the starting point, and
// those on the second by F(x) − x. Pivoting, as in the simplex method, follows the
// zero of the interpolated labels from the first layer to the second. The next
// restart begins there, on a finer mesh.
package simplicial

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"karmasim/pkg/network"
)

// These were tuned for the fewest evaluations of F on random corridors. They are
// part of the model version: other values give other, equally good, equilibria.
const (
	maxRestarts = 60  // far more than any mesh needs; it only ends a search that is lost
	maxStretch  = 30  // the widest spacing of the grid, as a multiple of the mesh
	slowShrink  = 3.0 // the mesh is divided by this after a restart,
	fastShrink  = 8.0 // or by this after one so short that F must be smooth
	lastShrink  = 1.7 // a mesh within this factor of the finest is skipped, as it would cost a whole restart

	// Limits on the pivots of one restart, for n coordinates.
	smoothPivots = 3   // times n+1: a restart this short shows that F is smooth
	newtonPivots = 12  // times n+1: for a restart that uses the last simplex's slopes
	firstPivots  = 10  // times (n+1)²: until a restart has arrived, a long path means too fine a mesh
	laterPivots  = 100 // times (n+1)²: afterwards it means a narrow valley, which is worth following
)

// A Vertex is a corner of the final simplex, with its weight in the fixed point.
type Vertex struct {
	At     []float64
	Weight float64
}

// A Problem is a bounded map whose fixed point is wanted.
type Problem struct {
	// F sets dst to the response to x. It may round its result to about the mesh.
	F func(dst, x []float64, mesh float64)
	// Routes are those that x has the shares of, once or several times over.
	Routes network.Network
	// Progress, if set, is told before each evaluation of F about what fraction of the work is done.
	Progress func(fraction float64)
}

// Solve refines from the given mesh down to the finest. It returns the vertices
// of the last simplex, whose weighted mean is also the weighted mean of their
// images under F. If the restarts run out or ctx ends first, arrived is false and
// the vertices are those of the last simplex that was found.
//
// With the affine map start − x, a restart always arrives. With the slopes of the
// last simplex it is a Newton step where F is smooth (Saigal 1977), but can go
// astray elsewhere. So those slopes get only a short trial.
func (p Problem) Solve(ctx context.Context, start []float64, mesh, finest float64) (vertices []Vertex, arrived bool) {
	size := len(start) + 1
	x := slices.Clone(start)
	vertices = []Vertex{{At: start, Weight: 1}}
	var slopes *mat.Dense
	mesh = max(mesh, finest)
	coarsest := mesh
	limit := firstPivots * size * size
	smooth := true
	for restart := 0; restart < maxRestarts && ctx.Err() == nil; restart++ {
		pivots := limit
		if slopes != nil {
			pivots = newtonPivots * size
		}
		evaluations := 0
		evaluate := func(dst, x []float64) {
			evaluations++
			if p.Progress != nil {
				// A restart takes about size² evaluations, and gains a factor of slowShrink.
				within := math.Log(slowShrink) * float64(evaluations) / float64(evaluations+size*size/2)
				p.Progress((max(0, math.Log(coarsest/mesh)) + within) / math.Log(slowShrink*coarsest/finest))
			}
			p.F(dst, x, mesh)
		}
		path := newPath(evaluate, x, p.spacing(x, mesh), slopes, restart)
		used, ok := path.follow(ctx, pivots)
		switch {
		case !ok && slopes != nil:
			slopes, smooth = nil, false
			continue
		case !ok: // the fixed point is many steps of this mesh away
			x = Mean(path.weighted())
			mesh *= slowShrink
			limit += limit / 4
			continue
		}
		vertices = path.weighted()
		if mesh <= finest {
			return vertices, true
		}
		shrink := slowShrink
		if used <= smoothPivots*size {
			shrink, smooth = fastShrink, true
		}
		x, slopes = Mean(vertices), nil
		if smooth {
			slopes = path.slopes()
		}
		mesh /= shrink
		if mesh < lastShrink*finest {
			mesh = finest
		}
		limit = max(limit, laterPivots*size*size)
	}
	return vertices, false
}

// spacing returns the grid's spacing in each coordinate around x. The steepest
// route gets the mesh, and flatter ones more, so that a step changes each route's
// discomfort alike. The places where two discomforts tie then run along faces of
// the triangulation, which takes up to ten times fewer pivots.
func (p Problem) spacing(x []float64, mesh float64) []float64 {
	steps := make([]float64, len(x))
	for i, share := range x {
		if r := p.Routes[i%len(p.Routes)]; !r.Closed {
			steps[i] = (r.Discomfort(max(share, 0)+mesh) - r.Discomfort(share-mesh)) / mesh
		}
	}
	steepest := slices.Max(steps)
	for i, slope := range steps {
		steps[i] = mesh
		if steepest > 0 {
			steps[i] = min(mesh*steepest/slope, mesh*maxStretch)
		}
	}
	return steps
}

// Mean returns the weighted mean of the vertices, which approximates the fixed point.
func Mean(vertices []Vertex) []float64 {
	x := make([]float64, len(vertices[0].At))
	for _, v := range vertices {
		floats.AddScaled(x, v.Weight, v.At)
	}
	return x
}
