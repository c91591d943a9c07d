package sim

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// A Setup is a scenario with what its files hold. It evaluates and designs prices, makes a
// run's first events and checks changes, for a corridor and a city alike.
type Setup struct {
	// Scenario has its number of users, and its unit of time if the files tell that. A corridor's has its prices.
	Scenario scenario.Scenario
	// Network is nil for a corridor.
	Network *events.Network
	// Prices are a city's, by link. They are nil if the scenario names no file of them.
	Prices []int
	// Population has the columns that a file of users gave, if any. The others are drawn.
	Population agents.Population
	// Travellers has each day's number, if a file gives the demand. A corridor's prices are designed for them.
	Travellers []int

	// Notices say what was read and what was assumed, and Warnings what looks wrong.
	Notices, Warnings []string
	// Warn, if set, is told at once of what evaluating or designing finds wrong.
	Warn func(warning string)

	Threads int // 0 is all cores; never changes a result
}

// Prepare reads the files that a scenario names. They are those of the operating system if fsys is nil.
func Prepare(sc scenario.Scenario, fsys fs.FS) (*Setup, error) {
	s := &Setup{Scenario: sc}
	if sc.City != nil {
		if err := s.readCity(fsys); err != nil {
			return nil, err
		}
	}
	priced := func(change scenario.Change) bool { return change.Price != nil }
	if sc.Mechanism == scenario.None && slices.ContainsFunc(sc.Changes, priced) {
		s.Notices = append(s.Notices, "Without a mechanism, the prices that changes set are not charged.")
	}
	return s, nil
}

// Stored returns the set-up of a run from its log. Listed is nil if the log has no such event.
func Stored(sc scenario.Scenario, listed *events.NetworkListed) (*Setup, error) {
	if (listed == nil) != (sc.City == nil) {
		return nil, errors.New("a city must list its network, and a corridor must not")
	}
	if listed == nil {
		return &Setup{Scenario: sc}, nil
	}
	return &Setup{Scenario: sc, Network: listed.Network, Prices: listed.Prices}, nil
}

// Check reports whether the set-up's users can be simulated.
func (s *Setup) Check() error {
	if s.Network != nil && s.Scenario.Population.Users > limit.Users {
		return fmt.Errorf("%s has trips for more than %d users, the limit: set users to fewer, "+
			"so that each stands for several vehicles", s.Scenario.City.Demand, limit.Users)
	}
	return s.Scenario.Validate()
}

// prices returns those of the links or routes, or nil.
func (s *Setup) prices() []int {
	if s.Network != nil {
		return s.Prices
	}
	return s.Scenario.Prices()
}

// LacksPrices reports whether prices are still to be designed.
func (s *Setup) LacksPrices() bool { return s.prices() == nil }

// CopyPrices takes over the prices of another set-up of the same roads.
func (s *Setup) CopyPrices(from *Setup) (err error) {
	if s.Network != nil {
		s.Prices = from.Prices
		return nil
	}
	s.Scenario, err = s.Scenario.WithPrices(from.prices())
	return err
}

// FirstEvents returns the events that follow [events.RunStarted] in a run's log. It needs prices.
func (s *Setup) FirstEvents() []events.Event {
	if s.Network == nil {
		return []events.Event{Populate(s.Scenario, s.Population)}
	}
	population, network := s.Events()
	return []events.Event{population, network}
}

// Start returns the state before day 1. It needs prices.
func (s *Setup) Start() (*State, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	state := &State{Threads: s.Threads}
	for _, e := range slices.Insert(s.FirstEvents(), 0, events.Event(&events.RunStarted{Scenario: s.Scenario})) {
		if err := state.Apply(e); err != nil {
			return nil, err
		}
	}
	return state, nil
}

// CheckChanges reports whether the scenario's changes and any more name known links, and
// leave every trip a way on every day from the first.
func (s *Setup) CheckChanges(first int, more []scenario.Change) error {
	if s.Network != nil {
		return roads.NewNetwork(s.Network).CheckChanges(s.Scenario, first, more)
	}
	return roads.CheckCorridor(s.Scenario, first, more)
}

// Identity returns the scenario, and a text for what its files held, whatever their paths. Both are
// equal for two set-ups only if those start the same run.
func (s *Setup) Identity() (sc scenario.Scenario, files string) {
	sc = s.Scenario
	if n := s.Network; n != nil {
		sc.City = nil
		files = fmt.Sprintf("{%v %v %v %v %v} %v", n.Nodes, n.Zones, n.Links, n.Pairs, n.Located, s.Prices)
	}
	return sc, files
}

func (s *Setup) warn(format string, args ...any) {
	if s.Warn != nil {
		s.Warn(fmt.Sprintf(format, args...))
	}
}

// percent writes a fraction with three digits.
func percent(fraction float64) string { return fmt.Sprintf("%.3g%%", 100*fraction) }
