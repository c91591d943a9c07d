// Package report writes runs and studies as one self-contained page, or as image files.
package report

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/store"
	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/scenario"
)

// Options say what a report covers: runs, a study, or both.
type Options struct {
	Runs    []string // or the names of comparisons
	User    int      // of each run; 0 for none
	Study   string
	Against int          // the study's baseline cell, for paired differences; 0 for none
	Days    summary.Span // of each run to summarise
}

// A Report holds all its data, and needs the database no longer.
type Report struct {
	sections []section
}

// A section is about a study, a comparison or one run.
type section struct {
	Title       string
	Run         *outcome
	Runs        []*outcome
	Cautions    []string // about the cells
	Cells       []analysis.Cell
	Differences *summary.Table // between the cells
	Comparison  *analysis.Comparison
	Figures     []item
}

// An outcome is a run with the summary of the chosen days.
type outcome struct {
	*analysis.Run
	Summary summary.Summary
}

// An item is a figure, or else the reason why there is none.
type item struct {
	figure.Spec
	figure  *figure.Figure
	file    string // without an extension; of checked names only
	Missing string
}

// Build reads and draws all that a report shows.
func Build(ctx context.Context, db *store.Store, o Options) (*Report, error) {
	var err error
	if o.Runs, err = expand(ctx, db, o.Runs); err != nil {
		return nil, err
	}
	var runs []*outcome
	for i, name := range o.Runs {
		if slices.Contains(o.Runs[:i], name) {
			return nil, fmt.Errorf("run %q is named twice", name)
		}
		run, err := analysis.Load(ctx, db, name, analysis.AllDays)
		if err != nil {
			return nil, err
		}
		if o.User > run.Users {
			return nil, fmt.Errorf("%w: %d; run %q has users 1 to %d", analysis.ErrNoUser, o.User, name, run.Users)
		}
		s, err := run.Summary(o.Days)
		if err == nil {
			err = s.AddLinks(ctx, analysis.LinksInSQL(db))
		}
		if err != nil {
			return nil, err
		}
		runs = append(runs, &outcome{run, s})
	}

	r := &Report{}
	add := func(s section, prefix string, specs []figure.Spec, request figure.Request) error {
		for _, spec := range specs {
			it := item{Spec: spec, file: prefix + spec.Name}
			if slices.Contains(figure.OfUser, spec) {
				it.file += fmt.Sprint("-", o.User)
			}
			request := request
			// A map is of the last summarised day.
			if slices.Contains(figure.OfCity, spec) || slices.Contains(figure.OfTwoCities, spec) {
				request.Days = o.Days
			}
			var err error
			if s.Comparison != nil {
				it.figure, err = figure.Gain(s.Comparison)
			} else {
				it.figure, err = figure.Draw(ctx, db, spec.Name, request)
			}
			if errors.Is(err, figure.ErrNoData) {
				it.Missing = err.Error()
			} else if err != nil {
				return err
			}
			s.Figures = append(s.Figures, it)
		}
		r.sections = append(r.sections, s)
		return nil
	}
	if o.Study != "" {
		s, err := studySection(ctx, db, o)
		if err == nil {
			err = add(s, o.Study+".", figure.OfStudy, figure.Request{Study: o.Study})
		}
		if err != nil {
			return nil, err
		}
	}
	if len(runs) > 1 {
		c, err := analysis.Compare(ctx, db, o.Runs, o.Days)
		if err == nil {
			err = add(section{Title: "Who gains", Comparison: c}, "", figure.OfComparison, figure.Request{})
		}
		if err != nil && !errors.Is(err, analysis.ErrNotComparable) {
			return nil, err
		}
		var roads []view.Roads
		for _, run := range runs {
			roads = append(roads, run.Roads())
		}
		spent := slices.ContainsFunc(runs, func(run *outcome) bool { return run.Days.SpendKarma() })
		maps, charts := figure.ForRuns(roads, spent)
		specs := slices.Concat(charts, maps)
		err = add(section{Title: "The runs compared", Runs: runs}, "", specs, figure.Request{Runs: o.Runs})
		if err != nil {
			return nil, err
		}
	}
	for _, run := range runs {
		specs := slices.Concat(figure.For(run.Roads(), run.Days.SpendKarma()))
		if o.User > 0 {
			specs = append(specs, figure.OfUser...)
		}
		// No name holds a dot, so two runs' files never clash.
		request := figure.Request{Runs: []string{run.Name}, User: o.User}
		if err := add(section{Title: "Run " + run.Name, Run: run}, run.Name+".", specs, request); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// expand replaces a comparison's name, unless a run has it too, with those of its runs that are recorded.
func expand(ctx context.Context, db *store.Store, names []string) (runs []string, err error) {
	for _, name := range names {
		var found []string
		for _, run := range append([]string{name}, analysis.ComparedRuns(name)...) {
			if scenario.CheckName(run) != nil || slices.Contains(found, name) {
				break
			}
			if has, err := db.Has(ctx, run); err != nil {
				return nil, err
			} else if has {
				found = append(found, run)
			}
		}
		if len(found) < 2 { // loading it says so if it is missing
			found = []string{name}
		}
		runs = append(runs, found...)
	}
	if len(runs) > figure.MaxRuns {
		return nil, fmt.Errorf("a report takes up to %d runs, not %d: name fewer, or report on a study", figure.MaxRuns,
			len(runs))
	}
	return runs, nil
}

func studySection(ctx context.Context, db *store.Store, o Options) (section, error) {
	study, err := analysis.ReadStudy(ctx, db, o.Study)
	if err != nil {
		return section{}, err
	}
	s := section{Title: "Study " + o.Study, Cells: study.Cells}
	if o.Against != 0 {
		if s.Differences, err = study.DifferenceTable(o.Against); err != nil {
			return s, err
		}
	}
	s.Cautions, err = study.Cautions(ctx, db)
	return s, err
}

// Omitted says which figures could not be drawn, and why.
func (r *Report) Omitted() (reasons []string) {
	for _, s := range r.sections {
		for _, it := range s.Figures {
			if it.figure == nil {
				reasons = append(reasons, it.file+": "+it.Missing)
			}
		}
	}
	return reasons
}
