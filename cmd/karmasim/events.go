package main

import (
	"bufio"
	"cmp"

	"github.com/spf13/cobra"

	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/pkg/events"
)

func (a *app) eventsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "events RUN",
		Short:   "Print a run's events as JSON Lines, a line for each decision",
		Example: "  karmasim events paper | head",
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			log, err := a.LogOf(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			out := bufio.NewWriterSize(output.Stdout(), 1<<16)
			err = log.Read(cmd.Context(), args[0], 0, func(e eventlog.Entry) error {
				return events.WriteLines(out, e.Event)
			})
			return cmp.Or(err, out.Flush())
		},
	}
}
