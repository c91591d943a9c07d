// Package sim is the simulation as a pure state machine. [State.Decide] turns a
// state and a day's inputs into an event, and [State.Apply] turns a state and an
// event into the next state. [State.Advance] does both. Callers do all storing and sending.
package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// Model is the version of the simulation. It rises whenever the same inputs
// come to give other digests or measures. The manual's page on the model lists the differences.
// A run keeps the model that it began with, except that one of model 1 goes on with model 2.
const Model = 3

// A State is a run at the end of a day. The zero value is ready for the first
// event of a log. It shares slices with the events that pass through it, and
// changes none of them.
type State struct {
	// Threads limits the cores in use; 0 is all. It never changes a result.
	Threads int
	// Progress, if set, is told now and then what fraction of a day is decided.
	Progress func(fraction float64)

	model      int // that new days are decided with
	scenario   scenario.Scenario
	population agents.Population
	network    *events.NetworkListed // nil in a corridor
	prices     roads.Prices
	charged    roads.Prices // the standing prices of the last day
	reserves   []int32
	karma      []int32
	last       *events.DayClosed // without its decisions; nil before day 1
	roads      roads.Roads
	conditions scenario.Conditions // on that day; before day 1, the scenario's routes
	announced  events.DemandGiven  // the day and changes of the latest demand that was for the next day
	// reviewedFor is the latest day whose prices have been reviewed or set anew.
	reviewedFor int
	// feedReviewedFor is the latest day whose prices have been reviewed for the changes that its feed brought.
	feedReviewedFor int

	buffers parallel.Spare[buffers]
}

// New returns the state before day 1 of a scenario that has prices, with a drawn
// population. It reads a city's files; [Prepare] gives more control over that.
func New(sc scenario.Scenario) (*State, error) {
	if err := sc.Validate(); err != nil {
		return nil, err
	}
	setup, err := Prepare(sc, nil)
	if err != nil {
		return nil, err
	}
	return setup.Start()
}

// Populate lists a scenario's users, drawing the columns that given lacks.
func Populate(sc scenario.Scenario, given agents.Population) *events.PopulationListed {
	p := sc.Population
	if !mechanismOf(sc).Budgeted() { // nobody has Karma
		given.Karma, given.Reserve, given.Rank = make([]int32, p.Users), make([]int32, p.Users), nil
	}
	if given.Group == nil && sc.Groups != nil {
		given.Group = agents.Assign(sc.UserGroups(), p.Users)
	}
	if given.Karma == nil {
		top := slices.Max(agents.ReserveLevels(sc.Prices()))
		first := scenario.Range{Min: 25 * top, Max: 50 * top}
		if p.InitialKarma != nil {
			first = *p.InitialKarma
		}
		given.Karma = agents.DrawKarma(sc.Seed, p.Users, first.Min, first.Max)
	}
	switch {
	case given.Reserve != nil || given.Rank != nil:
	case p.Reserve.FollowsPrices:
		given.Rank = agents.DrawRanks(sc.Seed, len(given.Karma))
	default:
		given.Reserve = slices.Repeat([]int32{int32(p.Reserve.Karma)}, len(given.Karma))
	}
	return &events.PopulationListed{Users: len(given.Karma), Population: given}
}

// Scenario returns the scenario in force. Its prices are those that it came with.
func (s *State) Scenario() scenario.Scenario { return s.scenario }

// Day returns the number of days closed.
func (s *State) Day() int { return s.yesterday().Day }

func (s *State) yesterday() *events.DayClosed {
	if s.last == nil {
		return &events.DayClosed{}
	}
	return s.last
}

// Apply moves the state past an event, or leaves it as it was and says why the
// event cannot follow. A closed day must come with its decisions.
func (s *State) Apply(e events.Event) error {
	switch e := e.(type) {
	case *events.RunStarted:
		if e.Scenario.Prices() == nil && e.Scenario.City == nil {
			return errors.New("the scenario has no prices")
		}
		s.scenario, s.prices = e.Scenario, roads.Prices{Values: e.Scenario.Prices(), Since: 1}
		s.model = min(max(2, cmp.Or(e.Model, Model)), Model)
		s.roads, s.conditions = roads.Corridor(), scenario.Conditions{Network: e.Scenario.Network()}
		s.buffers = parallel.NewSpare[buffers]()
	case *events.PopulationListed:
		if want := s.scenario.Population.Users; len(e.Population.Karma) != want {
			return fmt.Errorf("the population lists %d users, but the scenario has %d", len(e.Population.Karma), want)
		}
		group, groups := e.Population.Group, s.scenario.Groups
		if (group == nil) != (groups == nil) || group != nil && int(slices.Max(group)) >= len(groups) {
			return fmt.Errorf("the users do not each belong to one of the scenario's %d groups", len(groups))
		}
		s.population, s.karma = e.Population, e.Population.Karma
		s.reserves = s.population.Reserves(s.prices.Values)
	case *events.NetworkListed:
		return s.listNetwork(e)
	case *events.DemandGiven:
		if e.Day == s.Day()+1 {
			s.announced = events.DemandGiven{Day: e.Day, Changes: e.Changes}
		}
	case *events.DayClosed:
		return s.close(e)
	case *events.ProposalJudged:
		return s.applyVerdict(e)
	case *events.ScenarioChanged:
		return s.change(e)
	}
	return nil
}

func (s *State) listNetwork(e *events.NetworkListed) error {
	if s.scenario.City == nil || s.karma == nil || s.network != nil {
		return errors.New("a network is listed once, after the population of a city")
	}
	if err := checkLinkPrices(e.Prices, len(e.Network.Links)); err != nil {
		return err
	}
	city, err := roads.NewCity(e.Network, s.population, e.VehiclesPerUser)
	if err == nil {
		s.network, s.roads, s.prices.Values = e, city, e.Prices
	}
	return err
}

// checkListed reports whether the events that set a run up have all come.
func (s *State) checkListed() error {
	if s.karma == nil {
		return errors.New("no population is listed yet")
	}
	if s.scenario.City != nil && s.network == nil {
		return errors.New("no network is listed yet")
	}
	return nil
}

func (s *State) inputs() roads.Inputs {
	return roads.Inputs{
		Scenario: s.scenario, Mechanism: mechanismOf(s.scenario), Prices: s.prices,
		Group: s.population.Group, Threads: s.Threads, Progress: s.Progress,
	}
}

func (s *State) close(day *events.DayClosed) error {
	switch {
	case day.Day != s.Day()+1:
		return fmt.Errorf("day %d cannot follow day %d", day.Day, s.Day())
	case day.Decisions == nil || s.karma == nil || len(day.Decisions.Karma) != len(s.karma):
		return fmt.Errorf("day %d lacks the decisions of its %d users", day.Day, len(s.karma))
	case day.Mechanism != mechanismName(s.scenario):
		return fmt.Errorf("day %d is of another mechanism than the scenario", day.Day)
	case &day.Decisions.Karma[0] != &s.karma[0] && !slices.Equal(day.Decisions.Karma, s.karma):
		return fmt.Errorf("day %d starts from other Karma than day %d left", day.Day, s.Day())
	}
	karma, err := checkDay(s.scenario, day, s.Threads)
	if err := cmp.Or(err, s.checkListed()); err != nil {
		return fmt.Errorf("day %d: %w", day.Day, err)
	}
	after, err := s.roads.After(s.inputs(), day)
	if err != nil {
		return fmt.Errorf("day %d: %w", day.Day, err)
	}
	s.endDay(day, karma, after)
	return nil
}

func (s *State) endDay(day *events.DayClosed, karma []int32, after roads.Roads) {
	closed := *day
	closed.Decisions, closed.City = nil, nil
	s.last, s.karma, s.roads = &closed, karma, after
	s.charged = s.prices
	s.conditions = s.scenario.On(day.Day, day.Changes...)
}

// mechanismOf returns the rules by which a scenario's prices act.
func mechanismOf(sc scenario.Scenario) mechanism.Mechanism { return mechanism.Named(sc.Mechanism) }

// mechanismName returns a scenario's mechanism as days and reviews name it: "" for Karma and for none.
func mechanismName(sc scenario.Scenario) string {
	if mechanismOf(sc).Budgeted() {
		return ""
	}
	return sc.Mechanism
}
