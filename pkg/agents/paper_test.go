package agents_test

// These tests check the claims of section III of "Urgency-aware Routing in Single
// Origin-destination Itineraries through Artificial Currencies". Routes count from 0 here.

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/oracle"
)

// A problem is one traveller's choice, which is the paper's Problem II.2.
type problem struct {
	oracle.Traveller
	prices     []int
	discomfort []float64
}

// drawProblem takes prices and discomforts from few values, so that ties and dominated routes are common.
func drawProblem(r *rand.Rand) problem {
	p := problem{Traveller: oracle.Traveller{
		Karma: r.IntN(400), Reserve: r.IntN(250), Horizon: 1 + r.IntN(6), Urgency: 0.01 + 4*r.Float64(), MeanUrgency: 0.2 + 3*r.Float64(),
	}}
	for range 2 + r.IntN(7) {
		p.prices, p.discomfort = append(p.prices, 10*r.IntN(12)-40), append(p.discomfort, float64(2+r.IntN(6))/4)
	}
	p.prices[r.IntN(len(p.prices))] = -10 * r.IntN(4)
	return p
}

func (p problem) menu() *agents.Menu {
	menu := agents.NewMenu(p.prices, p.Horizon, p.MeanUrgency)
	menu.Show(p.discomfort)
	return menu
}

// leastKarma is the bound of Lemma III.1.
func (p problem) leastKarma() int { return max(0, p.Reserve+slices.Min(p.prices)*(p.Horizon+1)) }

func TestLemmaIII1AChoiceIsFeasibleExactlyFromTheLeastKarma(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	for range 2000 {
		p := drawProblem(r)
		for _, p.Karma = range []int{p.Karma, p.leastKarma(), max(0, p.leastKarma()-1)} {
			want := p.Karma < p.leastKarma()
			if _, got := p.Costs(p.discomfort, p.prices); got != want {
				t.Fatalf("%+v: the linear programme is infeasible: %v, want %v", p, got, want)
			}
			if got := p.menu().Stranded(p.Karma, p.Reserve); got != want {
				t.Fatalf("%+v: Stranded is %v, want %v", p, got, want)
			}
		}
	}
}

// reduced returns the routes that are in neither of the sets J_u and J_e of Theorem III.1.
func (p problem) reduced() (routes []int) {
	for j, d := range p.discomfort {
		keep := true
		for i, other := range p.discomfort {
			unreasonable := other < d && p.prices[i] <= p.prices[j]
			equivalent := other == d && (p.prices[i] < p.prices[j] || p.prices[i] == p.prices[j] && i < j)
			keep = keep && !unreasonable && !equivalent
		}
		if keep {
			routes = append(routes, j)
		}
	}
	return routes
}

func TestTheoremIII1DominatedAndEquivalentRoutesCanBeLeftOut(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 2))
	for range 5000 {
		p := drawProblem(r)
		p.Karma += p.leastKarma()
		routes, small := p.reduced(), problem{Traveller: p.Traveller}
		for _, j := range routes {
			small.prices, small.discomfort = append(small.prices, p.prices[j]), append(small.discomfort, p.discomfort[j])
		}
		for _, band := range p.menu().Bands(nil, p.Karma, p.Reserve) {
			if !slices.Contains(routes, band.Route) {
				t.Fatalf("part i, %+v: route %d is chosen, but only %v are reasonable", p, band.Route, routes)
			}
		}
		// The paper misprints the second inequality of part ii.
		for _, j := range routes {
			for _, i := range routes {
				if i != j && (p.prices[j] > p.prices[i]) != (p.discomfort[j] < p.discomfort[i]) {
					t.Fatalf("part ii, %+v: of routes %d and %d, the dearer is not the more comfortable", p, i, j)
				}
			}
		}
		costs, _ := p.Costs(p.discomfort, p.prices)
		best, _ := small.menu().Best(p.Karma, p.Reserve, p.Urgency, 0)
		if costs[routes[best]] > slices.Min(costs)+1e-12 {
			t.Fatalf("part iii, %+v: route %d is best among %v, but all routes cost %v", p, routes[best], routes, costs)
		}
	}
}

// karmaFor is the paper's k(j1, j2): the Karma for route j1 today and route j2 on each day of the horizon.
func (p problem) karmaFor(today, later int) int {
	return p.Reserve + p.prices[today] + p.Horizon*p.prices[later]
}

// plannedDiscomfort is the paper's dᵀȳ*_j: the mean discomfort of the best plan after taking route j today.
func (p problem) plannedDiscomfort(j int) float64 {
	k, d := p.Karma, p.discomfort
	if k >= p.karmaFor(j, 0) {
		return d[0]
	}
	least := math.Inf(1)
	for a := range d {
		partner, slope := -1, math.Inf(1) // the paper's ĵ_a
		for i := range d {
			if i == a || k < min(p.karmaFor(j, a), p.karmaFor(j, i)) || k > max(p.karmaFor(j, a), p.karmaFor(j, i)) {
				continue
			}
			if s := (d[i] - d[a]) / float64(p.prices[a]-p.prices[i]); s < slope {
				partner, slope = i, s
			}
		}
		if partner >= 0 {
			mix := float64(k-p.karmaFor(j, partner))*d[a] - float64(k-p.karmaFor(j, a))*d[partner]
			least = min(least, mix/float64(p.Horizon*(p.prices[a]-p.prices[partner])))
		}
	}
	return least
}

// indifference is the paper's γ_ij for i < j: the urgency, divided by its mean, above which route i beats route j.
// Its condition is that of the paper's extended version.
func (p problem) indifference(i, j int) float64 {
	if p.Karma < max(0, p.prices[i], p.karmaFor(i, len(p.prices)-1)) {
		return math.Inf(1)
	}
	return float64(p.Horizon) * (p.plannedDiscomfort(i) - p.plannedDiscomfort(j)) / (p.discomfort[j] - p.discomfort[i])
}

// thresholds returns the paper's γ_0 to γ_n. Route j is best from γ[j+1] to γ[j] times the mean urgency.
func (p problem) thresholds(lowest, highest float64) []float64 {
	n := len(p.prices)
	gamma := make([]float64, n+1)
	gamma[0], gamma[n] = highest/p.MeanUrgency, lowest/p.MeanUrgency
	for j := n - 1; j > 0; j-- {
		lower, upper := math.Inf(-1), math.Inf(1)
		for i := range n {
			if i < j {
				upper = min(upper, p.indifference(i, j))
			} else if i > j {
				lower = max(lower, p.indifference(j, i))
			}
		}
		if gamma[j] = gamma[j+1]; upper >= lower {
			gamma[j] = min(max(upper, gamma[n]), gamma[0])
		}
	}
	return gamma
}

func TestTheoremIII2TheClosedFormThresholdsAreThoseOfBands(t *testing.T) {
	for name, urgency := range map[string]struct{ lowest, highest float64 }{
		"the paper's urgencies":                  {0, 2},
		"a mean of 3":                            {0, 6},
		"a lowest urgency above 0":               {0.6, 1.4},
		"a mean of 0.35 and a lowest one of 0.2": {0.2, 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			r, inside := rand.New(rand.NewPCG(3, 3)), 0
			for range 3000 {
				// The theorem needs falling prices and rising discomforts.
				p := problem{Traveller: drawProblem(r).Traveller, prices: []int{-r.IntN(50)}, discomfort: []float64{8}}
				for range 1 + r.IntN(6) {
					p.prices = slices.Insert(p.prices, 0, p.prices[0]+1+r.IntN(40))
					p.discomfort = slices.Insert(p.discomfort, 0, p.discomfort[0]-0.05-r.Float64())
				}
				p.MeanUrgency, p.Karma = (urgency.lowest+urgency.highest)/2, p.Karma+p.leastKarma()
				bands, gamma := p.menu().Bands(nil, p.Karma, p.Reserve), p.thresholds(urgency.lowest, urgency.highest)
				for j := 1; j < len(p.prices); j++ {
					got := urgency.highest // from which the traveller takes a route before j
					if i := slices.IndexFunc(bands, func(b agents.Band) bool { return b.Route < j }); i >= 0 {
						got = min(max(bands[i].From, urgency.lowest), urgency.highest)
					}
					if want := p.MeanUrgency * gamma[j]; !(math.Abs(got-want) < 1e-9) {
						t.Fatalf("%+v: threshold %d is %v in the bands %v, and %v in the paper", p, j, got, bands, want)
					}
					if urgency.lowest < got && got < urgency.highest {
						inside++
					}
				}
			}
			if inside < 1000 {
				t.Errorf("only %d thresholds lay inside the range of urgency", inside)
			}
		})
	}
}
