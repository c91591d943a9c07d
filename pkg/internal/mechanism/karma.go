package mechanism

import (
	"fmt"
	"slices"

	"karmasim/pkg/agents"
)

// Karma is the paper's mechanism. Prices are paid from a balance that is never
// negative, so spending today costs a traveller comfort on later days.
type Karma struct{}

// Traits implements [Mechanism].
func (Karma) Traits(g agents.Group) Traits {
	return Traits{Horizon: g.Horizon, MeanUrgency: g.Urgency.Expected(), Credit: g.Credit}
}

// Budgeted implements [Mechanism].
func (Karma) Budgeted() bool { return true }

// Menu implements [Mechanism].
func (Karma) Menu(prices []int, t Traits) Menu {
	return agents.NewMenu(prices, t.Horizon, t.MeanUrgency)
}

// Bounds implements [Mechanism]. The rich can pay the top price today and on every
// day of their horizon. The stranded cannot even pay the lowest price that often.
func (Karma) Bounds(prices []int, t Traits) Bounds {
	lowest, top := slices.Min(prices), slices.Max(prices)
	return Bounds{Stranded: (t.Horizon+1)*lowest - 1, Rich: (t.Horizon + 1) * top, Top: max(top, 0)}
}

// Settle implements [Mechanism].
func (Karma) Settle(received, before []int32) error {
	var signs int32
	for i, karma := range before {
		received[i] += karma
		signs |= received[i]
	}
	if signs < 0 {
		return fmt.Errorf("a user is left with %d Karma", slices.Min(received))
	}
	return nil
}
