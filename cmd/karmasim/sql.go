package main

import (
	"context"

	"github.com/spf13/cobra"

	"karmasim/internal/store"
	"karmasim/internal/tabular"
	"karmasim/services/recorder"
)

func (a *app) sqlCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "sql QUERY",
		Short: "Query the views runs, days, flows, ledger, users and proposals",
		Long:  "Runs one SQL statement. Prints CSV with a header, an aligned table on a terminal, or JSON Lines with --json.",
		Example: `  karmasim sql "select day, gap from days where run='paper' order by day"
  karmasim sql "select * from ledger where run='paper' and user_id=7" > user7.csv`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			db, err := a.currentStore(cmd.Context())
			if err != nil {
				return err
			}
			var out tabular.Writer
			err = db.Query(cmd.Context(), args[0], false,
				func(columns []tabular.Column) error { out = a.table(columns); return nil },
				func(row [][]byte) error { return out.Write(row) })
			if err != nil || out == nil {
				return err
			}
			return out.Flush()
		},
	}
}

// currentStore returns the database, having recorded what no other process is recording.
func (a *app) currentStore(ctx context.Context) (*store.Store, error) {
	db, err := a.Store(ctx)
	if err != nil || !a.HasLog() {
		return db, err
	}
	log, err := a.Log(ctx)
	if err != nil {
		return nil, err
	}
	return db, recorder.New(log, db, a.Logger).CatchUpAll(ctx)
}
