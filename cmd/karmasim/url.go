package main

import (
	"fmt"

	"github.com/spf13/cobra"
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
			var url string
			switch server := append(args, "postgres")[0]; server {
			case "postgres":
				_, err = a.currentStore(cmd.Context())
				url = a.PostgresURL()
			case "nats":
				_, err = a.Log(cmd.Context())
				url = a.NATSURL()
			default:
				err = fmt.Errorf("no server is called %q: use postgres or nats", server)
			}
			if err != nil {
				return err
			}
			if a.json {
				return printJSON(map[string]string{"url": url})
			}
			_, err = fmt.Println(url)
			return err
		},
	}
}
