package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/assignment"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// Traffic is a flow on a city's links, or on a corridor's routes.
type Traffic struct {
	Shares   []float64 `json:"shares,omitempty"` // by route, as a fraction of all users
	Vehicles []float64 `json:"-"`                // by link
	Cost     float64   `json:"cost"`             // the social cost; in a city the total time of all vehicles
	Gap      float64   `json:"gap"`
	// RelativeGap says how exactly an assignment is solved: the part of its cost that shortest paths would save.
	RelativeGap *float64 `json:"relative_gap,omitempty"`
	// Approximate is as in [equilibrium.Pattern].
	Approximate bool `json:"approximate,omitempty"`
}

func trafficOf(p equilibrium.Pattern) *Traffic {
	return &Traffic{Shares: p.Shares, Cost: p.Cost, Gap: p.Gap, Approximate: p.Approximate}
}

// An Evaluation says where traffic settles: at best, without prices, and with them.
type Evaluation struct {
	Links    int    `json:"links,omitempty"`
	Pairs    int    `json:"pairs,omitempty"`
	Users    int    `json:"users"`
	TimeUnit string `json:"time_unit,omitempty"`
	Prices   []int  `json:"prices,omitempty"`

	Optimum Traffic `json:"optimum"`
	Selfish Traffic `json:"selfish"`
	// Frozen is a corridor's traffic if discomfort stayed at the optimum's, as the paper has it.
	Frozen *Traffic `json:"frozen,omitempty"`
	// Steady is where a large run settles. It is nil for a city without prices.
	Steady *Traffic `json:"steady,omitempty"`
	// Note says how to read the result.
	Note string `json:"-"`
}

// EvaluateOptions steer [Setup.Evaluate]. The zero value suits most.
type EvaluateOptions struct {
	Gap float64 // the relative gap to which a city is assigned; 0 is 1e-8
	// Progress, if set, is told what fraction of some steps is done.
	Progress func(steps string, fraction float64)
	// Spent, if set, returns what fraction of the allowed time has passed.
	// A city's evaluation ends with what it has by then.
	Spent func() float64
}

func (o EvaluateOptions) progress(steps string) func(float64) {
	if o.Progress == nil {
		return nil
	}
	return func(fraction float64) { o.Progress(steps, fraction) }
}

func (o EvaluateOptions) isPast(fraction float64) bool {
	return o.Spent != nil && o.Spent() >= fraction
}

const steadySteps = "steps to the steady state"

// Evaluate works out the optimum, the selfish equilibrium, and where any prices settle. It stores no run.
func (s *Setup) Evaluate(ctx context.Context, o EvaluateOptions) (*Evaluation, error) {
	e := &Evaluation{Users: s.Scenario.Population.Users, TimeUnit: s.Scenario.TimeUnit}
	priced := slices.ContainsFunc(s.prices(), func(price int) bool { return price != 0 })
	if s.Network == nil {
		economy := s.economy(o.progress(steadySteps))
		e.Optimum, e.Selfish = *trafficOf(economy.Optimum()), *trafficOf(economy.Selfish())
		// Without prices nobody plans with Karma, so there is nothing to freeze.
		e.Prices, e.Frozen, e.Steady = s.prices(), &e.Selfish, &e.Selfish
		e.Note = "Without prices, traffic settles at the selfish equilibrium."
		if !priced {
			return e, nil
		}
		s.addSteadyRoutes(e, economy, economy.Steady(ctx, e.Prices, nil))
		return e, ctx.Err()
	}
	var err error
	e.Links, e.Pairs = len(s.Network.Links), len(s.Network.Pairs)
	e.Optimum, e.Selfish, err = s.assign(ctx, o)
	e.Note = `To see where prices settle, give a file of them with --prices, ` +
		`such as "karmasim design --out prices.csv" writes.`
	if err != nil || !priced {
		return e, err
	}
	steady, err := s.steady(ctx, o, e.Optimum.Cost)
	if errors.Is(err, errNoTime) {
		s.warn("--time-limit left no time to find where the prices settle")
		e.Note = "To see where the prices settle, allow more time."
		return e, nil
	}
	e.Prices, e.Steady = s.Prices, &steady
	e.Note = fmt.Sprintf("Steady is the optimum plus the mean gap of the last %d of %d simulated days.",
		SteadyDays/2, SteadyDays)
	return e, err
}

// economy returns a corridor's users and routes, with the reserves and demand that files gave.
func (s *Setup) economy(progress func(float64)) equilibrium.Economy {
	e := s.Scenario.Economy()
	e.Progress = progress
	if s.Population.Reserve != nil {
		e.Reserves = equilibrium.ReservesOf(s.Population.Reserve)
	}
	if s.Travellers != nil {
		e.Demand = equilibrium.LevelsOf(s.Travellers, s.Scenario.Population.Users, len(e.Network))
	}
	return e
}

// addSteadyRoutes adds to an evaluation where a corridor's prices settle.
func (s *Setup) addSteadyRoutes(e *Evaluation, economy equilibrium.Economy, steady equilibrium.Pattern) {
	e.Prices = s.prices()
	e.Frozen, e.Steady = trafficOf(economy.Frozen(e.Prices)), trafficOf(steady)
	e.Note = "Steady is where a large run settles. Frozen holds discomfort at the optimum's, as the paper does."
	if mechanismOf(s.Scenario).Budgeted() && economy.Karma(e.Prices, steady) == nil {
		e.Note += "\nThe quickest route earns Karma, so Karma grows for ever and prices stop mattering."
	}
	if steady.Approximate {
		s.warn("the steady state is approximate: the prices are large, or the search for it was cut short")
	}
}

// Assign returns the optimum and the selfish equilibrium of a city's exact trips, solved to a
// relative gap. Progress may be nil, and is told what fraction of the work is done.
func (s *Setup) Assign(
	ctx context.Context, gap float64, progress func(fraction float64),
) (optimum, selfish Traffic, err error) {
	return s.assign(ctx, EvaluateOptions{Gap: max(gap, math.SmallestNonzeroFloat64), Progress: anySteps(progress)})
}

func anySteps(progress func(float64)) func(string, float64) {
	if progress == nil {
		return nil
	}
	return func(_ string, fraction float64) { progress(fraction) }
}

// littleGain is the selfish gap below which prices have next to nothing to gain.
const littleGain = 0.001

// assign solves both assignments. It warns of a demand far above the capacities, or of little to gain.
func (s *Setup) assign(ctx context.Context, o EvaluateOptions) (optimum, selfish Traffic, err error) {
	const (
		indicative = 0.1  // from this relative gap on, flows show how congested the roads are
		exact      = 1e-4 // a rougher assignment cannot show that there is little to gain
	)
	o.Gap = cmp.Or(o.Gap, 1e-8)
	network := roads.NewNetwork(s.Network)
	judged, overload, reached := false, "", 0.0
	for i, traffic := range []*Traffic{&optimum, &selfish} {
		p := assignment.Problem{Optimum: i == 0, Gap: o.Gap, Threads: s.Threads}
		if report := o.progress("steps of the assignment"); report != nil {
			p.Progress = func(fraction float64) { report((float64(i) + fraction) / 2) }
		}
		p.Enough = func(gap float64, vehicles []float64) bool {
			if !judged && gap <= indicative {
				judged, overload = true, network.Overload(vehicles)
				if overload != "" {
					s.warn("%s. Solving may take long, and evaluate and design take --time-limit", overload)
				}
			}
			return o.isPast(float64(i+1) / 2)
		}
		solved, err := network.Assign(ctx, p)
		if err != nil {
			return optimum, selfish, err
		}
		*traffic = Traffic{Cost: solved.Cost, Vehicles: solved.Vehicles, RelativeGap: &solved.RelativeGap}
		reached = max(reached, solved.RelativeGap)
	}
	optimum.Cost = min(optimum.Cost, selfish.Cost) // which can only beat it by its error
	selfish.Gap = max(0, selfish.Cost/cmp.Or(optimum.Cost, math.Inf(1))-1)
	if reached > o.Gap && o.isPast(0.5) {
		s.warn("--time-limit ended the assignment at a relative gap of %.0e", reached)
	}
	if selfish.Gap < littleGain && o.Gap <= exact && reached <= exact && overload == "" {
		s.warn("prices have next to nothing to gain here: without them, traffic is only %s above the optimum. "+
			"If the roads should be congested, check the units, and network.demand_factor", percent(selfish.Gap))
	}
	return optimum, selfish, nil
}

// Survey warns if a city's demand is far above its capacities, or if prices have next to nothing to gain.
// It takes a small part of the time of [Setup.Evaluate].
func (s *Setup) Survey(ctx context.Context) error {
	if s.Network == nil {
		return nil
	}
	// A rough assignment has the selfish gap within about its relative gap, which mostly settles the question.
	const rough, fine = 1e-3, 1e-5
	watched, warned := *s, false
	watched.Warn = func(warning string) {
		warned = true
		s.warn("%s", warning)
	}
	_, selfish, err := watched.assign(ctx, EvaluateOptions{Gap: rough})
	if err == nil && !warned && selfish.Gap < littleGain+5*rough && s.Scenario.Mechanism != scenario.None {
		_, _, err = s.assign(ctx, EvaluateOptions{Gap: fine})
	}
	return err
}

// SteadyDays is how many days [Setup.Steady] simulates.
const SteadyDays = 40

var errNoTime = errors.New("the time has run out")

// Steady returns where a city's prices settle on its usual roads. It simulates SteadyDays,
// and averages the second half of them. Progress may be nil.
//
// Each day has its own demand, so the result is scaled to the table's trips: its cost is that
// of the table's optimum plus the days' mean gap.
func (s *Setup) Steady(ctx context.Context, progress func(fraction float64)) (Traffic, error) {
	problem := assignment.Problem{Optimum: true, Gap: 1e-6, Threads: s.Threads}
	optimum, err := roads.NewNetwork(s.Network).Assign(ctx, problem)
	if err != nil {
		return Traffic{}, err
	}
	return s.steady(ctx, EvaluateOptions{Progress: anySteps(progress)}, optimum.Cost)
}

func (s *Setup) steady(ctx context.Context, o EvaluateOptions, optimum float64) (Traffic, error) {
	usual := *s
	usual.Scenario.Changes = nil
	usual.Scenario.Population.InitialKarma, usual.Population.Karma = &scenario.Range{}, nil
	state, err := usual.Start()
	if err != nil {
		return Traffic{}, err
	}
	const counted = SteadyDays / 2
	trips := s.trips()
	mean := Traffic{Vehicles: make([]float64, len(s.Prices))}
	for state.Day() < SteadyDays {
		if o.isPast(1) {
			return Traffic{}, errNoTime
		}
		if o.Progress != nil {
			o.Progress(steadySteps, float64(state.Day())/SteadyDays)
		}
		day, err := state.Advance(ctx, nil, events.DetailDays)
		if err != nil {
			return Traffic{}, err
		}
		if day.Day > SteadyDays-counted && day.Travellers > 0 {
			mean.Gap += day.Gap / counted
			for l, n := range day.City.Links.Travellers {
				mean.Vehicles[l] += float64(n) * trips / float64(day.Travellers) / counted
			}
		}
	}
	mean.Cost = optimum * (1 + mean.Gap)
	return mean, nil
}
