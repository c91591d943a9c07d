package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"karmasim/pkg/scenario"
	engine "karmasim/services/sim-engine"
)

func (a *app) forkCommand() *cobra.Command {
	var (
		day     int
		name    string
		changes overrides
		how     driving
	)
	cmd := &cobra.Command{
		Use:     "fork RUN --day D --name NAME",
		Short:   "Branch a run after a day, and go on with the same or other settings",
		Example: "  karmasim fork paper --day 120 --name dearer --prices 100,78,47,17,-57",
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			if err := scenario.CheckName(name); err != nil {
				return fmt.Errorf("--name: %w", err)
			}
			if _, err := a.LogOf(ctx, args[0]); err != nil {
				return err
			}
			return a.drive(cmd, how, func(e *engine.Engine) (*engine.Run, error) {
				if err := a.CheckFree(ctx, name); err != nil {
					return nil, err
				}
				return e.Fork(ctx, args[0], day, name, func(sc scenario.Scenario) (scenario.Scenario, error) {
					sc, err := changes.apply(sc)
					return sc, cmp.Or(err, checkSummaryDays(how.span, sc.Days))
				})
			})
		},
	}
	cmd.Flags().IntVar(&day, "day", 0, "the last day to keep")
	cmd.Flags().StringVar(&name, "name", "", "the fork's name")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("day"), cmd.MarkFlagRequired("name")))
	changes.declare(cmd, "days", "seed", "prices", "mechanism")
	how.declare(cmd)
	return cmd
}
