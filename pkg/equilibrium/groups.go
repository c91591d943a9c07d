package equilibrium

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/mechanism"
)

// groups returns the economy's groups of users, of which there is at least one.
func (e *Economy) groups() []agents.Group {
	if e.Groups == nil {
		return []agents.Group{{Share: 1, Horizon: e.Horizon, Urgency: e.Urgency}}
	}
	return e.Groups
}

// chains holds a chain for each group.
type chains []*chain

func (e *Economy) newChains(prices []int) (all chains) {
	groups := e.groups()
	for _, g := range groups {
		all = append(all, e.newChain(prices, g))
	}
	for _, level := range e.Demand {
		for i, part := range agents.Travelling(groups, level.Share) {
			all[i].travelling = append(all[i].travelling, part)
			all[i].odds = append(all[i].odds, part*level.Weight)
		}
	}
	for _, c := range all {
		if total := floats.Sum(c.odds); total > 0 {
			floats.Scale(1/total, c.odds)
		}
	}
	return all
}

// respond sets shares to G(p, d), the long-run flows at fixed discomforts. If
// visit is not nil, it is told the share of users with each Karma.
func (all chains) respond(shares, discomfort []float64, visit func(karma int, share float64)) {
	clear(shares)
	own := make([]float64, len(shares))
	for _, c := range all {
		c.respond(own, discomfort, visit)
		floats.AddScaled(shares, c.group.Share, own)
	}
}

func (all chains) approximate() bool {
	return slices.ContainsFunc(all, func(c *chain) bool { return !c.exact })
}

// WillingnessToPay returns a quantile of the money that travellers would pay to save a unit
// of discomfort, which is their urgency times their value of time.
func (e Economy) WillingnessToPay(quantile float64) float64 {
	below := func(money float64) float64 {
		var part, all float64
		for _, g := range e.groups() {
			weight := g.Share * max(1-g.StayHome, 1e-9)
			part += weight * g.Urgency.Below()(money/g.ValueOfTime)
			all += weight
		}
		return part / all
	}
	lo, hi := 0.0, 1e18 // above any urgency times any value of time
	for range 120 {
		if mid := (lo + hi) / 2; below(mid) < quantile {
			lo = mid
		} else {
			hi = mid
		}
	}
	return hi
}

func (e *Economy) mechanism() mechanism.Mechanism { return mechanism.Named(e.Mechanism) }
