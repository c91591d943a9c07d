package feed

import (
	"reflect"
	"strings"
	"testing"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

var labels = map[string]int32{"ann": 0, "7": 1, "3": 2}

func small(t testing.TB) scenario.Scenario {
	sc, err := scenario.Paper().With("users=20", "start_date=2024-02-28")
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

// sayings has ways to say the same in each row.
var sayings = [][]string{
	{
		`{"day":3,"travellers":15}`, `{"date":"2024-03-01","share":0.75}`,
		`{"travellers":15.0,"day":3,"date":"2024-03-01","urgency_scale":1,"changes":[]}`,
	},
	{`{"day":1,"travellers":0}`, `{"day":1,"trips":[]}`, `{"day":1,"share":0.02}`},
	{`{"day":1,"trips":[{"user":1,"urgency":2},{"user":2,"urgency":0},{"user":3,"urgency":1e6}],"urgency_scale":1000}`,
		`{"day":1,"trips":[{"user":"3","urgency":1e6},{"urgency":-0,"user":"7"},{"user":"ann","urgency":2.0}],"urgency_scale":1e3}`},
	{`{"day":1,"share":1,"changes":[{"route":2,"until":3,"closed":true,"price":-5,"cost_weight":2,"capacity_factor":0.5}]}`,
		`{"day":1,"share":1,"changes":[{"route":"2","until":"2024-03-01","closed":true,"price":-5,"cost_weight":2,"capacity_factor":0.5}]}`},
}

func TestWaysToSayTheSame(t *testing.T) {
	var before *events.DemandGiven
	for _, row := range sayings {
		want, _, _ := parse([]byte(row[0]), small(t), labels, nil)
		if reflect.DeepEqual(want, before) {
			t.Errorf("%s is read as the row before", row[0])
		}
		for _, text := range row {
			if got, _, err := parse([]byte(text), small(t), labels, nil); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: %+v, %v; want %+v", text, got, err, want)
			}
		}
		before = want
	}
}

var refusals = map[string]string{
	`day,travellers`:                          "not JSON",
	`[{"day":1,"share":1}]`:                   "is a list",
	`{"day":1,"share":1`:                      "ends early",
	`{"day":1,"share":1},`:                    "something follows",
	"{\"day\":1,\"share\":\"\xe9\"}":          "not UTF-8",
	`{"Day":1,"share":1}`:                     `unknown key "Day"`,
	`{"day":1,"day":2,"share":1}`:             "twice",
	`{"share":1}`:                             "no day or date",
	`{"day":0,"share":1}`:                     "day is 0",
	`{"day":100001,"share":1}`:                "1 to 100000",
	`{"date":"2024-02-27","share":1}`:         "start_date",
	`{"date":"01/03/2024","share":1}`:         "such as",
	`{"day":1,"date":"2024-02-29","share":1}`: "day 1 is 2024-02-28",
	`{"day":1}`:                               "exactly one",
	`{"day":1,"share":1,"travellers":20}`:     "exactly one",
	`{"day":1,"travellers":null}`:             "is null",
	`{"day":1,"travellers":"5"}`:              `is "5"`,
	`{"day":1,"travellers":1.5}`:              "whole number",
	`{"day":1,"travellers":21}`:               "0 to 20",
	`{"day":1,"share":87}`:                    "0 to 1",
	`{"day":1,"share":1,"urgency_scale":0}`:   "0.001",

	`{"day":1,"trips":[{"user":1}]}`:                                        "trip 1: give both",
	`{"day":1,"trips":[{"user":1,"urgency":-1}]}`:                           "urgency is -1",
	`{"day":1,"trips":[{"user":21,"urgency":1}]}`:                           "1 to 20",
	`{"day":1,"trips":[{"user":"bob","urgency":1}]}`:                        "unknown",
	`{"day":1,"trips":[{"user":7,"urgency":1}]}`:                            "in quotes",
	`{"day":1,"trips":[{"user":1,"urgency":1},{"user":"ann","urgency":1}]}`: "trips 1 and 2",
	`{"day":1,"changes":[{"route":1,"closed":true}]}`:                       "alone",
	`{"day":1,"share":1,"changes":[{"closed":true}]}`:                       "name its route",
	`{"day":1,"share":1,"changes":[{"route":1}]}`:                           "changes nothing",
	`{"day":1,"share":1,"changes":[{"route":"x","price":1}]}`:               "route's name",
	`{"day":1,"share":1,"changes":[{"route":1,"closed":1}]}`:                "true or false",
	`{"day":1,"share":1,"changes":[{"route":1,"capacity_factor":0}]}`:       "closed",
	`{"day":5,"share":1,"changes":[{"route":1,"until":4,"price":1}]}`:       "until",
}

func TestRefusalsGiveTheirReason(t *testing.T) {
	for text, want := range refusals {
		if _, _, err := parse([]byte(text), small(t), labels, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
	if _, _, err := parse([]byte(`{"date":"2024-01-01","share":1}`), scenario.Paper(), nil, nil); err == nil ||
		!strings.Contains(err.Error(), "no dates") {
		t.Errorf("a date without start_date: %v", err)
	}
}

// FuzzParse checks that whatever is accepted is stored unchanged, and can be simulated and logged.
func FuzzParse(f *testing.F) {
	for _, row := range sayings {
		for _, text := range row {
			f.Add([]byte(text))
		}
	}
	for text := range refusals {
		f.Add([]byte(text))
	}
	f.Add([]byte(
		`{"day":1,"share":1,"changes":[{"route":1,"capacity_factor":0.001,"cost_weight":1e9,"price":10000},{"route":2,"cost_weight":1e-300}]}`))
	sc := small(f)
	f.Fuzz(func(t *testing.T, text []byte) {
		demand, _, err := parse(text, sc, labels, nil)
		if err != nil {
			return
		}
		body, chunks, err := events.Encode(demand)
		if err != nil {
			t.Fatal(err)
		}
		if back, err := events.Decode(body, chunks); err != nil || !reflect.DeepEqual(back, demand) {
			t.Fatalf("%+v comes back as %+v, %v", demand, back, err)
		}
		demand.Day = 1
		for i := range demand.Changes {
			demand.Changes[i].Day = 1
		}
		state, err := sim.New(sc)
		if err != nil {
			t.Fatal(err)
		}
		day, err := state.Decide(demand)
		if err != nil || day.Travellers != demand.Travellers {
			t.Fatalf("%+v gives %+v, %v", demand, day, err)
		}
		if _, _, err := events.Encode(day); err != nil {
			t.Fatal(err)
		}
	})
}
