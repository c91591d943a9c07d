package dashboard

import (
	"encoding/json"
	"net/http"
	"net/url"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
)

type studyView struct {
	progress
	Study    string    `json:"study"`
	Cells    []cell    `json:"cells"`
	Cautions []string  `json:"cautions,omitempty"`
	Figures  []picture `json:"figures"`
}

// SpendsKarma reports whether any cell has a measure of Karma.
func (v *studyView) SpendsKarma() bool {
	return slices.ContainsFunc(v.Cells, func(c cell) bool { return c.KarmaGini.Mean != nil })
}

type cell struct {
	Cell             int                        `json:"cell"`
	Settings         map[string]json.RawMessage `json:"settings"`
	Replications     int                        `json:"replications"`
	FeltChange       estimate                   `json:"felt_change"`
	Gap              estimate                   `json:"gap"`
	DiscomfortChange estimate                   `json:"discomfort_change"`
	KarmaGini        estimate                   `json:"karma_gini"`
	Runs             []string                   `json:"runs"`
}

// An estimate lacks what too few replications cannot tell, and a measure of Karma in a cell without prices.
type estimate struct {
	Mean *float64 `json:"mean"`
	Low  *float64 `json:"low"`
	High *float64 `json:"high"`
}

func noStudy(name string) error {
	return refuse(http.StatusNotFound, "No such study", "No study named %.70q is recorded.", name)
}

func (d *dashboard) study(r *http.Request) (*studyView, error) {
	ctx, v := r.Context(), &studyView{Study: r.PathValue("study")}
	version, err := d.version(ctx, figure.Request{Study: v.Study})
	if err != nil {
		return nil, err
	}
	rows, _ := d.DB.Pool().Query(ctx, `select cell, settings, replications, gap_mean, gap_low, gap_high,
			discomfort_change_mean, discomfort_change_low, discomfort_change_high, karma_gini_mean, karma_gini_low, karma_gini_high,
			felt_change_mean, felt_change_low, felt_change_high, runs, active
		from studies join (
			select cell, array_agg(run order by replication) as runs, bool_or(status in ('queued', 'running')) as active
			from study_runs where study = $1 group by cell
		) members using (cell) where study = $1 order by cell`, v.Study)
	v.Cells, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (c cell, err error) {
		var active bool
		err = row.Scan(&c.Cell, &c.Settings, &c.Replications, &c.Gap.Mean, &c.Gap.Low, &c.Gap.High,
			&c.DiscomfortChange.Mean, &c.DiscomfortChange.Low, &c.DiscomfortChange.High,
			&c.KarmaGini.Mean, &c.KarmaGini.Low, &c.KarmaGini.High, &c.FeltChange.Mean, &c.FeltChange.Low, &c.FeltChange.High, &c.Runs, &active)
		v.changing = v.changing || active
		return c, err
	})
	if err == nil && len(v.Cells) == 0 {
		err = noStudy(v.Study)
	}
	if err == nil {
		v.Cautions, err = d.cache.sentences(ctx, "cautions "+v.Study+" "+version, func() ([]string, error) { return analysis.StudyCautions(ctx, d.DB, v.Study) })
	}
	v.Figures = pictures(figure.OfStudy, url.Values{"study": {v.Study}}, false, version)
	return v, err
}
