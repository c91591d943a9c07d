package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/pkg/events"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// littleGain is the selfish gap below which prices have next to nothing to gain.
const littleGain = 0.001

// readCity reads a scenario's network, and logs what was read.
func (s *Setup) readCity(r Request) (err error) {
	if s.City, err = sim.ReadCity(s.Scenario, r.Files); err != nil {
		return err
	}
	for _, notice := range s.City.Notices {
		r.Logger.Info().Msg(notice)
	}
	warn(r.Logger, s.City.Warnings)
	s.Scenario = s.City.Scenario
	return nil
}

// city returns the set-up's city, with all that its other files have added.
func (s *Setup) city(threads int) *sim.City {
	s.City.Scenario, s.City.Population, s.City.Threads = s.Scenario, s.population, threads
	return s.City
}

// WarnOfLittleGain says so if a city's selfish equilibrium is hardly worse than its optimum.
func WarnOfLittleGain(logger zerolog.Logger, selfishGap float64) {
	if selfishGap < littleGain {
		logger.Warn().Msgf("prices have next to nothing to gain here: without them, traffic is only %s above the optimum. "+
			"If the roads should be congested, check the units, and network.demand_factor", output.Percent(selfishGap))
	}
}

// WarnOfCappedTolls warns if a design has left tolls at the highest price allowed. A maxPrice of 0 stands for the default.
func WarnOfCappedTolls(logger zerolog.Logger, city *sim.City, maxPrice int) {
	if most := cmp.Or(maxPrice, pricing.MaxPriceUnder(scenario.Money)); city.Scenario.Mechanism == scenario.Money && slices.Max(city.Prices) >= most*99/100 {
		logger.Warn().Msgf("some tolls are at the limit of %s, which may keep the gap up. To give them room, count money in a larger unit, with lower values of time", output.Number(most))
	}
}

// priceCity designs a city's prices if it has none.
func (s *Setup) priceCity(ctx context.Context, logger zerolog.Logger, o pricing.Options) error {
	city := s.city(o.Threads)
	if s.Scenario.Mechanism == scenario.None {
		return nil
	}
	// A rough assignment has the selfish gap within about its relative gap, which mostly settles the question.
	const rough, fine = 1e-3, 1e-5
	_, selfish, err := city.Assign(ctx, rough, nil)
	if err == nil && selfish.Gap < littleGain+5*rough {
		_, selfish, err = city.Assign(ctx, fine, nil)
	}
	if err != nil {
		return err
	}
	if WarnOfLittleGain(logger, selfish.Gap); city.Prices != nil {
		return nil
	}
	logger.Info().Msg("the scenario has no prices; designing them")
	var options sim.DesignOptions
	if d := s.Scenario.Designer; d != nil {
		options.MaxPrice = d.MaxPrice
	}
	if o.Progress != nil {
		options.Progress = func(d sim.Design) { o.Progress(pricing.Result{Gap: d.Gap, Tried: d.Days, Budget: d.Budget}) }
	}
	design, err := city.Design(ctx, options)
	if err = cmp.Or(err, ctx.Err()); err != nil { // prices from half a search could not be repeated
		return err
	}
	WarnOfCappedTolls(logger, city, options.MaxPrice)
	logger.Info().Str("predicted_gap", output.Gap(design.Gap)).Msg("designed the prices")
	return nil
}

// networkOf returns the network of a city's run.
func networkOf(ctx context.Context, log *eventlog.Log, run string) (*events.NetworkListed, uint64, error) {
	listed, seq, err := eventlog.Last[*events.NetworkListed](ctx, log, run)
	if listed == nil {
		return nil, 0, cmp.Or(err, fmt.Errorf("run %q: %w: it lists no network", run, eventlog.ErrDamaged))
	}
	return listed, seq, nil
}

// branchCity checks a fork's changes against its parent's network, and reads any new prices.
// From is the scenario that the fork leaves, without its file of prices.
func (e *Engine) branchCity(ctx context.Context, parent string, from scenario.Scenario, change *events.ScenarioChanged) error {
	listed, _, err := networkOf(ctx, e.log, parent)
	if err != nil {
		return err
	}
	to := change.Scenario
	prices, err := sim.LinkPrices(to, listed.Network, nil)
	switch {
	case err != nil:
		return err
	case prices == nil && from.Mechanism == scenario.None:
		return fmt.Errorf("run %q has no prices: give the fork a file of them, such as \"karmasim design --out prices.csv\" writes", parent)
	case prices != nil && (to.Mechanism != scenario.None || from.Mechanism != scenario.None):
		change.LinkPrices, change.Repriced = prices, true
	}
	return sim.CheckChanges(to, listed.Network, change.Day+1, nil)
}
