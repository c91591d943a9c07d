package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/scenario"
)

// ErrNotComparable is wrapped by the error for runs that are not one scenario under different mechanisms.
var ErrNotComparable = errors.New("the runs are no comparison of mechanisms")

// ComparedRuns returns the names of the runs that "karmasim compare" makes, in the order of [view.Currencies].
func ComparedRuns(name string) (runs []string) {
	for _, c := range view.Currencies {
		runs = append(runs, name+"-"+c.Mechanism)
	}
	return runs
}

// A Comparison says who gains and who loses when the same users meet the same days under
// different mechanisms. It is the JSON that "karmasim compare" prints.
type Comparison struct {
	summary.Span
	Users    int        `json:"users"`
	Seed     int64      `json:"seed"`
	TimeUnit string     `json:"time_unit,omitempty"`
	Runs     []*Outcome `json:"runs"` // in the order of view.Currencies, so the first has no prices

	SampledUsers int    `json:"sampled_users"`       // whose ledger was read; 0 if there is none
	PairDays     int    `json:"pair_days,omitempty"` // the last days on which a city's pairs were compared
	Pairs        []Pair `json:"pairs,omitempty"`     // those that lose most under each mechanism

	// Sentences: the conclusion, what to know before relying on it, all that the numbers show, and their definitions.
	Verdict  []string `json:"verdict"`
	Cautions []string `json:"cautions"`
	Findings []string `json:"findings"`
	Notes    []string `json:"notes"`

	Unit string `json:"-"` // of times, in words

	hasZones bool // its users travel between pairs of zones
}

// An Outcome is what one mechanism brought. What needs a ledger is nil without one.
type Outcome struct {
	Mechanism  string  `json:"mechanism"`
	Run        string  `json:"run"`
	Settled    bool    `json:"settled"`
	Gap        float64 `json:"gap"`
	FeltChange float64 `json:"felt_change"`
	Revenue    float64 `json:"revenue"` // the tolls of a mean day
	// Inequity is the standard deviation over users of their mean travel time on the days that they travelled.
	Inequity  *float64       `json:"inequity"`
	All       GroupOutcome   `json:"all"`
	Groups    []GroupOutcome `json:"groups"`               // one, called "all", if the scenario has none
	ByUrgency []UrgencyGain  `json:"by_urgency,omitempty"` // nil without prices

	summary summary.Summary
}

// A GroupOutcome has the means over the trips of some users. They are 0 if there were none.
type GroupOutcome struct {
	Name       string  `json:"name"`
	Travellers float64 `json:"travellers"` // on a mean day
	TravelTime float64 `json:"travel_time"`
	FeltTime   float64 `json:"felt_time"` // urgency times travel time
	MoneyPaid  float64 `json:"money_paid"`
	WithTolls  float64 `json:"felt_time_with_tolls"` // FeltTime plus toll / value of time
	// WorseOff is the share of the users who travelled whose felt time with tolls, summed over
	// their trips, is higher than without prices. It is nil for the run without prices.
	WorseOff *float64 `json:"worse_off"`
	// ClearlyWorseOff is like WorseOff, but counts only those for whom it is higher by more than 1%.
	ClearlyWorseOff *float64 `json:"clearly_worse_off"`

	valueOfTime float64
}

// An UrgencyGain is what the trips in one range of urgency gained over no prices.
type UrgencyGain struct {
	Urgency float64 `json:"urgency"` // their mean
	Gain    float64 `json:"gain"`    // the fall in a trip's felt time with tolls
}

// Compare compares recorded runs on some of their days. They must be one run without prices and one
// under money, under Karma or under each, in any order. Its error may wrap [ErrNotComparable].
func Compare(ctx context.Context, db *store.Store, names []string, span summary.Span) (*Comparison, error) {
	var runs []*Run
	for _, name := range names[:min(len(names), len(view.Currencies)+1)] {
		run, err := Load(ctx, db, name, AllDays)
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	slices.SortStableFunc(runs, func(a, b *Run) int {
		return slices.Index(view.Currencies, a.currency()) - slices.Index(view.Currencies, b.currency())
	})
	span, err := sharedDays(runs, span)
	if err != nil {
		return nil, err
	}
	var summaries []summary.Summary
	for _, run := range runs {
		s, err := run.Summary(span)
		if err != nil {
			return nil, err
		}
		s.Mechanism = run.currency().Mechanism
		summaries = append(summaries, s)
	}
	c, lacking := newComparison(summaries), "--detail days keeps no single user's trips"
	if !slices.ContainsFunc(runs, func(r *Run) bool { return !r.HasLedger() }) {
		if err := c.readLedgers(ctx, db, runs); err != nil {
			return nil, err
		}
		lacking = ""
	}
	c.explain(lacking)
	return c, nil
}

// CompareMeans is like [Compare] for the runs of [ComparedRuns] where there is no
// database. It reads their log, and leaves out what needs single users' trips.
func CompareMeans(ctx context.Context, log *eventlog.Log, names []string, span summary.Span) (*Comparison, error) {
	days := math.MaxInt
	for _, name := range names {
		info, err := log.Info(ctx, name)
		if err != nil {
			return nil, err
		}
		days = min(days, info.DaysDone)
	}
	span, err := span.Within(days)
	if err != nil {
		return nil, err
	}
	summaries := make([]summary.Summary, len(names))
	for i, name := range names {
		if summaries[i], err = summary.ReadSpan(ctx, log, name, span); err != nil {
			return nil, err
		}
		summaries[i].Mechanism = view.Currencies[i].Mechanism
	}
	c := newComparison(summaries)
	c.explain("single users' trips are read from Postgres, which is not available")
	return c, nil
}

// currency returns that of the mechanism that a run's scenario names, even if its designed prices are all 0.
func (r *Run) currency() view.Currency {
	return view.CurrencyOf(cmp.Or(r.Scenario.Mechanism, r.Scenario.Pricing()))
}

// sharedDays returns the days to compare, once it has checked that the runs differ on them in their mechanisms alone.
func sharedDays(runs []*Run, span summary.Span) (summary.Span, error) {
	refuse := func(format string, args ...any) (summary.Span, error) {
		return span, fmt.Errorf("%w: %s", ErrNotComparable, fmt.Sprintf(format, args...))
	}
	days := math.MaxInt
	for i, run := range runs {
		days = min(days, len(run.Days))
		if i > 0 && run.currency() == runs[i-1].currency() {
			return refuse("%s and %s have the same mechanism", runs[i-1].Name, run.Name)
		}
	}
	switch {
	case len(runs) < 2 || runs[0].currency().Charges:
		return refuse("it takes one run without prices, and at least one with them")
	case days == 0:
		return refuse("one of them has no closed day yet")
	}
	span, err := span.Within(days)
	if err != nil {
		return span, err
	}
	base := runs[0]
	for _, run := range runs {
		switch {
		case run.Users != base.Users || run.Seed != base.Seed ||
			len(run.Scenario.Routes) != len(base.Scenario.Routes) ||
			!slices.EqualFunc(run.Scenario.Groups, base.Scenario.Groups,
				func(a, b scenario.Group) bool { return a.Name == b.Name }):
			return refuse("%s and %s differ in their users, groups, routes or seed", base.Name, run.Name)
		case run.ForkedAt >= span.First:
			return refuse("%s shares some of %s with its parent", run.Name, span.Words())
		case !slices.EqualFunc(run.Days[span.First-1:span.Last], base.Days[span.First-1:span.Last], sameDay):
			return refuse("%s and %s did not have the same travellers and roads on %s", base.Name, run.Name,
				span.Words())
		}
	}
	return span, nil
}

// sameDay reports whether two days had the same travellers and roads, as far as their totals
// tell. A city's optimum is solved only to a tolerance.
func sameDay(a, b view.Day) bool {
	return a.Groups != nil && b.Groups != nil && a.Travellers == b.Travellers &&
		math.Abs(a.UrgencyChange-b.UrgencyChange) < 1e-9 && math.Abs(a.OptimalCost-b.OptimalCost) <= 1e-3*a.OptimalCost
}

// newComparison takes the summaries of the same days, in the order of [view.Currencies].
func newComparison(summaries []summary.Summary) *Comparison {
	base := summaries[0]
	c := &Comparison{Span: base.Span, Users: base.Users, Seed: base.Seed, TimeUnit: base.TimeUnit, Unit: base.Unit()}
	c.hasZones = base.Roads.Mapped()
	for _, s := range summaries {
		o := &Outcome{
			Mechanism: s.Mechanism, Run: s.Run, Settled: s.Settled, Gap: s.Gap, FeltChange: s.FeltChange, summary: s,
		}
		o.Revenue, o.All.Name = *cmp.Or(s.Revenue, new(0.0)), "all"
		for _, g := range s.EveryGroup {
			o.All.Travellers += g.Travellers
			if !o.Currency().Tolls {
				g.Paid = 0
			}
			o.Groups = append(o.Groups, GroupOutcome{
				Name: g.Name, Travellers: g.Travellers, TravelTime: g.TravelTime, FeltTime: g.FeltTime,
				MoneyPaid: g.Paid, WithTolls: g.FeltTime + g.Paid/g.ValueOfTime, valueOfTime: g.ValueOfTime,
			})
		}
		for _, g := range o.Groups {
			all, share := &o.All, g.Travellers/cmp.Or(o.All.Travellers, 1)
			all.TravelTime += share * g.TravelTime
			all.FeltTime += share * g.FeltTime
			all.MoneyPaid += share * g.MoneyPaid
			all.WithTolls += share * g.WithTolls
		}
		c.Runs = append(c.Runs, o)
	}
	return c
}

// Under returns the outcome in a currency, or nil if it is not among the runs.
func (c *Comparison) Under(currency view.Currency) *Outcome {
	if i := slices.IndexFunc(c.Runs, func(o *Outcome) bool { return o.Currency() == currency }); i >= 0 {
		return c.Runs[i]
	}
	return nil
}

func (c *Comparison) hasTolls() bool {
	return slices.ContainsFunc(c.Runs, func(o *Outcome) bool { return o.Currency().Tolls })
}

// Currency returns that of the outcome's mechanism.
func (o *Outcome) Currency() view.Currency { return view.CurrencyOf(o.Mechanism) }

// Everyone returns the outcome of all users, and then of each group if there are several.
func (o *Outcome) Everyone() []GroupOutcome {
	all := o.All
	all.Name = "all users"
	if len(o.Groups) == 1 {
		return []GroupOutcome{all}
	}
	return append([]GroupOutcome{all}, o.Groups...)
}
