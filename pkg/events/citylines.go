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
		if listed, ok := e.(*NetworkListed); ok {
			networkRows(listed, emit)
		}
		if demand, ok := e.(*DemandGiven); ok {
			for _, p := range demand.Pairs {
				emit(pairTripsRow{"pair-demand", demand.Day, p.Pair + 1, p.Travellers})
			}
		}
		if day, ok := e.(*DayClosed); ok && day.City != nil {
			dayRows(day.Day, day.City, emit)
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
		emit(pairRow{"pair", i + 1, n.Zones[p.Origin].ID, n.Zones[p.Destination].ID, p.Trips})
	}
}

func dayRows(day int, c *CityDay, emit func(any)) {
	for _, p := range c.Retired {
		emit(pathRow{"path-retired", day, p.Pair + 1, p.Route, nil})
	}
	for _, p := range c.Added {
		row := pathRow{"path", day, p.Pair + 1, p.Route, nil}
		for _, link := range p.Links {
			row.Links = append(row.Links, link+1)
		}
		emit(row)
	}
	for i, credit := range c.Credits {
		emit(creditRow{"credit", day, i + 1, credit})
	}
	l := c.Links
	for i := range l.Travellers {
		emit(linkFlowRow{"link-flow", day, i + 1, l.Travellers[i], l.OptimalVehicles[i], l.Discomfort[i], l.Planned[i], l.Price[i], l.Closed[i]})
	}
}
