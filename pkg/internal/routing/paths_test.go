package routing_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/internal/routing"
)

func TestLoadedPathsGiveTheSameDaysAndKeepTheirNumbers(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 20))
	c := oracle.City(r, 12)
	d := firstDay(r, c, mechanism.Money{}, 100)
	d.Seeds = noSeeds
	var solver routing.Solver
	type name struct {
		pair  int32
		route uint16
	}
	links := map[name][]int32{}
	returned := 0
	for range 20 {
		loaded := *d
		var err error
		loaded.Paths, err = routing.LoadPaths(saved(d.Paths), len(c.Pairs), 2)
		if err != nil {
			t.Fatal(err)
		}
		solve(t, &solver, &loaded)
		choices := d.Decisions.Path
		out := solve(t, &solver, d)
		if !slices.Equal(choices, d.Decisions.Path) || !reflect.DeepEqual(saved(loaded.Paths), saved(d.Paths)) {
			t.Fatalf("day %d differs after its paths are saved and loaded", d.Number)
		}
		for _, path := range out.Added {
			for old, oldLinks := range links {
				if old.pair == path.Pair && (old.route == path.Route) != slices.Equal(oldLinks, path.Links) {
					t.Errorf("%+v is added, but number %d was %v", path, old.route, oldLinks)
				}
			}
			key := name{pair: path.Pair, route: path.Route}
			if links[key] != nil {
				returned++
			}
			links[key] = path.Links
		}
		// New prices and a long wait make paths idle.
		moveOn(d, out)
		d.Number += 30
		for l := range d.Prices {
			d.Prices[l] = r.Int32N(2) * r.Int32N(200)
		}
	}
	if returned == 0 {
		t.Error("no retired path was found again")
	}
}

func TestWithRefusesChangesThatNoDayMakes(t *testing.T) {
	path := func(pair int32, route uint16, links ...int32) events.Path {
		return events.Path{Pair: pair, Route: route, Links: links}
	}
	type list = []events.Path
	paths, err := routing.NoPaths(2).With(list{path(0, 1, 0), path(0, 2, 1), path(1, 1, 2)}, nil, 1, 1)
	if err == nil {
		paths, err = paths.With(nil, list{path(0, 2)}, 2, 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	before := saved(paths)
	for name, c := range map[string]struct {
		added, retired list
		want           string
	}{
		"a number in use":  {added: list{path(0, 1, 3)}, want: "belongs to another path"},
		"a retired number": {added: list{path(0, 2, 3)}, want: "belongs to another path"},
		"the number 0":     {added: list{path(0, 0, 3)}, want: "belongs to another path"},
		"an unknown pair":  {added: list{path(2, 1, 3)}, want: "unknown pair"},
		"the wrong order":  {added: list{path(1, 2, 3), path(0, 3, 4)}, want: "out of order"},
		"retiring twice":   {retired: list{path(0, 2)}, want: "not in use"},
		"the last path":    {retired: list{path(1, 1)}, want: "leaves 0 paths"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := paths.With(c.added, c.retired, 3, 1)
			wantError(t, err, c.want)
		})
	}
	if !reflect.DeepEqual(saved(paths), before) {
		t.Error("With has changed the paths that it was called on")
	}
	before.Retired[0].Pair = 2
	_, err = routing.LoadPaths(before, 2, 1)
	wantError(t, err, "retired paths and none in use")
}
