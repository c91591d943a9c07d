package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"karmasim/internal/output"
	"karmasim/internal/store"
	"karmasim/services/recorder"
)

func (a *app) sqlCommand() *cobra.Command {
	var write bool
	cmd := &cobra.Command{
		Use:   "sql QUERY",
		Short: "Query the views, such as runs, days, trips, trip_links and link_flows",
		Long: "Runs one SQL statement, read-only unless --write is given. " +
			"With - or no QUERY, it comes from standard input." + `
Prints CSV with a header, an aligned table on a terminal, or JSON Lines with --json.`,
		Example: `  karmasim sql "select day, gap from days where run='paper' order by day"
  karmasim sql "select * from ledger where run='paper' and user_id=7" > user7.csv
  karmasim sql < question.sql`,
		Args: arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			query, err := readQuery(cmd, args)
			if err != nil {
				return err
			}
			db, err := a.currentStore(cmd.Context())
			if err != nil {
				return err
			}
			var out output.Writer
			begin := func(columns []output.Column) error {
				out = a.table(columns)
				return nil
			}
			err = db.Query(cmd.Context(), query, write, begin, func(row [][]byte) error { return out.Write(row) })
			if err != nil || out == nil {
				return err
			}
			return out.Flush()
		},
	}
	cmd.Flags().BoolVar(&write, "write", false, "let the statement change the database")
	return cmd
}

const maxQueryBytes = 16 << 20

// readQuery returns the statement that the argument or standard input holds.
func readQuery(cmd *cobra.Command, args []string) (string, error) {
	if len(args) == 1 && args[0] != "-" {
		return args[0], nil
	}
	missing := fmt.Errorf("give a query, as an argument or on standard input; usage: %s", cmd.UseLine())
	if len(args) == 0 && isTerminal(os.Stdin) {
		return "", missing
	}
	var text []byte
	read := make(chan error, 1)
	go func() { // so that Ctrl-C ends the wait
		var err error
		text, err = io.ReadAll(io.LimitReader(os.Stdin, maxQueryBytes+1))
		read <- err
	}()
	select {
	case <-cmd.Context().Done():
		return "", cmd.Context().Err()
	case err := <-read:
		if err != nil {
			return "", err
		}
	}
	switch query := strings.TrimPrefix(string(text), "\ufeff"); {
	case len(text) > maxQueryBytes:
		return "", errors.New("the query on standard input is longer than 16 MiB: load data with psql instead")
	case !utf8.ValidString(query) || strings.Contains(query, "\x00"):
		return "", errors.New("the query on standard input is not UTF-8 text: save it as UTF-8")
	case strings.TrimSpace(query) == "":
		return "", missing
	default:
		return query, nil
	}
}

// storeOfRuns is currentStore for a command about existing runs: it creates no data folder.
func (a *app) storeOfRuns(ctx context.Context) (*store.Store, error) {
	if a.Postgres == "" && !a.HasLog() {
		return nil, fmt.Errorf("%s holds no runs; is --data right?", a.Data)
	}
	return a.currentStore(ctx)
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
