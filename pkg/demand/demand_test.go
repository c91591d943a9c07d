package demand

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"karmasim/pkg/agents"
)

func save(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "in.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPopulation(t *testing.T) {
	type people = agents.Population
	for content, want := range map[string]people{
		"user,karma,reserve\n2,20,2\n1,10,1": {Karma: []int32{10, 20}, Reserve: []int32{1, 2}},
		"Karma;note;USER\n1.200;x;1\n5;;2":   {Karma: []int32{1200, 5}},
		"user,karma\n2.0,20.0\n1.0,10.0":     {Karma: []int32{10, 20}},
		"user,karma\n1,10\n0,20":             {Karma: []int32{10, 20}, Labels: []string{"1", "0"}},
		"user,karma\n02,10\n01,20":           {Karma: []int32{10, 20}, Labels: []string{"02", "01"}},
		"user,karma\n1.5,10\n2,20":           {Karma: []int32{10, 20}, Labels: []string{"1.5", "2"}},
		"user,karma\nZo\xeb,10\nTotal,20":    {Karma: []int32{10, 20}, Labels: []string{"Zoë", "Total"}},
	} {
		if got, err := ReadPopulation(save(t, content)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", content, got, err)
		}
	}
}

func TestBadPopulation(t *testing.T) {
	for content, want := range map[string]string{
		"user,karma\n":                   ":1: no users",
		"user,karma\n1,5\n\n1,6":         `:4: user "1" is on line 2 too`,
		"user,karma\n1,-5":               `:2: karma "-5"`,
		"user,karma\n1,4.5":              `:2: karma "4.5"`,
		"user,karma\n1,1000000001":       `:2: karma "1000000001"`,
		"user,karma\n,5":                 `:2: user ""`,
		"user,karma\na\x00,5":            "without NUL",
		"user,karma\n\xb1\xf6\xe0\xe8,5": "--encoding",
		"user,karma,reserve\n1,5":        ":2: reserve is missing",
		"user,karma,reserves\n1,5,1":     `looks like "reserve"`,
		"user,karma,Karma\n1,5,1":        "two columns",
		"user,karma\n1,5\n2,6\nTotal,11": `:4: user "Total" holds the sum`,
	} {
		if _, err := ReadPopulation(save(t, content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func TestBadTrips(t *testing.T) {
	for rows, want := range map[string]string{
		"":                        ":1: no trips",
		"0,1,1":                   `:2: day "0"`,
		"100001,1,1":              `:2: day "100001"`,
		"1,4,1":                   `:2: user "4": use an integer from 1 to 3`,
		"1,0,1":                   `:2: user "0"`,
		"1,1,NaN":                 `:2: urgency "NaN"`,
		"1,1,-0.5":                `:2: urgency "-0.5"`,
		"1,1,1,5":                 ":2: 4 cells",
		"1,1,1\n1,1,1":            ":3: user 1 already travels on day 1, on line 2",
		"2,3,1\n1,3,1\n\n2,3,0.5": ":5: user 3 already travels on day 2, on line 2",
	} {
		if _, err := ReadTrips(save(t, "day,user,urgency\n"+rows), 3, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", rows, err, want)
		}
	}
	_, err := ReadTrips(save(t, "day,user,urgency\n1,1,1"), 1, []string{"van"})
	if err == nil || !strings.Contains(err.Error(), `:2: user "1" is unknown`) {
		t.Errorf("a number for a labelled user: %v", err)
	}
}

func randomTrips(rng *rand.Rand, days, users int) (trips []agents.Trips, rows []string) {
	trips = make([]agents.Trips, days)
	for d := range trips {
		for user := range users {
			if d == days-1 || (d%3 != 0 && rng.IntN(2) == 0) {
				urgency := 2 * rng.Float32()
				trips[d].Users = append(trips[d].Users, int32(user))
				trips[d].Urgency = append(trips[d].Urgency, urgency)
				rows = append(rows, fmt.Sprintf("%d,%d,%v", d+1, user+1, urgency))
			}
		}
	}
	return trips, rows
}

func TestTripsInAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 50 {
		users := 1 + rng.IntN(40)
		want, rows := randomTrips(rng, 1+rng.IntN(9), users)
		if trial%2 == 0 {
			rng.Shuffle(len(rows), reflect.Swapper(rows))
		}
		got, err := ReadTrips(save(t, "day,user,urgency\n"+strings.Join(rows, "\n")), users, nil)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("trial %d: got %v, %v, want %v", trial, got, err, want)
		}
	}
}

func BenchmarkReadTrips(b *testing.B) {
	_, rows := randomTrips(rand.New(rand.NewPCG(1, 2)), 30, 100_000)
	path := save(b, "day,user,urgency\n"+strings.Join(rows, "\n"))
	for b.Loop() {
		if _, err := ReadTrips(path, 100_000, nil); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(len(rows)*b.N)/b.Elapsed().Seconds(), "rows/s")
}

func TestIgnoredColumnsAreNamed(t *testing.T) {
	for header, want := range map[string]string{"User,karma,Reserve,": "", "user,karma,income,zone": `ignoring the columns "income", "zone"`} {
		note := ""
		if _, err := (Reader{Note: func(text string) { note += text }}).Population(save(t, header+"\n1,2,3,\n")); err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(note, want) || (note == "") != (want == "") {
			t.Errorf("%s: noted %q, want %q", header, note, want)
		}
	}
}
