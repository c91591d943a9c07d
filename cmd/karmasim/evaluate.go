package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"karmasim/internal/output"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/scenario"
)

func (a *app) evaluateCommand() *cobra.Command {
	var (
		changes overrides
		options evaluateOptions
	)
	cmd := &cobra.Command{
		Use:     "evaluate [SCENARIO or FOLDER]",
		Short:   "Predict where prices settle, without storing a run",
		Example: "  karmasim evaluate --prices 100,78,47,17,-57\n  karmasim evaluate examples/town --prices none --out flows.csv",
		Args:    arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !(options.gap >= 0 && options.gap < 1) || options.limit < 0 {
				return errors.New("--gap must be a fraction below 1, such as 1e-4, and --time-limit 0 or more")
			}
			sc, err := changes.load(args)
			if err != nil {
				return err
			}
			if sc.City != nil {
				return a.evaluateCity(cmd.Context(), sc, options)
			}
			if options.gap != 0 || options.limit != 0 {
				return errors.New("--gap and --time-limit are for a city: leave them out for a corridor")
			}
			if options.out != "" {
				return errors.New("--out writes a city's link flows; for a corridor, use --json")
			}
			if sc.Prices() == nil {
				return errors.New(`the scenario has no prices: give them with --prices, or find some with "karmasim design"`)
			}
			e := sc.Economy()
			steady := a.watched(e).Steady(cmd.Context(), sc.Prices(), nil)
			a.stderr.endProgress()
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			return a.printEvaluation(e, sc.Prices(), steady)
		},
	}
	changes.declare(cmd, "users", "prices", "mechanism")
	cmd.Flags().StringVar(&options.out, "out", "", "write a city's link flows to this CSV `file`")
	cmd.Flags().Float64Var(&options.gap, "gap", 0,
		"solve a city to this relative gap, as a `fraction` (default 1e-8, and 1e-12 with --out)")
	cmd.Flags().DurationVar(&options.limit, "time-limit", 0, "stop solving a city after this long, as in 30s")
	options.threads.declare(cmd)
	return cmd
}

// watched returns an economy that shows the progress of finding its steady state.
func (a *app) watched(e equilibrium.Economy) equilibrium.Economy {
	e.Progress = a.stderr.fraction("steps to the steady state")
	return e
}

func (a *app) printEvaluation(e equilibrium.Economy, prices []int, steady equilibrium.Pattern) error {
	// Without prices nobody plans with Karma, so there is nothing to freeze.
	names, patterns := []string{"optimum", "selfish", "frozen", "steady"}, []equilibrium.Pattern{e.Optimum(), e.Selfish(), e.Selfish(), e.Selfish()}
	priced := slices.ContainsFunc(prices, func(price int) bool { return price != 0 })
	if priced {
		patterns[2], patterns[3] = e.Frozen(prices), steady
	}
	if patterns[3].Approximate {
		a.Logger.Warn().Msg("the steady state is approximate: the prices are large, or the search for it was cut short")
	}
	if a.json {
		result := map[string]any{"prices": prices}
		for i, name := range names {
			result[name] = patterns[i]
		}
		return printJSON(result)
	}
	note := "Steady is where a large run settles. Frozen holds discomfort at the optimum's,\nas the paper does."
	if !priced {
		names, patterns, note = names[:2], patterns[:2], "Without prices, traffic settles at the selfish equilibrium."
	} else if e.Mechanism != scenario.Money && e.Karma(prices, steady) == nil {
		note += "\nThe most comfortable route earns Karma, so Karma grows for ever and prices stop\nmattering."
	}
	var rows [][]string
	row := func(name, price string, cell func(equilibrium.Pattern) string) {
		cells := []string{name, price}
		for _, p := range patterns {
			cells = append(cells, cell(p))
		}
		rows = append(rows, cells)
	}
	for j, route := range e.Network {
		row(route.Name, strconv.Itoa(prices[j]), func(p equilibrium.Pattern) string { return fmt.Sprintf("%.2f%%", 100*p.Shares[j]) })
	}
	row("social cost", "", func(p equilibrium.Pattern) string { return fmt.Sprintf("%#.5g", p.Cost) })
	row("cost gap", "", func(p equilibrium.Pattern) string { return output.Percent(p.Gap) })
	if err := printAligned(append([]string{"route", "price"}, names...), 1, rows); err != nil {
		return err
	}
	_, err := fmt.Printf("\n%s\n", note)
	return err
}
