package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	engine "karmasim/services/sim-engine"
)

func (a *app) resumeCommand() *cobra.Command {
	var (
		days int
		how  driving
	)
	cmd := &cobra.Command{
		Use:     "resume RUN",
		Short:   "Continue a run from its last closed day",
		Example: "  karmasim resume paper --days 400",
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("days") && days < 1 {
				return errors.New("--days is the new total of days: use 1 or more")
			}
			log, err := a.LogOf(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if info, err := log.Info(cmd.Context(), args[0]); err == nil { // resuming reports any fault
				if err := checkSummaryDays(how.span, cmp.Or(days, info.Status.Days)); err != nil {
					return err
				}
			}
			return a.drive(cmd, how, func(e *engine.Engine) (*engine.Run, error) {
				return e.Resume(cmd.Context(), args[0], days)
			})
		},
	}
	cmd.Flags().IntVar(&days, "days", 0, "a new total of days")
	how.declare(cmd)
	return cmd
}
