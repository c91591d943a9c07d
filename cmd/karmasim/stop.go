package main

import (
	"github.com/spf13/cobra"

	engine "karmasim/services/sim-engine"
)

func (a *app) stopCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "stop RUN",
		Short: "Stop a run, wherever it is running",
		Args:  arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			log, err := a.LogOf(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if err := engine.New(log, a.Logger, 0).Stop(cmd.Context(), args[0]); err != nil {
				return err
			}
			return a.printStatus(cmd, log, args[0])
		},
	}
}
