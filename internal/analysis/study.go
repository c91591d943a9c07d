package analysis

import (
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

// A Cell is a row of the view studies.
type Cell struct {
	Cell                       int
	Label                      string // its settings, such as "horizon 2, stay_home 0.05"
	Replications               int    // finished; the estimates are 0 without any
	FeltChange, Gap, KarmaGini Estimate
	Priced                     bool // in Karma; otherwise KarmaGini means nothing
}

// Study reads a study's cells in order.
func Study(ctx context.Context, db *store.Store, name string) ([]Cell, error) {
	missing := fmt.Errorf(`%w: %.80q; the view "studies" lists them`, ErrNoStudy, name)
	if scenario.CheckName(name) != nil {
		return nil, missing
	}
	columns := ""
	for _, measure := range []string{"gap", "felt_change", "karma_gini"} {
		columns += fmt.Sprintf(", coalesce(%[1]s_mean, 0), coalesce(%[1]s_low, %[1]s_mean, 0), coalesce(%[1]s_high, %[1]s_mean, 0)", measure)
	}
	rows, _ := db.Pool().Query(ctx, `select cell, settings, replications, karma_gini_mean is not null`+columns+` from studies where study = $1 order by cell`, name)
	cells, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (c Cell, err error) {
		var settings map[string]json.RawMessage
		g, d, k := &c.Gap, &c.FeltChange, &c.KarmaGini
		err = row.Scan(&c.Cell, &settings, &c.Replications, &c.Priced, &g.Mean, &g.Low, &g.High, &d.Mean, &d.Low, &d.High, &k.Mean, &k.Low, &k.High)
		var parts []string
		for _, key := range slices.Sorted(maps.Keys(settings)) {
			parts = append(parts, key+" "+strings.Trim(string(settings[key]), `"`))
		}
		if c.Label = strings.Join(parts, ", "); c.Label == "" {
			c.Label = fmt.Sprint("cell ", c.Cell)
		}
		return c, err
	})
	if err == nil && len(cells) == 0 {
		return nil, missing
	}
	return cells, err
}

// maxCautioned is the most cells whose days are read for cautions.
const maxCautioned = 500

// StudyCautions says which cells have not settled or average across a change, judged by the first finished run of each.
func StudyCautions(ctx context.Context, db *store.Store, name string) ([]string, error) {
	rows, _ := db.Pool().Query(ctx, `select coalesce((array_agg(run order by replication) filter (where gap is not null))[1], '')
		from generate_series(1, (select max(cell) from study_runs where study = $1)) cell
		left join (select * from study_runs where study = $1) runs using (cell) group by cell order by cell`, name)
	runs, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return nil, err
	}
	cells := make([]summary.Summary, min(len(runs), maxCautioned))
	for i := range cells {
		if runs[i] == "" {
			continue
		}
		r, err := Load(ctx, db, runs[i], AllDays)
		if err != nil {
			return nil, err
		}
		r.Days = r.Days[:min(len(r.Days), r.Scenario.Days)] // it may have been resumed beyond the study
		cells[i] = r.history(r.Last(Window)).Summary()
	}
	cautions := summary.Cautions(cells)
	if len(runs) > maxCautioned {
		cautions = append(cautions, fmt.Sprintf(`Only the first %d cells were checked for trends and changes; "karmasim study" checks all.`, maxCautioned))
	}
	return cautions, nil
}
