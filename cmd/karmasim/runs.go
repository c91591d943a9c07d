package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"karmasim/internal/catalog"
	"karmasim/internal/output"
)

var runColumns = []output.Column{
	{Name: "run"}, {Name: "status"}, {Name: "users", Kind: output.Numeric},
	{Name: "days_done", Kind: output.Numeric}, {Name: "days", Kind: output.Numeric},
	{Name: "parent"}, {Name: "forked_at", Kind: output.Numeric}, {Name: "created"},
	{Name: "log_bytes", Kind: output.Numeric}, {Name: "sql_bytes", Kind: output.Numeric},
}

var briefRunColumns = []output.Column{
	{Name: "run"}, {Name: "status"}, {Name: "users", Kind: output.Numeric}, {Name: "days", Kind: output.Numeric},
	{Name: "created"}, {Name: "log", Kind: output.Numeric}, {Name: "sql", Kind: output.Numeric},
}

// briefRuns condenses rows of runColumns to briefRunColumns, which fit a terminal.
type briefRuns struct{ output.Writer }

func (b briefRuns) Write(row [][]byte) error {
	run, created := row[0], row[7]
	done, days := row[3], row[4]
	parent, forkedAt := row[5], row[6]
	if parent != nil {
		run = fmt.Appendf(nil, "%s (%s after day %s)", run, parent, forkedAt)
	}
	if !bytes.Equal(done, days) {
		days = fmt.Appendf(nil, "%s/%s", done, days)
	}
	date, _, _ := bytes.Cut(created, []byte("T"))
	return b.Writer.Write([][]byte{run, row[1], row[2], days, date, row[8], row[9]})
}

func (a *app) runsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "runs",
		Short: "List the runs, with their status and disk use",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			runs, err := a.listRuns(cmd.Context())
			if err != nil {
				return err
			}
			forPeople := !a.json && isTerminal(os.Stdout)
			if forPeople && len(runs) == 0 {
				_, err := fmt.Fprintf(&a.stderr, "There are no runs yet. Start one with:\n  %s run\n",
					a.invocation(cmd))
				return err
			}
			out := a.table(runColumns)
			if forPeople {
				out = briefRuns{a.fittedTable(briefRunColumns)}
			}
			explained := map[string]bool{catalog.StatusIncomplete: true}
			for _, run := range runs {
				if run.Problem != nil && !explained[run.Status] {
					a.Logger.Warn().Msg(run.Problem.Error())
					explained[run.Status] = run.Status == catalog.StatusOffline // a server may hold thousands
				}
				if err := out.Write(runLine(run, forPeople)); err != nil {
					return err
				}
			}
			return out.Flush()
		},
	}
}

func (a *app) listRuns(ctx context.Context) ([]catalog.Run, error) {
	if !a.HasLog() {
		return nil, nil
	}
	log, err := a.Log(ctx)
	if err != nil {
		return nil, err
	}
	db, err := a.ExistingStore(ctx)
	if err != nil && ctx.Err() == nil {
		a.Logger.Warn().Msgf("sql_bytes is unknown: %v", err)
	}
	return catalog.List(ctx, log, db)
}

func runLine(r catalog.Run, forPeople bool) [][]byte {
	values := make([]string, len(runColumns))
	values[0], values[1] = r.Name, r.Status
	if r.Problem == nil {
		forkedAt := ""
		if r.Parent != "" {
			forkedAt = strconv.Itoa(r.ForkedAt)
		}
		values = append(values[:2], strconv.Itoa(r.Users), strconv.Itoa(r.DaysDone), strconv.Itoa(r.Days),
			r.Parent, forkedAt, r.Created.Format(time.RFC3339),
			diskUse(&r.LogBytes, forPeople), diskUse(r.SQLBytes, forPeople))
	}
	row := make([][]byte, len(values))
	for i, value := range values {
		if value != "" {
			row[i] = []byte(value)
		}
	}
	return row
}

// diskUse writes a size. An unknown one is nil.
func diskUse(bytes *int64, forPeople bool) string {
	if bytes == nil {
		return ""
	}
	if !forPeople {
		return strconv.FormatInt(*bytes, 10)
	}
	size, units := float64(*bytes)/1000, "kMGT"
	for ; size >= 1000 && len(units) > 1; units = units[1:] {
		size /= 1000
	}
	return fmt.Sprintf("%.1f %cB", size, units[0])
}
