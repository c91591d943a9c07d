package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"karmasim/internal/summary"
	"karmasim/pkg/events"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	engine "karmasim/services/sim-engine"
)

func (a *app) runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run [SCENARIO or FOLDER]",
		Short: "Simulate a scenario; with no file, the paper's study",
		Example: `  karmasim run
  karmasim run --name unpriced --prices none
  karmasim run examples/town
  karmasim run city.toml --users 1000000 --detail days`,
		Args: arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			request, err := flags.read(a, cmd, args)
			if err != nil {
				return err
			}
			setup, err := prepare(request, flags.how.span)
			if err == nil {
				err = a.price(cmd.Context(), setup, a.Logger, flags.how)
			}
			if err != nil {
				return err
			}
			return a.drive(cmd, flags.how, func(e *engine.Engine) (*engine.Run, error) {
				if err := a.CheckFree(cmd.Context(), setup.Scenario.Name); err != nil {
					return nil, err
				}
				return e.Create(cmd.Context(), setup)
			})
		},
	}
	flags.declare(a, cmd)
	return cmd
}

// runFlags are the flags that run and compare share.
type runFlags struct {
	name    string
	changes overrides
	request engine.Request
	how     driving
}

func (f *runFlags) declare(a *app, cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.name, "name", "", "the run's name (default the scenario's)")
	f.changes.declare(cmd, "users", "days", "seed", "prices", "mechanism")
	flags.StringVar(&f.request.Population, "population", "",
		"`file` with the columns user, karma, reserve, group, origin and destination")
	flags.StringVar(&f.request.Trips, "trips", "", "`file` with the columns day, user and urgency")
	a.declareDemand(cmd, &f.request.Counts)
	declareEncoding(flags, &f.request.Counts.Options.Encoding)
	flags.BoolVar(&f.request.Live, "live", false, "wait for each day's demand from a feed")
	flags.StringVar(&f.request.Detail, "detail", events.DetailLedger,
		"what to keep: ledger (every user's days) or days (totals only)")
	f.how.declare(cmd)
}

// read loads the scenario that args name, and returns what the flags ask to simulate.
func (f *runFlags) read(a *app, cmd *cobra.Command, args []string) (_ engine.Request, err error) {
	request := f.request
	original, err := loadScenario(args)
	if err != nil {
		return request, err
	}
	request.Original = &original
	request.Scenario, err = f.changes.apply(original)
	if err != nil {
		return request, err
	}
	encoding, city := request.Counts.Options.Encoding, request.Scenario.City
	if encoding != "" && city != nil && city.Encoding == "" {
		if request.Scenario, err = request.Scenario.With("network.encoding=" + strconv.Quote(encoding)); err != nil {
			return request, err
		}
	}
	if cmd.Flags().Changed("name") {
		if err := scenario.CheckName(f.name); err != nil {
			return request, fmt.Errorf("--name: %w", err)
		}
		request.Scenario.Name = f.name
	}
	request.UsersFixed, request.DaysFixed = f.changes.gives("users"), f.changes.gives("days")
	file := ""
	if len(args) > 0 {
		file = args[0]
	}
	request.UrgencyFixed = scenario.States("population.urgency", file, f.changes.set...)
	request.Logger = a.Logger
	return request, nil
}

// prepare reads a request's files, and checks that the run will reach the days to summarise.
func prepare(request engine.Request, span summary.Span) (*engine.Setup, error) {
	setup, err := engine.Prepare(request)
	if err != nil {
		return nil, err
	}
	return setup, checkSummaryDays(span, setup.Scenario.Days)
}

// price designs a run's prices if it has none, and shows the progress.
func (a *app) price(ctx context.Context, setup *engine.Setup, logger zerolog.Logger, how driving) error {
	a.stderr.busy("trying the first prices")
	defer a.stderr.endProgress()
	return setup.Price(ctx, logger, pricing.Options{Threads: int(how.threads), Progress: a.searching})
}
