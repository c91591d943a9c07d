package roads

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/city"
	"karmasim/pkg/scenario"
)

// A Network is a city's roads without its users.
type Network struct {
	graph   *city.Graph
	matcher func() func(ref string) ([]int, error)
}

// NewNetwork indexes a city's links.
func NewNetwork(c *city.City) *Network {
	return &Network{city.NewGraph(c), sync.OnceValue(c.Matcher)}
}

// Incidents returns how changes make links differ from what they usually are. Later changes override earlier ones.
func (n *Network) Incidents(changes []scenario.Change) (incidents []events.Incident, err error) {
	for _, change := range changes {
		links, err := n.matcher()(string(change.Link))
		if err != nil {
			return nil, fmt.Errorf("the change of day %d: %w", change.Day, err)
		}
		for _, link := range links {
			incidents = n.withChange(incidents, link, change)
		}
	}
	asUsual := func(i events.Incident) bool { return i.CapacityFactor == 1 && !i.Closed && i.Price == nil }
	incidents = slices.DeleteFunc(incidents, asUsual)
	if len(incidents) == 0 {
		return nil, nil
	}
	return incidents, nil
}

// withChange applies a change to a link's incident, which it adds in its place if it is new.
func (n *Network) withChange(incidents []events.Incident, link int, change scenario.Change) []events.Incident {
	byLink := func(i events.Incident, number int) int { return i.Link - number }
	at, found := slices.BinarySearchFunc(incidents, link+1, byLink)
	if !found {
		c := n.graph.City
		usual := events.Incident{Link: link + 1, ID: c.Links[link].ID, Name: c.Label(link).Name, CapacityFactor: 1}
		incidents = slices.Insert(incidents, at, usual)
	}
	incident := &incidents[at]
	incident.CapacityFactor = *cmp.Or(change.CapacityFactor, &incident.CapacityFactor)
	incident.Closed = *cmp.Or(change.Closed, &incident.Closed)
	incident.Price = cmp.Or(change.Price, incident.Price)
	return incidents
}

// Links returns the links as they are under some incidents. Callers must not change them.
func (n *Network) Links(incidents []events.Incident) []city.Link {
	links := n.graph.City.Links
	if incidents != nil {
		links = slices.Clone(links)
	}
	for _, incident := range incidents {
		link := &links[incident.Link-1]
		link.Capacity *= incident.CapacityFactor
		link.Closed = link.Closed || incident.Closed
	}
	return links
}

// closureDays returns the days from the first on which something closes or opens, ascending.
func closureDays(changes []scenario.Change, first int) []int {
	var days []int
	for _, change := range changes {
		if change.Closed != nil {
			days = append(days, max(first, change.Day), max(first, change.Until+1))
		}
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// CheckChanges reports whether a scenario's changes and any more name known links, and leave every pair a path
// on every day from the first.
func (n *Network) CheckChanges(sc scenario.Scenario, first int, more []scenario.Change) error {
	all := slices.Concat(sc.Changes, more)
	if _, err := n.Incidents(all); err != nil {
		return err
	}
	checked := map[string]bool{}
	for _, day := range closureDays(all, first) {
		incidents, _ := n.Incidents(sc.On(day, more...).Links) // their links are known by now
		var closed []string
		for _, incident := range incidents {
			if incident.Closed {
				closed = append(closed, incident.ID)
			}
		}
		key := fmt.Sprintf("%q", closed)
		if closed == nil || checked[key] {
			continue
		}
		if pair, found := n.cutOff(n.Links(incidents)); found {
			return fmt.Errorf("closing the links %.200s on day %d leaves no path %s; "+
				"keep one of them open, with a small capacity_factor if need be",
				key, day, n.graph.City.Name(pair))
		}
		checked[key] = true
	}
	return nil
}

// cutOff returns the first pair that has no open path.
func (n *Network) cutOff(links []city.Link) (pair int, found bool) {
	weight := make([]float64, len(links))
	for l, link := range links {
		if link.Closed {
			weight[l] = math.Inf(1)
		}
	}
	return n.firstPair(weight, func(distance float64) bool { return math.IsInf(distance, 1) })
}

// firstPair returns the first pair whose shortest path under some weights has a distance that matches.
func (n *Network) firstPair(weight []float64, matches func(distance float64) bool) (position int, found bool) {
	var tree city.Tree
	for i, pair := range n.graph.City.Pairs {
		if i == 0 || pair.Origin != n.graph.City.Pairs[i-1].Origin {
			tree.Grow(n.graph, pair.Origin, weight)
		}
		if _, distance := tree.Nearest(pair.Destination); matches(distance) {
			return i, true
		}
	}
	return 0, false
}
