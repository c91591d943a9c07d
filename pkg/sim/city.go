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
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

// A City is a scenario whose road network has been read.
type City struct {
	// Scenario has its number of users, and its unit of time if the files tell that.
	Scenario scenario.Scenario
	Network  *events.Network
	// Prices are by link. They are nil if the scenario names no file of them.
	Prices []int
	// Population has the columns that a file of users gave, if any. The others are drawn.
	Population agents.Population

	// Notices say what was read and what was assumed, and Warnings what looks wrong.
	Notices, Warnings []string

	Threads int // 0 is all cores; never changes a result

	// Warn, if set, is told as soon as [City.Assign] finds the demand far above the capacities.
	Warn func(warning string)
	// Enough, if set, is asked now and then whether [City.Assign] should end the optimum, or after it the
	// selfish equilibrium, short of the relative gap.
	Enough func(optimum bool) bool
}

// ReadCity reads the files of a scenario with a [network] table. They are those of
// the operating system if fsys is nil.
func ReadCity(sc scenario.Scenario, fsys fs.FS) (*City, error) {
	f := sc.City
	if f == nil {
		return nil, errors.New("the scenario has no [network] table")
	}
	files := cityfile.Files{Links: f.Links, Demand: f.Demand, Nodes: f.Nodes, Prices: f.Prices}
	network, report, err := cityfile.Read(fsys, files, readingOptions(f))
	if err != nil {
		return nil, err
	}
	sc.TimeUnit = cmp.Or(sc.TimeUnit, report.TimeUnit)
	c := &City{Scenario: sc, Network: network, Notices: report.Notices, Warnings: report.Warnings}
	if users := &c.Scenario.Population.Users; *users == 0 {
		if *users = c.UsersNeeded(); *users > limit.Users {
			return nil, fmt.Errorf("%s has trips for more than %d users, the limit: set users to fewer, so that each stands for several vehicles", f.Demand, limit.Users)
		}
	}
	c.Prices, report, err = readPrices(sc, network, fsys)
	if err != nil {
		return nil, err
	}
	c.Notices, c.Warnings = append(c.Notices, report.Notices...), append(c.Warnings, report.Warnings...)
	priced := func(change scenario.Change) bool { return change.Price != nil }
	if sc.Mechanism == scenario.None && slices.ContainsFunc(sc.Changes, priced) {
		c.Notices = append(c.Notices, "Without a mechanism, the prices that changes set are not charged.")
	}
	indexed := roads.NewNetwork(network)
	return c, cmp.Or(indexed.CheckTimes(), indexed.CheckChanges(c.Scenario, 1, nil))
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

// CheckChanges reports whether a city's changes and any more name known links, and leave
// every pair a path on every day from the first.
func CheckChanges(sc scenario.Scenario, network *events.Network, first int, more []scenario.Change) error {
	return roads.NewNetwork(network).CheckChanges(sc, first, more)
}

// PairFinder returns a function that gives the position of the pair between two zones, by their ids.
func PairFinder(network *events.Network) func(origin, destination string) (int32, error) {
	zones := map[string]int32{}
	for i, zone := range network.Zones {
		zones[zone.ID] = int32(i)
	}
	return func(origin, destination string) (int32, error) {
		var ends [2]int32
		for i, id := range []string{origin, destination} {
			var known bool
			if ends[i], known = zones[id]; !known {
				if ends[i], known = zones[strings.TrimSuffix(id, ".0")]; !known { // as data frames write numbers
					return 0, fmt.Errorf("the network's demand has no zone %.100q; use a zone's id, such as %q", id, network.Zones[0].ID)
				}
			}
		}
		pair, found := slices.BinarySearchFunc(network.Pairs, ends, func(p events.Pair, ends [2]int32) int {
			return cmp.Or(cmp.Compare(p.Origin, ends[0]), cmp.Compare(p.Destination, ends[1]))
		})
		if !found {
			return 0, fmt.Errorf("the network's demand has no trips from zone %q to zone %q; add some to its file, or leave this pair out", origin, destination)
		}
		return int32(pair), nil
	}
}

// WritePrices writes the prices as a CSV file that a scenario can name.
func (c *City) WritePrices(w io.Writer) error { return cityfile.WritePrices(w, c.Network, c.Prices) }

func (c *City) trips() (sum float64) {
	for _, pair := range c.Network.Pairs {
		sum += pair.Trips
	}
	return sum
}

// UsersNeeded returns how many users make the table's trips, if each is one vehicle.
func (c *City) UsersNeeded() int {
	return int(min(max(1, math.Round(c.trips()/cmp.Or(c.Scenario.Travelling(), 1))), math.MaxInt/2))
}

// Events returns the events that follow [events.RunStarted] in the city's log. It needs prices.
func (c *City) Events() (*events.PopulationListed, *events.NetworkListed) {
	given, users := c.Population, c.Scenario.Population.Users
	if given.Pair == nil {
		var trips []float64
		for _, pair := range c.Network.Pairs {
			trips = append(trips, pair.Trips)
		}
		given.Pair = agents.Apportion(trips, users)
	}
	listed := &events.NetworkListed{VehiclesPerUser: 1, Network: c.Network, Prices: c.Prices}
	exact := c.trips() / cmp.Or(c.Scenario.Travelling(), 1)
	if users != c.UsersNeeded() || users < 1000 { // for few users, rounding their number matters
		listed.VehiclesPerUser = exact / float64(users)
	}
	return Populate(c.Scenario, given), listed
}

// Start returns the state before day 1. It needs prices.
func (c *City) Start() (*State, error) {
	population, network := c.Events()
	s := &State{Threads: c.Threads}
	for _, e := range []events.Event{&events.RunStarted{Scenario: c.Scenario}, population, network} {
		if err := s.Apply(e); err != nil {
			return nil, err
		}
	}
	return s, nil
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
	city, ok := s.roads.(*roads.City)
	if !ok || day.City == nil || day.Decisions == nil || len(day.Decisions.Path) != len(s.karma) {
		return Regret{}, errors.New("regret against all paths needs the decisions of a day in a city")
	}
	r, err := city.Regret(ctx, s.inputs(), day, origins)
	return Regret{r.Trips, r.Sum / float64(max(1, r.Trips)), r.Max, r.Above, r.LeftOut}, err
}
