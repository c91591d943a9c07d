package analysis

import (
	"math"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"
	"gonum.org/v1/gonum/stat/distuv"

	"karmasim/internal/store"
	"karmasim/test/servertest"
)

func TestSQLHasTheSameQuantileForEveryNumberOfReplications(t *testing.T) {
	db, err := store.Open(t.Context(), servertest.Postgres(t), zerolog.Nop())
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	rows, _ := db.Pool().Query(t.Context(), `select karmasim.t975(n) from generate_series(1, 9999) n order by n`)
	all, err := pgx.CollectRows(rows, pgx.RowTo[float64])
	if err != nil || len(all) != 9999 {
		t.Fatal(len(all), err)
	}
	for i, got := range all {
		p := distuv.StudentsT{Sigma: 1, Nu: float64(i + 1)}.CDF(got)
		if got != quantile(i+1) || math.Abs(p-0.975) > 5e-8 {
			t.Errorf("%d degrees of freedom: SQL has %v, at probability %v, and Go %v", i+1, got, p, quantile(i+1))
		}
	}
}

func TestEstimate(t *testing.T) {
	half := 2.776445 * math.Sqrt(2.5/5)
	if e := estimate([]float64{1, 2, 3, 4, 5}); e.Mean != 3 || math.Abs(e.Low-3+half)+math.Abs(e.High-3-half) > 1e-12 {
		t.Errorf("of five: %+v", e)
	}
	if e := estimate([]float64{7}); e.Mean != 7 || !math.IsNaN(e.Low) || !math.IsNaN(e.High) {
		t.Errorf("of one: %+v", e)
	}
	if e := estimate(nil); !math.IsNaN(e.Mean) {
		t.Errorf("of none: %+v", e)
	}
}
