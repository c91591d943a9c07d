package scenario

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func loadStudy(t *testing.T, content string, settings ...string) (*Study, error) {
	t.Helper()
	dir := t.TempDir()
	for name, data := range map[string]string{"My sweep.toml": content, "city.toml": "seed = 9\n" + route + route} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return LoadStudy(filepath.Join(dir, "My sweep.toml"), "", settings...)
}

func TestAStudysGridFollowsTheFile(t *testing.T) {
	const content = `scenario = "city.toml"
replications = 2
set = { days = 7, population = { users = 30 } }
[grid]
stay_home = [0.1, 0.3]
"routes.1.alpha" = [0.5]
population.horizon = [3, 2]
prices = [[4, -2], "none", "design"]
`
	s, err := loadStudy(t, content, "days=8")
	if err != nil {
		t.Fatal(err)
	}
	if want := []string{"stay_home", "routes.1.alpha", "population.horizon", "prices"}; !slices.Equal(s.Keys, want) {
		t.Fatalf("the keys are %v, want %v", s.Keys, want)
	}
	if len(s.Cells) != 12 {
		t.Fatalf("there are %d cells, want 12", len(s.Cells))
	}
	if s.Seed != 9 || s.Detail != "days" {
		t.Fatalf("the seed is %d and the detail %q, want 9 and days", s.Seed, s.Detail)
	}
	for cell, want := range map[int]string{
		1: "My-sweep-c1-r2 8 30 0.1 0.5 3 [4 -2]", 5: "My-sweep-c5-r2 8 30 0.1 0.5 2 [0 0]",
		9: "My-sweep-c9-r2 8 30 0.3 0.5 3 []",
	} {
		sc := s.Run(cell, 2)
		p := sc.Population
		if got := strings.TrimSpace(fmt.Sprintln(sc.Name, sc.Days, p.Users, p.StayHome, sc.Routes[0].Alpha, p.Horizon,
			sc.Prices())); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	got, _ := json.Marshal(s.Cells[4].Settings)
	if string(got) != `{"population.horizon":2,"prices":"none","routes.1.alpha":0.5,"stay_home":0.1}` {
		t.Errorf("settings %s", got)
	}
	windows, _ := unicode.UTF16(unicode.LittleEndian,
		unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(content, "\n", "\r\n"))
	if same, err := loadStudy(t, windows, "days=8"); err != nil || !reflect.DeepEqual(same, s) {
		t.Errorf("saved on Windows: %+v, %v", same, err)
	}
}

func TestSeedsAreSharedByCellsAndNothingElse(t *testing.T) {
	seen := map[int64]bool{}
	for seed := range int64(20) {
		s := Study{Seed: seed, Cells: []Cell{{Scenario: Paper()}, {Scenario: Paper()}}}
		for r := 1; r <= 200; r++ {
			sc := s.Run(1, r)
			sc.Name = "valid"
			if err := sc.Validate(); err != nil || seen[sc.Seed] || s.Run(2, r).Seed != sc.Seed {
				t.Fatalf("seed %d, replication %d: %d, %v", seed, r, sc.Seed, err)
			}
			seen[sc.Seed] = true
		}
	}
}

func TestAStudysFaultsNameTheirLine(t *testing.T) {
	const head = "replications = 2\n"
	for content, want := range map[string]string{
		"":                                     ":1: replications is missing",
		"\nreplications = 0":                   ":2: replications = 0",
		head + "sed = 1":                       `:2: sed is an unknown key; did you mean "seed"`,
		head + "days = 1":                      ":2: days is not a key of a study",
		head + "seed = 0.5":                    ":2: seed = 0.5",
		head + "name = 'a.b'":                  `:2: name = "a.b"`,
		head + "detail = 'all'":                `:2: detail = "all"`,
		head + "scenario = 'no.toml'":          ":2: reading the scenario",
		head + "[[grid]]\nhorizon = [1]":       ":2: grid = ",
		head + "[grid]\nhorizon = [1,":         "not valid TOML",
		head + "[grid]\nhorizon = 4":           ":3: grid.horizon = 4: use a list",
		head + "[grid]\nhorizon = []":          ":3: grid.horizon = ",
		head + "[grid]\nhorizn = [4]":          `:3: "horizn": unknown key`,
		head + "[grid]\nhorizon = [4, 4]":      "twice",
		head + "[grid]\nhorizon = ['4']":       "without quotes",
		head + "[grid]\nseed = [1, 2]":         ":3: grid.seed belongs to the whole study",
		head + "[set]\nname = 'x'":             `:3: "name": this belongs to the whole study`,
		head + "[grid]\nprices = [5, -5]":      ":3: prices=5: use a list",
		head + "[grid]\nprices = [[5, -5]]":    "2 prices for 5 routes",
		head + "[grid]\nstay_home = [nan]":     ":3: population.stay_home",
		head + "[set]\ndays = 0\nusers = 50\n": ":3: days = 0",

		head +
			"[grid]\nhorizon = [\n4,\n-1,\n]\nstay_home = [0.1]": ":5: population.horizon = -1",
		head +
			"[set]\nhorizon = 1\n[grid]\npopulation.horizon = [2]": `:5: "population.horizon": ` +
			`the grid varies this key`,
		head +
			"[grid]\nroutes.1.capacity = [10, 20]\nroutes.route-1.capacity_share = [0.1, 0.2]": `:4: "routes.route-1.capacity_share": the grid varies this key`,
		head +
			"[grid]\n'urgency.max' = [3, 4]\nurgency = [{min = 1}]": ":3: urgency.max=3 would label cell 1",
		head + "[grid]\nurgency = [{max = 3}, {max = 4}]\n'urgency.max' = [3, 5]": "would label cell 2",
		head +
			"[set]\nsd = 1\n[grid]\n'urgency.max' = [3]\ndistribution = ['lognormal']": ":5: urgency.max=3 would label cell 1",
		head + "[grid]\nprices = ['none']\nroutes.1.price = [0, 5]": "would label cell 2",
		"replications = 5001\n[grid]\nhorizon = [1, 2]":             ":3: \"horizon\" brings the study to 10002 runs",
	} {
		if _, err := loadStudy(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func TestAGridMayRefineAWiderKey(t *testing.T) {
	for _, grid := range []string{
		"urgency = [{distribution = 'lognormal', sd = 1}, {distribution = 'lognormal', sd = 0}]\nmean = [1, 2]",
		"changes = [[], [{day = 3, route = 1, closed = true}]]\nprices = ['none', 'design']",
		"routes.route-1.name = ['a', 'b']\nroutes.2.capacity = [10, 20]",
		"reserve = ['prices', 5]\ninitial_karma = [{min = 0, max = 1}, {min = 0, max = 9}]",
	} {
		if s, err := loadStudy(t, "replications = 1\n[grid]\n"+grid); err != nil || len(s.Cells) != 4 {
			t.Errorf("%s: %v", grid, err)
		}
	}
}

func TestNoKeyBringsPricesBackToACellWithout(t *testing.T) {
	for _, content := range []string{
		"[set]\nwindow = 7\n[grid]\nprices = ['none', 'design']",
		"[grid]\nreview_every = [7]\nprices = ['none', 'design']",
		"[set]\nmechanism = 'money'\nreview_every = 7\n[grid]\nprices = ['none', 'design']",
	} {
		s, err := loadStudy(t, "replications = 1\n"+content)
		if err != nil {
			t.Fatal(err)
		}
		free, priced := s.Cells[0].Scenario, s.Cells[1].Scenario
		if free.Reviews() || free.Pricing() != None || !priced.Reviews() {
			t.Errorf("%q: the cells have reviews %v and %v, and the first has the mechanism %s",
				content, free.Reviews(), priced.Reviews(), free.Pricing())
		}
	}
}
