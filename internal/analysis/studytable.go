package analysis

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"karmasim/internal/eventlog"
	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/scenario"
)

// StudyMeasures names what is estimated, in the order of [StudyRow.Estimates].
var StudyMeasures = [...]string{"gap", "gap_nominal", "discomfort_change", "karma_gini", "felt_change"}

// Positions in [StudyMeasures].
const (
	Gap              = 0
	discomfortChange = 2
	KarmaGini        = 3
	FeltChange       = 4
)

// measures has a value or NaN for each of [StudyMeasures].
type measures = [len(StudyMeasures)]float64

// A StudyRow is the result of a cell.
type StudyRow struct {
	First summary.Summary // of its first finished replication

	results map[int]measures // of the finished replications, by their numbers
}

func (r *StudyRow) add(replication int, result measures) {
	if r.results == nil {
		r.results = map[int]measures{}
	}
	r.results[replication] = result
}

// Replications returns how many have all their days.
func (r StudyRow) Replications() int { return len(r.results) }

// Estimates returns one for each of [StudyMeasures].
func (r StudyRow) Estimates() (all [len(StudyMeasures)]Estimate) {
	for k := range all {
		var sample []float64
		for _, replication := range slices.Sorted(maps.Keys(r.results)) {
			sample = append(sample, r.results[replication][k])
		}
		all[k] = estimate(sample)
	}
	return all
}

// An Estimate is a mean with its Student-t 95% interval. What too few replications
// cannot tell is NaN, and so is a measure of Karma where none is spent.
type Estimate struct{ Mean, Low, High float64 }

// Known reports whether there is a mean.
func (e Estimate) Known() bool { return !math.IsNaN(e.Mean) }

// HasInterval reports whether there is an interval.
func (e Estimate) HasInterval() bool { return !math.IsNaN(e.High) }

// MarshalJSON writes null for NaN.
func (e Estimate) MarshalJSON() ([]byte, error) {
	text := fmt.Sprintf(`{"mean":%v,"low":%v,"high":%v}`, e.Mean, e.Low, e.High)
	return []byte(strings.ReplaceAll(text, "NaN", "null")), nil
}

// StudyTable works out a row for each cell of a study from the log, which must have all its
// runs. Its arithmetic is that of the SQL views study_runs and studies, in the same order, so
// that both give the same bits.
func StudyTable(ctx context.Context, log *eventlog.Log, plan *scenario.Study) ([]StudyRow, error) {
	rows := make([]StudyRow, len(plan.Cells))
	for i := range rows {
		for replication := 1; replication <= plan.Replications; replication++ {
			sc := plan.Run(i+1, replication)
			n := min(sc.Days, summary.Window)
			days, err := log.Days(ctx, sc.Name, sc.Days-n+1, sc.Days)
			if err != nil {
				return nil, err
			}
			if len(days) < n {
				continue
			}
			info, err := log.Info(ctx, sc.Name) // which has any designed prices
			if err != nil {
				return nil, err
			}
			h := summary.History{Run: view.Run{Scenario: info.Started.Scenario}}
			h.Add(days...)
			var means measures
			for _, d := range h.Days {
				for k, x := range (measures{d.Gap, d.GapNominal, d.DiscomfortChange, d.KarmaGini, d.FeltChange}) {
					means[k] += x / float64(n)
				}
			}
			if !h.Days.SpendKarma() {
				means[KarmaGini] = math.NaN()
			}
			if rows[i].Replications() == 0 {
				rows[i].First = h.Summary()
			}
			rows[i].add(replication, means)
		}
	}
	return rows, nil
}

// The conversions to float64 keep the compiler from fusing a product with a sum.
func estimate(sample []float64) Estimate {
	var sum, squares float64
	for _, x := range sample {
		sum += x
	}
	n := float64(len(sample))
	mean := sum / n
	if n < 2 {
		return Estimate{mean, math.NaN(), math.NaN()}
	}
	for _, x := range sample {
		squares += float64((x - mean) * (x - mean))
	}
	half := float64(quantile(len(sample)-1) * math.Sqrt(squares/(n-1)/n))
	return Estimate{mean, mean - half, mean + half}
}

// quantile returns the 97.5% point of Student's t, to six decimals.
func quantile(freedom int) float64 {
	return math.Round(1e6*distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(0.975)) / 1e6
}
