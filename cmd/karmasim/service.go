package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"karmasim/internal/web"
)

// A service works until its context ends.
type service func(context.Context) error

// An opener opens the servers that a service needs. It may return no service.
type opener func(context.Context, *web.Monitor) (service, error)

// serving makes cmd run services until a signal comes or one of them fails.
// Each flag that cmd has by then gets a KARMASIM_ environment variable.
func (a *app) serving(cmd *cobra.Command, openers ...opener) *cobra.Command {
	address := cmd.Flags().String("monitor", "", "serve /healthz, /readyz and /metrics on this `address`, as in :9090")
	bindEnvironment(cmd.Flags())
	cmd.Args = arguments(0, 0)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		a.WaitForServers = true
		m := web.NewMonitor()
		if *address != "" {
			stop, err := m.Listen(*address, a.Logger)
			if err != nil {
				return fmt.Errorf("--monitor %s: %w", *address, err)
			}
			defer stop()
		}
		err := a.runServices(cmd.Context(), m, openers)
		if err == nil || cmd.Context().Err() != nil && errors.Is(err, context.Canceled) {
			a.Logger.Info().Msg("stopped")
			return nil
		}
		return err
	}
	return cmd
}

func (a *app) runServices(ctx context.Context, m *web.Monitor, openers []opener) error {
	var services []service
	for _, open := range openers {
		s, err := open(ctx, m)
		if err != nil {
			return err
		}
		if s != nil {
			services = append(services, s)
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, s := range services {
		group.Go(func() error { return s(ctx) })
	}
	m.ReadyIf(a.Reachable())
	a.Logger.Info().Msg("ready")
	return group.Wait()
}
