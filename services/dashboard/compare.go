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

// studyRunName matches the many runs of studies, which are not offered.
var studyRunName = regexp.MustCompile(`-c\d+-r\d+$`)

type compareView struct {
	progress
	Runs        []*state     `json:"runs"`
	Figures     []picture    `json:"figures,omitempty"`
	Differences []difference `json:"differences,omitempty"`
	Gains       *gains       `json:"gains,omitempty"`
	NoGains     string       `json:"-"` // why runs of different mechanisms have none

	Choices []choice      `json:"-"`
	Most    int           `json:"-"`
	Chosen  *summary.Span `json:"-"`
}

// TwoCities reports whether exactly two runs are compared, and both are on road networks.
func (v *compareView) TwoCities() bool {
	return len(v.Runs) == 2 && v.Runs[0].Scenario.City != nil && v.Runs[1].Scenario.City != nil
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
		of, err := zoomed(r, url.Values{"run": recorded})
		if err != nil {
			return nil, err
		}
		specs := slices.Clone(figure.OfRuns)
		if !slices.ContainsFunc(v.Runs, (*state).hadKarma) {
			specs = slices.DeleteFunc(specs, figure.Spec.OfKarma)
		}
		if v.TwoCities() {
			specs = slices.Concat(specs, figure.OfTwoCities)
		}
		v.Figures = pictures(specs, of, false, version)
		if err := d.addGains(ctx, v, recorded, version); err != nil {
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
