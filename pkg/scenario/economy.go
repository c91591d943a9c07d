package scenario

import "karmasim/pkg/equilibrium"

// Economy returns the scenario's long run at its expected demand.
func (s Scenario) Economy() equilibrium.Economy {
	p := s.Population
	e := equilibrium.Economy{
		Network: s.Network(), Horizon: p.Horizon, Urgency: p.Urgency,
		Demand: []equilibrium.Level{{Share: s.Travelling(), Weight: 1}},
	}
	if s.Groups != nil || s.tolled() {
		e.Groups, e.Mechanism = s.UserGroups(), s.Mechanism
	}
	if !p.Reserve.FollowsPrices {
		e.Reserves = []equilibrium.Reserve{{Karma: p.Reserve.Karma, Weight: 1}}
	}
	return e
}
