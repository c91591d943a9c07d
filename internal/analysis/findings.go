package analysis

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"karmasim/internal/phrase"
	"karmasim/internal/summary"
)

// Window is the number of last days that stand for a run's outcome.
const Window = summary.Window

var english = message.NewPrinter(language.English) // separates thousands

// Findings says in plain sentences what a run shows. It needs no flows but the last day's.
func Findings(r *Run) []string {
	if len(r.Days) == 0 {
		return []string{"No day has closed yet."}
	}
	recent, first, last := r.Last(Window), r.Days[0], r.Days[len(r.Days)-1]
	when := fmt.Sprintf("Over the last %d days", len(recent))
	if len(recent) == 1 {
		when = "On the only day so far"
	}
	gap, unpriced := Mean(recent, func(d Day) float64 { return d.Gap }), Mean(recent, func(d Day) float64 { return d.GapUnpriced })
	found := []string{fmt.Sprintf("%s, traffic cost society %s more than the optimum. Without prices it would have cost %s more.",
		when, phrase.Percent(gap), phrase.Percent(unpriced))}
	say := func(format string, args ...any) { found = append(found, english.Sprintf(format, args...)) }

	switch plateau, settled := course(r.Days); {
	case last.Flows != nil && !slices.ContainsFunc(last.Flows, func(f Flow) bool { return f.Price != 0 }):
		say("No route had a price on the last day.")
	case plateau == len(r.Days):
		say("The prices have not moved traffic yet: the gap is still about what it would be without them.")
	case plateau >= 5 && settled > 0:
		say("For the first %d days the gap stayed near %s, about as without prices. From day %d on, prices removed nine tenths of it or more, week by week.",
			plateau, phrase.Percent(Mean(r.Days[:plateau], func(d Day) float64 { return d.Gap })), settled)
	case settled > 0:
		say("From day %d on, prices removed nine tenths of the gap or more, week by week.", settled)
	}
	if change := Mean(recent, func(d Day) float64 { return d.DiscomfortChange }); change < 0 {
		say("%s, travellers felt %s less discomfort than if the same places had been given out regardless of urgency.", when, phrase.Percent(-change))
	} else {
		say("%s, travellers felt %s more discomfort than if the same places had been given out regardless of urgency.", when, phrase.Percent(change))
	}
	from := ""
	if len(r.Days) > 1 {
		from = english.Sprintf(", against %.0f after day 1", first.KarmaMean)
	}
	say("Users ended with %.0f Karma on average%s. Holdings ran from %d to %d, with a Gini coefficient of %.2f.",
		last.KarmaMean, from, last.KarmaMin, last.KarmaMax, last.KarmaGini)
	if stranded := Mean(recent, func(d Day) float64 { return float64(d.Stranded) }); stranded > 0 {
		say("%s, %s of trips were by users too short of Karma to keep their reserve on any route.",
			when, phrase.Percent(stranded/Mean(recent, func(d Day) float64 { return float64(d.Travellers) })))
	}
	if n := len(r.Proposals); n > 0 {
		say("The prices had %s, which led to %s.", phrase.Count(n, "review"), phrase.Count(count(r.Proposals, func(p Proposal) bool { return p.Accepted }), "change"))
	}
	if n := count(r.Days, func(d Day) bool { return !d.Converged }); n > 0 {
		say("%s missed the tolerance for an equilibrium.", phrase.Count(n, "day"))
	}
	if r.Parent != "" {
		say("The run was forked from %s after day %d.", r.Parent, r.ForkedAt)
	}
	return found
}

// course returns the number of first days whose gap is within a tenth of
// that without prices, and the day from which every week's is at most a tenth, or 0.
func course(days []Day) (plateau, settled int) {
	for plateau < len(days) && math.Abs(days[plateau].Gap-days[plateau].GapUnpriced) <= 0.1*days[plateau].GapUnpriced {
		plateau++
	}
	const week = 7
	for i := len(days) - week; i >= plateau; i-- {
		if Mean(days[i:i+week], func(d Day) float64 { return d.Gap - 0.1*d.GapUnpriced }) > 0 {
			break
		}
		settled = days[i].Day
	}
	return plateau, settled
}

func count[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}

// Mean returns the mean of a measure over days, and 0 for none.
func Mean(days []Day, measure func(Day) float64) (mean float64) {
	for _, d := range days {
		mean += measure(d) / float64(len(days))
	}
	return mean
}
