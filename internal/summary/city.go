package summary

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"karmasim/internal/output"
	"karmasim/internal/view"
)

// listedLinks is how many of a city's links each list of a summary has.
const listedLinks = 5

// A City is what only a city's summary has. Savings are against the selfish
// equilibrium for the same travellers, and are nil without prices.
type City struct {
	Vehicles   float64     `json:"vehicles"`    // on a mean day
	TimeSaved  *float64    `json:"time_saved"`  // by all vehicles a day, in the network's unit; below 0 is a loss
	HoursSaved *float64    `json:"hours_saved"` // also nil if that unit is unknown
	GapRemoved *float64    `json:"gap_removed"` // of all days' excess cost without prices; also nil if that is tiny
	Dearest    []view.Link `json:"dearest_links,omitempty"`
	MostPaid   []view.Link `json:"most_paid_links,omitempty"` // by price times vehicles
}

// A LinkSource returns all links of a run on a day, in the network's order.
type LinkSource func(ctx context.Context, run string, day int) ([]view.Link, error)

// AddLinks adds the lists of links, which say where the saving of time was paid for.
// It is separate from [ReadSpan] because it reads the whole network.
func (s *Summary) AddLinks(ctx context.Context, source LinkSource) error {
	if s.Saving == nil {
		return nil
	}
	links, err := source(ctx, s.Run, s.Last)
	top := func(measure func(view.Link) float64) []view.Link {
		ranked := slices.DeleteFunc(slices.Clone(links), func(l view.Link) bool { return l.Closed || measure(l) == 0 })
		slices.SortStableFunc(ranked, func(a, b view.Link) int { return cmp.Compare(measure(b), measure(a)) })
		return ranked[:min(len(ranked), listedLinks)]
	}
	s.City.Dearest = top(func(l view.Link) float64 { return float64(l.Price) })
	s.City.MostPaid = top(view.Link.Paid)
	s.LinkTable = s.linkTable()
	return err
}

// perHour has how many of each unit of time make an hour. A key is the unit's name without a final s, so "" is "s".
var perHour = map[string]float64{"": 3600, "sec": 3600, "second": 3600, "min": 60, "minute": 60, "h": 1, "hr": 1,
	"hour": 1}

// A Saving is the time that a city's prices saved or cost on a mean day, in words.
type Saving struct {
	Name         string // "Time saved" or "Time lost"
	Amount, Unit string // the amount has no sign
}

func (s *Summary) addCity(days view.Days) {
	s.City = &City{Vehicles: Mean(days, vehicles)}
	if !s.Priced {
		return
	}
	if s.totals.GapUnpriced > leastGapChange {
		s.City.GapRemoved = new(1 - s.totals.Gap/s.totals.GapUnpriced)
	}
	saved := Mean(days, view.Day.CostUnpriced) - Mean(days, totalTime)
	s.City.TimeSaved = new(saved)
	s.Saving = &Saving{Name: "Time saved", Unit: s.Unit()}
	unit := strings.ToLower(strings.TrimSpace(s.TimeUnit))
	if hour := perHour[strings.TrimSuffix(unit, "s")]; unit != "" && hour > 0 {
		saved /= hour
		s.City.HoursSaved, s.Saving.Unit = &saved, "hours"
	}
	if saved < 0 {
		s.Saving.Name = "Time lost"
	}
	s.Saving.Amount = output.Total(math.Abs(saved))
}

// savingHeadline needs a Saving.
func (s Summary) savingHeadline() Headline {
	h := Headline{Name: s.Saving.Name}
	h.Text = fmt.Sprintf("%s %s a day over all %s vehicles", s.Saving.Amount, s.Saving.Unit,
		output.Total(s.City.Vehicles))
	switch removed := s.City.GapRemoved; {
	case removed == nil:
	case *removed >= 0:
		h.Text += "; prices removed " + output.Share(*removed) + " of the cost gap"
	default:
		h.Text += "; prices widened the cost gap by " + output.Share(-*removed)
	}
	if s.TimeUnit == "" {
		h.Text += `. The network's files do not name their unit of time: ` +
			`to get hours, set it, as in time_unit = "minutes"`
	}
	return h
}
