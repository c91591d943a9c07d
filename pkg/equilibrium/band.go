package equilibrium

import "gonum.org/v1/gonum/floats"

// leak is the chance that a step ends the walk. It is small enough not to show
// beside any mixing time that a simulation could reach.
const leak = 1e-15

// A band is a Markov chain on the states 0 to n−1 whose steps go at most down
// states down and up states up.
type band struct {
	n, down, up int
	chance      []float64 // a row of down+1+up for each state
	leaks, exit []float64
}

func (b *band) reset(n, down, up int) {
	b.n, b.down, b.up = n, down, up
	b.chance, b.leaks, b.exit = resize(b.chance, n*(down+1+up)), resize(b.leaks, n), resize(b.exit, n)
	clear(b.chance)
}

// at returns the index of the chance of stepping from one state to another.
func (b *band) at(from, to int) int { return from*(b.down+b.up) + b.down + to }

// occupy turns a distribution at the start into the long-run share of time in
// each state, and destroys the chances. It takes about n·down·up operations.
//
// The walk is ended with a tiny chance at each step and its visits are counted,
// which has one answer even for a chain that is reducible or periodic. States
// are eliminated from the top by the method of Grassmann, Taksar and Heyman,
// which never subtracts, and so keeps that tiny chance to full precision.
func (b *band) occupy(mass []float64) {
	for i := range b.leaks {
		b.leaks[i] = leak
	}
	for m := b.n - 1; m >= 0; m-- {
		lowest := max(0, m-b.down)
		row := b.chance[b.at(m, lowest):b.at(m, m)]
		b.exit[m] = b.leaks[m] + floats.Sum(row)
		if mass[m] != 0 {
			floats.AddScaled(mass[lowest:m], mass[m]/b.exit[m], row)
		}
		for i := max(0, m-b.up); i < m; i++ {
			if via := b.chance[b.at(i, m)] / b.exit[m]; via > 1e-200 { // less would only breed denormal numbers
				floats.AddScaled(b.chance[b.at(i, lowest):b.at(i, m)], via, row)
				b.leaks[i] += via * b.leaks[m]
			}
		}
	}
	for m := range b.n {
		mass[m] /= b.exit[m]
		highest := min(m+b.up, b.n-1)
		floats.AddScaled(mass[m+1:highest+1], mass[m], b.chance[b.at(m, m)+1:b.at(m, highest)+1])
	}
	floats.Scale(1/floats.Sum(mass), mass)
}
