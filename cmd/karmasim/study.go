package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"strconv"

	"github.com/spf13/cobra"

	"karmasim/internal/eventlog"
	"karmasim/internal/study"
	"karmasim/internal/tabular"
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
		dry     bool
	)
	cmd := &cobra.Command{
		Use:   "study FILE",
		Short: "Run a grid of scenarios with replications, or continue it",
		Example: `  karmasim study examples/study.toml
  karmasim study examples/study.toml --name large --set users=10000`,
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
			if dry {
				return a.printPlan(plan)
			}
			err = a.study(cmd.Context(), plan, engines)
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
	flags.IntVar(&engines, "engines", 0, "runs to simulate at once in this process; 0 leaves them to others (default one for each core)")
	flags.BoolVar(&dry, "dry-run", false, "check the file and list its runs, but store nothing")
	return cmd
}

// study brings a study's runs to their end and into the views, and prints its table.
func (a *app) study(ctx context.Context, plan *scenario.Study, engines int) error {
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
		OnRest: func(ctx context.Context, run string) (err error) {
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
	return errors.Join(a.printStudy(ctx, log, plan), err)
}

// cellColumns and cellValues start a table's rows. JSON has the settings in one
// object, as the views do; the other forms have a column for each.
func (a *app) cellColumns(plan *scenario.Study) []tabular.Column {
	columns := []tabular.Column{{Name: "study"}, {Name: "cell", Kind: tabular.Number}}
	if a.json {
		return append(columns, tabular.Column{Name: "settings", Kind: tabular.JSON})
	}
	for _, key := range plan.Keys {
		kind := tabular.Number
		for _, cell := range plan.Cells {
			if _, err := strconv.ParseFloat(string(cell.Settings[key]), 64); err != nil {
				kind = tabular.Text
			}
		}
		columns = append(columns, tabular.Column{Name: key, Kind: kind})
	}
	return columns
}

func (a *app) cellValues(plan *scenario.Study, cell int) [][]byte {
	row, settings := tabular.Strings(plan.Name, strconv.Itoa(cell)), plan.Cells[cell-1].Settings
	if a.json {
		object, _ := json.Marshal(settings) // its values are JSON already
		return append(row, object)
	}
	for _, key := range plan.Keys {
		text := string(settings[key])
		_ = json.Unmarshal(settings[key], &text) // takes the quotes off text, and leaves the rest
		row = append(row, []byte(text))
	}
	return row
}

func (a *app) printPlan(plan *scenario.Study) error {
	out := a.table(append(a.cellColumns(plan),
		tabular.Column{Name: "replication", Kind: tabular.Number}, tabular.Column{Name: "seed", Kind: tabular.Number}, tabular.Column{Name: "run"}))
	for cell := 1; cell <= len(plan.Cells); cell++ {
		for r := 1; r <= plan.Replications; r++ {
			sc := plan.Run(cell, r)
			if err := out.Write(append(a.cellValues(plan, cell), tabular.Strings(strconv.Itoa(r), strconv.FormatInt(sc.Seed, 10), sc.Name)...)); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func (a *app) printStudy(ctx context.Context, log *eventlog.Log, plan *scenario.Study) error {
	rows, err := study.Read(ctx, log, plan)
	if err != nil {
		return err
	}
	suffixes, format := []string{"_mean", "_low", "_high"}, exactEstimate
	if !a.json && isTerminal(os.Stdout) {
		suffixes, format = []string{""}, briefEstimate
		defer fmt.Println("\nMeans over the replications, ± half the width of their 95% interval.")
	}
	columns := append(a.cellColumns(plan), tabular.Column{Name: "replications", Kind: tabular.Number})
	for _, measure := range study.Measures {
		for _, suffix := range suffixes {
			columns = append(columns, tabular.Column{Name: measure + suffix, Kind: tabular.Number})
		}
	}
	out := a.table(columns)
	for i, row := range rows {
		values := append(a.cellValues(plan, i+1), []byte(strconv.Itoa(row.Replications)))
		for k, estimate := range row.Estimates {
			values = append(values, format(study.Measures[k], estimate)...)
		}
		if err := out.Write(values); err != nil {
			return err
		}
	}
	return out.Flush()
}

func exactEstimate(_ string, e study.Estimate) [][]byte {
	values := make([][]byte, 3)
	for i, x := range []float64{e.Mean, e.Low, e.High} {
		if !math.IsNaN(x) {
			values[i] = strconv.AppendFloat(nil, x, 'g', -1, 64)
		}
	}
	return values
}

func briefEstimate(measure string, e study.Estimate) [][]byte {
	show := percent
	if measure == "karma_gini" {
		show = func(x float64) string { return fmt.Sprintf("%.4f", x) }
	}
	switch {
	case math.IsNaN(e.Mean):
		return [][]byte{nil}
	case math.IsNaN(e.High):
		return tabular.Strings(show(e.Mean))
	}
	return tabular.Strings(show(e.Mean) + " ± " + show(e.High-e.Mean))
}
