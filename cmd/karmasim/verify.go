package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"karmasim/internal/audit"
	"karmasim/internal/output"
	"karmasim/pkg/sim"
	"karmasim/services/recorder"
)

func (a *app) verifyCommand() *cobra.Command {
	var (
		o       audit.Options
		threads threadCount
	)
	cmd := &cobra.Command{
		Use:   "verify RUN",
		Short: "Check a run's digests and Karma, and Postgres against its log",
		Args:  arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			log, err := a.LogOf(ctx, args[0])
			if err != nil {
				return err
			}
			if o.DB, err = a.StoreIfAny(ctx); err != nil {
				return err
			}
			o.Threads = int(threads)
			o.CatchUp = recorder.New(log, o.DB, a.Logger).CatchUp
			o.OnDay = func(day, days int) { a.stderr.progress(day, max(days, 1), "days checked") }
			report, err := audit.Verify(ctx, log, args[0], o)
			a.stderr.endProgress()
			switch {
			case err != nil:
				return err
			case a.json:
				err = printJSON(report)
			case report.OK:
				err = printVerified(report)
			}
			return cmp.Or(report.Err(), err)
		},
	}
	cmd.Flags().BoolVar(&o.Resimulate, "resimulate", false, "also simulate each day again, and compare")
	threads.declare(cmd)
	return cmd
}

func printVerified(r *audit.Report) error {
	chain := "not checked: a run with --detail days keeps no decisions, so that takes --resimulate"
	karma := "the totals add up; each user's takes --resimulate"
	model := "not checked: --resimulate recomputes every decision and measure"
	views := "not checked: there is no Postgres"
	if r.Digests {
		chain, karma = "the chain holds, up to "+cmp.Or(r.Digest, "the start"), "every transaction adds up"
	}
	if r.Resimulated {
		model = "every day comes out the same again"
	}
	if r.Note != "" {
		model += "; " + r.Note
	}
	if r.Postgres {
		views = "every view agrees with the log"
	}
	_, err := fmt.Printf("Run %s: no fault found in %s.\n\nDigests   %s\nKarma     %s\nModel     %s\nPostgres  %s\n",
		r.Run, output.Count(r.Days, "day"), chain, karma, model, views)
	if r.Regret != nil {
		printWrapped("Regret    ", regretWords(*r.Regret))
	}
	return err
}

func regretWords(r sim.Regret) string {
	const why = "have too many paths that trade time for price"
	if r.Trips == 0 && r.LeftOut > 0 {
		return fmt.Sprintf("not measured against all paths: the origins of the sample's %s %s",
			output.Count(r.LeftOut, "trip"), why)
	}
	words := fmt.Sprintf("against all paths, in a sample of %s: %.1g of a mean trip on average, and at most %.2g; "+
		"%s had more than 0.01",
		output.Count(r.Trips, "trip"), r.Mean, r.Max, output.Percent(float64(r.Above)/float64(max(1, r.Trips))))
	if r.LeftOut > 0 {
		words += fmt.Sprintf(". That leaves out %s whose origins %s", output.Count(r.LeftOut, "trip"), why)
	}
	return words
}
