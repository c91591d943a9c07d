package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"karmasim/internal/catalog"
	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/services/recorder"
)

func (a *app) rebuildCommand() *cobra.Command {
	var reset bool
	cmd := &cobra.Command{
		Use:   "rebuild [RUN]",
		Short: "Recreate the SQL views from the log, for one run or all",
		Args:  arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			if reset && len(args) > 0 {
				return errors.New("--reset empties the tables of all runs: leave out the run's name")
			}
			if !a.HasLog() {
				return fmt.Errorf("%s holds no runs to rebuild; is --data right?", a.Data)
			}
			log, err := a.Log(ctx)
			if err != nil {
				return err
			}
			runs := slices.Clone(args)
			if len(args) == 0 {
				if runs, err = log.Runs(ctx); err != nil {
					return err
				}
			}
			db, err := a.Store(ctx)
			if err != nil {
				return err
			}
			if reset {
				if err := db.Reset(ctx); err != nil {
					return err
				}
			}
			if err := db.Repair(ctx); err != nil {
				return err
			}
			var failures []error
			for _, run := range runs {
				a.stderr.busy("rebuilding " + run)
				days, err := catalog.Rebuild(ctx, log, db, run, recorder.New(log, db, a.Logger).CatchUp)
				a.stderr.endProgress()
				if ctx.Err() != nil {
					return ctx.Err()
				}
				if err == nil {
					err = a.printDone(map[string]any{"run": run, "days": days},
						"Rebuilt run %s: %s.", run, output.Count(days, "day"))
				}
				// A listed run that is missing is not set up yet, or has just been deleted.
				if len(args) > 0 || !errors.Is(err, eventlog.ErrNoRun) {
					failures = append(failures, err)
				}
			}
			return errors.Join(failures...)
		},
	}
	cmd.Flags().BoolVar(&reset, "reset", false,
		"first replace all storage tables; your tables stay, but your views on karmasim's are dropped")
	return cmd
}
