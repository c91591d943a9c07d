package dashboard

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"karmasim/internal/analysis"
	"karmasim/internal/output"
	"karmasim/pkg/events"
)

// A pairPaths has the paths of one pair of origin and destination.
type pairPaths struct {
	network *events.Network
	paths   []analysis.Path
	uses    map[int]int // by link: how many of the paths have it
}

func newPairPaths(network *events.Network, paths []analysis.Path) pairPaths {
	p := pairPaths{network, paths, map[int]int{}}
	for _, path := range paths {
		for _, link := range path.Links {
			p.uses[link]++
		}
	}
	return p
}

// links returns the numbers of the links on any of the paths. It is never nil.
func (p pairPaths) links() []int { return slices.AppendSeq([]int{}, maps.Keys(p.uses)) }

// name names a path after its most distinctive link: the one on the fewest paths, and of those the slowest.
func (p pairPaths) name(path analysis.Path) string {
	via := slices.MinFunc(path.Links, func(a, b int) int {
		return cmp.Or(p.uses[a]-p.uses[b], cmp.Compare(p.network.Links[b-1].FreeFlow, p.network.Links[a-1].FreeFlow))
	})
	id := p.network.Links[via-1].ID
	if _, err := strconv.Atoi(id); err == nil {
		id = "link " + id
	}
	return fmt.Sprintf("path %d via %s", path.Route, output.Link(id, p.network.Label(via-1).Name))
}

// on returns the paths that had been found by a day, as a traveller on one of them saw them.
// On a link that is not on their own path, they would have been one traveller more.
func (p pairPaths) on(t *analysis.Traffic, taken int) (options []option) {
	var own []int
	if i := slices.IndexFunc(p.paths, func(path analysis.Path) bool { return path.Route == taken }); i >= 0 {
		own = p.paths[i].Links
	}
	for _, path := range p.paths {
		if path.FirstDay > t.Day {
			continue
		}
		o := option{Route: path.Route, Name: p.name(path), Links: path.Links}
		for _, link := range path.Links {
			f, road := t.Links[link], t.Road(p.network, link)
			o.Price, o.Closed, o.seen, o.planned = o.Price+f.Price, o.Closed || f.Closed, o.seen+f.Discomfort, o.planned+f.Planned
			if !slices.Contains(own, link) {
				o.seen += road.Delay(f.Vehicles+t.VehiclesPerUser) - road.Delay(f.Vehicles)
			}
		}
		options = append(options, o)
	}
	return options
}

// mostPaths is how many paths a day's table and its map show.
const mostPaths = 8

// Shown returns the options for a page: all of a corridor's, or the path taken and the quickest others.
func (day userDay) Shown() []option {
	if day.Taken.Links == nil {
		return day.Options
	}
	others := slices.DeleteFunc(slices.Clone(day.Options), func(o option) bool { return o.Route == day.Route })
	slices.SortStableFunc(others, func(a, b option) int { return cmp.Compare(a.seen, b.seen) })
	return append([]option{day.Taken}, others[:min(len(others), mostPaths-1)]...)
}
