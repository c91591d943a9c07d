package summary

import (
	"fmt"
	"strconv"

	"karmasim/internal/output"
	"karmasim/pkg/scenario"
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
	t := &Table{Header: []string{"route", "price", "share", "optimum"}, Labels: 1}
	if s.Mechanism == scenario.Money {
		t.Header[1] = "toll"
	}
	for j, name := range s.Routes {
		t.Rows = append(t.Rows, []string{name, strconv.Itoa(s.Prices[j]), output.Share(s.Shares[j]), output.Share(s.OptimalShares[j])})
	}
	return t
}

// LinkTable returns a row for each of the links on which a city's vehicles paid most, or nil if there are none.
func (s Summary) LinkTable() *Table {
	if s.City == nil || len(s.City.MostPaid) == 0 {
		return nil
	}
	t := &Table{
		Header: []string{"link", "from", "to", "price", "vehicles", "optimum", "paid"}, Labels: 3,
		Caption: fmt.Sprintf("The links on which most %s was paid on day %d.", s.Currency(), s.Last),
	}
	for _, l := range s.City.MostPaid {
		t.Rows = append(t.Rows, []string{
			output.Link(l.ID, l.Name), l.From, l.To, output.Number(l.Price),
			output.Total(l.Vehicles), output.Total(l.OptimalVehicles), output.Total(l.paid()),
		})
	}
	return t
}

// GroupTable returns a row for each group, or nil if the scenario has no groups.
func (s Summary) GroupTable() *Table {
	if s.Groups == nil {
		return nil
	}
	t := &Table{Header: []string{"group", "trips a day", "travel time", "felt time"}, Labels: 1, Caption: "Means for a trip. Felt time is urgency times travel time."}
	if s.Priced {
		t.Header = append(t.Header, s.Currency()+" paid")
	}
	if s.Priced && s.Mechanism != scenario.Money {
		t.Caption += " Karma paid is less any that was earned."
	}
	for _, g := range s.Groups {
		row := []string{g.Name, output.Total(g.Travellers), output.Total(g.TravelTime), output.Total(g.FeltTime), output.Total(g.Paid)}
		if g.Travellers == 0 {
			copy(row[2:], []string{"–", "–", "–"})
		}
		t.Rows = append(t.Rows, row[:len(t.Header)])
	}
	return t
}

// Currency names what the run's prices are in: "Karma" or "money".
func (s Summary) Currency() string {
	if s.Mechanism == scenario.Money {
		return "money"
	}
	return "Karma"
}
