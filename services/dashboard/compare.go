package dashboard

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/summary"
	"karmasim/internal/view"
)

// studyRunName matches the many runs of studies, which are not offered.
var studyRunName = regexp.MustCompile(`-c\d+-r\d+$`)

type compareView struct {
	progress
	Runs        []*state     `json:"runs"`
	Figures     []picture    `json:"figures,omitempty"`
	Differences []difference `json:"differences,omitempty"`
	Gains       *gains       `json:"gains,omitempty"`
	NoGains     string       `json:"-"` // why runs of different mechanisms have none

	TwoCities bool          `json:"-"` // there is a map of their difference
	Choices   []choice      `json:"-"`
	Most      int           `json:"-"`
	Chosen    *summary.Span `json:"-"`
}

// Tolls reports whether any of the runs has revenue.
func (v *compareView) Tolls() bool {
	return slices.ContainsFunc(v.Runs, func(s *state) bool { return s.Summary.Revenue != nil })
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
	span, err := spanParameter(r, "days")
	if err != nil {
		return nil, err
	}
	v := &compareView{Runs: []*state{}, Chosen: &span, Most: figure.MaxRuns}
	var recorded []string
	var roads []view.Roads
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
		roads = append(roads, s.Roads())
		mark, err := d.mark(ctx, s.info.Started)
		if err != nil {
			v.lacks(d.explain(err))
			continue
		}
		v.follow(s, mark)
		if mark.Day > 0 {
			recorded, version = append(recorded, name), version+fmt.Sprint(mark)
		}
	}
	if len(recorded) > 1 {
		of, err := zoomed(r, url.Values{"run": recorded})
		if err != nil {
			return nil, err
		}
		spent, err := analysis.SpentKarma(ctx, d.DB, recorded...)
		maps, charts := figure.ForRuns(roads, spent)
		v.Figures, v.TwoCities = pictures(slices.Concat(charts, maps), of, false, version), maps != nil
		if err == nil {
			err = d.addGains(ctx, v, recorded, version)
		}
		if err != nil {
			v.lacks(d.explain(err))
		}
	}
	v.Differences, err = differences(v.Runs)
	return v, err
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
	var studies listView
	known := d.addStudies(r.Context(), &studies) == nil // or else the name must tell
	members := studies.inStudies()
	for _, name := range names {
		if !slices.Contains(ticked, name) && !members[name] && (known || !studyRunName.MatchString(name)) {
			v.Choices = append(v.Choices, choice{name, false})
		}
	}
	return v, err
}
