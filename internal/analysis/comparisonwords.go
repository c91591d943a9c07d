package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"karmasim/internal/output"
	"karmasim/internal/summary"
	"karmasim/internal/view"
)

// Two mechanisms tie on a measure if they differ by no more than this.
const (
	gapTie      = 0.0002 // as a fraction of the optimal cost
	timeTie     = 0.002  // of the larger time
	shareTie    = 0.01   // of the users
	inequityTie = 0.02   // of the larger inequity, if that is more than timeTie of the mean travel time
)

// gapLeft is the part of the gap without prices above which a mechanism's prices may be to blame for its results.
const gapLeft = 0.1

// A score lists the measures on which one outcome is better than another, about equal, and worse.
type score struct{ better, equal, worse []string }

// judge adds a measure to one of the three lists. A lower value is better.
func (s *score) judge(measure string, mine, theirs, tie float64) {
	switch {
	case math.Abs(mine-theirs) <= tie+1e-12:
		s.equal = append(s.equal, measure)
	case mine < theirs:
		s.better = append(s.better, measure)
	default:
		s.worse = append(s.worse, measure)
	}
}

func (s *score) judgeTime(measure string, mine, theirs float64) {
	s.judge(measure, mine, theirs, timeTie*max(mine, theirs))
}

// scoreGroups judges a time for each group that travelled, and lists the groups' names.
func scoreGroups(mine, theirs []GroupOutcome, time func(GroupOutcome) float64) (names score) {
	for i, g := range mine {
		if g.Travellers > 0 {
			names.judgeTime(fmt.Sprintf("%q", g.Name), time(g), time(theirs[i]))
		}
	}
	return names
}

func travelTime(g GroupOutcome) float64 { return g.TravelTime }
func withTolls(g GroupOutcome) float64  { return g.WithTolls }

// whom returns the words that limit a claim to some groups, with a space before them. It is "" if there is one group.
func (c *Comparison) whom(names []string) string {
	const mostNamed = 4
	groups := c.Runs[0].Groups
	switch n := len(names); {
	case len(groups) == 1:
		return ""
	case n > 1 && n == count(groups, func(g GroupOutcome) bool { return g.Travellers > 0 }):
		return " for every group"
	case n > mostNamed:
		return " for " + output.Count(n, "group")
	}
	return " for " + output.List(names)
}

// refunded judges each group's felt time under tolls that are handed back in equal parts for each trip.
func refunded(money, theirs *Outcome) (names score) {
	groups := slices.Clone(money.Groups)
	for i, g := range groups {
		groups[i].WithTolls -= money.All.MoneyPaid / g.valueOfTime
	}
	return scoreGroups(groups, theirs.Groups, withTolls)
}

// weigh judges one outcome against another on every measure that both have.
func (c *Comparison) weigh(mine, theirs *Outcome) (s score) {
	s.judge("the cost gap", mine.Gap, theirs.Gap, gapTie)
	s.judgeTime("mean travel time", mine.All.TravelTime, theirs.All.TravelTime)
	tolls := mine.Currency().Tolls || theirs.Currency().Tolls
	felt := "mean felt time"
	if tolls {
		felt += " before tolls"
	}
	s.judgeTime(felt, mine.All.FeltTime, theirs.All.FeltTime)
	if a, b := mine.Inequity, theirs.Inequity; a != nil && b != nil {
		s.judge("inequity", *a, *b, max(inequityTie*max(*a, *b), timeTie*mine.All.TravelTime))
	}
	if a, b := mine.All.WorseOff, theirs.All.WorseOff; a != nil && b != nil {
		s.judge("the share of users worse off", *a, *b, shareTie)
		s.judge("the share who lose more than 1%", *mine.All.ClearlyWorseOff, *theirs.All.ClearlyWorseOff, shareTie)
	}
	judgeGroups := func(measure string, time func(GroupOutcome) float64) {
		names := scoreGroups(mine.Groups, theirs.Groups, time)
		add := func(to *[]string, groups []string) {
			if groups != nil {
				*to = append(*to, measure+c.whom(groups))
			}
		}
		add(&s.better, names.better)
		add(&s.equal, names.equal)
		add(&s.worse, names.worse)
	}
	if len(mine.Groups) > 1 {
		judgeGroups("travel time", travelTime)
	}
	switch {
	case tolls:
		judgeGroups("felt time with tolls", withTolls)
	case len(mine.Groups) > 1:
		judgeGroups("felt time", withTolls)
	}
	return s
}

// explain writes the comparison's sentences. The argument lacking says why no ledger was read, or is "".
func (c *Comparison) explain(lacking string) {
	c.Cautions, c.Findings, c.Notes = []string{}, []string{}, []string{}
	if c.Runs[0].All.Travellers == 0 {
		c.Verdict = []string{fmt.Sprintf("Nobody travelled on %s, so there is nothing to compare.", c.Words())}
		c.Findings = c.Verdict
		return
	}
	c.Verdict = c.verdict(lacking)
	c.caution()
	c.find()
	c.define(lacking)
}

// sharing returns the runs of which a summary says the same as of an outcome.
// It returns none if it says nothing, or the outcome is not the first of them.
func (c *Comparison) sharing(o *Outcome, says func(summary.Summary) string) (runs []string) {
	for _, other := range c.Runs {
		if says(other.summary) == says(o.summary) {
			runs = append(runs, other.Run)
		}
	}
	if says(o.summary) == "" || runs[0] != o.Run {
		return nil
	}
	return runs
}

func (c *Comparison) caution() {
	for _, o := range c.Runs {
		s := o.summary
		unsettled := c.sharing(o, func(s summary.Summary) string { return s.Unsettled })
		if len(unsettled) > 0 {
			verb := "has"
			if len(unsettled) > 1 {
				verb = "have"
			}
			caution := fmt.Sprintf("%s %s NOT settled. %s", output.List(unsettled), verb, s.Unsettled)
			c.Cautions = append(c.Cautions, caution)
		}
		changed := c.sharing(o, summary.Summary.Caveat)
		if len(changed) > 0 {
			c.Cautions = append(c.Cautions, output.List(changed)+": "+s.Caveat())
		}
		if s.UnconvergedDays > 0 {
			c.Cautions = append(c.Cautions, fmt.Sprintf("In %s, %s missed the tolerance for an equilibrium.", o.Run,
				output.Count(s.UnconvergedDays, "day")))
		}
		switch {
		case !o.Currency().Charges:
		case !s.Priced:
			c.Cautions = append(c.Cautions, fmt.Sprintf("In %s, every price was 0 on these days.", o.Run))
		case s.Settled && s.Gap > gapLeft*s.GapUnpriced+gapTie:
			c.Cautions = append(c.Cautions, fmt.Sprintf("In %s, the cost gap is still %s, against %s without prices. "+
				"Other prices might make %s look better.",
				o.Run, output.Gap(s.Gap), output.Gap(s.GapUnpriced), o.Currency().Name))
		}
	}
}

func (c *Comparison) find() {
	say := func(start string, measures []string) {
		if len(measures) > 0 {
			c.Findings = append(c.Findings, output.Capital(start)+" on "+strings.Join(measures, "; on ")+".")
		}
	}
	money, karma := c.Under(view.Money), c.Under(view.Karma)
	if money != nil && karma != nil {
		s := c.weigh(karma, money)
		say("Karma beats money", s.better)
		say("Money beats Karma", s.worse)
		say("Money and Karma are about equal", s.equal)
	}
	for _, o := range c.Runs[1:] {
		s := c.weigh(o, c.Runs[0])
		say(o.Currency().Name+" is better than no prices", s.better)
		say(o.Currency().Name+" is worse than no prices", s.worse)
		if s.better == nil && s.worse == nil {
			say(o.Currency().Name+" is about equal to no prices", []string{"every measure"})
		}
		c.findLosers(o)
	}
	if money != nil && karma != nil && money.Revenue > 0 {
		names := refunded(money, karma)
		would, groups := "still lose to", names.worse
		switch {
		case names.better != nil:
			would, groups = "beat", names.better
		case names.equal != nil:
			would, groups = "about equal", names.equal
		}
		say("Tolls count as lost here. If the revenue were handed back in equal parts for each trip, "+
			"money would "+would+" Karma", []string{"felt time with tolls" + c.whom(groups)})
	}
}

// findLosers says who gains little or loses under a mechanism, which its means do not show.
func (c *Comparison) findLosers(o *Outcome) {
	say := func(format string, args ...any) {
		c.Findings = append(c.Findings, "With "+o.Currency().Name+", "+fmt.Sprintf(format, args...))
	}
	if o.summary.GainsLittle() {
		say("urgent trips gain little or nothing over others: felt time vs random is %s.",
			output.Change(o.FeltChange))
	}
	if share := o.All.WorseOff; share != nil && *share > shareTie {
		say("%s of users are worse off than without prices, and %s by more than 1%%.",
			output.Share(*share), output.Share(*o.All.ClearlyWorseOff))
	}
	losers := losingMost(c.Pairs, o.Mechanism)
	if len(losers) == 0 {
		return
	}
	worst := losers[0]
	say("trips from zone %s to zone %s lose most: their %s rises by %s %s a trip, or %s.",
		worst.Origin, worst.Destination, c.burden(),
		output.Total(worst.TimeLost[o.Mechanism]), c.Unit, output.Share(worst.Change[o.Mechanism]))
}

func (c *Comparison) define(lacking string) {
	note := func(format string, args ...any) { c.Notes = append(c.Notes, fmt.Sprintf(format, args...)) }
	tolls := ""
	if c.hasTolls() {
		tolls = " With tolls, it adds toll / value of time."
	}
	note("Felt time is urgency times travel time.%s", tolls)
	omitted, lengths := []string{"the share of users worse off", "inequity", "the gain by urgency"}, ""
	slower := func(o *Outcome) bool {
		return o.Gap < c.Runs[0].Gap-gapTie && o.All.TravelTime > (1+timeTie)*c.Runs[0].All.TravelTime
	}
	if c.hasZones {
		omitted = append(omitted, "the pairs that lose most")
		lengths = " In a city it also reflects that their trips differ in length."
		if c.hasTolls() {
			note("Designed tolls have the least cost gap, not the least revenue. "+
				"Lower tolls cost users less, at a somewhat larger gap: "+
				"%q finds them, and compare takes them with --mechanism money --prices FILE.",
				"karmasim design --mechanism money --target-gap GAP --out FILE")
		}
	} else if slices.ContainsFunc(c.Runs, slower) {
		note("Mean travel time can rise while the cost gap falls, " +
			"because the social cost weights the routes by their cost_weight.")
	}
	if lacking != "" {
		note("Left out are %s, because %s.", output.List(omitted), lacking)
		return
	}
	note("A user who travelled is worse off if their %s, summed over their trips on %s, is higher than without prices.",
		c.burden(), c.Words())
	note("Inequity is the standard deviation over users of their mean travel time.%s", lengths)
	if c.SampledUsers < c.Users {
		note("Inequity and the share worse off come from an evenly spread sample of %s.",
			output.Count(c.SampledUsers, "user"))
	}
	switch {
	case len(c.Pairs) > 0:
		note("The pairs of zones are those that lose most time a trip under each mechanism, "+
			"among pairs with %d trips or more in the last %s.", leastPairTrips, output.Count(c.PairDays, "day"))
	case c.PairDays > 0:
		note("No pair of zones with %d trips or more in the last %s loses more than %s.", leastPairTrips,
			output.Count(c.PairDays, "day"), output.Share(timeTie))
	}
}
