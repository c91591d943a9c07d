package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"karmasim/internal/output"
	"karmasim/internal/view"
)

// verdict says which mechanism is best, for whom, and what speaks against it, in up to three sentences.
// The argument lacking says why no ledger was read, or is "".
func (c *Comparison) verdict(lacking string) []string {
	best := c.bestFor(0)
	sentences := []string{c.qualifier() + c.ranking(best), c.forWhom(lacking)}
	var against []string
	for _, o := range c.Runs[1:] {
		if o != c.Under(view.Karma) && !slices.Contains(best, o) {
			continue
		}
		if objections := c.objections(o); objections != nil {
			against = append(against, "against "+o.Currency().Scheme+": "+strings.Join(objections, "; "))
		}
	}
	if against != nil {
		sentences = append(sentences, strings.Join(against, "; and "))
	}
	for i, s := range sentences {
		sentences[i] = output.Capital(s) + "."
	}
	return sentences
}

// bestFor returns the runs that tie for the least felt time with tolls, for the users at a position in
// [Outcome.Everyone]. If the run without prices is among them it stands alone, since prices gained nothing.
func (c *Comparison) bestFor(who int) []*Outcome {
	time := func(o *Outcome) float64 { return o.Everyone()[who].WithTolls }
	least := time(slices.MinFunc(c.Runs, func(a, b *Outcome) int { return cmp.Compare(time(a), time(b)) }))
	best := slices.DeleteFunc(slices.Clone(c.Runs), func(o *Outcome) bool { return time(o)-least > timeTie*time(o) })
	if best[0] == c.Runs[0] {
		return best[:1]
	}
	return best
}

// qualifier begins the first sentence, so that it is still true when it is quoted without the cautions.
func (c *Comparison) qualifier() (words string) {
	if slices.ContainsFunc(c.Runs, func(o *Outcome) bool { return !o.Settled }) {
		words += "before the runs have settled, "
	}
	if slices.ContainsFunc(c.Runs, func(o *Outcome) bool { return o.summary.Caveat() != "" }) {
		words += "on days with incidents or changes, "
	}
	return words
}

func (c *Comparison) ranking(best []*Outcome) string {
	base, priced := c.Runs[0], c.Runs[1:]
	claim := "travellers as a whole do best with " + either(best)
	switch {
	case best[0] == base:
		claim = "travellers as a whole do no better with " + either(priced) + " than without prices"
	case len(best) > 1:
		claim = "travellers as a whole do about equally well with " + either(best)
	case c.leadIsNoise(best[0]):
		claim += ", but by no more than the noise from day to day"
	}
	measure := "felt time"
	if c.hasTolls() {
		measure += ", tolls included,"
	}
	var changes []string
	for _, o := range priced {
		changes = append(changes, higherOrLower(o.All.WithTolls/base.All.WithTolls-1)+" with "+o.Currency().Scheme)
	}
	return fmt.Sprintf("%s: compared with no prices, their %s is %s", claim, measure, output.List(changes))
}

func higherOrLower(change float64) string {
	switch {
	case change >= 0.0005:
		return output.Share(change) + " higher"
	case change <= -0.0005:
		return output.Share(-change) + " lower"
	}
	return "the same"
}

// leadIsNoise reports whether the 95% interval of a run's daily lead over any other includes 0.
func (c *Comparison) leadIsNoise(leader *Outcome) bool {
	return slices.ContainsFunc(c.Runs, func(o *Outcome) bool {
		lead := o.summary.DailyFeltTime()
		for day, time := range leader.summary.DailyFeltTime() {
			lead[day] -= time
		}
		return o != leader && estimate(lead).Low <= 0
	})
}

func (c *Comparison) forWhom(lacking string) string {
	var choices, clauses []string
	groups := map[string][]string{} // by their best choice
	for who, g := range c.Runs[0].Everyone() {
		if who == 0 || g.Travellers == 0 {
			continue
		}
		choice := either(c.bestFor(who))
		if groups[choice] == nil {
			choices = append(choices, choice)
		}
		groups[choice] = append(groups[choice], fmt.Sprintf("%q", g.Name))
	}
	for i, choice := range choices {
		choices[i] += c.whom(groups[choice])
	}
	if choices != nil {
		clauses = append(clauses, "the best choice is "+strings.Join(choices, ", and "))
	}
	switch {
	case lacking != "":
		clauses = append(clauses, "single users may lose, but were not compared, because "+lacking)
	case c.Runs[1].All.WorseOff == nil:
		clauses = append(clauses, "single users may lose, but none in the sample travelled")
	default:
		var shares []string
		for _, o := range c.Runs[1:] {
			shares = append(shares, "with "+o.Currency().Scheme+" "+output.Share(*o.All.WorseOff))
		}
		shares[0] += " of users are worse off than without prices"
		clauses = append(clauses, strings.Join(shares, ", and "))
	}
	return strings.Join(clauses, "; ")
}

// objections lists the measures on which a priced run loses to another, and who else loses under it.
func (c *Comparison) objections(o *Outcome) (all []string) {
	add := func(format string, args ...any) { all = append(all, fmt.Sprintf(format, args...)) }
	if money := c.Under(view.Money); o != money && money != nil && money.Revenue > 0 {
		const refund = "money tolls would be %s%s if their revenue were handed back equally"
		switch s := refunded(money, o); {
		case s.better != nil:
			add(refund, "better", c.whom(s.better))
		case s.equal != nil:
			add(refund, "as good", c.whom(s.equal))
		}
		if c.hasZones {
			add("lower tolls might do better")
		}
	}
	var trails []string
	for _, other := range c.Runs {
		if worse := c.weigh(o, other).worse; worse != nil {
			trails = append(trails, other.Currency().Name+" on "+output.List(worse))
		}
	}
	if trails != nil {
		add("%s does worse than %s", o.Currency().Name, strings.Join(trails, ", and worse than "))
	}
	if losers := losingMost(c.Pairs, o.Mechanism); len(losers) > 0 {
		worst := losers[0]
		add("trips from zone %s to zone %s lose most, by %s", worst.Origin, worst.Destination,
			output.Share(worst.Change[o.Mechanism]))
	}
	if o.summary.GainsLittle() {
		add("urgent trips gain little over others")
	}
	return all
}

// either returns "money tolls or Karma".
func either(runs []*Outcome) string {
	var names []string
	for _, o := range runs {
		names = append(names, o.Currency().Scheme)
	}
	return strings.Join(names, " or ")
}
