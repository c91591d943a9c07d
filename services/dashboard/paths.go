package dashboard

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/analysis"
	"karmasim/internal/output"
	"karmasim/internal/store"
	"karmasim/pkg/scenario"
)

// A linkSeen is a route or a link on one day, as far as a traveller's choice depends on it.
type linkSeen struct {
	price          int
	closed         bool
	using, joining times // for a traveller who is on it, and for one who would be one more
}

// times are that of a day, and that which travellers expect of later days.
type times struct{ seen, planned float64 }

// A choiceSet has the paths of one pair, and their links on some days. A corridor's routes are paths of one link.
type choiceSet struct {
	paths []analysis.Path
	name  func(scenario.Scenario, analysis.Path) string
	shown func(userDay) []option   // chooses the options for a page
	days  map[int]map[int]linkSeen // by day and link
}

// on returns the paths that had been found by an entry's day, as its traveller saw them.
func (c choiceSet) on(sc scenario.Scenario, e analysis.Entry) (options []option) {
	var own []int
	if i := slices.IndexFunc(c.paths, func(path analysis.Path) bool { return path.Route == e.Route }); i >= 0 {
		own = c.paths[i].Links
	}
	for _, path := range c.paths {
		if path.FirstDay > e.Day {
			continue
		}
		o := option{Route: path.Route, Name: c.name(sc, path), Links: path.Links}
		for _, link := range path.Links {
			l := c.days[e.Day][link]
			time := l.joining
			if slices.Contains(own, link) {
				time = l.using
			}
			o.Price += l.price
			o.Closed = o.Closed || l.closed
			o.seen += time.seen
			o.planned += time.planned
		}
		options = append(options, o)
	}
	return options
}

// readRoutes reads a corridor's days from first to last.
func (c *choiceSet) readRoutes(ctx context.Context, db *store.Store, run string, first, last int) error {
	c.name = func(sc scenario.Scenario, path analysis.Path) string { return sc.Routes[path.Route-1].Name }
	c.shown = func(day userDay) []option { return day.Options }
	rows, _ := db.Pool().Query(ctx, `select day, route, price, closed, discomfort, discomfort_joined
		from flows where run = $1 and day between $2 and $3`, run, first, last)
	var day, route int
	var l linkSeen
	columns := []any{&day, &route, &l.price, &l.closed, &l.using.seen, &l.joining.seen}
	_, err := pgx.ForEachRow(rows, columns, func() error {
		l.using.planned, l.joining.planned = l.using.seen, l.joining.seen
		c.set(day, route, l)
		return nil
	})
	return err
}

// readLinks reads a city's days from first to last.
func (c *choiceSet) readLinks(ctx context.Context, db *store.Store, in *city, first, last int) error {
	uses := map[int]int{} // by link: how many of the paths have it
	for _, path := range c.paths {
		for _, link := range path.Links {
			uses[link]++
		}
	}
	c.name = func(_ scenario.Scenario, path analysis.Path) string { return in.pathName(path, uses) }
	c.shown = quickest
	traffic, err := analysis.TrafficOn(ctx, db, in.started.Run, first, last, slices.AppendSeq([]int{}, maps.Keys(uses)))
	for _, t := range traffic {
		for link, f := range t.Links {
			road := t.Road(in.Network, link)
			delay := road.Delay(f.Vehicles+t.VehiclesPerUser) - road.Delay(f.Vehicles)
			c.set(t.Day, link, linkSeen{
				price: f.Price, closed: f.Closed,
				using: times{f.Discomfort, f.Planned}, joining: times{f.Discomfort + delay, f.Planned},
			})
		}
	}
	return err
}

func (c *choiceSet) set(day, link int, l linkSeen) {
	if c.days[day] == nil {
		c.days[day] = map[int]linkSeen{}
	}
	c.days[day][link] = l
}

// pathName names a path after its most distinctive link: the one with the fewest uses, and of those the slowest.
func (c *city) pathName(path analysis.Path, uses map[int]int) string {
	via := slices.MinFunc(path.Links, func(a, b int) int {
		return cmp.Or(uses[a]-uses[b], cmp.Compare(c.Links[b-1].FreeFlow, c.Links[a-1].FreeFlow))
	})
	id := c.Links[via-1].ID
	if _, err := strconv.Atoi(id); err == nil {
		id = "link " + id
	}
	return fmt.Sprintf("path %d via %s", path.Route, output.Link(id, c.Label(via-1).Name))
}

// mostPaths is how many paths a day's table and its map show.
const mostPaths = 8

// quickest returns the path taken and the quickest others.
func quickest(day userDay) []option {
	if day.Route == 0 {
		return nil
	}
	others := slices.DeleteFunc(slices.Clone(day.Options), func(o option) bool { return o.Route == day.Route })
	slices.SortStableFunc(others, func(a, b option) int { return cmp.Compare(a.seen, b.seen) })
	return append([]option{day.Taken}, others[:min(len(others), mostPaths-1)]...)
}
