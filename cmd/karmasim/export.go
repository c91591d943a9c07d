package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"karmasim/internal/export"
	"karmasim/internal/output"
)

func (a *app) exportCommand() *cobra.Command {
	var r export.Request
	cmd := &cobra.Command{
		Use:   "export RUN --out FILE",
		Short: "Write a view of a run to CSV, Parquet or GeoJSON",
		Long: `Writes a run's rows of one view, in order of day and then user, route or link. The file
appears only once it is complete. For studies and study_runs, name the study.
A city's link_flows can also be written as GeoJSON, with a line for each link and day.`,
		Example: `  karmasim export paper --out ledger.parquet
  karmasim export paper --days 10-20 --users 1-100,250 --out some.csv
  karmasim export paper --table flows --out -
  karmasim export town --table link_flows --days 30 --out day30.geojson`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			r.Name = args[0]
			if err := r.Check(); err != nil {
				return err
			}
			if a.json && r.Out == "-" {
				return errors.New("--out - prints CSV: leave out --json, or use \"karmasim sql --json\"")
			}
			db, err := a.storeOfRuns(ctx)
			if err != nil {
				return err
			}
			if r.Out != "-" || !isTerminal(os.Stdout) {
				r.Progress = func(done, total int) { a.stderr.progress(done, total, "rows") }
			}
			r.Notice = func(text string) { a.Logger.Warn().Msg(text) }
			rows, err := export.Write(ctx, db, r)
			a.stderr.endProgress()
			switch {
			case err != nil || r.Out == "-":
				return err
			case a.json:
				return printJSON(map[string]any{"file": r.Out, "rows": rows})
			}
			_, err = fmt.Printf("Wrote %s to %s\n", output.Count(rows, "row"), r.Out)
			return err
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&r.Out, "out", "", "a `file` ending in .csv, .parquet or .geojson, or - to print CSV")
	flags.StringVar(&r.View, "table", "ledger", "the `view`: "+export.Views())
	flags.Var(&r.Days, "days", "only these days, as in 10-20 or 150-")
	flags.Var(&r.Users, "users", "only these user_ids, as in 1-100,250")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	return cmd
}
