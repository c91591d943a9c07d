package main

import (
	"context"

	"github.com/spf13/cobra"

	"karmasim/internal/feed"
	"karmasim/internal/store"
	"karmasim/internal/web"
	"karmasim/services/dashboard"
	engine "karmasim/services/sim-engine"
)

func (a *app) dashboardCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dashboard",
		Short: "Show runs in a browser, and queue new ones",
		Long: `Serves the dashboard and its JSON API. The runs that it starts wait for an engine;
"serve" is the dashboard with one. In a data folder it also keeps Postgres up to date.`,
	}
	record := a.recorderService(cmd, func(ctx context.Context) (*store.Store, error) {
		if a.NATS != "" && a.Postgres != "" { // such servers have recorders of their own
			return nil, nil
		}
		return a.StoreIfAny(ctx)
	})
	return a.serving(cmd, a.dashboardService(cmd, nil), record)
}

// dashboardService should come first among a command's services, so that a bad address is refused at once.
// The argument threads is the flag of the command's engine, or nil if the command has no engine.
func (a *app) dashboardService(cmd *cobra.Command, threads *threadCount) opener {
	var l listening
	cmd.Flags().StringVar(&l.address, "listen", "",
		"serve the dashboard and take live demand on this `address`; unless given, "+usualAddress+" or any free port")
	l.declareToken(cmd.Flags())
	return func(ctx context.Context, _ *web.Monitor) (service, error) {
		server, err := l.openAnyway()
		if err != nil {
			return nil, err
		}
		c := dashboard.Config{Logger: a.Logger, Command: a.invocation(cmd), HasEngine: threads != nil}
		if c.Log, err = a.Log(ctx); err == nil {
			c.DB, err = a.StoreIfAny(ctx)
		}
		if err != nil {
			server.Close()
			return nil, err
		}
		cores := 0
		if threads != nil {
			cores = int(*threads)
		}
		c.Actions = engine.Submitter{Engine: engine.New(c.Log, a.Logger, cores), Admit: a.CheckFree}
		dashboard.Mount(ctx, server, c)
		feed.Mount(server.Mux, c.Log)
		return func(ctx context.Context) error {
			return server.Serve(ctx, a.Logger.With().Str("for", "dashboard").Logger())
		}, nil
	}
}
