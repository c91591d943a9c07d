package events

import (
	"errors"
	"fmt"
	"strconv"

	"karmasim/pkg/internal/city"
)

// A CityReview is what a [Review] of a city has in place of routes. Nodes and zones count from 1.
type CityReview struct {
	VehiclesPerUser float64      `json:"vehicles_per_user"`
	Nodes           int          `json:"nodes"`
	Centroids       []int32      `json:"centroids"` // the nodes that no path may pass through
	Zones           [][]int32    `json:"zones"`     // the nodes of each
	Links           []ReviewLink `json:"links"`     // as they are known to be on the next day
	Pairs           []ReviewPair `json:"pairs"`
}

// A ReviewLink is a [Link] in a review.
type ReviewLink struct {
	ID       string  `json:"id"`
	From     int32   `json:"from"`
	To       int32   `json:"to"`
	FreeFlow float64 `json:"free_flow"`
	Capacity float64 `json:"capacity"`
	Alpha    float64 `json:"alpha"`
	Beta     float64 `json:"beta"`
	Fixed    float64 `json:"fixed,omitempty"`
	Closed   bool    `json:"closed,omitempty"`
	Vehicles float64 `json:"vehicles"` // on the last day
}

// A ReviewPair is a [Pair] in a review.
type ReviewPair struct {
	Origin      int32   `json:"origin"`
	Destination int32   `json:"destination"`
	Trips       float64 `json:"trips"` // the mean vehicles of the window's days
	Credit      int32   `json:"credit"`
}

// Network returns the review's roads and trips, or says why they are no network.
func (r *CityReview) Network() (*Network, error) {
	if r.Nodes < 1 || r.Nodes > city.MaxNodes || !(r.VehiclesPerUser > 0) {
		return nil, errors.New("its number of nodes or its vehicles for a user are out of range")
	}
	n := &Network{Nodes: make([]Node, r.Nodes)}
	for _, node := range r.Centroids {
		if node < 1 || int(node) > r.Nodes {
			return nil, fmt.Errorf("its centroid %d is not a node", node)
		}
		n.Nodes[node-1].Centroid = true
	}
	for i, nodes := range r.Zones {
		zone := Zone{ID: strconv.Itoa(i + 1)}
		for _, node := range nodes {
			zone.Nodes = append(zone.Nodes, node-1)
		}
		n.Zones = append(n.Zones, zone)
	}
	for _, l := range r.Links {
		n.Links = append(n.Links, Link{
			ID: l.ID, From: l.From - 1, To: l.To - 1, FreeFlow: l.FreeFlow, Capacity: l.Capacity, Alpha: l.Alpha,
			Beta: l.Beta, Fixed: l.Fixed, Closed: l.Closed,
		})
	}
	for _, p := range r.Pairs {
		n.Pairs = append(n.Pairs, Pair{Origin: p.Origin - 1, Destination: p.Destination - 1, Trips: p.Trips})
	}
	return n, n.Check()
}
