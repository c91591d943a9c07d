package main

import (
	"github.com/spf13/cobra"

	"karmasim/internal/web"
)

func (a *app) healthCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "health URL",
		Short:   "Fail unless a service's health endpoint answers",
		Example: "  karmasim health http://127.0.0.1:9090/readyz",
		Args:    arguments(1, 1),
		RunE:    func(cmd *cobra.Command, args []string) error { return web.Probe(cmd.Context(), args[0]) },
	}
}
