package dashboard

import (
	"errors"
	"net/http"
	"net/url"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
)

type studyView struct {
	progress
	Study    string          `json:"study"`
	Cells    []analysis.Cell `json:"cells"`
	Cautions []string        `json:"cautions,omitempty"`
	Figures  []picture       `json:"figures"`

	SpendsKarma bool `json:"-"`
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
	study, err := analysis.ReadStudy(ctx, d.DB, v.Study)
	if errors.Is(err, analysis.ErrNoStudy) {
		err = noStudy(v.Study)
	}
	if err != nil {
		return nil, err
	}
	v.Cells, v.changing = study.Cells, study.Active
	v.SpendsKarma = study.SpendsKarma()
	v.Cautions, err = d.cache.sentences(ctx, "cautions "+v.Study+" "+version, func() ([]string, error) {
		return study.Cautions(ctx, d.DB)
	})
	v.Figures = pictures(figure.OfStudy, url.Values{"study": {v.Study}}, false, version)
	return v, err
}
