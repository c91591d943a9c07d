package scenario

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// checkSound requires that an accepted scenario is valid, comes back from the log's JSON, and has a route to take.
func checkSound(t *testing.T, s Scenario) {
	t.Helper()
	data, err := json.Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	var back Scenario
	if err := json.Unmarshal(data, &back); err != nil || !reflect.DeepEqual(back, s) {
		t.Fatalf("%s came back as %+v, %v", data, back, err)
	}
	if err := s.Validate(); err != nil {
		t.Fatalf("%s was accepted: %v", data, err)
	}
	for _, c := range s.Changes {
		open := false
		for _, r := range s.On(c.Day).Network {
			open = open || !r.Closed
		}
		if !open {
			t.Fatalf("%s has no open route on day %d", data, c.Day)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(route + "price = 0\nalpha = -0.0")
	f.Add("start_date = 2025-01-06\nseed = 9223372036854775807\npopulation.reserve = 0")
	f.Add("[population.urgency]\ndistribution = 'discrete'\nvalues = [0, 3]")
	f.Add("designer = {review_every = 2}\n[live]\nmissing = 'weekday'\ntimeout = 1\n[[changes]]\nday = 2\nroute = " +
		"1\nclosed = true")
	f.Fuzz(func(t *testing.T, content string) {
		s, err := Parse("s.toml", []byte(content))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "s.toml:") {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		checkSound(t, s)
		if same, err := s.With(); err != nil || !reflect.DeepEqual(same, s) {
			t.Fatalf("%+v was copied as %+v, %v", s, same, err)
		}
	})
}

func FuzzWith(f *testing.F) {
	for _, pair := range [][2]string{
		{"days=7", "name=a-b"}, {"routes.2.capacity=5", "routes.route-1.price=-3"},
		{"reserve=prices", "initial_karma={min=1, max=2}"},
		{"distribution=discrete", "values=[1, 2.5]"}, {"designer.review_every=3", "live.missing=wait"},
		{"start_date=2025-01-06", "stay_home=1e-1"},
		{"changes=[{day=1, until=2, route=1, closed=true}]", "changes.1.route='route-2'"},
		{"routes=[{free_flow=1, capacity=2}]", "users=1_000"},
	} {
		f.Add(pair[0], pair[1])
	}
	base, untouched := Paper(), Paper()
	f.Fuzz(func(t *testing.T, first, second string) {
		s, err := base.With(first, second)
		if !reflect.DeepEqual(base, untouched) {
			t.Fatalf("the original became %+v", base)
		}
		if err == nil {
			checkSound(t, s)
		}
	})
}

func FuzzLoadStudy(f *testing.F) {
	f.Add("replications = 2\nscenario = 'city.toml'\n[grid]\nprices = [[4, -2], 'none', 'design']\n", "days=8")
	f.Add("replications = 1\nseed = 3\ndetail = 'ledger'\nname = 'a'\nset = {population = {users = "+
		"30}}\ngrid.horizon = [1, 2]", "prices=none")
	f.Add("replications = 1\n[[set.changes]]\nday = 1\nroute = 1\nclosed = true\n[grid]\n'routes.1.alpha' = "+
		"[0.5]\nstart_date = [2025-01-06]", "users=5")
	f.Add("replications = 1\n[grid]\nurgency = [{distribution = 'lognormal', sd = 1}]\nreserve = ['prices', 0]",
		"stay_home=0")
	dir := f.TempDir()
	path := filepath.Join(dir, "study.toml")
	if err := os.WriteFile(filepath.Join(dir, "city.toml"), []byte(route+route), 0o600); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, content, setting string) {
		_ = os.Remove(path) // a file that is cut short and rewritten waits for the disk
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		file, err := readStudyFile(path)
		if err != nil {
			return
		}
		if other, ok := file.doc["scenario"].(string); ok && other != "city.toml" {
			return // read no file but the test's own
		}
		s, err := LoadStudy(path, "", setting)
		if err != nil {
			return
		}
		if runs := len(s.Cells) * s.Replications; runs < 1 || runs > maxStudyRuns {
			t.Fatalf("accepted %d runs", runs)
		}
		for i, cell := range s.Cells {
			checkSound(t, s.Run(i+1, s.Replications))
			if data, err := json.Marshal(cell.Settings); err != nil || len(cell.Settings) != len(s.Keys) {
				t.Fatalf("keys %q have the settings %s, %v", s.Keys, data, err)
			}
		}
	})
}
