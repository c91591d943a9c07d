package scenario

import (
	"fmt"
	"strings"
	"testing"
)

func TestChangesThatDoNotHappenAreRefusedOrNamed(t *testing.T) {
	const works = "{day=10, until=20, route=1, capacity_factor=0.5}, {day=40, until=41, route=2, closed=true}"
	from := parse(t, "days = 60\nchanges = ["+works+"]")
	list := func(more string) string { return "changes=[" + works + ", " + more + "]" }
	for _, c := range []struct {
		done    int
		setting string
		want    string
	}{
		{0, "days=60", "[] <nil>"},
		{0, "days=40", "[] <nil>"},
		{0, "days=39", `[the run ends with day 39, before the change to route "2" on days 40 to 41] <nil>`},
		{0, list("{day=60, route=3, price=1}"), "[] <nil>"},
		{0, list("{day=61, route=3, price=1}"), `"3" from day 61 would never happen, since the run ends with day 60`},
		{0, "changes.2.until=50", "[] <nil>"},
		{0, "changes=[]", `drop the changes to route "1" on days 10 to 20 and route "2" on days 40 to 41.`},
		{30, "seed=2", "[] <nil>"},
		{30, "changes=[{day=40, route=2, price=1}]", `drop the change to route "2" on days 40 to 41.`},
		{30, list("{day=25, until=30, route=3, closed=true}"), "on days 25 to 30 would never happen"},
		{30, list("{day=25, until=31, route=3, closed=true}"), `day 30, so they lack the change to route "3"`},
		{30, "changes.1.capacity_factor=0.1", "on days 10 to 20 would never happen"},
		{15, "changes.1.until=15", "[] <nil>"},
	} {
		s, err := from.With(c.setting)
		if err != nil {
			t.Fatal(err)
		}
		notices, err := s.CheckTiming(from, c.done)
		if got := fmt.Sprint(notices, err); !strings.Contains(got, c.want) {
			t.Errorf("%s after day %d: got %s, want %s", c.setting, c.done, got, c.want)
		}
	}
	from.Days = 39
	if _, err := from.CheckTiming(from, 0); err == nil {
		t.Error("a scenario may have a change after its own last day")
	}
}

func TestListsOfChangesAddUp(t *testing.T) {
	const second, third = "changes=[{day=2, route=1, price=2}]", " changes = [{day=3, route=1, price=3}]"
	from := parse(t, "changes = [{day=1, route=1, price=1}]")
	for want, settings := range map[string][]string{
		"[2]":   {second},
		"[2 3]": {second, "days=9", third},
		"[3]":   {second, "changes=[]", third},
	} {
		s, err := from.With(settings...)
		var days []int
		for _, c := range s.Changes {
			days = append(days, c.Day)
		}
		if err != nil || fmt.Sprint(days) != want {
			t.Errorf("%q: changes on days %v, %v; want %s", settings, days, err, want)
		}
	}
}

func TestAStudyChecksTheTimingOfChanges(t *testing.T) {
	const head = "replications = 1\n[set]\nchanges = [{day=30, route=1, closed=true}]\n"
	for _, c := range []struct{ tail, setting, want string }{
		{"days = 20", "users=9", "cell 1: the change to route \"1\" from day 30 would never happen"},
		{"days = 30", "days=5", "[the run ends with day 5, before"},
		{"[grid]\ndays = [20, 30]", "users=9", "[the run ends with day 20, before"},
	} {
		s, err := loadStudy(t, head+c.tail, c.setting)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(s.Notices)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.tail, got, c.want)
		}
	}
}
