package main

import (
	"errors"
	"math"

	"github.com/spf13/cobra"

	"karmasim/internal/catalog"
	"karmasim/internal/eventlog"
)

func (a *app) deleteCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "delete RUN...",
		Short: "Remove runs from the log and from SQL; their forks stay whole",
		Args:  arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			log, err := a.LogOf(ctx, args[0])
			// An offline run is reported below, after the others are deleted.
			if err != nil && !errors.Is(err, eventlog.ErrOffline) {
				return err
			}
			db, err := a.ExistingStore(ctx)
			if err != nil && (a.Postgres != "" || ctx.Err() != nil) {
				return err
			}
			if err != nil {
				a.Logger.Warn().Msgf("deleting from the log alone; "+
					"delete again once there is a Postgres, to free the rows: %v", err)
			}
			var failures []error
			for _, run := range args {
				kept, err := catalog.Delete(ctx, log, db, run)
				if kept {
					a.Logger.Warn().
						Msgf("Postgres keeps a run %q that may be another log's; deleting again removes that too", run)
				}
				if err == nil {
					err = a.printDone(map[string]any{"run": run, "deleted": true}, "Deleted run %s.", run)
				}
				failures = append(failures, err)
			}
			return errors.Join(failures...)
		},
	}
}
