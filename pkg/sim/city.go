package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/cityfile"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// A City is the [Setup] of a scenario with a road network.
type City = Setup

// ReadCity is like [Prepare] and then [Setup.Check], for a scenario with a [network] table.
func ReadCity(sc scenario.Scenario, fsys fs.FS) (*City, error) {
	if sc.City == nil {
		return nil, errors.New("the scenario has no [network] table")
	}
	s, err := Prepare(sc, fsys)
	if err != nil {
		return nil, err
	}
	return s, s.Check()
}

// readCity reads the network and any prices, and fills in what the scenario leaves to them.
func (s *Setup) readCity(fsys fs.FS) error {
	f := s.Scenario.City
	files := cityfile.Files{Links: f.Links, Demand: f.Demand, Nodes: f.Nodes, Prices: f.Prices}
	network, report, err := cityfile.Read(fsys, files, readingOptions(f))
	if err != nil {
		return err
	}
	s.Network = network
	s.note(report)
	s.Scenario.TimeUnit = cmp.Or(s.Scenario.TimeUnit, report.TimeUnit)
	s.Scenario.Population.Users = cmp.Or(s.Scenario.Population.Users, s.usersNeeded())
	s.Prices, report, err = readPrices(s.Scenario, network, fsys)
	if err != nil {
		return err
	}
	s.note(report)
	return cmp.Or(roads.NewNetwork(network).CheckTimes(), s.CheckChanges(1, nil))
}

func (s *Setup) note(report cityfile.Report) {
	s.Notices = append(s.Notices, report.Notices...)
	s.Warnings = append(s.Warnings, report.Warnings...)
}

func readingOptions(f *scenario.CityFiles) cityfile.Options {
	return cityfile.Options{
		DemandFactor: f.DemandFactor, DistanceWeight: f.DistanceWeight, TollWeight: f.TollWeight,
		LengthUnit: f.LengthUnit, SpeedUnit: f.SpeedUnit, Capacity: f.Capacity, CapacityPer: f.CapacityPer,
		ZonesAreNodes: f.Zones != "", TimesFromSpeed: f.Times != "", DropUnreachable: f.Unreachable != "",
		Encoding: f.Encoding, DemandSheet: f.DemandSheet, CRS: f.CRS,
		Columns: f.Columns, ClosedIf: f.ClosedIf, CentroidIf: f.CentroidIf, Ignore: f.Ignore,
	}
}

// LinkPrices returns the prices that a scenario gives a network's links: those of its file,
// all 0 without a mechanism, and otherwise nil.
func LinkPrices(sc scenario.Scenario, network *events.Network, fsys fs.FS) ([]int, error) {
	prices, _, err := readPrices(sc, network, fsys)
	return prices, err
}

func readPrices(sc scenario.Scenario, network *events.Network, fsys fs.FS) ([]int, cityfile.Report, error) {
	switch {
	case sc.Mechanism == scenario.None:
		return make([]int, len(network.Links)), cityfile.Report{}, nil
	case sc.City.Prices == "":
		return nil, cityfile.Report{}, nil
	}
	return cityfile.ReadPrices(fsys, sc.City.Prices, sc.City.Encoding, network)
}

// CheckChanges is [Setup.CheckChanges] for a city's scenario and network.
func CheckChanges(sc scenario.Scenario, network *events.Network, first int, more []scenario.Change) error {
	return (&Setup{Scenario: sc, Network: network}).CheckChanges(first, more)
}

// PairFinder returns a function that gives the position of the pair between two zones, by their ids.
// It returns nil for a corridor's network, which is nil.
func PairFinder(network *events.Network) func(origin, destination string) (int32, error) {
	if network == nil {
		return nil
	}
	zones := map[string]int32{}
	for i, zone := range network.Zones {
		zones[zone.ID] = int32(i)
	}
	return func(origin, destination string) (int32, error) {
		var ends [2]int32
		for i, id := range []string{origin, destination} {
			zone, known := zones[id]
			if !known {
				zone, known = zones[strings.TrimSuffix(id, ".0")] // as data frames write numbers
			}
			if !known {
				return 0, fmt.Errorf("the network's demand has no zone %.100q; use a zone's id, such as %q",
					id, network.Zones[0].ID)
			}
			ends[i] = zone
		}
		pair, found := slices.BinarySearchFunc(network.Pairs, ends, func(p events.Pair, ends [2]int32) int {
			return cmp.Or(cmp.Compare(p.Origin, ends[0]), cmp.Compare(p.Destination, ends[1]))
		})
		if !found {
			return 0, fmt.Errorf("the network's demand has no trips from zone %q to zone %q; "+
				"add some to its file, or leave this pair out", origin, destination)
		}
		return int32(pair), nil
	}
}

// WritePrices writes a city's prices as a CSV file that a scenario can name.
func (s *Setup) WritePrices(w io.Writer) error { return cityfile.WritePrices(w, s.Network, s.Prices) }

func (s *Setup) trips() (sum float64) {
	for _, pair := range s.Network.Pairs {
		sum += pair.Trips
	}
	return sum
}

// exactUsers returns how many users make the table's trips, if each is one vehicle.
func (s *Setup) exactUsers() float64 { return s.trips() / cmp.Or(s.Scenario.Travelling(), 1) }

func (s *Setup) usersNeeded() int { return int(min(max(1, math.Round(s.exactUsers())), math.MaxInt/2)) }

// Events returns the two [Setup.FirstEvents] of a city.
func (s *Setup) Events() (*events.PopulationListed, *events.NetworkListed) {
	const few = 1000 // for fewer users, rounding their number matters
	given, users := s.Population, s.Scenario.Population.Users
	if given.Pair == nil {
		var trips []float64
		for _, pair := range s.Network.Pairs {
			trips = append(trips, pair.Trips)
		}
		given.Pair = agents.Apportion(trips, users)
	}
	listed := &events.NetworkListed{VehiclesPerUser: 1, Network: s.Network, Prices: s.Prices}
	if users != s.usersNeeded() || users < few {
		listed.VehiclesPerUser = s.exactUsers() / float64(users)
	}
	return Populate(s.Scenario, given), listed
}

// Regret is how much travellers could have gained on any path, and not only on those that they
// knew. It is a fraction of a mean trip's cost.
type Regret struct {
	Trips int     `json:"trips"` // that were looked at
	Mean  float64 `json:"mean"`
	Max   float64 `json:"max"`
	Above int     `json:"above_one_percent"` // trips
	// LeftOut are the trips that were not looked at, because their origins' Pareto fronts are too large.
	LeftOut int `json:"trips_left_out,omitempty"`
}

// Regret measures a city's next day against the exact Pareto fronts of time and price, for the
// travellers from up to so many origins. The day must have its decisions.
func (s *State) Regret(ctx context.Context, day *events.DayClosed, origins int) (Regret, error) {
	if day.City == nil || day.Decisions == nil || len(day.Decisions.Path) != len(s.karma) {
		return Regret{}, errors.New("regret against all paths needs the decisions of a day in a city")
	}
	r, err := s.roads.Regret(ctx, s.inputs(), day, origins)
	mean := r.Sum / float64(max(1, r.Trips))
	return Regret{Trips: r.Trips, Mean: mean, Max: r.Max, Above: r.Above, LeftOut: r.LeftOut}, err
}
