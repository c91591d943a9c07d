//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// The generated cities. The first two have the sizes of Sioux Falls and Chicago Sketch. The
// second also has Chicago's selfish gap and number of paths, and the third is the same kind of city.
var (
	smallGrid  = grid{side: 5, zones: 5, trips: 360_600, reach: 4, decline: 3, capacity: 14_000}
	mediumGrid = grid{side: 28, zones: 18, trips: 1_137_000, reach: 4, decline: 3, capacity: 9000}
	largeGrid  = grid{side: 88, zones: 32, trips: 9_500_000, reach: 10, decline: 3, capacity: 28_000}
)

// A city is a road network to measure.
type city struct {
	name  string
	args  []string // that give it to a command
	users int      // 0 is one for each vehicle
	// prices is the file that design writes.
	prices string
}

// cities are the networks of a benchmark.
type cities struct {
	*bench
	small, medium, large city
}

// findCities generates the cities, or takes the two smaller ones from a folder.
func (b *bench) findCities(networks string) (*cities, error) {
	c := &cities{bench: b}
	for _, each := range []struct {
		city           *city
		grid           grid
		name           string
		public, folder string
		settings       []string
	}{
		{city: &c.small, grid: smallGrid, name: "a small grid", public: "Sioux Falls", folder: "sioux-falls"},
		{
			city: &c.medium, grid: mediumGrid, name: "a medium grid", public: "Chicago Sketch",
			folder: "chicago-sketch", settings: []string{"--set=network.distance_weight=0.04"},
		},
		{city: &c.large, grid: largeGrid, name: "a large grid"},
	} {
		dir := filepath.Join(b.dir, each.name)
		*each.city = city{name: each.name, args: []string{dir}, prices: dir + ".csv"}
		if b.million < 1_000_000 {
			each.city.users = int(each.grid.trips) * b.million / 1_000_000
		}
		var err error
		if networks != "" && each.public != "" {
			dir = filepath.Join(networks, each.folder)
			each.city.name, each.city.args = each.public, append([]string{dir}, each.settings...)
			_, err = os.Stat(dir)
		} else {
			err = each.grid.write(dir)
		}
		if err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c city) with(args ...string) []string { return slices.Concat(c.args, args) }

// command times a command on a city that needs no servers.
func (c *cities) command(name string, city city, args ...string) (time.Duration, error) {
	if city.users > 0 {
		args = append(args, fmt.Sprint("--users=", city.users))
	}
	began := time.Now()
	_, _, err := c.karmasim(append([]string{name}, city.with(args...)...)...)
	return time.Since(began), err
}

func (c *cities) measure() error {
	var times []time.Duration
	for range 3 {
		took, err := c.command("evaluate", c.medium, "--prices=none")
		if err != nil {
			return err
		}
		times = append(times, took)
	}
	c.within("Assigning "+c.medium.name+", selfish and optimum to 10⁻⁸", median(times), 0.2)
	if _, err := c.designAndRun(c.small, 365, 0.5, 26, 0.0001); err != nil {
		return err
	}
	const days = 100
	priced, err := c.designAndRun(c.medium, days, 8, 8, 0.0005)
	if err != nil {
		return err
	}
	const ofPriced = "%.2f × the time of its user-day"
	unpriced, _, err := c.runAfresh(c.medium.users, days, c.medium.with("--detail=days", "--prices=none")...)
	if err != nil {
		return err
	}
	c.slower("The same without prices", unpriced, priced, ofPriced, 2)
	err = c.inFolder(func(f *folder) error {
		t, _, err := f.run(c.medium.users, days, c.medium.with("--prices="+c.medium.prices)...)
		if err != nil {
			return err
		}
		c.slower("The same with prices and the ledger", t, priced, ofPriced, 2)
		if err := f.disk(t); err != nil {
			return err
		}
		return f.linkDays()
	})
	if err != nil {
		return err
	}

	// Ten days of the search give prices that are good enough for timing.
	if _, err := c.command("design", c.large, "--out="+c.large.prices, "--target-gap=0.01"); err != nil {
		return err
	}
	large, peak, err := c.runAfresh(c.large.users, 40, c.large.with("--detail=days", "--prices="+c.large.prices)...)
	if err != nil {
		return err
	}
	const what = "A grid of 30,624 links, 1,047,552 pairs and 10⁷ users, `--detail days`, 40 days"
	c.slower(what, large, priced, ofPriced, 3)
	c.memory(peak, 6)
	return nil
}

// designAndRun designs a city's prices and simulates them.
// Its targets are for the design's time, the run's rate and its gap.
func (c *cities) designAndRun(city city, days int, part, rate, gap float64) (timing, error) {
	took, err := c.command("design", city, "--out="+city.prices)
	if err != nil {
		return timing{}, err
	}
	c.within("Designing "+city.name, took, part)
	t, _, err := c.runAfresh(city.users, days, city.with("--detail=days", "--prices="+city.prices)...)
	if err != nil {
		return t, err
	}
	r := row{what: "and the gap of the run below", measured: fmt.Sprintf("%.4f%%", 100*t.gap)}
	c.add(r.atMost(100*t.gap, 100*gap, "%"))
	ratio := t.rate() / c.sweeps.rate()
	r = row{measured: t.String(), ratio: fmt.Sprintf("%.0f × Sweeps", ratio)}
	r.what = fmt.Sprintf("Running %s, `--detail days`, %d users × %d days", city.name, t.userDays/days, days)
	c.add(r.atLeast(ratio, rate, " ×"))
	return t, nil
}

func (f *folder) linkDays() error {
	var size float64
	const query = "select pg_total_relation_size('karmasim.link_blocks')::float8 / count(*) from link_flows"
	err := f.db.QueryRow(f.ctx, query).Scan(&size)
	f.add(bytesRow("Disk for a link-day in Postgres", size, 30))
	return err
}
