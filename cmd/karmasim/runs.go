package main

import (
	"errors"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"karmasim/internal/eventlog"
	"karmasim/internal/tabular"
)

func (a *app) runsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "runs",
		Short: "List the runs",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx := cmd.Context()
			out := a.table([]tabular.Column{
				{Name: "run"}, {Name: "status"}, {Name: "users", Kind: tabular.Number},
				{Name: "days_done", Kind: tabular.Number}, {Name: "days", Kind: tabular.Number}, {Name: "created"},
			})
			if !a.HasLog() {
				return out.Flush()
			}
			log, err := a.Log(ctx)
			if err != nil {
				return err
			}
			names, err := log.Runs(ctx)
			if err != nil {
				return err
			}
			var rows [][]string
			for _, name := range names {
				info, err := log.Info(ctx, name)
				if errors.Is(err, eventlog.ErrNoRun) {
					continue
				}
				if err != nil {
					return err
				}
				rows = append(rows, []string{
					name, info.Status.Status, strconv.Itoa(info.Started.Scenario.Population.Users),
					strconv.Itoa(info.DaysDone), strconv.Itoa(info.Status.Days), info.Started.Created.Format(time.RFC3339),
				})
			}
			return writeRows(out, rows)
		},
	}
}
