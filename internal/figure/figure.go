// Package figure draws runs and studies. A figure's data is read once, and can
// then be laid out for any width as SVG, PNG or PDF.
package figure

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/store"
	"karmasim/internal/summary"
	"karmasim/internal/view"
)

var (
	// ErrUnknown is wrapped by the error for a figure or format that does not exist.
	ErrUnknown = errors.New("unknown figure")
	// ErrNoData matches an error whose text is a sentence that says why there is nothing to draw.
	ErrNoData = errors.New("nothing to draw")
)

type noData string

func (e noData) Error() string { return string(e) }
func (e noData) Unwrap() error { return ErrNoData }

// MaxRuns is the most runs that one figure overlays.
const MaxRuns = 12

// A Spec names and explains a figure.
type Spec struct {
	Name, Title, Caption string
	NeedsLedger          bool

	needsKarma     bool // it shows nothing where no Karma is spent
	ofLastKarmaDay bool // it is drawn from the model, as that stood on the last day with Karma
	needsRoutes    bool // it is for users who all choose among the same routes
}

// A Request says what to draw. A figure of one run or user takes the first of Runs.
type Request struct {
	Runs  []string
	User  int
	Link  int // from 1
	Study string
	// Days are those that charts over days zoom in on, and a map shows the last of them. The zero value is all days.
	Days summary.Span
}

// A Figure is ready to be written, by any number of goroutines.
type Figure struct {
	Spec
	panels []panel
	tile   float64 // if not 0, panels at least this wide stand side by side
}

const sampled = " Beyond 1,152 users it shows a fixed, evenly spread sample of that many."

// The figures of one run, of several, of a user and of a study, in the order to show them.
var (
	OfRun = []Spec{
		{Name: "gap", Title: "Cost gap",
			Caption: "How far each day's social cost was above the optimum for the same travellers, and " +
				"what it would have been without prices. The lower panel has a logarithmic scale."},
		{Name: "shares", Title: "Route shares", needsRoutes: true,
			Caption: "The share of all users on each route, against the share that would be best for society that " +
				"day."},
		{Name: "karma", Title: "Karma over time", needsKarma: true,
			Caption: "The Karma that users hold at each day's end: the mean, one standard deviation around it, and " +
				"the whole range."},
		{Name: "discomfort", Title: "Felt time vs random",
			Caption: "How much higher or lower felt time, which is urgency times travel time, was than if users " +
				"had been put on the same routes at random. Below zero is a gain. The lower panel has their " +
				"mean urgency against the one that users plan on."},
		{Name: "landscape", Title: "Decision landscape",
			needsKarma: true, needsRoutes: true, ofLastKarmaDay: true,
			Caption: "The route that a traveller takes for each Karma and urgency, at the last day's prices and " +
				"travel times. While users are rich the routes nearly tie, and the picture changes from day to " +
				"day."},
		{Name: "distribution", Title: "Karma distribution", NeedsLedger: true,
			needsKarma: true, needsRoutes: true, ofLastKarmaDay: true,
			Caption: "Users' Karma over the last days, against the long run that the Markov chain predicts for the " +
				"last day's prices and roads at recent demand." + sampled},
		{Name: "prices", Title: "Prices", needsRoutes: true,
			Caption: "The Karma or money that each route charged, where below zero is a reward, with price reviews " +
				"and incidents."},
		{Name: "fairness", Title: "Fairness", NeedsLedger: true, needsRoutes: true,
			Caption: "How users differ in their mean travel time, and which routes the less and the more " +
				"urgent trips took, over the last 50 days." + sampled},
	}
	OfRuns = []Spec{
		{Name: "compare-gap", Title: "Cost gap, run by run",
			Caption: "How far each run's social cost was above the optimum. The lower panel has a " +
				"logarithmic scale."},
		{Name: "compare-karma", Title: "Karma, run by run", needsKarma: true,
			Caption: "The mean of users' Karma, and its inequality. Runs that spend no Karma are left out."},
		{Name: "compare-discomfort", Title: "Felt time vs random, run by run",
			Caption: "How much higher or lower felt time was than if travellers had been put on the same " +
				"routes at random. Below zero is a gain."},
	}
	// OfComparison is for runs that [analysis.Compare] takes.
	OfComparison = []Spec{
		{Name: "compare-gain", Title: "Gain by group and by urgency",
			Caption: "How much less felt time a trip takes than without prices, counting a toll as toll / value of " +
				"time. Below zero is a loss. If the runs have a ledger, the lower panel has a dot for each of " +
				"up to ten ranges of urgency."},
	}
	OfUser = []Spec{
		{Name: "user", Title: "One user", NeedsLedger: true,
			Caption: "The urgency and route of one user's trips in the last 365 days. Above them is what the user " +
				"held or paid, if the run has prices."},
	}
	OfStudy = []Spec{
		{Name: "study", Title: "Results of the study",
			Caption: "Each cell's mean over its runs' last 50 days, with the 95% interval over its replications. " +
				"Cells that spend no Karma have no Karma Gini."},
	}
)

// For returns the maps, and those of [OfRun], that make sense for a run.
func For(roads view.Roads, spentKarma bool) (maps, charts []Spec) {
	charts = withKarmaIf(spentKarma, OfRun)
	if !roads.Mapped() {
		return nil, charts
	}
	return OfCity, slices.DeleteFunc(charts, func(s Spec) bool { return s.needsRoutes })
}

// ForRuns returns the maps, and those of [OfRuns], that make sense for several runs side by side.
func ForRuns(roads []view.Roads, spentKarma bool) (maps, charts []Spec) {
	if len(roads) == 2 && roads[0].Mapped() && roads[1].Mapped() {
		maps = OfTwoCities
	}
	return maps, withKarmaIf(spentKarma, OfRuns)
}

func withKarmaIf(spent bool, specs []Spec) []Spec {
	return slices.DeleteFunc(slices.Clone(specs), func(s Spec) bool { return s.needsKarma && !spent })
}

// A subject is what a figure of one run is drawn from.
type subject struct {
	*analysis.Run
	db   *store.Store
	user int
}

var ofOneRun = map[string]struct {
	flowDays int // how many last days' flows it needs
	draw     func(context.Context, subject) (*Figure, error)
}{
	"gap":          {analysis.AllDays, gap},
	"shares":       {analysis.AllDays, shares},
	"karma":        {0, karma},
	"discomfort":   {analysis.AllDays, discomfort},
	"prices":       {analysis.AllDays, prices},
	"landscape":    {1, landscape},
	"distribution": {analysis.Window, distribution},
	"fairness":     {analysis.Window, fairness},
	"user":         {analysis.AllDays, user},
}

// Draw reads what the named figure needs. Its error may also wrap
// [analysis.ErrNoRun], [analysis.ErrNoUser] or [analysis.ErrNoStudy].
func Draw(ctx context.Context, db *store.Store, name string, r Request) (f *Figure, err error) {
	all := slices.Concat(OfRun, OfRuns, OfComparison, OfUser, OfStudy, OfCity, OfTwoCities, OfLink)
	i := slices.IndexFunc(all, func(s Spec) bool { return s.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("%w %.80q", ErrUnknown, name)
	}
	switch spec := all[i]; {
	case slices.Contains(OfStudy, spec):
		f, err = study(ctx, db, r.Study)
	case len(r.Runs) == 0:
		err = noData("Name a run to draw.")
	case colouringOf[name] != "":
		f, err = cityMap(ctx, db, name, r)
	case slices.Contains(OfLink, spec):
		f, err = linkHistory(ctx, db, r)
	case slices.Contains(OfComparison, spec):
		f, err = drawGain(ctx, db, r)
	case slices.Contains(OfRuns, spec):
		f, err = compare(ctx, db, name, r.Runs, r.shown())
	default:
		f, err = drawRun(ctx, db, spec, r)
	}
	if err != nil {
		return nil, err
	}
	f.Spec = all[i]
	return f, f.finish(ctx, db, r)
}

func drawRun(ctx context.Context, db *store.Store, spec Spec, r Request) (*Figure, error) {
	how := ofOneRun[spec.Name]
	run, err := analysis.Load(ctx, db, r.Runs[0], how.flowDays)
	if err == nil && spec.ofLastKarmaDay {
		run, err = beforeTolls(ctx, db, run)
	}
	if err != nil {
		return nil, err
	}
	_, suited := For(run.Roads(), true)
	switch {
	case slices.Contains(OfRun, spec) && !slices.Contains(suited, spec):
		return nil, noData("This figure is for a corridor, whose users all choose among the same routes.")
	case spec.NeedsLedger && !run.HasLedger():
		return nil, noData("This run was made with --detail days, which keeps no single user's decisions. " +
			"Run it with --detail ledger to see them.")
	case len(run.Days) == 0:
		return nil, noData("No day of this run has closed yet.")
	}
	run.Shown = r.shown()
	return how.draw(ctx, subject{run, db, r.User})
}

// beforeTolls returns a run that was forked from Karma to tolls as it stood at the fork, and any other run as it is.
// It reads the parent, since a fork is recorded with its own scenario only.
func beforeTolls(ctx context.Context, db *store.Store, run *analysis.Run) (*analysis.Run, error) {
	if run.Parent == "" || !run.Days.SpendKarma() || !view.CurrencyOf(run.Scenario.Mechanism).Tolls {
		return run, nil
	}
	shared := min(run.ForkedAt, len(run.Days))
	parent, err := analysis.Load(ctx, db, run.Parent, analysis.AllDays)
	if err != nil && !errors.Is(err, analysis.ErrNoRun) {
		return nil, err
	}
	if err != nil || shared == 0 || len(parent.Days) < shared ||
		parent.Days[shared-1].Digest != run.Days[shared-1].Digest {
		return nil, noData("This figure needs the scenario before the fork, but run " + run.Parent +
			" is no longer recorded.")
	}
	parent.Days = parent.Days[:shared]
	return beforeTolls(ctx, db, parent)
}
