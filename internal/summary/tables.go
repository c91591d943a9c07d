package summary

import (
	"fmt"
	"strconv"

	"karmasim/internal/output"
)

// A Table is text for people to read.
type Table struct {
	Header  []string
	Labels  int // how many first columns have names; the others have numbers
	Rows    [][]string
	Caption string
}

// RouteTable returns a row for each of a corridor's routes, or nil for a city.
func (s Summary) RouteTable() *Table {
	if s.Routes == nil {
		return nil
	}
	t := &Table{Header: []string{"route", s.Currency.Price, "share", "optimum"}, Labels: 1}
	for j, name := range s.Routes {
		share, optimum := output.Share(s.Shares[j]), output.Share(s.OptimalShares[j])
		t.Rows = append(t.Rows, []string{name, strconv.Itoa(s.Prices[j]), share, optimum})
	}
	return t
}

// linkTable returns a row for each of the links on which a city's vehicles paid most, or nil if there are none.
func (s Summary) linkTable() *Table {
	if len(s.City.MostPaid) == 0 {
		return nil
	}
	t := &Table{
		Header: []string{"link", "from", "to", "price", "vehicles", "optimum", "paid"}, Labels: 3,
		Caption: fmt.Sprintf("The links on which most %s was paid on day %d.", s.Currency.Name, s.Last),
	}
	for _, l := range s.City.MostPaid {
		t.Rows = append(t.Rows, []string{
			output.Link(l.ID, l.Name), l.From, l.To, output.Number(l.Price),
			output.Total(l.Vehicles), output.Total(l.OptimalVehicles), output.Total(l.Paid()),
		})
	}
	return t
}

// GroupTable returns a row for each group, or nil if the scenario has no groups.
func (s Summary) GroupTable() *Table {
	if s.Groups == nil {
		return nil
	}
	t := &Table{
		Header: []string{"group", "trips a day", "travel time", "felt time"}, Labels: 1,
		Caption: "Means for a trip. Felt time is urgency times travel time.",
	}
	currencies := s.days.Currencies()
	for _, c := range currencies {
		t.Header = append(t.Header, c.Name+" paid")
		if n := len(s.days.In(c)); n < len(s.days) {
			t.Caption += fmt.Sprintf(" %s paid is for the %s in %s.", output.Capital(c.Name), output.Count(n, "day"),
				c.Name)
		}
	}
	if s.SpendsKarma {
		t.Caption += " Karma paid is less any that was earned."
	}
	for i, g := range s.Groups {
		means := []float64{g.TravelTime, g.FeltTime}
		for _, c := range currencies {
			means = append(means, groupOver(s.days.In(c), i).Paid)
		}
		row := []string{g.Name, output.Total(g.Travellers)}
		for _, mean := range means {
			if g.Travellers == 0 {
				row = append(row, "–")
			} else {
				row = append(row, output.Total(mean))
			}
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
