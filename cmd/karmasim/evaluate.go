package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"karmasim/internal/phrase"
	"karmasim/pkg/equilibrium"
)

func (a *app) evaluateCommand() *cobra.Command {
	var changes overrides
	cmd := &cobra.Command{
		Use:     "evaluate [SCENARIO]",
		Short:   "Predict where prices settle, without simulating",
		Example: "  karmasim evaluate --prices 100,78,47,17,-57",
		Args:    arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			sc, err := changes.load(args)
			if err != nil {
				return err
			}
			if sc.Prices() == nil {
				return errors.New(`the scenario has no prices: give them with --prices, or find some with "karmasim design"`)
			}
			e := sc.Economy()
			steady := e.Steady(cmd.Context(), sc.Prices(), nil)
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			return a.printEvaluation(e, sc.Prices(), steady)
		},
	}
	changes.declare(cmd, "users", "prices")
	return cmd
}

func (a *app) printEvaluation(e equilibrium.Economy, prices []int, steady equilibrium.Pattern) error {
	optimum, selfish, frozen := e.Optimum(), e.Selfish(), e.Frozen(prices)
	if steady.Approximate {
		a.Logger.Warn().Msg("the steady state is approximate: the prices are large, or the search for it was cut short")
	}
	if a.json {
		return printJSON(map[string]any{"prices": prices, "optimum": optimum, "selfish": selfish, "frozen": frozen, "steady": steady})
	}
	var rows [][]string
	row := func(name, price string, cell func(equilibrium.Pattern) string) {
		rows = append(rows, []string{name, price, cell(optimum), cell(selfish), cell(frozen), cell(steady)})
	}
	for j, route := range e.Network {
		row(route.Name, strconv.Itoa(prices[j]), func(p equilibrium.Pattern) string { return fmt.Sprintf("%.4f%%", 100*p.Shares[j]) })
	}
	row("cost", "", func(p equilibrium.Pattern) string { return fmt.Sprintf("%#.7g", p.Cost) })
	row("gap", "", func(p equilibrium.Pattern) string { return phrase.Percent(p.Gap) })
	if err := printAligned([]string{"route", "price", "optimum", "selfish", "frozen", "steady"}, rows); err != nil {
		return err
	}
	_, err := fmt.Print("\nSteady is where a large run settles. Frozen holds discomfort at the optimum's, as the paper does.\n")
	if e.Karma(prices, steady) == nil {
		_, err = fmt.Println("The most comfortable route earns Karma, so Karma grows for ever and prices stop mattering.")
	}
	return err
}
