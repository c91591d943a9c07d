package main

import (
	"context"
	"runtime"

	"github.com/spf13/cobra"

	"karmasim/internal/eventlog"
	"karmasim/internal/web"
	"karmasim/pkg/events"
	engine "karmasim/services/sim-engine"
)

func (a *app) engineCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "engine",
		Short: "Simulate queued runs",
		Long: `Takes the runs that "run --detach" queues, and those of engines that have died.
On SIGTERM it finishes the current day and requeues its runs. It needs NATS only.`,
	}
	var threads threadCount
	threads.declare(cmd)
	return a.serving(cmd, a.webService(cmd.Flags()), a.engineService(cmd, &threads))
}

func (a *app) engineService(cmd *cobra.Command, threads *threadCount) opener {
	runs := runtime.GOMAXPROCS(0)
	cmd.Flags().Var(slotCount(&runs), "runs", "runs to simulate at once; one for each core unless given")
	return func(ctx context.Context, m *web.Monitor) (service, error) {
		log, err := a.Log(ctx)
		if err != nil {
			return nil, err
		}
		onDay := m.Engine(func(run string) int {
			started, _, _ := eventlog.Last[*events.RunStarted](ctx, log, run)
			if started == nil { // the run was deleted, or the engine is stopping
				return 0
			}
			return started.Scenario.Population.Users
		})
		return func(ctx context.Context) error {
			return engine.New(log, a.Logger, int(*threads)).Serve(ctx, runs, onDay)
		}, nil
	}
}
