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
)

// Options say what a report covers: runs, a study, or both.
type Options struct {
	Runs  []string
	User  int // of each run; 0 for none
	Study string
	Days  summary.Span // of each run to summarise
}

// A Report holds all its data, and needs the database no longer.
type Report struct {
	sections []section
}

// A section is about a study, a comparison or one run.
type section struct {
	Title    string
	Run      *outcome
	Runs     []*outcome
	Cautions []string // about the cells
	Cells    []analysis.Cell
	Figures  []item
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
	if len(o.Runs) > figure.MaxRuns {
		return nil, fmt.Errorf("a report takes up to %d runs, not %d: name fewer, or report on a study", figure.MaxRuns, len(o.Runs))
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
			var err error
			if it.figure, err = figure.Draw(ctx, db, spec.Name, request); errors.Is(err, figure.ErrNoData) {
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
		cells, err := analysis.Study(ctx, db, o.Study)
		if err != nil {
			return nil, err
		}
		cautions, err := analysis.StudyCautions(ctx, db, o.Study)
		if err != nil {
			return nil, err
		}
		if err := add(section{Title: "Study " + o.Study, Cells: cells, Cautions: cautions}, o.Study+".", figure.OfStudy, figure.Request{Study: o.Study}); err != nil {
			return nil, err
		}
	}
	if len(runs) > 1 {
		if err := add(section{Title: "The runs compared", Runs: runs}, "", figure.OfRuns, figure.Request{Runs: o.Runs}); err != nil {
			return nil, err
		}
	}
	specs := figure.OfRun
	if o.User > 0 {
		specs = slices.Concat(specs, figure.OfUser)
	}
	for _, run := range runs {
		// No name holds a dot, so two runs' files never clash.
		if err := add(section{Title: "Run " + run.Name, Run: run}, run.Name+".", specs, figure.Request{Runs: []string{run.Name}, User: o.User}); err != nil {
			return nil, err
		}
	}
	return r, nil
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
