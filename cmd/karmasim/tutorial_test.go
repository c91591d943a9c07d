package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"karmasim/test/servertest"
)

// followTutorial saves a tutorial's scenario and runs its commands, both as the page has them.
// A command also gets the flags that extraFlags has under its name.
func followTutorial(s *shell, name string, extraFlags map[string][]string) {
	t := s.t
	t.Helper()
	page, err := os.ReadFile("../../docs/start/" + name + ".md")
	servertest.Must(t, err)
	saveAs := regexp.MustCompile("Save this as `(.*?)`").FindSubmatch(page)
	if saveAs == nil {
		t.Fatal("the page does not name its scenario's file")
	}
	for _, block := range regexp.MustCompile("(?s)```(toml|sh)\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		if block[1] == "toml" {
			servertest.Must(t, os.WriteFile(filepath.Join(s.dir, string(saveAs[1])), []byte(block[2]), 0o600))
			continue
		}
		for line := range strings.Lines(block[2]) {
			command, ok := strings.CutPrefix(line, "karmasim ")
			if !ok {
				t.Fatalf("%q is not a karmasim command", line)
			}
			args := strings.Fields(command)
			s.run(append(args, extraFlags[args[0]]...)...)
		}
	}
	if _, err := os.Stat(filepath.Join(s.dir, "report.html")); err != nil {
		t.Errorf("the tutorial leaves no report: %v", err)
	}
}

func TestTutorial(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	followTutorial(s, "corridor", nil)
	free, priced := s.summary("summary", "free"), s.summary("summary", "priced")
	if priced.Gap >= free.Gap {
		t.Errorf("the cost gap is %g with prices, want less than the %g without", priced.Gap, free.Gap)
	}
	if priced.FeltChange >= free.FeltChange {
		t.Errorf("felt time vs random is %g with prices, want less than the %g without", priced.FeltChange, free.FeltChange)
	}
}

// TestCityTutorial checks how the page's memo ranks the schemes. To be quick, it simulates fewer users and days.
func TestCityTutorial(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	servertest.Must(t, os.CopyFS(filepath.Join(s.dir, "examples", "town"), os.DirFS("../../examples/town")))
	small := []string{"--users=2000", "--days=8"}
	followTutorial(s, "city", map[string][]string{"design": {"--users=2000"}, "compare": small})

	var comparison struct {
		Runs []struct {
			Gap    float64
			Groups []struct {
				Name string
				Felt float64 `json:"felt_time_with_tolls"`
			}
		}
	}
	printed := s.run(append([]string{"compare", "town.toml", "--json"}, small...)...)
	servertest.Must(t, json.Unmarshal([]byte(printed), &comparison))
	none, money, karma := comparison.Runs[0], comparison.Runs[1], comparison.Runs[2]
	if karma.Gap >= money.Gap || money.Gap >= none.Gap {
		t.Errorf("the gaps of Karma, tolls and no prices are %g, %g and %g, want them to rise",
			karma.Gap, money.Gap, none.Gap)
	}
	if len(none.Groups) != 2 {
		t.Fatalf("the town has %d groups, want 2", len(none.Groups))
	}
	for i, unpriced := range none.Groups {
		withKarma, withTolls := karma.Groups[i].Felt, money.Groups[i].Felt
		if withKarma >= unpriced.Felt || withTolls <= unpriced.Felt {
			t.Errorf("group %s feels %g with Karma and %g with tolls, want the %g without prices between them",
				unpriced.Name, withKarma, withTolls, unpriced.Felt)
		}
	}
	if lower := s.summary("summary", "lower-money"); lower.Gap <= money.Gap || lower.Gap >= none.Gap {
		t.Errorf("lower tolls leave a gap of %g, want it between %g and %g", lower.Gap, money.Gap, none.Gap)
	}
}
