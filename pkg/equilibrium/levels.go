package equilibrium

import (
	"slices"

	"gonum.org/v1/gonum/stat"
)

// LevelsOf sums up some days' numbers of travellers as a few kinds of day. It
// splits the days in two where that explains the most variance, as a regression tree
// does. Each kind multiplies the unknowns of a steady state, so more routes get fewer kinds.
func LevelsOf(travellers []int, users, routes int) (levels []Level) {
	var shares []float64
	for _, n := range travellers {
		shares = append(shares, float64(n)/float64(users))
	}
	slices.Sort(shares)
	const (
		maxKinds    = 3    // enough for weekdays, Saturdays and Sundays
		maxUnknowns = 24   // routes times kinds; beyond it a steady state takes seconds
		leastSpread = 0.02 // the standard deviation of the share that a split must explain
	)
	kinds := [][]float64{shares}
	for len(kinds) < min(maxKinds, maxUnknowns/routes) {
		kind, at, most := 0, 0, leastSpread*leastSpread*float64(len(shares))
		for k, days := range kinds {
			if i, explained := bestSplit(days); explained > most {
				kind, at, most = k, i, explained
			}
		}
		if at == 0 { // no split explains enough
			break
		}
		kinds = slices.Replace(kinds, kind, kind+1, kinds[kind][:at], kinds[kind][at:])
	}
	for _, days := range kinds {
		levels = append(levels, Level{Share: stat.Mean(days, nil), Weight: float64(len(days))})
	}
	return levels
}

// bestSplit returns where to cut ascending values in two, and the sum of squares that this explains.
func bestSplit(values []float64) (at int, explained float64) {
	mean, n, excess := stat.Mean(values, nil), float64(len(values)), 0.0
	for i := 1; i < len(values); i++ {
		excess += values[i-1] - mean
		if e := excess * excess * n / (float64(i) * (n - float64(i))); e > explained {
			at, explained = i, e
		}
	}
	return at, explained
}
