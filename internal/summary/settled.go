package summary

import (
	"fmt"
	"math"
	"slices"

	"karmasim/internal/output"
	"karmasim/internal/view"
	"karmasim/pkg/events"
)

const (
	week      = 7
	leastDays = 2 * week // in which a trend can be told from a weekly pattern

	// A difference is a trend if it is this many standard errors, and also large enough to matter.
	standardErrors  = 4
	karmaMatters    = 0.25   // of the mean size of a trip's price
	gapMatters      = 0.25   // of the mean gap
	unpricedMatters = 0.02   // of the mean gap without prices
	leastGapChange  = 0.0002 // as a fraction of the optimal cost
	demandMatters   = 0.1    // of the mean number of travellers
)

// unsettled says why the days are not known to be free of a trend, and what to set. It returns "" if they are.
//
// It compares whole weeks at the start, middle and end, in mean Karma and in the
// gap. Both count, since the gap stays flat for as long as users are rich. Rising
// Karma does not count where some users can gain it for ever while traffic is steady.
// Days across an incident have no one state to settle in, however little their gap moves.
func (h History) unsettled() string {
	first, last, changed := h.Days[0], h.Days[len(h.Days)-1], h.starts(true)[1:]
	if len(changed) == 0 && !slices.ContainsFunc(h.Days, func(d view.Day) bool { return d.CarriesOver }) {
		return ""
	}
	if len(h.Days.In(last.Currency)) < len(h.Days) { // Karma has no trend across days that lack it
		return h.changedOn(changed[len(changed)-1])
	}
	rising := last.KarmaMean > first.KarmaMean
	karmaMoves, gapMoves := h.karmaMoves() && (!rising || !last.AlwaysGain), h.gapMoves()
	// Prices may also balance at the unpriced flows, where rich users stay rich for a long time.
	selfish := Mean(h.Days, gapUnpriced)
	idle := h.spare(last, float64(last.KarmaMin)) && math.Abs(Mean(h.Days, gap)-selfish) < 0.1*selfish
	unpriced, _ := h.Roads().Unpriced(last)
	moved := fmt.Sprintf("its mean went from %s to %s", output.Total(first.KarmaMean), output.Total(last.KarmaMean))
	switch {
	case (karmaMoves || idle) && rising && unpriced.MayPayOut:
		return "Karma grows for ever (" + moved + "), " +
			"because these prices pay out more than they take in even when nobody heeds them. " +
			`More days will not help: set other prices, such as "karmasim design" finds.`
	case idle || karmaMoves && !rising && h.spare(first, float64(first.KarmaMax)) && h.spare(last, first.KarmaMean*2):
		return h.stillSpending(moved)
	case len(h.Days) < leastDays:
		return fmt.Sprintf("A trend cannot be ruled out in %s. "+
			"Summarise %d or more, and raise days if the run is too short for that.",
			output.Count(len(h.Days), "day"), leastDays)
	case !karmaMoves && !gapMoves && !h.roadsChange():
		return ""
	case len(changed) > 0:
		return h.changedOn(changed[len(changed)-1])
	}
	why := "Users' Karma is still changing: " + moved + "."
	if !karmaMoves {
		low, high, _ := h.spread(gap)
		why = fmt.Sprintf("The cost gap is still changing, between %s and %s.", output.Gap(low), output.Gap(high))
	}
	low, high, _ := h.spread(func(d view.Day) float64 { return float64(d.Travellers) })
	if high-low > demandMatters*high {
		return why + " So is demand: summarise days of like demand."
	}
	return fmt.Sprintf("%s Summarise later days, or set days to %d or more.", why, last.Day+Window)
}

// changedOn explains days across a change, given the position of the first day after it.
func (h History) changedOn(position int) string {
	day := h.Days[position].Day
	return fmt.Sprintf("Roads, prices or settings changed within these days, last on day %d. "+
		"Summarise the days between two changes, or set days to %d or more.", day, day+2*Window)
}

// roadsChange reports whether an incident begins or ends within the days, or the roads change in another way.
func (h History) roadsChange() bool {
	return slices.ContainsFunc(h.Days, func(d view.Day) bool { return !sameRoads(h.Days[0], d, false) })
}

// stillSpending explains days on which users hold more Karma than their plans can use.
func (h History) stillSpending(moved string) string {
	first, last, people := h.Days[0], h.Days[len(h.Days)-1], h.Scenario.Population
	more := "raise days"
	if drain := (first.KarmaMean - last.KarmaMean) / float64(len(h.Days)-1); drain > 0 {
		// Spending slows down as Karma runs out, and then a whole window has to pass.
		if days := float64(last.Day) + 2*last.KarmaMean/drain + Window; days <= 10_000 {
			more = fmt.Sprintf("set days to about %.0f", Window*math.Ceil(days/Window))
		}
	}
	if len(h.Days) == 1 {
		moved = "its mean is " + output.Total(last.KarmaMean)
	}
	samePrice := func(f events.Flow, price int) bool { return f.Price == price || f.Changed }
	firstPrices := first.PricedSince <= 1 && slices.EqualFunc(first.Flows, h.Scenario.Prices(), samePrice)
	const effect = "so prices do not have their full effect yet"
	if first.Day > 1 && (!firstPrices || h.ForkedAt > 0) {
		return fmt.Sprintf("Users are still spending Karma from earlier days (%s), %s. Raise the prices, or %s.",
			moved, effect, more)
	}
	enough := people.Reserve.Karma + ((h.horizon()+1)*last.TopPrice/20+1)*10
	return fmt.Sprintf("Users are still spending their first Karma (%s), %s. "+
		"Start them with less, as in initial_karma = { min = 0, max = %d }, or %s.", moved, effect, enough, more)
}

// horizon returns the longest horizon of any group.
func (h History) horizon() (days int) {
	for _, g := range h.Scenario.UserGroups() {
		days = max(days, g.Horizon)
	}
	return days
}

// spare reports whether an amount of Karma is more than a user could spend within their horizon at a day's prices.
func (h History) spare(d view.Day, karma float64) bool {
	return d.SpendsKarma() && karma > float64(h.Scenario.Population.Reserve.Karma+(h.horizon()+2)*d.TopPrice)
}

// spread returns the least and greatest mean of a measure over blocks of days at the start,
// middle and end, and the days in a block. Blocks are whole weeks if there are two or more.
func (h History) spread(measure func(view.Day) float64) (low, high float64, size int) {
	n := len(h.Days)
	size = max(1, n/3)
	if n >= leastDays {
		size = max(week, size/week*week)
	}
	low, high = math.Inf(1), math.Inf(-1)
	for _, from := range []int{0, (n - size) / 2, n - size} {
		mean := Mean(h.Days[from:from+size], measure)
		low, high = min(low, mean), max(high, mean)
	}
	return low, high, size
}

// karmaMoves reports a trend in mean Karma. By chance, a user's Karma moves no
// further than a random walk of their payments, nor than users differ from each other.
func (h History) karmaMoves() bool {
	low, high, _ := h.spread(func(d view.Day) float64 { return d.KarmaMean })
	price := perTrip(h.Days, func(d view.Day) float64 { return d.Turnover })
	deviation := Mean(h.Days, func(d view.Day) float64 { return d.KarmaSD })
	chance := min(price*math.Sqrt(float64(len(h.Days))), deviation) / math.Sqrt(float64(h.Scenario.Population.Users))
	return high-low > max(karmaMatters*price, standardErrors*chance)
}

// gapMoves reports a trend in the gap. Its noise is estimated from the differences
// between days that are a day or a week apart, whichever are smaller.
func (h History) gapMoves() bool {
	low, high, size := h.spread(gap)
	noise := math.Inf(1)
	for _, lag := range []int{1, week} {
		if pairs := len(h.Days) - lag; pairs > 0 {
			sum := 0.0
			for i := range pairs {
				sum += math.Abs(h.Days[i+lag].Gap - h.Days[i].Gap)
			}
			noise = min(noise, sum/float64(pairs))
		}
	}
	matters := max(gapMatters*Mean(h.Days, gap), leastGapChange)
	if len(h.starts(true)) == 1 { // with the same roads and prices, small moves come from the day's demand
		matters = max(matters, unpricedMatters*Mean(h.Days, gapUnpriced))
	}
	return high-low > max(matters, standardErrors*noise*math.Sqrt(2/float64(size)))
}
