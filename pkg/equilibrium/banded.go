package equilibrium

import "gonum.org/v1/gonum/floats"

// leak is the chance that a step ends the chain's walk. It is far too small to show
// within any number of days that could be simulated.
const leak = 1e-15

// A bandedChain is a Markov chain on the states 0 to n−1, whose steps go at most
// down states down and up states up. Its transition matrix is stored as that band.
type bandedChain struct {
	n, down, up int
	chance      []float64 // of each step; see at
	leaks       []float64 // by state: the chance that the walk ends there
	exit        []float64 // by state: the chance of ending or stepping down, once the states above are eliminated
}

func (b *bandedChain) reset(n, down, up int) {
	b.n, b.down, b.up = n, down, up
	b.chance = zeroed(b.chance, n*(down+1+up))
	b.leaks = zeroed(b.leaks, n)
	b.exit = zeroed(b.exit, n)
}

// zeroed returns n zeros, in the memory of s if they fit.
func zeroed(s []float64, n int) []float64 { return append(s[:0], make([]float64, n)...) }

// at returns the index of the chance of stepping from one state to another.
func (b *bandedChain) at(from, to int) int { return from*(b.down+b.up) + b.down + to }

// longRun turns a distribution over the states at the start into the long-run share
// of time in each state. It overwrites the chances, and takes about n·down·up operations.
//
// It counts the visits of a walk that ends with a tiny chance at each step. That has
// one answer even for a chain that is reducible or periodic. It eliminates states from
// the top by the GTH algorithm (Grassmann, Taksar and Heyman 1985), and then substitutes
// back. GTH never subtracts, and so keeps the tiny chance to full precision.
func (b *bandedChain) longRun(mass []float64) {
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
			// A smaller chance would only lead to subnormal numbers, which are slow.
			if via := b.chance[b.at(i, m)] / b.exit[m]; via > 1e-200 {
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
