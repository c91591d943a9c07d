package analysis

import (
	"math"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"karmasim/internal/output"
	"karmasim/internal/summary"
	"karmasim/internal/view"
)

// Window is the number of last days that stand for a run's outcome.
const Window = summary.Window

var english = message.NewPrinter(language.English) // separates thousands

// Findings says in plain sentences what a run shows, given the summary of some of its days. It needs all flows.
func Findings(r *Run, s summary.Summary) (found []string) {
	if len(r.Days) == 0 {
		return []string{"No day has closed yet."}
	}
	say := func(format string, args ...any) { found = append(found, english.Sprintf(format, args...)) }
	for _, h := range s.Headlines() {
		say("On %s, the %s was %s.", s.Words(), strings.ToLower(h.Name), h.Text)
	}
	if found == nil {
		say("Nobody travelled on %s.", s.Words())
	}
	if !s.Settled {
		say("Not settled on %s. %s", s.Words(), s.Unsettled)
	}
	if caveat := s.Caveat(); caveat != "" {
		say("%s", caveat)
	}
	periods, omitted := r.history(r.Days).Course()
	if omitted > 0 {
		say("Roads or prices changed %d times before day %d.", omitted, periods[0].First)
	}
	if len(periods) > 1 {
		for _, p := range periods {
			say("%s", p.Sentence())
		}
	}

	plateau, effective := course(r.Days)
	switch {
	case !s.Priced:
		say("No %s had a price on %s.", s.Roads.Words().Link, s.Words())
	case s.TravelTime == 0:
	case plateau == len(r.Days):
		say("The prices have not moved traffic yet: the cost gap is still about what it would be without them.")
	case plateau >= 5 && effective > 0:
		say("For the first %d days the cost gap stayed near %s, about as without prices. "+
			"From day %d on, prices removed nine tenths of it or more, week by week.",
			plateau, output.Gap(summary.Mean(r.Days[:plateau], func(d view.Day) float64 { return d.Gap })), effective)
	case effective > 0:
		say("From day %d on, prices removed nine tenths of the cost gap or more, week by week.", effective)
	}
	if days := s.KarmaDays(); len(days) > 0 {
		first, last := r.Days.In(days[0].Currency)[0], days[len(days)-1]
		from := ""
		if last.Day > first.Day {
			from = english.Sprintf(", against %s after day %d", output.Total(first.KarmaMean), first.Day)
		}
		say("After day %d, mean Karma was %s%s. Holdings ran from %d to %d, with a Karma Gini of %.2f.",
			last.Day, output.Total(last.KarmaMean), from, last.KarmaMin, last.KarmaMax, last.KarmaGini)
		trips := summary.Mean(days, func(d view.Day) float64 { return float64(d.Travellers) })
		stranded := summary.Mean(days, func(d view.Day) float64 { return float64(d.Stranded) })
		if stranded > 0 {
			say("On %s, %s of trips were by users too short of Karma to keep their reserve on any route.",
				summary.Span{First: days[0].Day, Last: last.Day}.Words(), output.Gap(stranded/trips))
		}
	}
	if n := len(r.Proposals); n > 0 {
		accepted := count(r.Proposals, func(p Proposal) bool { return p.Accepted })
		say("The prices had %s, which led to %s.", output.Count(n, "review"), output.Count(accepted, "change"))
	}
	if n := count(r.Days, func(d view.Day) bool { return !d.Converged }); n > 0 {
		say("%s missed the tolerance for an equilibrium.", output.Count(n, "day"))
	}
	if r.Parent != "" {
		say("The run was forked from %s after day %d.", r.Parent, r.ForkedAt)
	}
	return found
}

// course returns the number of first days whose gap is within a tenth of
// that without prices, and the day from which every week's is at most a tenth, or 0.
func course(days view.Days) (plateau, effective int) {
	for plateau < len(days) && math.Abs(days[plateau].Gap-days[plateau].GapUnpriced) <= 0.1*days[plateau].GapUnpriced {
		plateau++
	}
	const week = 7
	excess := func(d view.Day) float64 { return (d.Gap - 0.1*d.GapUnpriced) * d.OptimalCost }
	for i := len(days) - week; i >= plateau; i-- {
		if summary.Mean(days[i:i+week], excess) > 0 {
			break
		}
		effective = days[i].Day
	}
	return plateau, effective
}

func count[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}
