package scenario

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"karmasim/pkg/internal/cityfile"
	"karmasim/pkg/internal/text"
)

// CityFiles name a road network's TNTP or GMNS files, and say how to read them. [Load] makes
// the paths relative to the scenario. Only [karmasim/pkg/sim.ReadCity] opens them. A path that
// is a folder stands for the file in it that has the usual name.
type CityFiles struct {
	Links  string `json:"links"`
	Demand string `json:"demand"`
	Nodes  string `json:"nodes,omitempty"`  // optional
	Prices string `json:"prices,omitempty"` // a table of link and price; without one, prices are designed

	DemandFactor   float64 `json:"demand_factor"`
	DistanceWeight float64 `json:"distance_weight"` // the time that a unit of a link's length counts as
	TollWeight     float64 `json:"toll_weight"`     // the same for a unit of the toll that the file gives

	LengthUnit  string  `json:"length_unit,omitempty"` // overrides the files' unit
	Zones       string  `json:"zones,omitempty"`       // "nodes" if the demand names nodes and not zones
	Capacity    float64 `json:"capacity,omitempty"`    // of a lane, where the file gives none
	Times       string  `json:"times,omitempty"`       // "speed" takes length / speed in place of the file's times
	Unreachable string  `json:"unreachable,omitempty"` // "drop" leaves out the trips that have no path
	Encoding    string  `json:"encoding,omitempty"`    // of tables not in Unicode, as "shift-jis"; "" is Windows-1252

	SpeedUnit   string `json:"speed_unit,omitempty"`   // overrides the files' unit
	CapacityPer string `json:"capacity_per,omitempty"` // "lane" or "link"
	DemandSheet string `json:"demand_sheet,omitempty"` // of a workbook with several tables of trips
	CRS         string `json:"crs,omitempty"`          // of the coordinates, such as "EPSG:4326"
	ClosedIf    string `json:"closed_if,omitempty"`    // a condition on the links' columns, such as "drive_access=0"
	CentroidIf  string `json:"centroid_if,omitempty"`  // one on the nodes' columns, or "none"
	Ignore      string `json:"ignore,omitempty"`       // columns, tags and files not to read, with commas between

	Columns Columns `json:"columns,omitzero"`
}

// Columns have a field for each column that karmasim reads from a network's tables, such as
// Volume or FreeSpeed. One that is set gives that column's name in the file.
type Columns = cityfile.Columns

// loadFolder returns the scenario of the city whose files are in a folder.
func loadFolder(dir string) (Scenario, error) {
	// Settings may yet name a file that is not found. Otherwise, reading the city gives the error.
	files, _ := cityfile.Find(nil, dir)
	if full, err := filepath.Abs(dir); err == nil { // so that "." has a name
		dir = full
	}
	return cityScenario(nameFromPath(dir+".toml"), files)
}

// FindCity returns the default scenario for the city whose TNTP or GMNS files are at
// the top of fsys. An error starts with the description of fsys.
func FindCity(fsys fs.FS, description string) (Scenario, error) {
	files, err := cityfile.Find(fsys, ".")
	if err != nil {
		return Scenario{}, errors.New(description + strings.TrimPrefix(err.Error(), "."))
	}
	return cityScenario("city", files)
}

func cityScenario(name string, files cityfile.Files) (Scenario, error) {
	return build(map[string]any{
		"name":    name,
		"network": map[string]any{"links": files.Links, "demand": files.Demand, "nodes": files.Nodes},
	})
}

// relativeTo makes the paths of a scenario in a folder valid from the working folder.
func (f *CityFiles) relativeTo(dir string) {
	for _, path := range []*string{&f.Links, &f.Demand, &f.Nodes, &f.Prices} {
		if *path != "" && !filepath.IsAbs(*path) {
			*path = filepath.Join(dir, filepath.FromSlash(*path))
		}
	}
}

// completeCity gives a city's users their defaults, which differ from a corridor's.
func completeCity(s *Scenario, t table) {
	population, _ := t["population"].(map[string]any)
	fill(population, "users", &s.Population.Users, 0)
	fill(population, "reserve", &s.Population.Reserve, Reserve{})
	fill(population, "initial_karma", &s.Population.InitialKarma, &Range{})
}

// option checks a key that has one possible value, or is left out.
func (c *checker) option(key, value, allowed string) {
	if value != "" && value != allowed {
		c.fail(key, value, "use %q, or else leave the key out", allowed)
	}
}

func (c *checker) city(s Scenario) {
	f := s.City
	if len(s.Routes) > 0 {
		c.fail("network", nil, "describes a city, and [[routes]] a corridor; keep one of the two")
	}
	if f.Links == "" || f.Demand == "" {
		c.fail("network", nil, `needs the paths of two files, as in links = "link.csv" and demand = "demand.csv"`)
	}
	c.positive("network.demand_factor", f.DemandFactor, 1000)
	c.number("network.distance_weight", f.DistanceWeight, 0, huge)
	c.number("network.toll_weight", f.TollWeight, 0, huge)
	c.number("network.capacity", f.Capacity, 0, huge)
	for _, key := range []struct {
		name, value string
		check       func(string) error
	}{
		{"length_unit", f.LengthUnit, cityfile.CheckLengthUnit},
		{"speed_unit", f.SpeedUnit, cityfile.CheckSpeedUnit},
		{"closed_if", f.ClosedIf, cityfile.CheckCondition},
		{"centroid_if", f.CentroidIf, cityfile.CheckCondition},
	} {
		if err := key.check(key.value); err != nil {
			c.fail("network."+key.name, key.value, "%v", err)
		}
	}
	if !slices.Contains([]string{"", cityfile.PerLane, cityfile.PerLink}, f.CapacityPer) {
		c.fail("network.capacity_per", f.CapacityPer, "use %q or %q", cityfile.PerLane, cityfile.PerLink)
	}
	if _, err := text.Lookup(f.Encoding); f.Encoding != "" && err != nil {
		c.fail("network.encoding", f.Encoding, "use a name such as %s", text.Examples)
	}
	c.option("network.zones", f.Zones, "nodes")
	c.option("network.times", f.Times, "speed")
	c.option("network.unreachable", f.Unreachable, "drop")
	if s.Population.Reserve.FollowsPrices {
		c.fail("population.reserve", followsPrices, "a city has too many prices for that; use an integer")
	}
}
