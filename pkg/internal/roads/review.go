package roads

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/scenario"
)

// Review implements [Roads]. It adds the city's links, and the mean demand of the review's window.
func (c *City) Review(r *events.Review, sc scenario.Scenario, changes []scenario.Change, given []*events.DemandGiven) {
	r.MaxPrice, r.NextChange = cmp.Or(sc.Designer.MaxPrice, limit.Price), nil
	network := c.graph.City
	incidents, _ := c.Incidents(changes) // unknown links are for the day to report
	r.City = &events.CityReview{VehiclesPerUser: c.users.VehiclesEach, Nodes: len(network.Nodes), Centroids: []int32{}}
	for n, node := range network.Nodes {
		if node.Centroid {
			r.City.Centroids = append(r.City.Centroids, int32(n+1))
		}
	}
	for _, zone := range network.Zones {
		nodes := []int32{}
		for _, n := range zone.Nodes {
			nodes = append(nodes, n+1)
		}
		r.City.Zones = append(r.City.Zones, nodes)
	}
	for i, l := range c.Links(incidents) {
		link := events.ReviewLink{
			ID: l.ID, From: l.From + 1, To: l.To + 1, FreeFlow: l.FreeFlow, Capacity: l.Capacity, Alpha: l.Alpha,
			Beta: l.Beta, Fixed: l.Fixed, Closed: l.Closed,
		}
		if c.travellers != nil {
			link.Vehicles = float64(c.travellers[i]) * c.users.VehiclesEach
		}
		r.City.Links = append(r.City.Links, link)
	}
	for _, incident := range incidents {
		if incident.Price != nil {
			r.FixedPrices[incident.Link] = *incident.Price
		}
	}
	for i, trips := range c.meanTrips(sc, r.Travellers, given) {
		p := network.Pairs[i]
		pair := events.ReviewPair{Origin: p.Origin + 1, Destination: p.Destination + 1}
		pair.Trips = float64(float32(trips)) // as the log will keep it
		if c.credits != nil {
			pair.Credit = c.credits[i]
		}
		r.City.Pairs = append(r.City.Pairs, pair)
	}
}

// meanTrips returns each pair's mean vehicles on some days. The pairs that a day's
// demand does not name share its other travellers in their usual proportions.
func (c *City) meanTrips(sc scenario.Scenario, travellers []int, given []*events.DemandGiven) []float64 {
	usual := c.travelling(sc)
	mean, all := make([]float64, len(usual)), floats.Sum(usual)
	each := c.users.VehiclesEach / float64(len(travellers))
	for day, n := range travellers {
		var named []events.PairTravellers
		if given != nil && given[day] != nil {
			named = given[day].Pairs
		}
		others := all
		for _, p := range named {
			n -= int(p.Travellers)
			others -= usual[p.Pair]
		}
		factor := float64(n) * each / max(others, 1e-9*all)
		floats.AddScaled(mean, factor, usual)
		for _, p := range named {
			mean[p.Pair] = max(0, mean[p.Pair]+float64(p.Travellers)*each-factor*usual[p.Pair])
		}
	}
	return mean
}
