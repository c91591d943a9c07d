package analysis

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
	"karmasim/internal/summary"
	"karmasim/pkg/scenario"
)

// ErrNoStudy is wrapped by the error for a study that has no recorded runs.
var ErrNoStudy = errors.New("no such study")

// A Study has the results of a study as far as it is recorded.
type Study struct {
	Cells  []Cell // those that have runs
	Active bool   // some run is queued or running

	rows []StudyRow // of all cells up to the last that has runs
}

// A Cell is a row of the view studies, with its runs.
type Cell struct {
	Cell             int                        `json:"cell"`
	Settings         map[string]json.RawMessage `json:"settings"`
	Replications     int                        `json:"replications"` // that have finished
	FeltChange       Estimate                   `json:"felt_change"`
	Gap              Estimate                   `json:"gap"`
	DiscomfortChange Estimate                   `json:"discomfort_change"`
	KarmaGini        Estimate                   `json:"karma_gini"`
	Runs             []string                   `json:"runs"`

	firstFinished string
}

// Label gives the cell's number and settings, as in "3: horizon 2, stay_home 0.05".
func (c Cell) Label() string {
	var parts []string
	for _, key := range slices.Sorted(maps.Keys(c.Settings)) {
		parts = append(parts, key+" "+strings.Trim(string(c.Settings[key]), `"`))
	}
	return fmt.Sprint(c.Cell, ": ", cmp.Or(strings.Join(parts, ", "), fmt.Sprint("cell ", c.Cell)))
}

// ReadStudy reads a study's cells in order.
func ReadStudy(ctx context.Context, db *store.Store, name string) (*Study, error) {
	missing := fmt.Errorf(`%w: %.80q; the view "studies" lists them`, ErrNoStudy, name)
	if scenario.CheckName(name) != nil {
		return nil, missing
	}
	rows, _ := db.Pool().Query(ctx, `
		select cell, settings::text, replication, run, status in ('queued', 'running'), gap is not null,
		       array_replace(array[`+strings.Join(StudyMeasures[:], ", ")+`], null, 'NaN')
		from study_runs where study = $1 order by cell, replication`, name)
	s := &Study{}
	var cell, replication int
	var settings, run string
	var active, finished bool
	var values measures
	columns := []any{&cell, &settings, &replication, &run, &active, &finished, &values}
	_, err := pgx.ForEachRow(rows, columns, func() error {
		if cell > len(s.rows) {
			s.rows = append(s.rows, make([]StudyRow, cell-len(s.rows))...)
			s.Cells = append(s.Cells, Cell{Cell: cell})
		}
		c := &s.Cells[len(s.Cells)-1]
		c.Runs = append(c.Runs, run)
		s.Active = s.Active || active
		if finished {
			s.rows[cell-1].add(replication, values)
			c.firstFinished = cmp.Or(c.firstFinished, run)
		}
		return json.Unmarshal([]byte(settings), &c.Settings)
	})
	if err == nil && s.Cells == nil {
		return nil, missing
	}
	for i := range s.Cells {
		c := &s.Cells[i]
		row := s.rows[c.Cell-1]
		e := row.Estimates()
		c.Replications = row.Replications()
		c.FeltChange, c.Gap, c.DiscomfortChange, c.KarmaGini = e[FeltChange], e[Gap], e[discomfortChange], e[KarmaGini]
	}
	return s, err
}

// SpendsKarma reports whether any cell has a measure of Karma.
func (s *Study) SpendsKarma() bool {
	return slices.ContainsFunc(s.Cells, func(c Cell) bool { return c.KarmaGini.Known() })
}

// DifferenceTable returns the main differences from the cell with a number.
func (s *Study) DifferenceTable(against int) (*summary.Table, error) {
	if err := CheckAgainst(against, len(s.rows)); err != nil {
		return nil, err
	}
	labels := map[int]string{}
	for _, c := range s.Cells {
		labels[c.Cell] = c.Label()
	}
	label := func(cell int) string { return cmp.Or(labels[cell], fmt.Sprint(cell)) }
	return DifferenceTable(s.rows, against, label), nil
}

// maxCautioned is the most cells whose days are read for cautions.
const maxCautioned = 500

// Cautions says which cells have not settled or average across a change, judged by the first finished run of each.
func (s *Study) Cautions(ctx context.Context, db *store.Store) ([]string, error) {
	firsts := make([]summary.Summary, min(len(s.rows), maxCautioned))
	for _, c := range s.Cells {
		if c.firstFinished == "" || c.Cell > maxCautioned {
			continue
		}
		r, err := Load(ctx, db, c.firstFinished, AllDays)
		if err != nil {
			return nil, err
		}
		r.Days = r.Days[:min(len(r.Days), r.Scenario.Days)] // it may have been resumed beyond the study
		firsts[c.Cell-1] = r.history(r.Last(Window)).Summary()
	}
	cautions := summary.Cautions(firsts)
	if len(s.rows) > maxCautioned {
		const text = `Only the first %d cells were checked for trends and changes; "karmasim study" checks all.`
		cautions = append(cautions, fmt.Sprintf(text, maxCautioned))
	}
	return cautions, nil
}
