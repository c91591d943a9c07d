package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"karmasim/internal/analysis"
	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/internal/summary"
	"karmasim/pkg/scenario"
)

// cellColumns and cellValues start a table's rows. JSON has the settings in one
// object, as the views do; a terminal has them in one column, and CSV a column for each.
func (a *app) cellColumns(plan *scenario.Study) []output.Column {
	columns := []output.Column{{Name: "study"}, {Name: "cell", Kind: output.Numeric}}
	if a.json {
		return append(columns, output.Column{Name: "settings", Kind: output.JSON})
	}
	if isTerminal(os.Stdout) {
		return []output.Column{columns[1], {Name: "settings"}}
	}
	for _, key := range plan.Keys {
		kind := output.Numeric
		for _, cell := range plan.Cells {
			if _, err := strconv.ParseFloat(string(cell.Settings[key]), 64); err != nil {
				kind = output.Text
			}
		}
		columns = append(columns, output.Column{Name: key, Kind: kind})
	}
	return columns
}

func (a *app) cellValues(plan *scenario.Study, cell int) [][]byte {
	row, settings := output.Strings(plan.Name, strconv.Itoa(cell)), plan.Cells[cell-1].Settings
	if a.json {
		object, _ := json.Marshal(settings) // its values are JSON already
		return append(row, object)
	}
	var named []string
	for _, key := range plan.Keys {
		text := string(settings[key])
		_ = json.Unmarshal(settings[key], &text) // takes the quotes off text, and leaves the rest
		row, named = append(row, []byte(text)), append(named, key+"="+text)
	}
	if isTerminal(os.Stdout) {
		return [][]byte{row[1], []byte(strings.Join(named, " "))}
	}
	return row
}

func (a *app) printPlan(plan *scenario.Study) error {
	out := a.fittedTable(append(a.cellColumns(plan),
		output.Column{Name: "replication", Kind: output.Numeric}, output.Column{Name: "seed", Kind: output.Numeric},
		output.Column{Name: "run"}))
	for cell := 1; cell <= len(plan.Cells); cell++ {
		for r := 1; r <= plan.Replications; r++ {
			sc := plan.Run(cell, r)
			values := output.Strings(strconv.Itoa(r), strconv.FormatInt(sc.Seed, 10), sc.Name)
			if err := out.Write(append(a.cellValues(plan, cell), values...)); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// printStudy prints a row for each cell, with its paired difference from the cell against, unless that is 0.
func (a *app) printStudy(ctx context.Context, log *eventlog.Log, plan *scenario.Study, against int) error {
	rows, err := analysis.StudyTable(ctx, log, plan)
	if err != nil {
		return err
	}
	var firsts []summary.Summary
	for _, row := range rows {
		firsts = append(firsts, row.First)
	}
	cautions := summary.Cautions(firsts)
	if !a.json && isTerminal(os.Stdout) {
		return a.printBriefStudy(plan, rows, against, cautions)
	}
	for _, caution := range cautions {
		a.Logger.Warn().Msg(caution)
	}
	columns := append(a.cellColumns(plan), output.Column{Name: "replications", Kind: output.Numeric})
	columns = append(columns, estimateColumns("")...)
	if against > 0 {
		columns = append(columns, output.Column{Name: "against", Kind: output.Numeric},
			output.Column{Name: "pairs", Kind: output.Numeric})
		columns = append(columns, estimateColumns("_diff")...)
	}
	out := a.table(columns)
	for i, row := range rows {
		values := appendEstimates(a.cellValues(plan, i+1), row)
		if against > 0 {
			values = append(values, []byte(strconv.Itoa(against)))
			values = appendEstimates(values, row.Less(rows[against-1]))
		}
		if err := out.Write(values); err != nil {
			return err
		}
	}
	return out.Flush()
}

func estimateColumns(infix string) (columns []output.Column) {
	for _, measure := range analysis.StudyMeasures {
		for _, suffix := range []string{"_mean", "_low", "_high"} {
			columns = append(columns, output.Column{Name: measure + infix + suffix, Kind: output.Numeric})
		}
	}
	return columns
}

// appendEstimates appends a row's number of replications and its estimates.
func appendEstimates(values [][]byte, row analysis.StudyRow) [][]byte {
	values = append(values, []byte(strconv.Itoa(row.Replications())))
	for _, e := range row.Estimates() {
		for _, x := range []float64{e.Mean, e.Low, e.High} {
			var value []byte
			if !math.IsNaN(x) {
				value = strconv.AppendFloat(nil, x, 'g', -1, 64)
			}
			values = append(values, value)
		}
	}
	return values
}

// printBriefStudy prints the main measures for people.
func (a *app) printBriefStudy(plan *scenario.Study, rows []analysis.StudyRow, against int, cautions []string) error {
	columns := a.cellColumns(plan)
	for _, name := range []string{"runs", "felt time vs random", "cost gap", "Karma Gini"} {
		columns = append(columns, output.Column{Name: name, Kind: output.Numeric})
	}
	out := a.fittedTable(columns)
	for i, row := range rows {
		e, gini := row.Estimates(), "–"
		if e[analysis.KarmaGini].Known() {
			gini = fmt.Sprintf("%.2f", e[analysis.KarmaGini].Mean)
		}
		values := output.Strings(strconv.Itoa(row.Replications()),
			briefEstimate(e[analysis.FeltChange], output.Change), briefEstimate(e[analysis.Gap], output.Gap), gini)
		if err := out.Write(append(a.cellValues(plan, i+1), values...)); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	fmt.Println()
	printWrapped("", "Means over each run's last 50 days, ± half the width of their 95% interval.")
	if against > 0 {
		if err := printTable(analysis.DifferenceTable(rows, against, strconv.Itoa)); err != nil {
			return err
		}
	}
	for _, text := range cautions {
		fmt.Println()
		printWrapped("", text)
	}
	return nil
}

// briefEstimate writes a percentage, and half the width of its interval to as many decimals.
func briefEstimate(e analysis.Estimate, show func(float64) string) string {
	if !e.Known() {
		return "–"
	}
	mean := show(e.Mean)
	if !e.HasInterval() {
		return mean
	}
	_, decimals, _ := strings.Cut(strings.TrimSuffix(mean, "%"), ".")
	return fmt.Sprintf("%s ± %.*f", mean, len(decimals), 100*(e.High-e.Mean))
}
