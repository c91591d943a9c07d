package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"karmasim/internal/output"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
)

var objectives = map[string]func(context.Context, equilibrium.Economy, pricing.Options) (pricing.Result, error){
	"steady": pricing.Steady,
	"paper":  pricing.Paper,
}

func (a *app) designCommand() *cobra.Command {
	var (
		changes   overrides
		objective string
		options   = pricing.Options{Progress: a.searching}
		limit     time.Duration
		threads   threadCount
		out       string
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
			search, known := objectives[objective]
			if !known {
				return fmt.Errorf("--objective %s: use steady or paper", objective)
			}
			if cmd.Flags().Changed("max-price") && options.MaxPrice < 1 || !(options.Target >= 0) || limit < 0 {
				return errors.New("--max-price must be at least 1, and --target-gap and --time-limit 0 or more")
			}
			sc, err := changes.load(args)
			if err != nil {
				return err
			}
			if sc.Mechanism == scenario.None {
				return errors.New("the mechanism none has no prices to design: give --mechanism karma or money")
			}
			ctx := cmd.Context()
			if limit > 0 {
				var cancel context.CancelFunc
				ctx, cancel = context.WithTimeout(ctx, limit)
				defer cancel()
			}
			options.Threads = int(threads)
			switch {
			case sc.City != nil && objective != "steady":
				return fmt.Errorf("--objective %s is for a corridor", objective)
			case sc.City != nil:
				return a.designCity(ctx, sc, options, out)
			case out != "":
				return errors.New("--out writes a city's link prices; a corridor's go into its scenario, or into --prices")
			}
			e := sc.Economy()
			a.stderr.progress(0, -1, "trying the first prices")
			best, err := search(ctx, e, options)
			a.stderr.endProgress()
			if errors.Is(err, context.DeadlineExceeded) {
				return fmt.Errorf("--time-limit %v ended the search before it had tried any prices: allow more time", limit)
			} else if err != nil {
				return err
			}
			if ctx.Err() != nil {
				a.Logger.Warn().Int("tried", best.Tried).Msg("the search was stopped; these are the best prices so far")
			}
			steady := best.Steady(ctx, a.watched(e))
			a.stderr.endProgress()
			if err := a.printEvaluation(e, best.Prices, steady); err != nil || a.json {
				return err
			}
			if steady.Gap > 0.005 {
				fmt.Printf("These prices leave a gap of %s. A higher --max-price may help, but some networks cannot be priced to their optimum.\n", output.Percent(steady.Gap))
			}
			list := strings.ReplaceAll(strings.Trim(fmt.Sprint(best.Prices), "[]"), " ", ",")
			_, err = fmt.Printf("\nTo simulate them, give run %s--prices=%s\n", mechanismFlag(sc), list)
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&objective, "objective", "steady", "the gap to minimise: steady, or paper for its Problem V.1")
	flags.IntVar(&options.MaxPrice, "max-price", 0, "no price is further from 0 (default 100, and 10000 for tolls and in a city)")
	flags.StringVar(&out, "out", "", "write a city's link prices to this CSV `file`")
	flags.Float64Var(&options.Target, "target-gap", 0, "stop at this gap, as a `fraction`")
	flags.DurationVar(&limit, "time-limit", 0, "stop after this long, as in 30s")
	changes.declare(cmd, "users", "mechanism")
	threads.declare(cmd)
	return cmd
}

// mechanismFlag returns the flag that goes with a scenario's prices, if they are tolls.
func mechanismFlag(sc scenario.Scenario) string {
	if sc.Mechanism == scenario.Money {
		return "--mechanism money "
	}
	return ""
}

func (a *app) searching(best pricing.Result) {
	a.stderr.progress(best.Tried, best.Budget, "prices tried, best gap "+output.Percent(best.Gap))
}
