package scenario

import (
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const route = "[[routes]]\nfree_flow = 1\ncapacity = 500\n"

func parse(t *testing.T, content string) Scenario {
	t.Helper()
	s, err := Parse("dir/My city (2).toml", []byte(content))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestDefaults(t *testing.T) {
	want := Paper()
	want.Name, want.Population.InitialKarma = "My-city-2", nil
	if got := parse(t, "days = 200.0"); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	want.Routes = []Route{{Name: "route-1", FreeFlow: 1, Capacity: 500, Alpha: 0.15, Beta: 4, CostWeight: 1}}
	if got := parse(t, route); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	if s := parse(t, "seed = 0\npopulation.stay_home = 0\n"+route+"alpha = 0"); s.Seed != 0 ||
		s.Population.StayHome != 0 || s.Routes[0].Alpha != 0 {
		t.Errorf("a default replaced a zero: %+v", s)
	}
}

func TestSavedOnWindows(t *testing.T) {
	crlf := strings.ReplaceAll(Template(), "\n", "\r\n")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	if err != nil {
		t.Fatal(err)
	}
	for _, content := range []string{"\ufeff" + crlf, wide} {
		if got := parse(t, content); !reflect.DeepEqual(got, parse(t, Template())) {
			t.Errorf("got %+v", got)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	const (
		urgency = "\n[population.urgency]\n"
		group   = "[[groups]]\nname = 'a'\nshare = 1\n"
		city    = "[network]\nlinks = 'a'\ndemand = 'b'\n"
	)
	for _, c := range [][2]string{
		{"# nothing", "1: the scenario is empty"},
		{"\nDays = 3", `2: Days is an unknown key; did you mean "days"?`},
		{"\nusers = 3", "2: users is in the wrong table; move it under [population]"},
		{route + "days = 3", "4: routes.1.days is in the wrong table; move it to the top"},
		{"\n[[route]]", `2: route is an unknown key; did you mean "routes"?`},
		{"\n[routes]", "2: routes = {…}: start each one with [[routes]]"},
		{"routes = []", "1: routes has 0 routes"},
		{"\ndays = 4.5", "2: days = 4.5: use an integer"},
		{"days = 1\ndays = 2", `2: "days = 2" is not valid TOML`},
		{"\nseed = 9223372036854775808", "2: "},
		{"seed = -1", "1: seed = -1"},
		{"name = '../x'", `1: name = "../x"`},
		{"start_date = '2025-02-30'", "1: start_date"},
		{"start_date = 2025-02-03T08:00:00", "1: start_date = 2025-02-03T08:00:00: use a date without"},
		{"[population]\nstay_home = nan", "2: population.stay_home = nan"},
		{"[population]\nusers = 50_000_001", "2: population.users = 50000001"},
		{"[population]\nreserve = 'all'", `2: population.reserve = "all"`},
		{"[population]\ninitial_karma = {min = 5, max = 4}", "2: population.initial_karma.max = 4"},
		{urgency + "sd = 0", "3: population.urgency.sd does not belong"},
		{urgency + "min = -1", "3: population.urgency.min = -1"},
		{urgency + "max = 0", "2: population.urgency has a mean of 0"},
		{urgency + "distribution = 'normal'", "3: population.urgency.distribution"},
		{urgency + "distribution = 'discrete'\nvalues = [\n1,\n-2]", "6: population.urgency.values.2 = -2"},
		{urgency + "distribution = 'discrete'\nvalues = [1]\nweights = [1, 2]", "5: population.urgency.weights has 2"},
		{route + route + "beta = inf", "7: routes.2.beta = +inf"},
		{route + route + "name = 'route-1'", `7: routes.2.name = "route-1": route 1 has this name too`},
		{route + `name = "a\nb"`, `4: routes.1.name = "a\nb"`},
		{route + "capacity_share = 0", "3: routes.1.capacity = 500: the route has a capacity_share too"},
		{route + "[[routes]]\nfree_flow = 1", "4: routes.2 has no capacity"},
		{
			"routes = [\n{free_flow = 1, capacity = 1},\n{free_flow = 1, capacity = 0}]", "3: routes.2.capacity = 0: " +
				"use a number above 0",
		},
		{route + "price = 0\n" + route, "5: routes.2.price is missing"},
		{route + "price = 9\n" + route + "price = 2", "8: routes.2.price = 2: this is the lowest"},
		{route + "price = -10001", "4: routes.1.price = -10001"},
		{"mechanism = 'toll'", `1: mechanism = "toll": use "karma", "money" or "none"`},
		{"mechanism = 'money'\n" + route + "price = -1", "5: routes.1.price = -1: a toll cannot be negative"},
		{group + "[[groups]]\nname = 'A '\nshare = 1", `5: groups.2.name = "A ": group 1 has this name too`},
		{"[[groups]]\nname = 'a'\nshare = 0", "3: groups.1.share = 0: use a number above 0"},
		{group + "value_of_time = 0", "4: groups.1.value_of_time = 0: use a number above 0"},
		{group + "credit = 1001", "4: groups.1.credit = 1001"},
		{"mechanism = 'money'\n" + group + "credit = 1", "5: groups.1.credit = 1: is Karma"},
		{strings.Repeat(group, MaxGroups+1), "1: groups has 65 groups"},
		{"[network]\nlinks = 'a'", "1: network needs the paths of two files"},
		{city + route, "1: network describes a city"},
		{city + "encoding = 'klingon'", `4: network.encoding = "klingon"`},
		{city + "length_unit = 'yards'", `4: network.length_unit = "yards"`},
		{city + "[[changes]]\nday = 1\nroute = 1\nclosed = true", `6: changes.1.route = "1": a city has links`},
		{city + "[[changes]]\nday = 1\nlink = 1\nprice = -1", "7: changes.1.price = -1"},
		{strings.Repeat(route, 33), "1: routes has 33 routes"},
		{"days = " + strings.Repeat("[", maxFileSize-7), "1: "},
		{strings.Repeat("a = 1\n", maxKeys+1), " more than 20000 keys"},
		{"a = {" + strings.Repeat("a = 1,", maxKeys) + "}", " more than 20000 keys"},
		{strings.Repeat("\n", maxFileSize+1), " larger than 1 MiB"},
	} {
		if _, err := Parse("s.toml", []byte(c[0])); err == nil || !strings.HasPrefix(err.Error(), "s.toml:"+c[1]) {
			t.Errorf("%.80q: got %v, want %s", c[0], err, c[1])
		}
	}
}

func TestWith(t *testing.T) {
	base := Paper()
	got, err := base.With("name=007", "seed=9223372036854775807", "horizon = 7", "reserve=5", "start_date=2025-01-06",
		"urgency.sd=0.5", "distribution=lognormal", "initial_karma={min=0, max=9}",
		"routes.2.name=Main St. N", "routes.Main St. N.capacity=300", "routes.5.price=1", "routes.route-4.price=0")
	want := Paper()
	want.Name, want.Seed, want.StartDate = "007", math.MaxInt64, "2025-01-06"
	p := &want.Population
	p.Horizon, p.Reserve, p.InitialKarma = 7, Reserve{Karma: 5}, &Range{0, 9}
	p.Urgency.Distribution, p.Urgency.Max, p.Urgency.Mean, p.Urgency.SD = "lognormal", 0, 1, 0.5
	want.Routes[1].Name, want.Routes[1].Capacity, want.Routes[1].CapacityShare = "Main St. N", 300, 0
	*want.Routes[4].Price, *want.Routes[3].Price = 1, 0
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if !reflect.DeepEqual(base, Paper()) {
		t.Error("With changed its receiver")
	}
}

func TestBadSettings(t *testing.T) {
	for settings, want := range map[string]string{
		"days":                             "write key=value",
		"days=ten":                         `days = "ten"`,
		"days=1\nseed=2":                   "use an integer",
		"horizn=3":                         "the nearest is population.horizon",
		"max=3":                            "population.urgency.max or population.initial_karma.max",
		"alpha=3":                          "say which of the routes",
		"groups.nurses.credit=3":           "groups",
		"routes.6.price=3":                 "from 1 to 5",
		"routes.1.prize=3":                 "routes.N.price",
		"routes.1.name=2|routes.2.price=3": "both a number and a name",
		"routes.5.price=3":                 "lowest price",
	} {
		if _, err := Paper().With(strings.Split(settings, "|")...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", settings, err, want)
		}
	}
}

func TestWithPrices(t *testing.T) {
	for _, prices := range [][]int{nil, {5, 4, 3, 2, 0}} {
		if s, err := Paper().WithPrices(prices); err != nil || !reflect.DeepEqual(s.Prices(), prices) {
			t.Errorf("%v: got %v, %v", prices, s.Prices(), err)
		}
	}
	for _, prices := range [][]int{{0}, {5, 4, 3, 2, 1}, {10_001, 4, 3, 2, 0}} {
		if _, err := Paper().WithPrices(prices); err == nil {
			t.Errorf("accepted %v", prices)
		}
	}
}

func TestCheckName(t *testing.T) {
	for name, valid := range map[string]bool{
		"7_a-B": true, strings.Repeat("a", 64): true, strings.Repeat("a", 65): false,
		"": false, "-a": false, "_a": false, "a.b": false, "a\n": false, "é": false,
	} {
		if err := CheckName(name); (err == nil) != valid {
			t.Errorf("%q: %v", name, err)
		}
		if err := CheckName(nameFromPath(name + ".toml")); err != nil {
			t.Error(err)
		}
	}
}

func TestCostIsFiniteAtTheLimits(t *testing.T) {
	s := parse(t, "population.users = 5e7\nroutes = [{free_flow = 1e9, capacity = 1e-9, alpha = 1e6, beta = 16, "+
		"cost_weight = 1e9}]")
	if cost := s.Network().Cost([]float64{1}); cost > 1e300 {
		t.Errorf("cost %g", cost)
	}
}

func TestEveryKeyIsDocumented(t *testing.T) {
	var pages string
	for _, name := range []string{"scenarios", "networks"} {
		page, err := os.ReadFile("../../docs/reference/" + name + ".md")
		if err != nil {
			t.Fatal(err)
		}
		pages += string(page)
	}
	for _, e := range schema[1:] {
		name := e.key[strings.LastIndexByte(e.key, '.')+1:]
		if !strings.Contains(pages, "`"+name+"`") && !strings.Contains(pages, name+"]") {
			t.Errorf("the manual lacks %s", e.key)
		}
	}
}

// Whatever is accepted comes back unchanged from JSON and from With.
