package main

import (
	"context"

	"github.com/spf13/cobra"

	"karmasim/internal/web"
	"karmasim/services/designer"
)

func (a *app) designerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "designer",
		Short: "Answer the price reviews of all runs",
		Long:  `Proposes prices whenever an engine asks the built-in designer. It needs NATS only.`,
	}
	var threads threadCount
	threads.declare(cmd)
	return a.serving(cmd, a.designerService(&threads))
}

func (a *app) designerService(threads *threadCount) opener {
	return func(ctx context.Context, m *web.Monitor) (service, error) {
		log, err := a.Log(ctx)
		if err != nil {
			return nil, err
		}
		onAnswer := m.Designer()
		return func(ctx context.Context) error {
			return designer.Run(ctx, log.Conn(), a.Logger, int(*threads), onAnswer)
		}, nil
	}
}
