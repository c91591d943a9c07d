package summary

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/pkg/events"
)

// listedLinks is how many of a city's links each list of a summary has.
const listedLinks = 5

// A City is what only a city's summary has. Savings are against the selfish
// equilibrium for the same travellers, and are nil without prices.
type City struct {
	Vehicles   float64  `json:"vehicles"`    // on a mean day
	TimeSaved  *float64 `json:"time_saved"`  // by all vehicles on a mean day, in the network's unit; below 0 is a loss
	HoursSaved *float64 `json:"hours_saved"` // also nil if that unit is unknown
	GapRemoved *float64 `json:"gap_removed"` // of all days' excess cost without prices; also nil if that is tiny
	Dearest    []Link   `json:"dearest_links,omitempty"`
	MostPaid   []Link   `json:"most_paid_links,omitempty"` // by price times vehicles
}

// A Link is a city's link on the last summarised day.
type Link struct {
	Link            int     `json:"link"` // from 1
	ID              string  `json:"id"`
	Name            string  `json:"name,omitempty"`
	From            string  `json:"from_node"`
	To              string  `json:"to_node"`
	Price           int     `json:"price"`
	Vehicles        float64 `json:"vehicles"`
	OptimalVehicles float64 `json:"optimal_vehicles"`
}

func (l Link) paid() float64 { return float64(l.Price) * l.Vehicles }

// RankLinks fills the lists of links from all that are open and have a price, in the network's order.
func (c *City) RankLinks(links []Link) {
	top := func(measure func(Link) float64) []Link {
		ranked := slices.DeleteFunc(slices.Clone(links), func(l Link) bool { return measure(l) == 0 })
		slices.SortStableFunc(ranked, func(a, b Link) int { return cmp.Compare(measure(b), measure(a)) })
		return ranked[:min(len(ranked), listedLinks)]
	}
	c.Dearest = top(func(l Link) float64 { return float64(l.Price) })
	c.MostPaid = top(Link.paid)
}

// perHour has how many of each unit of time make an hour. A key is the unit's name without a final s, so "" is "s".
var perHour = map[string]float64{"": 3600, "sec": 3600, "second": 3600, "min": 60, "minute": 60, "h": 1, "hr": 1, "hour": 1}

func (h History) city() *City {
	c := &City{Vehicles: Mean(h.Days, vehicles)}
	if !slices.ContainsFunc(h.Days, Priced) {
		return c
	}
	saved := Mean(h.Days, costUnpriced) - Mean(h.Days, totalTime)
	c.TimeSaved = &saved
	if unit := strings.ToLower(strings.TrimSpace(h.Scenario.TimeUnit)); unit != "" && perHour[strings.TrimSuffix(unit, "s")] > 0 {
		c.HoursSaved = new(saved / perHour[strings.TrimSuffix(unit, "s")])
	}
	left, selfish := gapsOfTotals(h.Days)
	if selfish > leastGapChange {
		c.GapRemoved = new(1 - left/selfish)
	}
	return c
}

// ReadLinks adds a city's lists of links to a summary from the log. It is separate from
// [ReadSpan] because it reads the whole network, and one day with every user's decision.
func (s *Summary) ReadLinks(ctx context.Context, log *eventlog.Log) error {
	if s.City == nil || !s.Priced {
		return nil
	}
	listed, _, err := eventlog.Last[*events.NetworkListed](ctx, log, s.Run)
	if err != nil {
		return err
	}
	day, err := log.WholeDay(ctx, s.Run, s.Last)
	if err != nil {
		return err
	}
	if listed == nil || day.City == nil || len(day.City.Links.Price) != len(listed.Network.Links) {
		return fmt.Errorf("run %q: %w: day %d does not have the links of its network", s.Run, eventlog.ErrDamaged, s.Last)
	}
	var links []Link
	flows, nodes := day.City.Links, listed.Network.Nodes
	for l, link := range listed.Network.Links {
		if flows.Price[l] > 0 && !flows.Closed[l] {
			links = append(links, Link{
				Link: l + 1, ID: link.ID, Name: listed.Network.Label(l).Name, From: nodes[link.From].ID, To: nodes[link.To].ID,
				Price: int(flows.Price[l]), Vehicles: float64(flows.Travellers[l]) * listed.VehiclesPerUser,
				OptimalVehicles: float64(flows.OptimalVehicles[l]),
			})
		}
	}
	s.City.RankLinks(links)
	return nil
}

// A Saving is the time that a city's prices saved or cost on a mean day, in words.
type Saving struct {
	Name         string // "Time saved" or "Time lost"
	Amount, Unit string // the amount has no sign
}

// Saving returns nil unless the run is a city with prices.
func (s Summary) Saving() *Saving {
	if s.City == nil || s.City.TimeSaved == nil {
		return nil
	}
	name, saved, unit := "Time saved", *s.City.TimeSaved, s.Unit()
	if s.City.HoursSaved != nil {
		saved, unit = *s.City.HoursSaved, "hours"
	}
	if saved < 0 {
		name = "Time lost"
	}
	return &Saving{name, output.Total(math.Abs(saved)), unit}
}

// savingHeadline needs a city with prices.
func (s Summary) savingHeadline() Headline {
	saving := s.Saving()
	h := Headline{saving.Name, fmt.Sprintf("%s %s a day over all %s vehicles", saving.Amount, saving.Unit, output.Total(s.City.Vehicles))}
	switch removed := s.City.GapRemoved; {
	case removed == nil:
	case *removed >= 0:
		h.Text += "; prices removed " + output.Share(*removed) + " of the cost gap"
	default:
		h.Text += "; prices widened the cost gap by " + output.Share(-*removed)
	}
	if s.TimeUnit == "" {
		h.Text += `. The network's files do not name their unit of time: to get hours, set it, as in time_unit = "minutes"`
	}
	return h
}
