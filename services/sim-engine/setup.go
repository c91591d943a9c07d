package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/pkg/demand"
	"karmasim/pkg/events"
	"karmasim/pkg/network"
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
	*sim.Setup
	study      *events.StudyPlace
	comparison string
	detail     string
	source     string
	demand     []*events.DemandGiven
}

// Prepare reads and checks a request's files. It stores nothing.
func Prepare(r Request) (*Setup, error) {
	if r.Detail != events.DetailLedger && r.Detail != events.DetailDays {
		return nil, fmt.Errorf("detail %q: use %q or %q", r.Detail, events.DetailLedger, events.DetailDays)
	}
	s := &Setup{detail: r.Detail, source: events.DemandDrawn}
	if r.Live {
		if r.Trips != "" || r.Counts.Path != "" {
			return nil, errors.New("a live run takes its demand from a feed: give no file of counts or trips with it")
		}
		s.source = events.DemandLive
	}
	var err error
	s.Setup, err = Read(r.Scenario, r.Files, r.Logger)
	if err != nil {
		return nil, err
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
	if err := s.Check(); err != nil || r.Original == nil {
		return s, err
	}
	notices, err := s.Scenario.CheckTiming(*r.Original, 0) // only now, since a file of demand sets the days
	warn(r.Logger, notices)
	return s, err
}

// Read reads the files that a scenario names, and logs what they hold and what is found wrong later.
func Read(sc scenario.Scenario, files fs.FS, logger zerolog.Logger) (*sim.Setup, error) {
	setup, err := sim.Prepare(sc, files)
	if err != nil {
		return nil, err
	}
	for _, notice := range setup.Notices {
		logger.Info().Msg(notice)
	}
	warn(logger, setup.Warnings)
	setup.Warn = func(warning string) { logger.Warn().Msg(warning) }
	return setup, nil
}

// storedSetup returns the set-up of a run in the log, under a scenario.
func storedSetup(ctx context.Context, log *eventlog.Log, run string, sc scenario.Scenario) (*sim.Setup, error) {
	listed, _, err := eventlog.Last[*events.NetworkListed](ctx, log, run)
	if err != nil {
		return nil, err
	}
	setup, err := sim.Stored(sc, listed)
	if err != nil {
		return nil, fmt.Errorf("run %q: %w: %w", run, eventlog.ErrDamaged, err)
	}
	return setup, nil
}

func warn(logger zerolog.Logger, notices []string) {
	for _, notice := range notices {
		logger.Warn().Msg(notice)
	}
}

// Price surveys the roads, and designs the scenario's prices if it has none.
// Of the options it takes Threads and Progress.
func (s *Setup) Price(ctx context.Context, logger zerolog.Logger, o pricing.Options) error {
	s.Threads, s.Warn = o.Threads, func(warning string) { logger.Warn().Msg(warning) }
	if err := s.Survey(ctx); err != nil || !s.LacksPrices() {
		return err
	}
	logger.Info().Msg("the scenario has no prices; designing them")
	var options sim.DesignOptions
	if d := s.Scenario.Designer; d != nil {
		options.MaxPrice = d.MaxPrice
	}
	if o.Progress != nil {
		options.Progress = func(d sim.Design) {
			o.Progress(pricing.Result{Gap: d.Gap, Tried: d.Days, Budget: d.Budget})
		}
	}
	design, err := s.Design(ctx, options)
	if err != nil || ctx.Err() != nil { // prices from half a search could not be repeated
		return cmp.Or(err, ctx.Err())
	}
	logPrices(logger.Info(), s.Scenario.Prices()).Str("predicted_gap", output.Gap(design.Gap)).Msg("designed the prices")
	return nil
}

// logPrices adds prices to a line of the log, unless they are too many for it.
func logPrices(line *zerolog.Event, prices []int) *zerolog.Event {
	if len(prices) == 0 || len(prices) > network.MaxRoutes {
		return line
	}
	return line.Ints("prices", prices)
}

func (r Request) reader() demand.Reader {
	return demand.Reader{Encoding: r.Counts.Options.Encoding, Note: func(text string) { r.Logger.Warn().Msg(text) }}
}

func (s *Setup) readTrips(r Request) error {
	days, err := r.reader().Trips(r.Trips, s.Scenario.Population.Users, s.Population.Labels)
	if err != nil {
		return err
	}
	s.source = events.DemandTrips
	for i := range days {
		s.demand = append(s.demand,
			&events.DemandGiven{Day: i + 1, Source: s.source, Travellers: len(days[i].Users), Trips: &days[i]})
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
		return fmt.Errorf("%s has %d days, not %d: ask for fewer, or leave the number of days to the file",
			path, len(s.demand), s.Scenario.Days)
	}
	for _, d := range s.demand[:s.Scenario.Days] {
		s.Travellers = append(s.Travellers, d.Travellers)
	}
	return nil
}
