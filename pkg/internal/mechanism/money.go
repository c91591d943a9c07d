package mechanism

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"karmasim/pkg/agents"
)

// Money is a toll. A traveller's cost of a route is their urgency times its discomfort,
// plus its toll divided by their value of time. Nobody plans ahead or runs out of money,
// so balances play no part and stay as they are.
type Money struct{}

// Traits implements [Mechanism].
func (Money) Traits(g agents.Group) Traits {
	return Traits{MeanUrgency: g.Urgency.Expected(), ValueOfTime: g.ValueOfTime}
}

// Budgeted implements [Mechanism].
func (Money) Budgeted() bool { return false }

// Bounds implements [Mechanism].
func (Money) Bounds([]int, Traits) Bounds { return Bounds{} }

// Settle implements [Mechanism].
func (Money) Settle(received, before []int32) error {
	if most := slices.Max(received); most > 0 {
		return fmt.Errorf("a user is paid %d, but a toll is never negative", most)
	}
	copy(received, before)
	return nil
}

// Menu implements [Mechanism].
func (Money) Menu(tolls []int, t Traits) Menu {
	m := &tollMenu{valueOfTime: t.ValueOfTime}
	m.Reprice(tolls)
	return m
}

type tollMenu struct {
	valueOfTime float64
	tolls       []float64 // in units of discomfort
	byToll      []int
	discomfort  []float64
	bands       []agents.Band // which are the same for every traveller
}

func (m *tollMenu) Reprice(tolls []int) {
	m.tolls, m.byToll = m.tolls[:0], m.byToll[:0]
	for j, toll := range tolls {
		m.tolls = append(m.tolls, float64(toll)/m.valueOfTime)
		m.byToll = append(m.byToll, j)
	}
	slices.SortStableFunc(m.byToll, func(i, j int) int { return cmp.Compare(tolls[i], tolls[j]) })
}

// Show finds the lower envelope of the routes' costs, each of which is a line in urgency.
func (m *tollMenu) Show(discomfort []float64) {
	m.discomfort = append(m.discomfort[:0], discomfort...)
	m.bands = m.bands[:0]
	least := math.Inf(1)
	for _, j := range m.byToll {
		if discomfort[j] >= least { // a cheaper route is as comfortable
			continue
		}
		next := agents.Band{Route: j}
		least = discomfort[j]
		for len(m.bands) > 0 {
			last := m.bands[len(m.bands)-1]
			if from := (m.tolls[j] - m.tolls[last.Route]) / (discomfort[last.Route] - least); from > last.From {
				next.From = from
				break
			}
			m.bands = m.bands[:len(m.bands)-1]
		}
		m.bands = append(m.bands, next)
	}
}

func (m *tollMenu) Bands(dst []agents.Band, _, _ int) []agents.Band {
	return append(dst[:0], m.bands...)
}

func (m *tollMenu) Best(_, _ int, urgency float64, current int) (best int, regret float64) {
	for _, band := range m.bands {
		if band.From <= urgency {
			best = band.Route
		}
	}
	if math.IsInf(m.discomfort[current], 1) {
		return best, math.Inf(1)
	}
	return best, max(0, urgency*(m.discomfort[current]-m.discomfort[best])+m.tolls[current]-m.tolls[best])
}

func (m *tollMenu) Later(dst []float64, _, _ int) {
	for j, toll := range m.tolls {
		dst[j] = toll
		if math.IsInf(m.discomfort[j], 1) {
			dst[j] = math.Inf(1)
		}
	}
}

func (*tollMenu) Stranded(_, _ int) bool { return false }
