// Other processors, and amd64 with fused multiply-add, round differently.
//go:build amd64 && !amd64.v3

package sim_test

import (
	"testing"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

const roadWorks = `
days = 200
routes = [
  {name = "Bridge", free_flow = 15, capacity = 5000, price = 91},
  {name = "Old town", free_flow = 22, capacity = 3000, price = 20},
  {name = "Ring road", free_flow = 30, capacity = 8000, price = -64},
  {name = "Ferry", free_flow = 38, capacity = 2500, alpha = 0.05, price = -100},
]
changes = [{day = 130, until = 170, route = "Bridge", capacity_factor = 0.5}]
[population]
users = 20000
stay_home = 0.1
urgency = {distribution = "lognormal", mean = 1, sd = 0.8}
initial_karma = {min = 0, max = 400}
`

// The digests are those that the first release's command line printed. Users
// have stored them, so a change that alters one needs a new model version.
func TestReleasedDigests(t *testing.T) {
	works, err := scenario.Parse("works.toml", []byte(roadWorks))
	if err != nil {
		t.Fatal(err)
	}
	const modest = "initial_karma={min=0,max=200}"
	for name, c := range map[string]struct {
		scenario scenario.Scenario
		reviews  map[int][]int // the prices that were accepted after a day
		feed     []events.DemandGiven
		digest   string
	}{
		"the paper's study": {
			scenario: paper(t), digest: "7821833a8b69f803eff2e5a95b10cb54dcab11912725fc69e2bc7bfb188b573c",
		},
		"100,000 users": {
			scenario: paper(t, "users=100000"),
			digest:   "095b9da106a152be13ca472bd97d4cde9c7df4f7f3d595925f0ff28cc937eed9",
		},
		"an incident": {scenario: works, digest: "37681575106b7e4e65e0fae6caf9668b6f1dc545ec8b13445ba9d79b14bc2232"},
		"reviews": {
			scenario: paper(t, "days=84", "users=10000", modest, "changes=[{day=29,until=29,route=5,closed=true}]"),
			reviews:  map[int][]int{28: {82, 57, -11, -42, -45}, 56: {83, 65, 76, 14, -47}},
			digest:   "adb94837db2418035606da7630e77910bd6c00782c0141c3df1f9294ee8dc430",
		},
		"live demand": {
			scenario: paper(t, "days=6", modest),
			feed: []events.DemandGiven{
				{Day: 1, Travellers: 950},
				{Day: 2, Travellers: 600, UrgencyScale: 3},
				{
					Day: 3, Travellers: 990,
					Changes: []scenario.Change{{Day: 3, Until: 4, Route: "4", CapacityFactor: new(0.5)}},
				},
				{Day: 4, Travellers: 0},
				{
					Day: 5, Travellers: 1000,
					Changes: []scenario.Change{{Day: 5, Until: 5, Route: "1", Closed: new(true)}},
				},
				{Day: 6, Travellers: 900},
			},
			digest: "b578375f9907918b1bdf1a2690372a7e939be885b9812317c452b70409fe2791",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			state, last := start(t, c.scenario), new(events.DayClosed)
			for state.Day() < c.scenario.Days {
				var demand *events.DemandGiven
				if c.feed != nil {
					demand = &c.feed[state.Day()]
				}
				last = step(t, state, demand)
				if prices := c.reviews[last.Day]; prices != nil {
					if err := state.Apply(&events.ProposalJudged{
						Day: last.Day, Accepted: true, Prices: prices,
					}); err != nil {
						t.Fatal(err)
					}
				}
			}
			if last.Digest != c.digest {
				t.Errorf("the digest is %s, but it was released as %s", last.Digest, c.digest)
			}
		})
	}
}
