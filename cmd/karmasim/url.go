package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"karmasim/internal/workspace"
)

func (a *app) urlCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "url [postgres|nats]",
		Short: "Print a server's URL, password included, for other programs",
		Long: `Prints the URL of Postgres (the default) or NATS. A data folder's servers keep their
URLs, but are up only while some karmasim command is, such as "karmasim serve".`,
		Example: `  psql "$(karmasim url)"`,
		Args:    arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var address, external string
			switch server := append(args, "postgres")[0]; server {
			case "postgres":
				_, err = a.currentStore(cmd.Context())
				address, external = a.PostgresURL(), a.Postgres
			case "nats":
				_, err = a.Log(cmd.Context())
				address, external = a.NATSURL(), a.NATS
			default:
				err = fmt.Errorf("no server is called %q: use postgres or nats", server)
			}
			if err != nil {
				return err
			}
			a.Close() // which stops the servers that no other command keeps
			if external == "" && !workspace.TakesConnections(address) {
				a.Logger.Warn().Msgf("this server is up only while a karmasim command runs, and none does now: leave \"%s serve\" running in another terminal",
					a.invocation(cmd))
			}
			if a.json {
				return printJSON(map[string]string{"url": address})
			}
			_, err = fmt.Println(address)
			return err
		},
	}
}
