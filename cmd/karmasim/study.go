package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"karmasim/internal/analysis"
	"karmasim/pkg/scenario"
	"karmasim/services/designer"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
)

func (a *app) studyCommand() *cobra.Command {
	var (
		name    string
		changes overrides
		engines int
		against int
		dry     bool
	)
	cmd := &cobra.Command{
		Use:   "study FILE",
		Short: "Run a grid of scenarios with replications, or continue it",
		Example: `  karmasim study examples/study.toml
  karmasim study examples/study.toml --name large --set users=10000
  karmasim study examples/study.toml --against 1`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !cmd.Flags().Changed("engines") {
				engines = runtime.GOMAXPROCS(0)
			}
			if engines < 0 || engines > 1024 {
				return fmt.Errorf("--engines %d: use 1 to 1024, or 0 to leave the runs to other processes", engines)
			}
			plan, err := scenario.LoadStudy(args[0], name, changes.set...)
			if err != nil {
				return err
			}
			if cmd.Flags().Changed("against") {
				if err := analysis.CheckAgainst(against, len(plan.Cells)); err != nil {
					return err
				}
			}
			for _, notice := range plan.Notices {
				a.Logger.Warn().Msg(notice)
			}
			if dry {
				return a.printPlan(plan)
			}
			err = a.study(cmd.Context(), plan, engines, against)
			if err != nil && cmd.Context().Err() != nil {
				fmt.Fprintf(os.Stderr, "Study %q is interrupted. The same command continues it.\n", plan.Name)
				return errInterrupted
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&name, "name", "", "the study's name (default the file's)")
	changes.declare(cmd)
	flags.IntVar(&engines, "engines", 0, "runs to simulate at once in this process; "+
		"0 leaves them to others (default one for each core)")
	declareAgainst(cmd, &against)
	flags.BoolVar(&dry, "dry-run", false, "check the file and list its runs, but store nothing")
	return cmd
}

func declareAgainst(cmd *cobra.Command, cell *int) {
	cmd.Flags().IntVar(cell, "against", 0, "add each cell's paired difference from the study's cell with this `number`")
}

// study brings a study's runs to their end and into the views, and prints its table.
func (a *app) study(ctx context.Context, plan *scenario.Study, engines, against int) error {
	log, err := a.Log(ctx)
	if err != nil {
		return err
	}
	db, err := a.StoreIfAny(ctx)
	if err != nil {
		return err
	}
	threads := max(1, runtime.GOMAXPROCS(0)/max(1, engines))
	for i, cell := range plan.Cells {
		for r := 1; r <= plan.Replications && engines > 0 && cell.Scenario.Designer != nil; r++ {
			leave, err := designer.Serve(log.Conn(), a.Logger, plan.Run(i+1, r).Name, threads)
			if err != nil {
				return err
			}
			defer leave()
		}
	}
	done, total := 0, len(plan.Cells)*plan.Replications
	a.stderr.progress(done, total, "runs")
	err = engine.New(log, a.Logger, threads).Study(ctx, plan, engine.StudyOptions{
		Slots: engines,
		Admit: a.CheckFree,
		OnEnd: func(ctx context.Context, run string) (err error) {
			if db != nil {
				err = recorder.New(log, db, a.Logger).CatchUp(ctx, run)
			}
			done++
			a.stderr.progress(done, total, "runs")
			return err
		},
	})
	a.stderr.endProgress()
	if err != nil && !errors.Is(err, engine.ErrIncomplete) {
		return err
	}
	return errors.Join(a.printStudy(ctx, log, plan, against), err)
}
