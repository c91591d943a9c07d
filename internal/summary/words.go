package summary

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"karmasim/internal/output"
	"karmasim/internal/view"
)

// urgencyMatters is how far mean urgency may be from the one that users plan on without a headline.
const urgencyMatters = 0.25

// littleGain is the fall in felt time below which a headline says that urgent trips gain little.
const littleGain = 0.01

// GainsLittle reports whether there were prices, but urgent trips were hardly faster than others.
func (s Summary) GainsLittle() bool { return s.Priced && math.Abs(s.FeltChange) < littleGain }

// Unit names the unit of the run's times.
func (s Summary) Unit() string { return cmp.Or(s.TimeUnit, s.Roads.Words().TimeUnit) }

// A Headline is a measure's name, and words for its value that can follow "was".
type Headline struct{ Name, Text string }

// Headlines puts the means into words. There are none if nobody travelled.
func (s Summary) Headlines() []Headline {
	if s.TravelTime == 0 {
		return nil
	}
	felt := relative(s.FeltChange, "lower", "higher") + " if travellers had been put on these routes at random"
	if s.GainsLittle() {
		felt += ", so urgent trips gain little or nothing over others"
	}
	gap := output.Gap(s.Gap) + " above the optimum" + s.withoutPrices(s.Means)
	if differs(s.totals.Gap, s.Gap) || s.Priced && differs(s.totals.GapUnpriced, s.GapUnpriced) {
		gap += " as a mean of days, and " + output.Gap(s.totals.Gap) + s.withoutPrices(s.totals) + " in their total"
	}
	time := output.Amount(s.TravelTime) + " " + s.Unit() + " a trip"
	if unpriced := s.TravelTimeUnpriced; s.Priced && unpriced != nil {
		time += fmt.Sprintf(", %s without prices (%s)", relative(s.TravelTime / *unpriced - 1, "shorter", "longer"),
			output.Amount(*unpriced))
	}
	all := []Headline{{"Felt time", felt}, {"Cost gap", gap}, {"Travel time", time}}
	if s.Saving != nil {
		all = append(all, s.savingHeadline())
	}
	if s.Revenue != nil {
		tolled := s.tolledDays()
		text := output.Total(*s.Revenue) + " a day in tolls, or " + output.Total(perTrip(tolled, view.Day.Paid)) +
			" a trip"
		if len(tolled) < len(s.days) {
			text += ", on the " + output.Count(len(tolled), "day") + " with tolls"
		}
		all = append(all, Headline{"Revenue", text})
	}
	if s.SpendsKarma && math.Abs(s.UrgencyChange) > urgencyMatters {
		text := output.Amount(1+s.UrgencyChange) + " times what users expect, so they misjudge when to spend Karma. " +
			"If that level lasts, it belongs in the scenario's urgency, which is what they plan on"
		all = append(all, Headline{"Mean urgency", text})
	}
	return all
}

// withoutPrices returns the words that follow a cost gap, or "" if the run has no prices.
func (s Summary) withoutPrices(m Means) string {
	switch {
	case !s.Priced:
		return ""
	case m.Worse():
		return " (" + output.Gap(m.GapUnpriced) + " without prices, so prices made it worse)"
	}
	return " (" + output.Gap(m.GapUnpriced) + " without prices)"
}

// differs reports whether two cost gaps are far enough apart that a reader needs both.
func differs(a, b float64) bool { return math.Abs(a-b) > 0.05*max(a, b)+leastGapChange }

// Worse reports whether the cost gap was clearly larger than it would have been without prices.
func (m Means) Worse() bool { return m.Gap > 1.1*m.GapUnpriced+leastGapChange }

func relative(change float64, less, more string) string {
	switch {
	case math.Abs(change) < 0.0005:
		return "about the same as"
	case change < 0:
		return output.Share(-change) + " " + less + " than"
	}
	return output.Share(change) + " " + more + " than"
}

// Caveat says which incidents and changes the means include, or is "" if there are none.
func (s Summary) Caveat() string {
	const most = 4
	switch n := len(s.Periods); {
	case n == 0:
		return ""
	case n == 1:
		return fmt.Sprintf("These means are for special conditions: %s.", s.Periods[0].Conditions)
	case n > most:
		return fmt.Sprintf("These means average across %d periods with different roads or prices.", n)
	}
	var parts []string
	for _, p := range s.Periods {
		parts = append(parts, fmt.Sprintf("%s (%s)", p.Words(), p.Conditions))
	}
	return "These means average across a change: " + strings.Join(parts, "; ") + "."
}

// Verdict says in a word whether the days have settled: "yes", "no", or "unknown" if they are too few.
func (p Period) Verdict() string {
	switch {
	case p.Settled:
		return "yes"
	case p.Last-p.First+1 < leastDays:
		return "unknown"
	}
	return "no"
}

// Sentence gives a period's conditions and measures.
func (p Period) Sentence() string {
	if p.TravelTime == 0 {
		return fmt.Sprintf("On %s (%s), nobody travelled.", p.Words(), p.Conditions)
	}
	trend := ""
	if p.Verdict() == "no" {
		trend = " These days had not settled."
	}
	return fmt.Sprintf("On %s (%s): felt time vs random %s, cost gap %s (%s without prices), travel time %s.%s",
		p.Words(), p.Conditions, output.Change(p.FeltChange), output.Gap(p.Gap), output.Gap(p.GapUnpriced),
		output.Amount(p.TravelTime), trend)
}

// Cautions lists what a reader must know before relying on a cell of a study, from
// the summary of one run of each cell. A cell without a finished run has a zero Summary.
func Cautions(cells []Summary) (cautions []string) {
	add := func(what string, of func(Summary) string) {
		var numbers []string
		example := ""
		for i, s := range cells {
			if text := of(s); text != "" {
				numbers, example = append(numbers, fmt.Sprint(i+1)), cmp.Or(example, text)
			}
		}
		if len(numbers) > MaxPeriods {
			numbers = append(numbers[:MaxPeriods], "…")
		}
		switch {
		case len(numbers) == 1:
			cautions = append(cautions, fmt.Sprintf("%s in cell %s. %s", what, numbers[0], example))
		case len(numbers) > 1:
			cautions = append(cautions, fmt.Sprintf("%s in cells %s. Cell %s: %s", what, strings.Join(numbers, ", "),
				numbers[0], example))
		}
	}
	add("Not settled", func(s Summary) string { return s.Unsettled })
	add("Incidents or changes", Summary.Caveat)
	return cautions
}
