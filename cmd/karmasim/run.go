package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"karmasim/pkg/events"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	engine "karmasim/services/sim-engine"
)

func (a *app) runCommand() *cobra.Command {
	var (
		name    string
		changes overrides
		request engine.Request
		how     driving
	)
	cmd := &cobra.Command{
		Use:   "run [SCENARIO or FOLDER]",
		Short: "Simulate a scenario; with no file, the paper's study",
		Example: `  karmasim run
  karmasim run --name unpriced --prices none
  karmasim run examples/town
  karmasim run city.toml --users 1000000 --detail days`,
		Args: arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if request.Scenario, err = changes.load(args); err != nil {
				return err
			}
			if cmd.Flags().Changed("name") {
				if err := scenario.CheckName(name); err != nil {
					return fmt.Errorf("--name: %w", err)
				}
				request.Scenario.Name = name
			}
			request.UsersFixed, request.DaysFixed = changes.gives("users"), changes.gives("days")
			request.UrgencyFixed, request.Logger = scenario.States("population.urgency", append(args, "")[0], changes.set...), a.Logger
			setup, err := engine.Prepare(request)
			if err == nil {
				err = checkSummaryDays(how.span, setup.Scenario.Days)
			}
			if err != nil {
				return err
			}
			a.stderr.progress(0, -1, "trying the first prices")
			err = setup.Price(cmd.Context(), a.Logger, pricing.Options{Threads: int(how.threads), Progress: a.searching})
			a.stderr.endProgress()
			if err != nil {
				return err
			}
			return a.drive(cmd, how, func(e *engine.Engine) (*engine.Run, error) {
				if err := a.CheckFree(cmd.Context(), setup.Scenario.Name); err != nil {
					return nil, err
				}
				return e.Create(cmd.Context(), setup)
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&name, "name", "", "the run's name (default the scenario's)")
	changes.declare(cmd, "users", "days", "seed", "prices", "mechanism")
	flags.StringVar(&request.Population, "population", "", "`file` with the columns user, karma, reserve, group, origin and destination")
	flags.StringVar(&request.Trips, "trips", "", "`file` with the columns day, user and urgency")
	a.declareDemand(cmd, &request.Counts)
	flags.BoolVar(&request.Live, "live", false, "wait for each day's demand from a feed")
	flags.StringVar(&request.Detail, "detail", events.DetailLedger, "what to keep: ledger (every user's days) or days (totals only)")
	how.declare(cmd)
	return cmd
}
