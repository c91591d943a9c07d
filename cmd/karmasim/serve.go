package main

import "github.com/spf13/cobra"

func (a *app) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the dashboard, an engine, a designer and a recorder in one process",
		Long: `Simulates and records the runs that the dashboard or "run --detach" queues, until it is stopped.
It logs the dashboard's URL, and keeps the data folder's servers up for other programs.`,
	}
	var threads threadCount
	threads.declare(cmd)
	return a.serving(cmd, a.dashboardService(cmd, &threads), a.designerService(&threads),
		a.recorderService(cmd, a.StoreIfAny), a.engineService(cmd, &threads))
}
