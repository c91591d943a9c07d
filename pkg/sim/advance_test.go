package sim_test

import (
	"reflect"
	"testing"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

func TestAdvanceIsTheSameAsDecideAndApply(t *testing.T) {
	t.Parallel()
	const closures = "changes=[{day=3,until=5,link='0-1',closed=true},{day=3,until=4,link='5-6',capacity_factor=0.1}]"
	for name, begin := range map[string]func() *sim.State{
		"a corridor": func() *sim.State { return start(t, paper(t, "users=300", "initial_karma={min=0,max=200}")) },
		"a city":     func() *sim.State { return ok(pricedGrid("users=3000", closures).Start()) },
	} {
		slow, fast := begin(), begin()
		var want, got []*events.DayClosed
		for day := 1; day <= 32; day++ { // long enough for paths to be retired
			var demand *events.DemandGiven
			if day%4 == 2 { // this meets the buffers that a day without decisions has left
				demand = &events.DemandGiven{
					Day: day, Travellers: 2, Trips: &agents.Trips{Users: []int32{3, 7}, Urgency: []float32{1, 2}},
				}
			}
			detail := []string{events.DetailLedger, events.DetailDays, events.DetailDays}[day%3]
			want, got = append(want, step(t, slow, demand)), append(got, ok(fast.Advance(t.Context(), demand, detail)))
			if detail == events.DetailDays {
				want[day-1].Decisions = nil
			}
			if !reflect.DeepEqual(slow.Snapshot(), fast.Snapshot()) {
				t.Fatalf("%s: the states differ after day %d", name, day)
			}
		}
		for i := range want { // only now, in case a later day has overwritten an earlier one
			if !reflect.DeepEqual(got[i], want[i]) {
				t.Errorf("%s: day %d differs", name, i+1)
			}
		}
	}
}
