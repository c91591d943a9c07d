package analysis

import (
	"fmt"
	"math"

	"karmasim/internal/summary"
)

// CheckAgainst returns an error unless cell, the baseline for differences, is one of a study's cells.
func CheckAgainst(cell, cells int) error {
	if cell < 1 || cell > cells {
		return fmt.Errorf("--against %d: give the number of one of the study's cells, from 1 to %d", cell, cells)
	}
	return nil
}

// Less returns a cell's results less those of another, for the replications that have finished in both.
// Replications of the same number have the same seed, so the luck that they share drops out.
func (r StudyRow) Less(base StudyRow) (difference StudyRow) {
	for replication, result := range r.results {
		if other, finished := base.results[replication]; finished {
			for k := range result {
				result[k] -= other[k]
			}
			difference.add(replication, result)
		}
	}
	return difference
}

// DifferenceTable returns the main differences from a cell that has passed [CheckAgainst]. Label names a cell.
func DifferenceTable(rows []StudyRow, against int, label func(cell int) string) *summary.Table {
	t := &summary.Table{
		Header: []string{"cell", "pairs", "felt time vs random", "cost gap", "Karma Gini"}, Labels: 1,
		Caption: fmt.Sprintf("Each cell less cell %d, paired by replication, ± half the width of the 95%% interval. "+
			"Felt time vs random and the cost gap are in percentage points.", against),
	}
	for i, row := range rows {
		if i+1 != against {
			d := row.Less(rows[against-1])
			e := d.Estimates()
			t.Rows = append(t.Rows, []string{
				label(i + 1), fmt.Sprint(d.Replications()), e[FeltChange].signed(100), e[Gap].signed(100),
				e[KarmaGini].signed(1),
			})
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
