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
	"karmasim/pkg/scenario"
)

// ErrNoStudy is wrapped by the error for a study that has no recorded runs.
var ErrNoStudy = errors.New("no such study")

// A Cell is a row of the view studies.
type Cell struct {
	Cell                             int
	Label                            string // its settings, such as "horizon 2, stay_home 0.05"
	Replications                     int    // finished; the estimates are 0 without any
	Gap, DiscomfortChange, KarmaGini Estimate
}

// An Estimate is a mean and its 95% interval, which for one replication is the mean alone.
type Estimate struct{ Mean, Low, High float64 }

// Study reads a study's cells in order.
func Study(ctx context.Context, db *store.Store, name string) ([]Cell, error) {
	missing := fmt.Errorf(`%w: %.80q; the view "studies" lists them`, ErrNoStudy, name)
	if scenario.CheckName(name) != nil {
		return nil, missing
	}
	columns := ""
	for _, measure := range []string{"gap", "discomfort_change", "karma_gini"} {
		columns += fmt.Sprintf(", coalesce(%[1]s_mean, 0), coalesce(%[1]s_low, %[1]s_mean, 0), coalesce(%[1]s_high, %[1]s_mean, 0)", measure)
	}
	rows, _ := db.Pool().Query(ctx, `select cell, settings, replications`+columns+` from studies where study = $1 order by cell`, name)
	cells, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (c Cell, err error) {
		var settings map[string]json.RawMessage
		g, d, k := &c.Gap, &c.DiscomfortChange, &c.KarmaGini
		err = row.Scan(&c.Cell, &settings, &c.Replications, &g.Mean, &g.Low, &g.High, &d.Mean, &d.Low, &d.High, &k.Mean, &k.Low, &k.High)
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
