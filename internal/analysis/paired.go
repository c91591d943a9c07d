package analysis

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
	"karmasim/internal/summary"
)

// results has a cell's finished replications by their numbers, each with a value or NaN for each of [StudyMeasures].
type results map[int][len(StudyMeasures)]float64

// A Difference is a cell's results less those of a chosen cell. Each replication is paired with the
// one of the same number, which has the same seed, so the luck that they share drops out.
type Difference struct {
	Cell      int
	Pairs     int                          // replications that have finished in both cells
	Estimates [len(StudyMeasures)]Estimate // with NaN as in a [StudyRow]
}

// CheckAgainst returns an error unless cell, the baseline for differences, is one of a study's cells.
func CheckAgainst(cell, cells int) error {
	if cell < 1 || cell > cells {
		return fmt.Errorf("--against %d: give the number of one of the study's cells, from 1 to %d", cell, cells)
	}
	return nil
}

// Differences returns each row's paired difference from the cell with a number, which must have passed [CheckAgainst].
func Differences(rows []StudyRow, against int) (all []Difference) {
	for i, row := range rows {
		var samples [len(StudyMeasures)][]float64
		for _, replication := range slices.Sorted(maps.Keys(row.results)) {
			if base, finished := rows[against-1].results[replication]; finished {
				for k, x := range row.results[replication] {
					samples[k] = append(samples[k], x-base[k])
				}
			}
		}
		d := Difference{Cell: i + 1, Pairs: len(samples[0])}
		for k, sample := range samples {
			d.Estimates[k] = estimate(sample)
		}
		all = append(all, d)
	}
	return all
}

// StudyDifferences is like [Differences] for a recorded study.
func StudyDifferences(ctx context.Context, db *store.Store, name string, against int) ([]Difference, error) {
	rows, _ := db.Pool().Query(ctx, `select cell, replication, gap, gap_nominal, discomfort_change, karma_gini, felt_change
		from study_runs where study = $1`, name)
	var cells []StudyRow
	var cell, replication int
	var values [len(StudyMeasures)]*float64
	_, err := pgx.ForEachRow(rows, []any{&cell, &replication, &values[0], &values[1], &values[2], &values[3], &values[4]}, func() error {
		for len(cells) < cell {
			cells = append(cells, StudyRow{results: results{}})
		}
		var means [len(StudyMeasures)]float64
		for k, value := range values {
			if means[k] = math.NaN(); value != nil {
				means[k] = *value
			}
		}
		if values[Gap] != nil {
			cells[cell-1].results[replication] = means
		}
		return nil
	})
	if err == nil {
		err = CheckAgainst(against, len(cells))
	}
	if err != nil {
		return nil, err
	}
	return Differences(cells, against), nil
}

// DifferenceTable returns the main differences for people, without the chosen cell's own. Label names a cell.
func DifferenceTable(all []Difference, against int, label func(cell int) string) *summary.Table {
	t := &summary.Table{
		Header: []string{"cell", "pairs", "felt discomfort", "cost gap", "Karma Gini"}, Labels: 1,
		Caption: fmt.Sprintf("Each cell less cell %d, paired by replication, ± half the width of the 95%% interval. "+
			"Felt discomfort and the cost gap are in percentage points.", against),
	}
	for _, d := range all {
		if d.Cell != against {
			e := d.Estimates
			t.Rows = append(t.Rows, []string{label(d.Cell), fmt.Sprint(d.Pairs), e[FeltChange].signed(100), e[Gap].signed(100), e[KarmaGini].signed(1)})
		}
	}
	return t
}

// signed writes the mean times a scale, and half the width of its interval to two significant digits.
func (e Estimate) signed(scale float64) string {
	mean, half := scale*e.Mean, scale*(e.High-e.Mean)
	switch {
	case math.IsNaN(mean):
		return absent
	case math.IsNaN(half):
		return fmt.Sprintf("%+.2f", mean)
	}
	decimals := int(min(4, max(1, 1-math.Floor(math.Log10(half)))))
	return fmt.Sprintf("%+.*f ± %.*f", decimals, mean, decimals, half)
}
