package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"karmasim/internal/analysis"
	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/scenario"
	engine "karmasim/services/sim-engine"
)

// A comparedRun is one of the three runs of a comparison.
type comparedRun struct {
	*engine.Setup
	stored bool // an earlier call of the same comparison has stored it
}

func (a *app) compareCommand() *cobra.Command {
	var flags runFlags
	var details bool
	cmd := &cobra.Command{
		Use:   "compare [SCENARIO or FOLDER]",
		Short: "Simulate no prices, money tolls and Karma on one seed, and show who gains",
		Example: `  karmasim compare examples/incomes.toml
  karmasim compare examples/town --name small --users 5000`,
		Args: arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			request, err := flags.read(a, cmd, args)
			if err == nil {
				err = cmp.Or(checkComparable(request, &flags), flags.how.check())
			}
			if err != nil {
				return err
			}
			runs, err := a.prepareComparison(request, flags.how.span)
			if err != nil {
				return err
			}
			err = a.simulateComparison(cmd, runs, flags.how)
			if errors.Is(err, errInterrupted) || err != nil && cmd.Context().Err() != nil {
				fmt.Fprintf(&a.stderr, "Comparison %q is interrupted. The same command continues it.\n",
					request.Scenario.Name)
				return errInterrupted
			}
			switch {
			case err != nil:
				return err
			case flags.how.detach:
				names := analysis.ComparedRuns(request.Scenario.Name)
				return a.printDone(map[string][]string{"queued": names},
					"Queued %s.\nOnce they have finished, the same command without --detach prints the comparison.",
					output.List(names))
			}
			return a.printComparison(cmd, request.Scenario.Name, flags.how.span, details)
		},
	}
	flags.declare(a, cmd)
	cmd.Flags().BoolVar(&details, "details", false, "print every measure, finding and definition")
	cmd.Flag("name").Usage = "the runs are NAME-none, NAME-money and NAME-karma (default the scenario's name)"
	cmd.Flag("mechanism").Usage = "karma or money: which the given prices are for (default the scenario's)"
	for _, name := range []string{"live", "listen", "token"} {
		_ = cmd.Flags().MarkHidden(name) // they are declared only to be refused with a reason
	}
	return cmd
}

// checkComparable refuses what run takes but a comparison cannot.
func checkComparable(r engine.Request, flags *runFlags) error {
	badName := func(name string) bool { return scenario.CheckName(name) != nil }
	switch {
	case r.Live || flags.how.listen.address != "":
		return errors.New("compare takes neither --live nor --listen, since its three runs must meet the same days: " +
			"give a file with --demand or --trips")
	case flags.changes.prices == "none":
		return errors.New("--prices none: one of the three runs has no prices anyway, so leave the flag out")
	case slices.ContainsFunc(analysis.ComparedRuns(r.Scenario.Name), badName):
		return fmt.Errorf("the name %q leaves no room for the ending -karma: give --name with up to 58 characters",
			r.Scenario.Name)
	}
	for _, path := range []string{r.Population, r.Trips, r.Counts.Path} {
		if info, err := os.Stat(path); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
			return fmt.Errorf("%s is a pipe or a device, but compare reads it once for each run: save it as a file",
				path)
		}
	}
	return nil
}

// prepareComparison reads and checks the files of all three runs.
func (a *app) prepareComparison(request engine.Request, span summary.Span) (runs []*comparedRun, err error) {
	base := request.Scenario
	var said []string
	for i, name := range analysis.ComparedRuns(base.Name) {
		currency := view.Currencies[i]
		sc, notices, err := base.Under(currency.Mechanism)
		if err == nil && currency.Charges && !view.CurrencyOf(sc.Pricing()).Charges { // its prices are all 0
			sc, err = sc.WithPrices(nil)
		}
		if err != nil {
			return nil, fmt.Errorf("under the mechanism %s: %w", currency.Mechanism, err)
		}
		for _, notice := range notices {
			if !slices.Contains(said, notice) {
				said = append(said, notice)
				a.Logger.Warn().Msg(notice)
			}
		}
		sc.Name = name
		request.Scenario = sc
		setup, err := prepare(request, span)
		if err != nil {
			return nil, err
		}
		runs = append(runs, &comparedRun{Setup: setup})
		// The files' notices are the same for all three.
		request.Logger, request.Counts.Note = zerolog.Nop(), func(string) {}
	}
	return runs, nil
}

// simulateComparison brings all runs to their end. It stores none until all have their prices.
func (a *app) simulateComparison(cmd *cobra.Command, runs []*comparedRun, how driving) error {
	ctx := cmd.Context()
	log, err := a.Log(ctx)
	if err == nil {
		_, err = a.StoreIfAny(ctx)
	}
	if err != nil {
		return err
	}
	for _, run := range runs {
		if run.stored, err = a.begunBefore(ctx, log, run.Setup); err != nil {
			return err
		}
	}
	for _, run := range runs {
		if run.stored {
			continue
		}
		if err := a.price(ctx, run.Setup, a.Logger.With().Str("run", run.Scenario.Name).Logger(), how); err != nil {
			return fmt.Errorf("designing the prices of %s: %w", run.Scenario.Name, err)
		}
	}
	for _, run := range runs {
		_, err := a.simulate(cmd, how, func(e *engine.Engine) (*engine.Run, error) {
			if run.stored {
				return e.Resume(ctx, run.Scenario.Name, 0)
			}
			return e.Create(ctx, run.Setup)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// begunBefore reports whether the same comparison has stored a run already, and refuses any other run of its name.
func (a *app) begunBefore(ctx context.Context, log *eventlog.Log, setup *engine.Setup) (bool, error) {
	name, mark := setup.Scenario.Name, setup.JoinComparison()
	info, err := log.Info(ctx, name)
	whose := "that compare did not make"
	switch {
	case errors.Is(err, eventlog.ErrNoRun):
		return false, a.CheckFree(ctx, name)
	case err != nil || info.Started.Comparison == mark:
		return err == nil, err
	case info.Started.Comparison != "":
		whose = "from a comparison with other settings or files"
	}
	return false, fmt.Errorf("%w: there is a run %q already, %s; "+
		"choose another name with --name, or remove it with \"karmasim delete %[2]s\"", eventlog.ErrTaken, name, whose)
}

// readComparison reads the finished runs: from SQL, or without a database only their means from the log.
func (a *app) readComparison(ctx context.Context, runs []string, span summary.Span) (*analysis.Comparison, error) {
	db, err := a.StoreIfAny(ctx)
	if err != nil {
		return nil, err
	}
	if db != nil {
		return analysis.Compare(ctx, db, runs, span)
	}
	log, err := a.Log(ctx)
	if err != nil {
		return nil, err
	}
	return analysis.CompareMeans(ctx, log, runs, span)
}

func (a *app) printComparison(cmd *cobra.Command, name string, span summary.Span, details bool) error {
	a.stderr.busy("comparing the runs")
	c, err := a.readComparison(cmd.Context(), analysis.ComparedRuns(name), span)
	a.stderr.endProgress()
	switch {
	case err != nil:
		return err
	case a.json:
		return printJSON(c)
	}
	for _, sentence := range c.Verdict {
		printWrapped("", sentence)
	}
	printList(c.Cautions)
	table, next := c.ShortTable(), "\nFor every measure and finding, repeat this command with --details."
	if details {
		table, next = c.Table(), ""
	}
	fmt.Println()
	printWrapped("", fmt.Sprintf("Comparison %s: %s:", name, c.Scope()))
	if err := printTable(table); err != nil {
		return err
	}
	if details {
		printList(c.Findings)
		printList(c.Notes)
	}
	_, err = fmt.Printf("\nTry next:\n  %s report %s   # the same with figures%s\n", a.invocation(cmd), name, next)
	return err
}

func printList(sentences []string) {
	if len(sentences) > 0 {
		fmt.Println()
	}
	for _, sentence := range sentences {
		printWrapped("- ", sentence)
	}
}
