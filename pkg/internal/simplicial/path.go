package simplicial

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	refactorEvery = 256   // pivots between fresh inversions of the basis
	leastPivot    = 1e-13 // a smaller element of a column is taken for rounding error
)

// A path is the sequence of simplices that one restart visits. The grid has n+1
// coordinates: the n of the map, and a last one that is 0 on the layer with the
// affine labels and 1 on the layer with the labels F(x) − x.
type path struct {
	f             func(dst, x []float64)
	n             int
	start, origin []float64
	mesh          []float64
	affine        *mat.Dense // nil is minus the identity

	vertices []*gridPoint // n+2 of them, each one step beyond the one before
	steps    []int        // the coordinate of each of those steps
	basis    []*gridPoint // the n+1 whose labels mix to zero
	inverse  *mat.Dense
}

// A gridPoint is a vertex of the triangulation.
type gridPoint struct {
	grid  []int
	label []float64 // 1, then the label in units of the mesh
}

func newPath(f func(dst, x []float64), start, mesh []float64, affine *mat.Dense, restart int) *path {
	n := len(start)
	p := &path{f: f, n: n, start: start, mesh: mesh, affine: affine, inverse: mat.NewDense(n+1, n+1, nil)}
	for j, x := range start {
		// The start lies a little off the first simplex's centre, because identical
		// routes would otherwise tie in the ratio test. The fractional parts of
		// irrational numbers make the offsets distinct, and each stays within a
		// fifth of the distance between two coordinates' offsets.
		_, off := math.Modf(math.Sqrt(float64(2+j+restart*n)) * math.Pi)
		p.origin = append(p.origin, x-mesh[j]*(float64(n-j)+0.4*(off-0.5))/float64(n+1))
	}
	grid := make([]int, n+1)
	for k := range n + 2 {
		v := &gridPoint{grid: slices.Clone(grid), label: make([]float64, n+1)}
		p.relabel(v)
		p.vertices = append(p.vertices, v)
		if k <= n {
			p.steps = append(p.steps, k)
			grid[k]++
		}
	}
	p.basis = slices.Clone(p.vertices[:n+1])
	return p
}

func (p *path) position(dst []float64, v *gridPoint) []float64 {
	for j, o := range p.origin {
		dst = append(dst, o+p.mesh[j]*float64(v.grid[j]))
	}
	return dst
}

func (p *path) relabel(v *gridPoint) {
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

// follow pivots until the basis lies wholly on the layer of F, or the limit is reached.
func (p *path) follow(ctx context.Context, limit int) (pivots int, arrived bool) {
	entering := p.vertices[p.n+1]
	column := make([]float64, p.n+1)
	for ; pivots < limit && ctx.Err() == nil; pivots++ {
		if pivots%refactorEvery == 0 && !p.invert() {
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

// invert computes the inverse of the basis afresh. That removes the rounding
// errors that the updates in exchange have added.
func (p *path) invert() bool {
	labels := mat.NewDense(p.n+1, p.n+1, nil)
	for k, v := range p.basis {
		labels.SetCol(k, v.label)
	}
	// A jump in F makes the basis ill-conditioned by nature; only a singular one is of no use.
	err := p.inverse.Inverse(labels)
	return err == nil || err != mat.Condition(math.Inf(1)) //nolint:errorlint // gonum returns the value itself
}

// exchange brings a vertex into the basis by the ratio test. It returns the one whose weight reaches 0 first, or nil.
func (p *path) exchange(entering *gridPoint, column []float64) *gridPoint {
	out, least := -1, math.Inf(1)
	for k := range column {
		row := p.inverse.RawRowView(k)
		column[k] = floats.Dot(row, entering.label)
		if ratio := max(row[0], 0) / column[k]; column[k] > leastPivot && ratio < least {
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

// weighted returns the vertices of the basis that have a weight above 0.
func (p *path) weighted() []Vertex {
	var vertices []Vertex
	total := 0.0
	for k, v := range p.basis {
		if w := p.inverse.At(k, 0); w > 0 && !math.IsInf(w, 1) {
			vertices = append(vertices, Vertex{p.position(nil, v), w})
			total += w
		}
	}
	if len(vertices) == 0 {
		return []Vertex{{p.start, 1}}
	}
	for k := range vertices {
		vertices[k].Weight /= total
	}
	return vertices
}

// slopes returns the Jacobian of F(x) − x on the simplex where the path arrived.
func (p *path) slopes() *mat.Dense {
	slopes := mat.NewDense(p.n, p.n, nil)
	for k := 1; k <= p.n; k++ {
		for i := range p.n {
			rise := p.vertices[k+1].label[i+1] - p.vertices[k].label[i+1]
			slopes.Set(i, p.steps[k], rise*p.mesh[i]/p.mesh[p.steps[k]])
		}
	}
	return slopes
}
