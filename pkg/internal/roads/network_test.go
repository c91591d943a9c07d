package roads_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/internal/roads"
	"karmasim/pkg/scenario"
)

const lastChangeDay = 8

// randomChanges returns changes in order of their first days. They are to a few links, so that many overlap.
func randomChanges(r *rand.Rand, c *city.City) (changes []scenario.Change) {
	links := r.Perm(len(c.Links))[:1+r.IntN(4)]
	for day := 1; day <= lastChangeDay; day++ {
		change := scenario.Change{Day: day, Link: scenario.RouteRef(c.Links[links[r.IntN(len(links))]].ID)}
		if r.IntN(3) > 0 {
			change.Until = day + r.IntN(lastChangeDay+1-day)
		}
		switch r.IntN(4) {
		case 0:
			change.CapacityFactor = new(float64(1+r.IntN(3)) / 2)
		case 1:
			change.Price = new(r.IntN(3))
		default:
			change.Closed = new(r.IntN(3) > 0)
		}
		changes = append(changes, change)
	}
	return changes
}

// changed returns a copy of a city after some changes, and the prices that they set by link.
func changed(c *city.City, changes []scenario.Change) (*city.City, map[int]int) {
	after := *c
	after.Links = slices.Clone(c.Links)
	prices := map[int]int{}
	for _, change := range changes {
		l := slices.IndexFunc(c.Links, func(link city.Link) bool { return link.ID == string(change.Link) })
		switch {
		case change.CapacityFactor != nil:
			after.Links[l].Capacity = c.Links[l].Capacity * *change.CapacityFactor
		case change.Price != nil:
			prices[l] = *change.Price
		default:
			after.Links[l].Closed = *change.Closed
		}
	}
	return &after, prices
}

func TestIncidentsAreWhatChangesLeaveDifferent(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 24))
		c := oracle.City(r, 2+r.IntN(3))
		changes := randomChanges(r, c)
		want, prices := changed(c, changes)
		network := roads.NewNetwork(c)
		incidents := ok(network.Incidents(changes))
		if got := network.Links(incidents); !slices.Equal(got, want.Links) {
			t.Fatalf("seed %d: the links are %v, want %v", seed, got, want.Links)
		}
		for l, link := range want.Links {
			price, priced := prices[l]
			if link == c.Links[l] && !priced {
				continue
			}
			if len(incidents) == 0 || incidents[0].Link != l+1 || incidents[0].ID != link.ID {
				t.Fatalf("seed %d: the incidents %+v should begin with link %d", seed, incidents, l+1)
			}
			if got := incidents[0].Price; (got != nil) != priced || priced && *got != price {
				t.Errorf("seed %d: link %d has the wrong price; want that in %v", seed, l+1, prices)
			}
			incidents = incidents[1:]
		}
		if len(incidents) > 0 {
			t.Errorf("seed %d: %+v change nothing", seed, incidents)
		}
	}
}

// firstCutOff tries every day and pair. It returns the words for the first that has no path, if there is one.
func firstCutOff(c *city.City, changes []scenario.Change, first int) (words string, found bool) {
	for day := first; day <= lastChangeDay+1; day++ {
		inForce := slices.DeleteFunc(slices.Clone(changes), func(c scenario.Change) bool { return !c.Covers(day) })
		today, _ := changed(c, inForce)
		for pair := range c.Pairs {
			if oracle.Paths(today, pair) == nil {
				return fmt.Sprintf("on day %d leaves no path %s;", day, c.Name(pair)), true
			}
		}
	}
	return "", false
}

func TestCheckChangesFindsTheFirstDayThatCutsAPairOff(t *testing.T) {
	const cities = 300
	sc := cityScenario()
	refused := 0
	for seed := range uint64(cities) {
		r := rand.New(rand.NewPCG(seed, 25))
		c := oracle.City(r, 2+r.IntN(4))
		changes := randomChanges(r, c)
		first, split := 1+r.IntN(lastChangeDay), r.IntN(len(changes))
		sc.Changes = changes[:split:split]
		err := roads.NewNetwork(c).CheckChanges(sc, first, changes[split:])
		words, cutOff := firstCutOff(c, changes, first)
		if (err != nil) != cutOff || cutOff && !strings.Contains(err.Error(), words) {
			t.Errorf("seed %d: got %v, want %q", seed, err, words)
		}
		if cutOff {
			refused++
		}
	}
	if refused == 0 || refused == cities {
		t.Errorf("%d of %d cities are cut apart, but both kinds are needed", refused, cities)
	}
}

func TestCheckChangesSeesAClosureReturnAfterAReopening(t *testing.T) {
	c := onePair(2, 1)
	c.Links = []city.Link{{ID: "bridge", To: 1, Capacity: 1}}
	err := roads.NewNetwork(c).CheckChanges(cityScenario(), 2, []scenario.Change{
		{Day: 1, Link: "bridge", Closed: new(true)},
		{Day: 2, Until: 4, Link: "bridge", Closed: new(false)},
	})
	if err == nil || !strings.Contains(err.Error(), "on day 5 leaves no path") {
		t.Errorf("got %v, want an error about day 5", err)
	}
}
