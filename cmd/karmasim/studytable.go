package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strconv"

	"karmasim/internal/eventlog"
	"karmasim/internal/phrase"
	"karmasim/internal/study"
	"karmasim/internal/tabular"
	"karmasim/pkg/scenario"
)

// cellColumns and cellValues start a table's rows. JSON has the settings in one
// object, as the views do; the other forms have a column for each.
func (a *app) cellColumns(plan *scenario.Study) []tabular.Column {
	columns := []tabular.Column{{Name: "study"}, {Name: "cell", Kind: tabular.Number}}
	if a.json {
		return append(columns, tabular.Column{Name: "settings", Kind: tabular.JSON})
	}
	for _, key := range plan.Keys {
		kind := tabular.Number
		for _, cell := range plan.Cells {
			if _, err := strconv.ParseFloat(string(cell.Settings[key]), 64); err != nil {
				kind = tabular.Text
			}
		}
		columns = append(columns, tabular.Column{Name: key, Kind: kind})
	}
	return columns
}

func (a *app) cellValues(plan *scenario.Study, cell int) [][]byte {
	row, settings := tabular.Strings(plan.Name, strconv.Itoa(cell)), plan.Cells[cell-1].Settings
	if a.json {
		object, _ := json.Marshal(settings) // its values are JSON already
		return append(row, object)
	}
	for _, key := range plan.Keys {
		text := string(settings[key])
		_ = json.Unmarshal(settings[key], &text) // takes the quotes off text, and leaves the rest
		row = append(row, []byte(text))
	}
	return row
}

func (a *app) printPlan(plan *scenario.Study) error {
	out := a.table(append(a.cellColumns(plan),
		tabular.Column{Name: "replication", Kind: tabular.Number}, tabular.Column{Name: "seed", Kind: tabular.Number}, tabular.Column{Name: "run"}))
	for cell := 1; cell <= len(plan.Cells); cell++ {
		for r := 1; r <= plan.Replications; r++ {
			sc := plan.Run(cell, r)
			if err := out.Write(append(a.cellValues(plan, cell), tabular.Strings(strconv.Itoa(r), strconv.FormatInt(sc.Seed, 10), sc.Name)...)); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func (a *app) printStudy(ctx context.Context, log *eventlog.Log, plan *scenario.Study) error {
	rows, err := study.Read(ctx, log, plan)
	if err != nil {
		return err
	}
	suffixes, format := []string{"_mean", "_low", "_high"}, exactEstimate
	if !a.json && isTerminal(os.Stdout) {
		suffixes, format = []string{""}, briefEstimate
		defer fmt.Println("\nMeans over the replications, ± half the width of their 95% interval.")
	}
	columns := append(a.cellColumns(plan), tabular.Column{Name: "replications", Kind: tabular.Number})
	for _, measure := range study.Measures {
		for _, suffix := range suffixes {
			columns = append(columns, tabular.Column{Name: measure + suffix, Kind: tabular.Number})
		}
	}
	out := a.table(columns)
	for i, row := range rows {
		values := append(a.cellValues(plan, i+1), []byte(strconv.Itoa(row.Replications)))
		for k, estimate := range row.Estimates {
			values = append(values, format(study.Measures[k], estimate)...)
		}
		if err := out.Write(values); err != nil {
			return err
		}
	}
	return out.Flush()
}

func exactEstimate(_ string, e study.Estimate) [][]byte {
	values := make([][]byte, 3)
	for i, x := range []float64{e.Mean, e.Low, e.High} {
		if !math.IsNaN(x) {
			values[i] = strconv.AppendFloat(nil, x, 'g', -1, 64)
		}
	}
	return values
}

func briefEstimate(measure string, e study.Estimate) [][]byte {
	show := phrase.Percent
	if measure == "karma_gini" {
		show = func(x float64) string { return fmt.Sprintf("%.4f", x) }
	}
	switch {
	case math.IsNaN(e.Mean):
		return [][]byte{nil}
	case math.IsNaN(e.High):
		return tabular.Strings(show(e.Mean))
	}
	return tabular.Strings(show(e.Mean) + " ± " + show(e.High-e.Mean))
}
