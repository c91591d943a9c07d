package dashboard

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"

	"karmasim/internal/figure"
	"karmasim/internal/summary"
)

// studyRunName matches the many runs of studies, which are offered last.
var studyRunName = regexp.MustCompile(`-c\d+-r\d+$`)

type compareView struct {
	progress
	Runs    []*state  `json:"runs"`
	Figures []picture `json:"figures,omitempty"`

	Choices []choice      `json:"-"`
	Most    int           `json:"-"`
	Chosen  *summary.Span `json:"-"`
}

type choice struct {
	Run    string
	Ticked bool
}

func (d *dashboard) compare(r *http.Request) (*compareView, error) {
	ctx, names := r.Context(), r.URL.Query()["run"]
	if len(names) > figure.MaxRuns {
		return nil, invalid("Compare up to %d runs at once, not %d.", figure.MaxRuns, len(names))
	}
	span, err := summaryDays(r)
	if err != nil {
		return nil, err
	}
	v := &compareView{Runs: []*state{}, Chosen: &span, Most: figure.MaxRuns}
	var recorded []string
	var version string
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		s, err := d.stateOver(ctx, name, span)
		if err != nil {
			return nil, err
		}
		v.Runs, v.changing = append(v.Runs, s), v.changing || s.Active()
		mark, err := d.mark(ctx, s.info.Started)
		if err != nil {
			v.lacks(d.explain(err))
			continue
		}
		if v.follow(s, mark); mark.Day > 0 {
			recorded, version = append(recorded, name), version+fmt.Sprint(mark)
		}
	}
	if len(recorded) > 1 {
		v.Figures = pictures(figure.OfRuns, url.Values{"run": recorded}, false, version)
	}
	return v, nil
}

// comparePage adds the runs to choose from.
func (d *dashboard) comparePage(r *http.Request) (*compareView, error) {
	if !d.Log.Conn().IsConnected() {
		return nil, errNATSAway
	}
	v, err := d.compare(r)
	if err != nil {
		return nil, err
	}
	names, err := d.Log.Runs(r.Context())
	ticked := r.URL.Query()["run"]
	for _, s := range v.Runs {
		v.Choices = append(v.Choices, choice{s.Run, true})
	}
	for _, last := range []bool{false, true} {
		for _, name := range names {
			if !slices.Contains(ticked, name) && studyRunName.MatchString(name) == last {
				v.Choices = append(v.Choices, choice{name, false})
			}
		}
	}
	return v, err
}
