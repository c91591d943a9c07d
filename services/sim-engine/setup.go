package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/rs/zerolog"

	"karmasim/pkg/agents"
	"karmasim/pkg/demand"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// A Request says what to simulate, with users' files still unread.
type Request struct {
	Scenario   scenario.Scenario
	Detail     string
	Population string    // a file's path, or ""
	Trips      string    // a file's path, or ""
	Counts     CountFile // its encoding is that of Population and Trips too
	Live       bool      // each day's demand comes from a feed

	// Original is the scenario before the user's settings. If it is not nil, the days of
	// the changes are checked as by [scenario.Scenario.CheckTiming].
	Original *scenario.Scenario

	// Files holds a city's files. If it is nil, they are the operating system's.
	Files fs.FS

	// Whether the user asked for the scenario's users and days themselves, so
	// that a file which says otherwise is an error and not an override.
	UsersFixed, DaysFixed bool
	// Whether the user stated the scenario's urgency. Otherwise a file of trips replaces the default.
	UrgencyFixed bool

	Logger zerolog.Logger // is told what the files leave unused or contradict; the zero value is silent
}

// A Setup is all that a new run's log starts with.
type Setup struct {
	Scenario   scenario.Scenario
	City       *sim.City // nil for a corridor; its scenario and population are set when it is used
	study      *events.StudyPlace
	comparison string
	detail     string
	source     string
	population agents.Population // the columns that were given
	demand     []*events.DemandGiven
}

// Prepare reads and checks a request's files. It stores nothing.
func Prepare(r Request) (*Setup, error) {
	if r.Detail != events.DetailLedger && r.Detail != events.DetailDays {
		return nil, fmt.Errorf("detail %q: use %q or %q", r.Detail, events.DetailLedger, events.DetailDays)
	}
	s := &Setup{Scenario: r.Scenario, detail: r.Detail, source: events.DemandDrawn}
	if r.Live {
		if r.Trips != "" || r.Counts.Path != "" {
			return nil, errors.New("a live run takes its demand from a feed: give no file of counts or trips with it")
		}
		s.source = events.DemandLive
	}
	if r.Scenario.City != nil {
		if err := s.readCity(r); err != nil {
			return nil, err
		}
	}
	if r.Population != "" {
		if err := s.readPopulation(r); err != nil {
			return nil, err
		}
	}
	if r.Counts.Path != "" {
		if r.Trips != "" {
			return nil, errors.New("demand comes from counts or from trips: give only one")
		}
		if err := s.readCounts(r); err != nil {
			return nil, err
		}
	}
	if r.Trips != "" {
		if err := s.readTrips(r); err != nil {
			return nil, err
		}
	}
	if err := s.Scenario.Validate(); err != nil || r.Original == nil {
		return s, err
	}
	notices, err := s.Scenario.CheckTiming(*r.Original, 0) // only now, since a file of demand sets the days
	warn(r.Logger, notices)
	return s, err
}

func warn(logger zerolog.Logger, notices []string) {
	for _, notice := range notices {
		logger.Warn().Msg(notice)
	}
}

// Price designs the scenario's prices if it has none.
func (s *Setup) Price(ctx context.Context, logger zerolog.Logger, o pricing.Options) error {
	if s.City != nil {
		return s.priceCity(ctx, logger, o)
	}
	if s.Scenario.Prices() != nil {
		return nil
	}
	logger.Info().Msg("the scenario has no prices; designing them")
	e := s.Scenario.Economy()
	if s.population.Reserve != nil {
		e.Reserves = equilibrium.ReservesOf(s.population.Reserve)
	}
	if s.demand != nil {
		var travellers []int
		for _, d := range s.demand[:s.Scenario.Days] {
			travellers = append(travellers, d.Travellers)
		}
		e.Demand = equilibrium.LevelsOf(travellers, s.Scenario.Population.Users, len(e.Network))
	}
	if d := s.Scenario.Designer; d != nil {
		o.MaxPrice = d.MaxPrice
	}
	best, err := pricing.Steady(ctx, e, o)
	if err = cmp.Or(err, ctx.Err()); err != nil { // prices from half a search could not be repeated
		return err
	}
	logger.Info().Ints("prices", best.Prices).Float64("predicted_gap", best.Gap).Msg("designed the prices")
	s.Scenario, err = s.Scenario.WithPrices(best.Prices)
	return err
}

func (r Request) reader() demand.Reader {
	return demand.Reader{Encoding: r.Counts.Options.Encoding, Note: func(text string) { r.Logger.Warn().Msg(text) }}
}

func (s *Setup) readTrips(r Request) error {
	days, err := r.reader().Trips(r.Trips, s.Scenario.Population.Users, s.population.Labels)
	if err != nil {
		return err
	}
	s.source = events.DemandTrips
	for i := range days {
		s.demand = append(s.demand, &events.DemandGiven{Day: i + 1, Source: s.source, Travellers: len(days[i].Users), Trips: &days[i]})
	}
	s.useTripsUrgency(r, days)
	return s.fitDays(r, r.Trips)
}

// fitDays lets a file of demand set the number of days. A user may ask for fewer.
func (s *Setup) fitDays(r Request, path string) error {
	if !r.DaysFixed {
		s.Scenario.Days = len(s.demand)
	}
	if s.Scenario.Days > len(s.demand) {
		return fmt.Errorf("%s has %d days, not %d: ask for fewer, or leave the number of days to the file", path, len(s.demand), s.Scenario.Days)
	}
	return nil
}
