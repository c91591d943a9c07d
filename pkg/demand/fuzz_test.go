package demand

import (
	"encoding/csv"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
)

// overwrite is for fuzzing, which a new folder for each input would slow down.
func overwrite(t *testing.T, path, content string) string {
	_ = os.Remove(path) // a file that is cut short and rewritten waits for the disk
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func FuzzReadPopulation(f *testing.F) {
	f.Add("user,karma\n2,7\n1,8\n")
	f.Add("sep=;\r\nUser;Karma;Reserve\r\n\"Zo\xeb\";1.200;3\r\nb;5,0;0\r\n")
	f.Add("Title\nkarma\tuser\n1 000\t02\n")
	f.Add("PK\x03\x04")
	path := save(f, "")
	f.Fuzz(func(t *testing.T, content string) {
		p, err := ReadPopulation(overwrite(t, path, content))
		if err != nil {
			return
		}
		if slices.Min(slices.Concat(p.Karma, p.Reserve)) < 0 || len(slices.Compact(slices.Sorted(slices.Values(p.Labels)))) != len(p.Labels) {
			t.Fatalf("accepted %+v", p)
		}
		if p.Reserve == nil {
			p.Reserve = make([]int32, len(p.Karma))
		}
		if _, _, err := events.Encode(&events.PopulationListed{Users: len(p.Karma), Population: p}); err != nil {
			t.Fatalf("%+v cannot be logged: %v", p, err)
		}
		rows := [][]string{{"user", "karma", "reserve"}}
		for i, karma := range p.Karma {
			user := strconv.Itoa(i + 1)
			if p.Labels != nil {
				user = p.Labels[i]
			}
			rows = append(rows, []string{user, fmt.Sprint(karma), fmt.Sprint(p.Reserve[i])})
		}
		var plain strings.Builder
		if err := csv.NewWriter(&plain).WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		if back, err := ReadPopulation(overwrite(t, path, "\ufeff"+plain.String())); err != nil || !reflect.DeepEqual(back, p) {
			t.Fatalf("%#v, saved as %q, comes back as %#v, %v", p, &plain, back, err)
		}
	})
}

func FuzzReadTrips(f *testing.F) {
	f.Add("day,user,urgency\n2,1,0.5\n1,2,1\n1,1,0\n", false)
	f.Add("sep=;\r\nDay;User;Urgency\r\n1;\"b\";1,5\r\n3;07;1.200\r\n", true)
	path := save(f, "")
	f.Fuzz(func(t *testing.T, content string, labelled bool) {
		var labels []string
		if labelled {
			labels = []string{"a", "b", "07", "1", "é"}
		}
		days, err := ReadTrips(overwrite(t, path, content), 5, labels)
		if err != nil {
			return
		}
		plain := []byte("day,user,urgency\n")
		for d, day := range days {
			for i, user := range day.Users {
				if user < 0 || user >= 5 || (i > 0 && user <= day.Users[i-1]) || !(day.Urgency[i] >= 0) {
					t.Fatalf("accepted %v", day)
				}
				plain = fmt.Appendf(plain, "%d,%d,%v\n", d+1, user+1, day.Urgency[i])
			}
		}
		same := func(a, b agents.Trips) bool {
			return slices.Equal(a.Users, b.Users) && slices.Equal(a.Urgency, b.Urgency)
		}
		if back, err := ReadTrips(overwrite(t, path, string(plain)), 5, nil); err != nil || !slices.EqualFunc(back, days, same) {
			t.Fatalf("%q comes back changed; error %v", plain, err)
		}
	})
}
