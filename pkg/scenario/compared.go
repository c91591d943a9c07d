package scenario

import (
	"cmp"
	"fmt"
	"slices"
)

// Under returns the scenario to simulate for a mechanism in a comparison, with a notice for each
// thing that it leaves out. Prices, credits, the prices of incidents and a designer's name and
// highest price are for the scenario's own mechanism, so any other mechanism goes without them.
// If the scenario's mechanism is [None], they are taken to be for Karma.
func (s Scenario) Under(mechanism string) (_ Scenario, notices []string, err error) {
	own := Karma
	if s.tolled() {
		own = s.Mechanism
	}
	if s, err = s.With(); err != nil { // a copy that is safe to change
		return s, nil, err
	}
	leftOut := func(what string) {
		notice := fmt.Sprintf("%s only under the scenario's own mechanism, %s", what, own)
		if !slices.Contains(notices, notice) {
			notices = append(notices, notice)
		}
	}
	if cmp.Or(mechanism, Karma) != own {
		for i, g := range s.Groups {
			s.Groups[i].Credit = 0
			if g.Credit != 0 {
				leftOut("the groups' Karma credits apply")
			}
		}
		var changes []Change
		for _, c := range s.Changes {
			if c.Price != nil {
				leftOut("the prices that incidents set apply")
			}
			c.Price = nil
			if !c.setsNothing() {
				changes = append(changes, c)
			}
		}
		s.Changes = changes
		if d := s.Designer; d != nil && mechanism != None && (d.Name != BuiltinDesigner || d.MaxPrice != 0) {
			d.Name, d.MaxPrice = BuiltinDesigner, 0
			leftOut("the designer's name and max_price apply")
		}
	}
	s, err = s.With("mechanism=" + mechanism)
	return s, notices, err
}
