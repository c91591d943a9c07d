package main

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"karmasim/internal/eventlog"
	"karmasim/internal/feed"
	"karmasim/internal/output"
	"karmasim/internal/web"
)

func (a *app) feedCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "feed RUN",
		Short: "Send JSON Lines of demand from standard input to a live run",
		Long: "Prints a line of JSON for each message, once it is stored or refused, " +
			"and exits with 1 if any was refused." + `
A message has a day or date, and travellers, a share or trips. For a city, a share may come with pairs.
The run's engine need not be up.`,
		Example: `  echo '{"day":1,"travellers":870}' | karmasim feed twin`,
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f, err := feed.Await(cmd.Context(), a.LogOf, a.Logger, args[0])
			if err != nil {
				return err
			}
			var sent, refused int
			var first feed.Ack
			out := json.NewEncoder(output.Stdout())
			err = f.TakeLines(cmd.Context(), os.Stdin, func(ack feed.Ack) error {
				sent++
				if ack.Status == feed.Refused {
					if refused == 0 {
						first = ack
					}
					refused++
				}
				if err := out.Encode(ack); err != nil { // not wrapped: a closed output must not pass for success
					return fmt.Errorf("%s; later lines were not sent", err.Error())
				}
				return nil
			})
			switch {
			case err == nil && refused > 0:
				return fmt.Errorf("refused %d of %s; the first is line %d: %s",
					refused, output.Count(sent, "message"), first.Line, first.Reason)
			case err == nil && sent == 0:
				a.Logger.Warn().Msg("standard input had no messages")
			}
			return err
		},
	}
}

// explainFeeding logs how to send demand to a live run. The server may be nil.
func (a *app) explainFeeding(cmd *cobra.Command, run string, day int, server *web.Server) {
	event := a.Logger.Info().Str("subject", eventlog.FeedPrefix+run)
	if server != nil {
		event.Str("post", server.URL()+"/api/runs/"+run+"/demand")
	}
	event.Msgf(`the run is live; feed it with: echo '{"day":%d,"share":0.9}' | %s feed %s`, day, a.invocation(cmd), run)
}
