package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"karmasim/internal/output"
	"karmasim/internal/summary"
)

// lineWidth is what tables and summaries are fitted to.
const lineWidth = 80

func printJSON(value any) error {
	out := json.NewEncoder(output.Stdout())
	out.SetIndent("", "  ")
	return out.Encode(value)
}

// table returns a writer of rows in the form that suits standard output.
func (a *app) table(columns []output.Column) output.Writer {
	switch {
	case a.json:
		return output.NewJSONLines(output.Stdout(), columns)
	case isTerminal(os.Stdout):
		return output.NewAligned(os.Stdout, columns)
	default:
		return output.NewCSV(os.Stdout, columns)
	}
}

// fittedTable is like table, but keeps within lineWidth on a terminal.
func (a *app) fittedTable(columns []output.Column) output.Writer {
	if a.json || !isTerminal(os.Stdout) {
		return a.table(columns)
	}
	return output.NewFitted(os.Stdout, columns, lineWidth)
}

// printWrapped prints a text within lineWidth, with a label in the margin of its first line.
func printWrapped(label, text string) {
	for _, line := range output.Wrap(output.Visible(text), lineWidth-len(label)) {
		fmt.Println(label + line)
		label = strings.Repeat(" ", len(label))
	}
}

// printAligned prints a small table for people: so many columns of labels, then columns of numbers.
func printAligned(header []string, labels int, rows [][]string) error {
	columns := make([]output.Column, len(header))
	for i, name := range header {
		columns[i].Name = name
		if i >= labels {
			columns[i].Kind = output.Numeric
		}
	}
	return writeRows(output.NewFitted(os.Stdout, columns, lineWidth), rows)
}

// printTable prints a table and any caption after an empty line. It prints nothing for nil.
func printTable(t *summary.Table) error {
	if t == nil {
		return nil
	}
	fmt.Println()
	err := printAligned(t.Header, t.Labels, t.Rows)
	if t.Caption != "" {
		printWrapped("", t.Caption)
	}
	return err
}

func writeRows(w output.Writer, rows [][]string) error {
	for _, row := range rows {
		if err := w.Write(output.Strings(row...)); err != nil {
			return err
		}
	}
	return w.Flush()
}

// invocation returns how to call this program again on the same data, for hints.
// It leaves out servers' URLs, which can hold passwords.
func (a *app) invocation(cmd *cobra.Command) string {
	call := "karmasim"
	if strings.Contains(os.Args[0], "go-build") {
		call = "go run ./cmd/karmasim"
	}
	if cmd.Flags().Changed("data") {
		folder := a.Data
		if strings.ContainsAny(folder, " \t'\"$&;()<>|*?`#~!") {
			folder = "'" + strings.ReplaceAll(folder, "'", `'\''`) + "'"
		}
		call += " --data " + folder
	}
	for _, server := range []string{"nats", "postgres"} {
		if cmd.Flags().Changed(server) {
			call += " --" + server + " URL"
		}
	}
	return call
}

// printDone reports one of a command's several results, as a sentence or a line of JSON.
func (a *app) printDone(result any, format string, args ...any) error {
	if a.json {
		return json.NewEncoder(output.Stdout()).Encode(result)
	}
	_, err := fmt.Println(output.Visible(fmt.Sprintf(format, args...)))
	return err
}
