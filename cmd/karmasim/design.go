package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"karmasim/internal/output"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

func (a *app) designCommand() *cobra.Command {
	var (
		changes overrides
		options sim.DesignOptions
		limit   time.Duration
		threads threadCount
		out     string
	)
	cmd := &cobra.Command{
		Use:   "design [SCENARIO or FOLDER]",
		Short: "Find prices that settle near the optimum",
		Long:  "Searches for integer prices. At the time limit, or on Ctrl-C, it prints the best so far.",
		Example: `  karmasim design city.toml --target-gap 0.0001 --time-limit 30s
  karmasim design --objective paper
  karmasim design examples/town --out prices.csv`,
		Args: arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("max-price") && options.MaxPrice < 1 || !(options.Target >= 0) || limit < 0 {
				return errors.New("--max-price must be at least 1, and --target-gap and --time-limit 0 or more")
			}
			ctx := cmd.Context()
			if limit > 0 {
				var cancel context.CancelFunc
				ctx, cancel = context.WithTimeout(ctx, limit)
				defer cancel()
			}
			changes.unpriced = true
			setup, err := a.readSetup(&changes, args, threads, out, false)
			if err != nil {
				return err
			}
			e, err := a.design(ctx, setup, options)
			if errors.Is(err, context.DeadlineExceeded) {
				return fmt.Errorf("--time-limit %v ended the search before it had tried any prices: allow more time",
					limit)
			}
			if err != nil {
				return err
			}
			if err := writeFile(out, setup.WritePrices); err != nil {
				return err
			}
			if err := a.printEvaluation(setup, e); err != nil || a.json {
				return err
			}
			fmt.Printf("\n%s\n", howToRun(setup.Scenario, out))
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&options.Objective, "objective", sim.ObjectiveSteady,
		"the gap to minimise: steady, or paper for its Problem V.1")
	flags.IntVar(&options.MaxPrice, "max-price", 0,
		"no price is further from 0 (default 100, and 10000 for tolls and in a city)")
	flags.StringVar(&out, "out", "", "write a city's link prices to this CSV `file`")
	flags.Float64Var(&options.Target, "target-gap", 0, "stop at this gap, as a `fraction`")
	flags.DurationVar(&limit, "time-limit", 0, "stop after this long, as in 30s")
	changes.declare(cmd, "users", "mechanism")
	threads.declare(cmd)
	return cmd
}

// design evaluates a set-up, and then adds the prices that it finds.
func (a *app) design(ctx context.Context, setup *sim.Setup, o sim.DesignOptions) (_ *sim.Evaluation, err error) {
	o.Evaluation, err = a.evaluate(ctx, setup, sim.EvaluateOptions{})
	if err != nil {
		return nil, err
	}
	o.Progress = func(d sim.Design) { a.stderr.progress(d.Days, d.Budget, d.Steps+", gap "+output.Gap(d.Gap)) }
	a.stderr.busy("trying the first prices")
	design, err := setup.Design(ctx, o)
	a.stderr.endProgress()
	if err == nil && ctx.Err() != nil {
		a.Logger.Warn().Msgf("the search was stopped after %d %s; these are the best prices so far",
			design.Days, design.Steps)
	}
	return o.Evaluation, err
}

// howToRun tells how to simulate designed prices: those in the scenario, or else those in a file.
func howToRun(sc scenario.Scenario, file string) string {
	var prices []string
	for _, price := range sc.Prices() {
		prices = append(prices, strconv.Itoa(price))
	}
	given := cmp.Or(strings.Join(prices, ","), file)
	if given == "" {
		return "To keep the prices, give --out prices.csv."
	}
	mechanism := ""
	if sc.Mechanism != "" {
		mechanism = "--mechanism " + sc.Mechanism + " "
	}
	return "To simulate them, give run " + mechanism + "--prices=" + output.Visible(given)
}

func (a *app) searching(best pricing.Result) {
	a.stderr.progress(best.Tried, best.Budget, "prices tried, best gap "+output.Percent(best.Gap))
}
