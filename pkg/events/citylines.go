package events

import "iter"

// The rows of a city's events in JSON Lines. Nodes, links and pairs count from 1.
type (
	nodeRow struct {
		Type     string   `json:"type"`
		Node     int      `json:"node"`
		ID       string   `json:"id"`
		X        *float64 `json:"x,omitempty"`
		Y        *float64 `json:"y,omitempty"`
		Centroid bool     `json:"centroid,omitempty"`
		CRS      string   `json:"crs,omitempty"`
	}
	linkRow struct {
		Type     string  `json:"type"`
		Link     int     `json:"link"`
		ID       string  `json:"id"`
		From     string  `json:"from_node"`
		To       string  `json:"to_node"`
		FreeFlow float64 `json:"free_flow"`
		Capacity float64 `json:"capacity"`
		Alpha    float64 `json:"alpha"`
		Beta     float64 `json:"beta"`
		Length   float64 `json:"length"`
		Fixed    float64 `json:"fixed"`
		Closed   bool    `json:"closed,omitempty"`
		Price    int     `json:"price"`
		Label
	}
	pairRow struct {
		Type        string  `json:"type"`
		Pair        int     `json:"pair"`
		Origin      string  `json:"origin"`
		Destination string  `json:"destination"`
		Trips       float64 `json:"trips"`
	}
	linkFlowRow struct {
		Type            string  `json:"type"`
		Day             int     `json:"day"`
		Link            int     `json:"link"`
		Travellers      int32   `json:"travellers"`
		OptimalVehicles float32 `json:"optimal_vehicles"`
		Discomfort      float32 `json:"discomfort"`
		Planned         float32 `json:"planned_discomfort"`
		Price           int32   `json:"price"`
		Closed          bool    `json:"closed,omitempty"`
	}
	pathRow struct {
		Type  string  `json:"type"`
		Day   int     `json:"day"`
		Pair  int32   `json:"pair"`
		Route uint16  `json:"route"`
		Links []int32 `json:"links,omitempty"`
	}
	pairTripsRow struct {
		Type       string `json:"type"`
		Day        int    `json:"day"`
		Pair       int32  `json:"pair"`
		Travellers int32  `json:"travellers"`
	}
	creditRow struct {
		Type   string `json:"type"`
		Day    int    `json:"day"`
		Pair   int    `json:"pair"`
		Credit int32  `json:"credit"`
	}
)

// cityRows yields the rows of an event's tables.
func cityRows(e Event) iter.Seq[any] {
	return func(yield func(any) bool) {
		more := true
		emit := func(row any) { more = more && yield(row) }
		switch e := e.(type) {
		case *NetworkListed:
			networkRows(e, emit)
		case *DemandGiven:
			for _, p := range e.Pairs {
				emit(pairTripsRow{Type: "pair-demand", Day: e.Day, Pair: p.Pair + 1, Travellers: p.Travellers})
			}
		case *DayClosed:
			if e.City != nil {
				dayRows(e.Day, e.City, emit)
			}
		}
	}
}

func networkRows(e *NetworkListed, emit func(any)) {
	n := e.Network
	for i, node := range n.Nodes {
		row := nodeRow{Type: "node", Node: i + 1, ID: node.ID, Centroid: node.Centroid}
		if n.Located {
			row.X, row.Y, row.CRS = &node.X, &node.Y, n.CRS
		}
		emit(row)
	}
	for i, l := range n.Links {
		emit(linkRow{
			Type: "link", Link: i + 1, ID: l.ID, From: n.Nodes[l.From].ID, To: n.Nodes[l.To].ID,
			FreeFlow: l.FreeFlow, Capacity: l.Capacity, Alpha: l.Alpha, Beta: l.Beta, Length: l.Length, Fixed: l.Fixed,
			Closed: l.Closed, Price: e.Prices[i], Label: n.Label(i),
		})
	}
	for i, p := range n.Pairs {
		origin, destination := n.Zones[p.Origin].ID, n.Zones[p.Destination].ID
		emit(pairRow{Type: "pair", Pair: i + 1, Origin: origin, Destination: destination, Trips: p.Trips})
	}
}

func dayRows(day int, c *CityDay, emit func(any)) {
	for _, p := range c.Retired {
		emit(pathRow{Type: "path-retired", Day: day, Pair: p.Pair + 1, Route: p.Route})
	}
	for _, p := range c.Added {
		row := pathRow{Type: "path", Day: day, Pair: p.Pair + 1, Route: p.Route}
		for _, link := range p.Links {
			row.Links = append(row.Links, link+1)
		}
		emit(row)
	}
	for i, credit := range c.Credits {
		emit(creditRow{Type: "credit", Day: day, Pair: i + 1, Credit: credit})
	}
	l := c.Links
	for i := range l.Travellers {
		emit(linkFlowRow{
			Type: "link-flow", Day: day, Link: i + 1, Price: l.Price[i], Closed: l.Closed[i],
			Travellers: l.Travellers[i], OptimalVehicles: l.OptimalVehicles[i],
			Discomfort: l.Discomfort[i], Planned: l.Planned[i],
		})
	}
}
