package equilibrium

import (
	"context"
	"math"
	"slices"

	"karmasim/pkg/network"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A corner is a point near a fixed point, with its weight in it.
type corner struct {
	at     []float64
	weight float64
}

// A simplicial is a bounded map F, which may be steep or jump, whose fixed point
// is found by Merrill's restart method.
//
// One restart lays Freudenthal's triangulation over two copies of the space. On
// the first, vertices carry an affine map whose zero is the starting point; on
// the second they carry F(x) − x. Pivoting follows the zero of the interpolated
// labels from the first copy to the second, and the next restart begins there
// on a finer mesh.
//
// The affine map start − x always arrives. The slopes of the last simplex
// (Saigal's acceleration) make a restart a Newton step when F is smooth, but may
// lead astray when it is not, so they get a short trial first.
//
// F jumps where two discomforts tie. Those places run along the faces of the
// triangulation if a step changes each route's discomfort alike, which takes up to
// ten times fewer pivots. So the grid is stretched where discomfort is flat.
type simplicial struct {
	f      func(dst, x []float64, mesh float64) // may be as rough as the mesh allows
	routes network.Network                      // x has their shares, once or several times over
}

// spacing returns the grid's spacing in each coordinate, around x: mesh for the steepest route.
func (s simplicial) spacing(x []float64, mesh float64) []float64 {
	steps := make([]float64, len(x))
	for i, share := range x {
		if r := s.routes[i%len(s.routes)]; !r.Closed {
			steps[i] = (r.Discomfort(max(share, 0)+mesh) - r.Discomfort(share-mesh)) / mesh
		}
	}
	steepest := slices.Max(steps)
	for i, slope := range steps {
		if steps[i] = mesh; steepest > 0 {
			steps[i] = min(mesh*steepest/slope, mesh*maxStretch)
		}
	}
	return steps
}

const maxStretch = 30

// solve returns the corners of a simplex at most finest wide, whose weighted
// mean is also the weighted mean of their images. If pivots run out or ctx ends
// first, it returns the last simplex found, and false.
func (s simplicial) solve(ctx context.Context, start []float64, mesh, finest float64) ([]corner, bool) {
	n := len(start)
	x := slices.Clone(start)
	best := []corner{{at: start, weight: 1}}
	var slopes *mat.Dense
	mesh = max(mesh, finest)
	patience, smooth := 10*(n+1)*(n+1), true
	for restart := 0; restart < 60 && ctx.Err() == nil; restart++ {
		pivots := patience
		if slopes != nil {
			pivots = 12 * (n + 1)
		}
		p := newPath(func(dst, x []float64) { s.f(dst, x, mesh) }, x, s.spacing(x, mesh), slopes, restart)
		used, arrived := p.follow(ctx, pivots)
		switch {
		case !arrived && slopes != nil:
			slopes, smooth = nil, false
			continue
		case !arrived: // the fixed point is far away on this mesh
			x, mesh, patience = mean(p.corners()), 3*mesh, patience+patience/4
			continue
		}
		if best = p.corners(); mesh <= finest {
			return best, true
		}
		shrink := 3.0
		if used <= 3*(n+1) {
			shrink, smooth = 8, true
		}
		if x, slopes = mean(best), nil; smooth {
			slopes = p.slopes()
		}
		if mesh /= shrink; mesh < 1.7*finest { // a restart costs the same however little it refines
			mesh = finest
		}
		patience = max(patience, 100*(n+1)*(n+1)) // from here on, a long path is a narrow valley and not a bad start
	}
	return best, false
}

func mean(corners []corner) []float64 {
	x := make([]float64, len(corners[0].at))
	for _, c := range corners {
		floats.AddScaled(x, c.weight, c.at)
	}
	return x
}

// A path is one restart. Coordinate n of the grid tells the two copies apart.
type path struct {
	f             func(dst, x []float64)
	n             int
	start, origin []float64
	mesh          []float64
	affine        *mat.Dense // nil is minus the identity

	vertices []*vertex // n+2 of them, each one step beyond the one before
	steps    []int     // the coordinate of each of those steps
	basis    []*vertex // the n+1 whose labels mix to zero
	inverse  *mat.Dense
}

type vertex struct {
	grid  []int
	label []float64 // 1, then the label in units of the mesh
}

func newPath(f func(dst, x []float64), start, mesh []float64, affine *mat.Dense, restart int) *path {
	n := len(start)
	p := &path{f: f, n: n, start: start, mesh: mesh, affine: affine, inverse: mat.NewDense(n+1, n+1, nil)}
	for j, x := range start {
		// The start lies a little off the first simplex's centre, because twin
		// routes would otherwise tie in the ratio test.
		_, off := math.Modf(math.Sqrt(float64(2+j+restart*n)) * math.Pi)
		p.origin = append(p.origin, x-mesh[j]*(float64(n-j)+0.4*(off-0.5))/float64(n+1))
	}
	grid := make([]int, n+1)
	for k := range n + 2 {
		if k > 0 {
			p.steps = append(p.steps, k-1)
			grid[k-1]++
		}
		v := &vertex{grid: slices.Clone(grid), label: make([]float64, n+1)}
		p.relabel(v)
		p.vertices = append(p.vertices, v)
	}
	p.basis = slices.Clone(p.vertices[:n+1])
	return p
}

func (p *path) position(dst []float64, v *vertex) []float64 {
	for j, o := range p.origin {
		dst = append(dst, o+p.mesh[j]*float64(v.grid[j]))
	}
	return dst
}

func (p *path) relabel(v *vertex) {
	x, label := p.position(make([]float64, 0, p.n), v), v.label[1:]
	switch {
	case v.grid[p.n] == 1:
		p.f(label, x)
		floats.Sub(label, x)
	case p.affine == nil:
		floats.SubTo(label, p.start, x)
	default:
		floats.Sub(x, p.start)
		for i := range label {
			label[i] = floats.Dot(p.affine.RawRowView(i), x)
		}
	}
	floats.Div(label, p.mesh)
	v.label[0] = 1
}

// follow pivots until the basis lies wholly on the second copy.
func (p *path) follow(ctx context.Context, limit int) (pivots int, arrived bool) {
	entering := p.vertices[p.n+1]
	column := make([]float64, p.n+1)
	for ; pivots < limit && ctx.Err() == nil; pivots++ {
		if pivots%256 == 0 && !p.invert() {
			break
		}
		leaving := p.exchange(entering, column)
		k := slices.Index(p.vertices, leaving)
		if k == 0 && p.steps[0] == p.n {
			return pivots + 1, true
		}
		if k < 0 || k == p.n+1 && p.steps[p.n] == p.n {
			break // only rounding can end the path here
		}
		p.reflect(k)
		p.relabel(leaving)
		entering = leaving
	}
	return pivots, false
}

// invert computes the basis' inverse afresh, which sheds the updates' rounding.
func (p *path) invert() bool {
	labels := mat.NewDense(p.n+1, p.n+1, nil)
	for k, v := range p.basis {
		labels.SetCol(k, v.label)
	}
	// A jump in F makes the basis ill-conditioned by nature; only a singular one is of no use.
	err := p.inverse.Inverse(labels)
	return err == nil || err != mat.Condition(math.Inf(1)) //nolint:errorlint // gonum returns the value itself
}

// exchange brings a vertex into the basis and returns the one whose weight reaches 0 first.
func (p *path) exchange(entering *vertex, column []float64) *vertex {
	out, least := -1, math.Inf(1)
	for k := range column {
		row := p.inverse.RawRowView(k)
		column[k] = floats.Dot(row, entering.label)
		if ratio := max(row[0], 0) / column[k]; column[k] > 1e-13 && ratio < least {
			out, least = k, ratio
		}
	}
	if out < 0 {
		return nil
	}
	pivot := p.inverse.RawRowView(out)
	floats.Scale(1/column[out], pivot)
	for k, c := range column {
		if k != out {
			floats.AddScaled(p.inverse.RawRowView(k), -c, pivot)
		}
	}
	leaving := p.basis[out]
	p.basis[out] = entering
	return leaving
}

// reflect moves vertex k across the facet opposite it, to the neighbouring simplex.
func (p *path) reflect(k int) {
	v, last := p.vertices[k], p.n+1
	switch k {
	case 0:
		step := p.steps[0]
		copy(v.grid, p.vertices[last].grid)
		v.grid[step]++
		copy(p.vertices, p.vertices[1:])
		copy(p.steps, p.steps[1:])
		p.vertices[last], p.steps[p.n] = v, step
	case last:
		step := p.steps[p.n]
		copy(v.grid, p.vertices[0].grid)
		v.grid[step]--
		copy(p.vertices[1:], p.vertices)
		copy(p.steps[1:], p.steps)
		p.vertices[0], p.steps[0] = v, step
	default:
		v.grid[p.steps[k-1]]--
		v.grid[p.steps[k]]++
		p.steps[k-1], p.steps[k] = p.steps[k], p.steps[k-1]
	}
}

// corners returns the basis' vertices that have weight.
func (p *path) corners() []corner {
	var corners []corner
	total := 0.0
	for k, v := range p.basis {
		if w := p.inverse.At(k, 0); w > 0 && !math.IsInf(w, 1) {
			corners = append(corners, corner{p.position(nil, v), w})
			total += w
		}
	}
	if len(corners) == 0 {
		return []corner{{p.start, 1}}
	}
	for k := range corners {
		corners[k].weight /= total
	}
	return corners
}

// slopes returns the Jacobian of F(x) − x on the simplex where the path arrived.
func (p *path) slopes() *mat.Dense {
	slopes := mat.NewDense(p.n, p.n, nil)
	for k := 1; k <= p.n; k++ {
		for i := range p.n {
			slopes.Set(i, p.steps[k], (p.vertices[k+1].label[i+1]-p.vertices[k].label[i+1])*p.mesh[i]/p.mesh[p.steps[k]])
		}
	}
	return slopes
}
