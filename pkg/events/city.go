package events

import "karmasim/pkg/internal/city"

// The parts of a road network. Nodes, zones, links and pairs refer to each other
// by position, from 0. In SQL and in JSON Lines they count from 1.
type (
	// A Network has Nodes, Zones, Links and Pairs, and says whether its nodes are Located and in which CRS.
	// Its method Label gives a link's Name, Kind and Geometry.
	Network = city.City
	// A Node has an ID, the coordinates X and Y, and is a Centroid if no path may pass through it.
	Node = city.Node
	// A Zone has an ID, and the Nodes at which its trips may begin and end.
	Zone = city.Zone
	// A Link has an ID, leads From one node To another, and has a Length. Its travel time
	// is Fixed + FreeFlow · (1 + Alpha · (vehicles / Capacity)^Beta), unless it is Closed.
	Link = city.Link
	// A Label has a link's Name, Kind and Geometry, of which any may be empty. No digest covers it.
	Label = city.Label
	// A Pair has the Trips that are expected in a day from an Origin zone to a Destination.
	Pair = city.Pair
)

// NetworkListed follows PopulationListed in the log of a city.
type NetworkListed struct {
	VehiclesPerUser float64  `json:"vehicles_per_user"`
	Network         *Network `json:"-"`
	Prices          []int    `json:"-"` // by link: the standing prices from day 1
}

// Kind returns "network-listed".
func (*NetworkListed) Kind() string { return "network-listed" }

// labelled is the JSON form of a NetworkListed. Its labels are keys and not tables, since
// readers ignore the keys that they do not know. So they need no format of their own.
type labelled struct {
	*NetworkListed
	CRS    string  `json:"crs,omitempty"`
	Labels []Label `json:"labels,omitempty"`
}

// A CityDay is what a day in a city has in place of flows and prices. Its last four
// fields are in chunks, so a reader of the JSON message alone finds them empty.
type CityDay struct {
	Vehicles    float64 `json:"vehicles"`     // that the travellers stand for
	Paths       int     `json:"paths"`        // that travellers chose among
	Priced      bool    `json:"priced"`       // an open link had a price
	PricedSince int     `json:"priced_since"` // the first day of the standing prices
	// MeanAmount is the mean size of a traveller's transaction, and TopPrice the most that a path cost.
	MeanAmount float64    `json:"mean_amount"`
	TopPrice   int        `json:"top_price"`
	Incidents  []Incident `json:"incidents,omitempty"` // in ascending order of link

	Links   LinkFlows `json:"-"`
	Added   []Path    `json:"-"` // paths that travellers know from this day on
	Retired []Path    `json:"-"` // paths that they no longer consider; without their links
	Credits []int32   `json:"-"` // by pair, from this day on; nil unless the standing prices are new
}

// An Incident is how changes make a link differ on a day from what it usually is.
type Incident struct {
	Link           int     `json:"link"` // from 1
	ID             string  `json:"id"`
	Name           string  `json:"name,omitempty"` // of its street
	CapacityFactor float64 `json:"capacity_factor"`
	Closed         bool    `json:"closed,omitempty"`
	Price          *int    `json:"price,omitempty"` // charged in place of the standing price
}

// LinkFlows has an element for each link in each of its fields.
type LinkFlows struct {
	Travellers      []int32   // times [NetworkListed.VehiclesPerUser] are the vehicles
	OptimalVehicles []float32 // in the optimum for the day's travellers
	Discomfort      []float32 // the travel time
	Planned         []float32 // exactly the travel time that users planned with on this day
	Price           []int32   // as charged
	Closed          []bool
}

// A Path is one way from a pair's origin to its destination.
type Path struct {
	Pair  int32  // its position, from 0
	Route uint16 // its number within the pair, from 1; a path that is added again has its old one
	Links []int32
}

// A CityState is what a city's next day takes over from earlier ones, apart from Karma.
type CityState struct {
	Prices  []int     // by link: the standing prices
	Credits []int32   // by pair
	Planned []float32 // by link: the travel time that users will plan with
	Flows   []int32   // by link: yesterday's travellers

	// The paths in use, and for each its travellers yesterday and the last day that it had any.
	Paths               []Path
	Travellers, LastDay []int32
	// The paths that have been retired, without their links, and a hash of each one's links.
	Retired []Path
	Hashes  []uint64
}

// PairTravellers is the number of a pair's users who travel.
type PairTravellers struct{ Pair, Travellers int32 }

// A GroupDay is one group's trips on a day. A population without groups is one group.
type GroupDay struct {
	Travellers int     `json:"travellers"`
	Discomfort float64 `json:"discomfort"` // the mean of a trip
	Felt       float64 `json:"felt"`       // the mean of urgency times discomfort
	Received   int64   `json:"received"`   // the sum of the travellers' transactions
}
