package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"karmasim/internal/eventlog"
	"karmasim/internal/feed"
	"karmasim/internal/monitor"
	"karmasim/internal/store"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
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
// Threads are those of the command's engine, or nil if it has none.
func (a *app) dashboardService(cmd *cobra.Command, threads *threadCount) opener {
	var l listening
	cmd.Flags().StringVar(&l.address, "listen", "", "serve the dashboard and take live demand on this `address`; unless given, "+usualAddress+" or any free port")
	l.declareToken(cmd.Flags())
	return func(ctx context.Context, _ *monitor.Monitor) (service, error) {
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
		c.Actions = a.actions(c.Log, cores)
		dashboard.Mount(server, c)
		feed.Mount(server.Mux, c.Log)
		return func(ctx context.Context) error {
			return server.Serve(ctx, a.Logger.With().Str("for", "dashboard").Logger())
		}, nil
	}
}

// actions do what the commands of their names do with --detach.
func (a *app) actions(log *eventlog.Log, threads int) dashboard.Actions {
	e := engine.New(log, a.Logger, threads)
	queue := func(run *engine.Run, err error) error {
		if err != nil {
			return err
		}
		// The run is claimed, and must not be left so because a browser has gone.
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		defer cancel()
		return run.Queue(ctx)
	}
	return dashboard.Actions{
		Start: func(ctx context.Context, sc scenario.Scenario, detail string, live bool) error {
			if err := a.CheckFree(ctx, sc.Name); err != nil {
				return err
			}
			setup, err := engine.Prepare(engine.Request{Scenario: sc, Detail: detail, Live: live})
			if err != nil {
				return err
			}
			if err := setup.Price(ctx, a.Logger, pricing.Options{Threads: threads}); err != nil {
				return err
			}
			return queue(e.Create(ctx, setup))
		},
		Fork: func(ctx context.Context, parent string, day int, name string, edit func(scenario.Scenario) (scenario.Scenario, error)) error {
			if err := a.CheckFree(ctx, name); err != nil {
				return err
			}
			return queue(e.Fork(ctx, parent, day, name, edit))
		},
		Resume: func(ctx context.Context, run string, days int) error { return queue(e.Resume(ctx, run, days)) },
		Stop:   e.Stop,
	}
}
