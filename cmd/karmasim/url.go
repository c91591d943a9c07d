package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"karmasim/internal/workspace"
)

func (a *app) urlCommand() *cobra.Command {
	var readOnly bool
	cmd := &cobra.Command{
		Use:   "url [postgres|nats]",
		Short: "Print a server's URL, password included, for other programs",
		Long: `Prints the URL of Postgres (the default) or NATS. A data folder's servers keep their
URLs, but are up only while some karmasim command is, such as "karmasim serve".`,
		Example: `  psql "$(karmasim url --read-only)"`,
		Args:    arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var address, external string
			server := append(args, "postgres")[0]
			switch {
			case server == "postgres":
				address, err = a.postgresLogin(cmd.Context(), readOnly)
				external = a.Postgres
			case server != "nats":
				err = fmt.Errorf("no server is called %q: use postgres or nats", server)
			case readOnly:
				err = errors.New("only Postgres has a read-only login: leave out --read-only")
			default:
				_, err = a.Log(cmd.Context())
				address, external = a.NATSURL(), a.NATS
			}
			if err != nil {
				return err
			}
			a.Close() // which stops the servers that no other command keeps
			if external == "" && !workspace.TakesConnections(address) {
				a.Logger.Warn().Msgf("this server is up only while a karmasim command runs, and none does now: "+
					"leave \"%s serve\" running in another terminal", a.invocation(cmd))
			}
			if a.json {
				return printJSON(map[string]string{"url": address})
			}
			_, err = fmt.Println(address)
			return err
		},
	}
	cmd.Flags().BoolVar(&readOnly, "read-only", false, "give a login that reads all views and can change nothing")
	return cmd
}

func (a *app) postgresLogin(ctx context.Context, readOnly bool) (string, error) {
	if readOnly && a.Postgres != "" {
		return "", errors.New("karmasim creates no logins on an external Postgres: " +
			"ask its administrator for one, with the statements under \"Other clients\" in docs/reference/sql.md")
	}
	db, err := a.currentStore(ctx)
	if err != nil || !readOnly {
		return a.PostgresURL(), err
	}
	return db.ReadOnlyURL(ctx, a.PostgresURL())
}
