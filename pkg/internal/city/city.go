// Package city describes a road network and its demand: links that many pairs of
// origin and destination share. It also finds shortest paths in it.
//
// Nodes, zones, links and pairs are referred to by their position, from 0.
package city

import "math"

// The largest city that karmasim takes.
const (
	MaxNodes = 500_000
	MaxLinks = 1_000_000
	MaxPairs = 20_000_000
)

// A City is a road network with a day's expected trips.
type City struct {
	Nodes []Node
	Zones []Zone
	Links []Link // in the order of their file
	// Pairs are in ascending order of origin and then destination. Each has trips,
	// two different zones, and a path of at least one link.
	Pairs []Pair
	// Located says that every node has coordinates.
	Located bool

	// CRS is the coordinate reference system, such as "EPSG:4326", or "" if that is not known.
	CRS string
	// Labels has an element for each link, or is nil if the files describe none.
	Labels []Label
}

// A Node is where links meet.
type Node struct {
	ID   string
	X, Y float64 // longitude and latitude, or projected; 0 unless the city is Located
	// Centroid marks a node at which paths may begin or end, but that none may pass through.
	Centroid bool
}

// A Zone is where trips begin and end. They may do so at any of its nodes.
type Zone struct {
	ID    string
	Nodes []int32
}

// A Link is a road in one direction. Its travel time is that of the Bureau of
// Public Roads (BPR), plus a part that does not depend on traffic.
type Link struct {
	ID       string // unique within the city
	From, To int32  // nodes
	FreeFlow float64
	Capacity float64 // in vehicles; above 0
	Alpha    float64
	Beta     float64
	Length   float64
	Fixed    float64 // the weighted length and toll, as a time
	Closed   bool    // nobody can take it
}

// Time returns Fixed + FreeFlow · (1 + Alpha · (vehicles / Capacity)^Beta).
func (l *Link) Time(vehicles float64) float64 {
	return l.Fixed + l.FreeFlow*(1+l.Alpha*power(vehicles/l.Capacity, l.Beta))
}

// Delay returns the part of Time that is due to traffic.
func (l *Link) Delay(vehicles float64) float64 {
	return l.FreeFlow * l.Alpha * power(vehicles/l.Capacity, l.Beta)
}

// ExternalCost returns the time that one more vehicle costs all the others:
// vehicles times the slope of Time.
func (l *Link) ExternalCost(vehicles float64) float64 {
	return l.FreeFlow * l.Alpha * l.Beta * power(vehicles/l.Capacity, l.Beta)
}

// power is math.Pow, but ten times faster for the usual exponent.
func power(x, exponent float64) float64 {
	if exponent == 4 {
		return (x * x) * (x * x)
	}
	return math.Pow(x, exponent)
}

// A Pair is the trips from one zone to another.
type Pair struct {
	Origin, Destination int32   // zones
	Trips               float64 // expected in a day
}

// Origins returns where each origin's pairs begin, and then the number of pairs.
func (c *City) Origins() []int {
	var starts []int
	for i, p := range c.Pairs {
		if i == 0 || p.Origin != c.Pairs[i-1].Origin {
			starts = append(starts, i)
		}
	}
	return append(starts, len(c.Pairs))
}
