package main

import (
	"context"

	"github.com/spf13/cobra"

	"karmasim/internal/store"
	"karmasim/internal/web"
	"karmasim/services/recorder"
)

func (a *app) recorderCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "recorder",
		Short: "Keep Postgres up to date with all runs",
		Long:  `Records the events of all runs in Postgres, each exactly once however many recorders there are.`,
	}
	return a.serving(cmd, a.recorderService(cmd, a.Store))
}

func (a *app) recorderService(cmd *cobra.Command, open func(context.Context) (*store.Store, error)) opener {
	writers := 4
	cmd.Flags().Var(slotCount(&writers), "writers", "runs to record at once, each on a Postgres connection")
	return func(ctx context.Context, m *web.Monitor) (service, error) {
		log, err := a.Log(ctx)
		if err != nil {
			return nil, err
		}
		db, err := open(ctx)
		if db == nil {
			return nil, err
		}
		s := recorder.New(log, db, a.Logger).Service(writers)
		m.Recorder(s.Backlog)
		return s.Run, nil
	}
}
