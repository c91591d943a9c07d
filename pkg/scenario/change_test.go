package scenario

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

const incidents = `routes = [{name="a", free_flow=1, capacity_share=0.5, price=9}, {name="b", free_flow=2, capacity_share=1, price=-4}]
[[changes]]
day = 5
until = 6
route = "a"
capacity_factor = 0.25
price = 30
[[changes]]
day = 3
route = 1
capacity_factor = 0.5
[[changes]]
day = 6
until = 7
route = 2
closed = true
`

func TestConditionsDayByDay(t *testing.T) {
	s := parse(t, incidents)
	for day, want := range map[int]string{
		2: "0.5 false [9 -4]", 3: "0.25 false [9 -4]", 5: "0.125 false [30 -4]", 6: "0.125 true [0 -4]",
		7: "0.25 true [0 -4]", 8: "0.25 false [9 -4]",
	} {
		on := s.On(day)
		if got := fmt.Sprint(on.Network[0].CapacityShare, on.Network[1].Closed, on.Charge(s.Prices())); got != want {
			t.Errorf("day %d: %s, want %s", day, got, want)
		}
	}
	var again Scenario
	data, _ := json.Marshal(s)
	if err := json.Unmarshal(data, &again); err != nil || !reflect.DeepEqual(s, again) {
		t.Errorf("%s does not survive JSON: %v", data, err)
	}
	if copied, err := s.With(); err != nil || !reflect.DeepEqual(s, copied) {
		t.Errorf("%s does not survive With: %v", data, err)
	}
}

func TestBadChangesAndLiveTables(t *testing.T) {
	for _, c := range [][3]string{
		{"until = 6", "until = 4", ":4: changes.1.until"},
		{"until = 6", "until = 0", ":4: changes.1.until"},
		{`route = "a"`, `route = "aa"`, `:5: changes.1.route = "aa": use a route's name, such as "a"`},
		{"route = 2", "route = 3", ":15: changes.3.route"},
		{`name="b"`, `name="1"`, "one route's name and another's number"},
		{"0.25", "0", "use closed = true"},
		{"closed = true", "", "changes nothing"},
		{"price = 30", "closed = true", "no route open on day 6"},
		{"closed = true", "closed = true\n[live]\nmissing = 'weekday'", "live.timeout is missing"},
		{"closed = true", "closed = true\n[live]\ntimeout = 5", "has no effect"},
	} {
		if _, err := Parse("s.toml", []byte(strings.Replace(incidents, c[0], c[1], 1))); err == nil ||
			!strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v, want %q", c[1], err, c[2])
		}
	}
}
