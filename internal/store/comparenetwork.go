package store

import (
	"cmp"
	"context"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// network compares the views nodes, links and pairs. Users has the number of each pair's users.
func (c *Comparison) network(ctx context.Context, net *events.Network, users []int32) error {
	return earliest(
		c.table(ctx, table{
			place: Difference{View: "nodes"}, keys: "node", columns: "id, x, y, centroid, crs", rows: len(net.Nodes),
			row: func(i int) []any {
				n := net.Nodes[i]
				crs := orNull(net.Located && net.CRS != "", net.CRS)
				return []any{i + 1, n.ID, orNull(net.Located, n.X), orNull(net.Located, n.Y), n.Centroid, crs}
			},
		}),
		c.table(ctx, table{
			place: Difference{View: "links"}, keys: "link", rows: len(net.Links),
			columns: "id, from_node, to_node, free_flow, capacity, alpha, beta, length, fixed, name, kind, geometry",
			row: func(i int) []any {
				l, label := net.Links[i], net.Label(i)
				return []any{
					i + 1, l.ID, net.Nodes[l.From].ID, net.Nodes[l.To].ID,
					l.FreeFlow, l.Capacity, l.Alpha, l.Beta, orNull(c.city != nil, l.Length), l.Fixed,
					orNull(label.Name != "", label.Name), orNull(label.Kind != "", label.Kind),
					orNull(label.Geometry != nil, label.Geometry.String()),
				}
			},
		}),
		c.table(ctx, table{
			place: Difference{View: "pairs"}, keys: "pair", columns: "origin, destination, users", rows: len(net.Pairs),
			row: func(i int) []any {
				return []any{i + 1, net.Zones[net.Pairs[i].Origin].ID, net.Zones[net.Pairs[i].Destination].ID, users[i]}
			},
		}))
}

// corridor compares the network that stands for a corridor's last scenario.
func (c *Comparison) corridor(ctx context.Context, sc scenario.Scenario) error {
	net := &events.Network{
		Nodes: []events.Node{{ID: "origin", Centroid: true}, {ID: "destination", Centroid: true}},
		Zones: []events.Zone{{ID: "origin"}, {ID: "destination"}},
		Pairs: []events.Pair{{Destination: 1}},
	}
	var paths []events.Path
	for j, r := range sc.Routes {
		capacity := cmp.Or(r.Capacity, r.CapacityShare*float64(c.row.Users))
		net.Links = append(net.Links, events.Link{ID: r.Name, To: 1, FreeFlow: r.FreeFlow, Capacity: capacity, Alpha: r.Alpha, Beta: r.Beta})
		paths = append(paths, events.Path{Route: uint16(j + 1), Links: []int32{int32(j)}})
	}
	return earliest(c.network(ctx, net, []int32{int32(c.row.Users)}), c.newPaths(ctx, 1, paths), c.credits(ctx, 1, []int32{0}))
}

// cityDay compares a day's link flows, new paths and credits.
func (c *Comparison) cityDay(ctx context.Context, day *events.DayClosed) error {
	f := &day.City.Links
	return earliest(
		c.table(ctx, table{
			place: Difference{View: "link_flows", Day: day.Day}, filter: "day = $2", args: []any{day.Day},
			keys: "link", columns: "vehicles, optimal_vehicles, discomfort, planned_discomfort, price, closed", rows: len(f.Travellers),
			row: func(i int) []any {
				vehicles := float64(f.Travellers[i]) * c.city.VehiclesPerUser
				return []any{i + 1, vehicles, float64(f.OptimalVehicles[i]), float64(f.Discomfort[i]), float64(f.Planned[i]), f.Price[i], f.Closed[i]}
			},
		}),
		c.newPaths(ctx, day.Day, day.City.Added),
		c.credits(ctx, day.Day, day.City.Credits))
}

type pathKey struct {
	pair  int32
	route uint16
}

// newPaths compares the paths that are first known on a day.
func (c *Comparison) newPaths(ctx context.Context, day int, added []events.Path) error {
	added = slices.DeleteFunc(slices.Clone(added), func(p events.Path) bool { return c.paths[pathKey{p.Pair, p.Route}] })
	if len(added) == 0 {
		return nil
	}
	slices.SortFunc(added, func(a, b events.Path) int { return cmp.Or(cmp.Compare(a.Pair, b.Pair), cmp.Compare(a.Route, b.Route)) })
	var pairs []int32 // the view has no index on first_day
	for _, p := range added {
		c.paths[pathKey{p.Pair, p.Route}], pairs = true, append(pairs, p.Pair+1)
	}
	return c.table(ctx, table{
		place: Difference{View: "paths", Day: day}, filter: "first_day = $2 and pair = any($3)", args: []any{day, slices.Compact(pairs)},
		keys: "pair, route", columns: "links", rows: len(added),
		row: func(i int) []any {
			var links []any
			for _, link := range added[i].Links {
				links = append(links, link+1)
			}
			return []any{added[i].Pair + 1, int(added[i].Route), links}
		},
	})
}

// credits compares the credits that begin on a day, if any do.
func (c *Comparison) credits(ctx context.Context, day int, credits []int32) error {
	if credits == nil {
		return nil
	}
	c.creditDays = append(c.creditDays, day)
	return c.table(ctx, table{
		place: Difference{View: "credits", Day: day}, filter: "day = $2", args: []any{day},
		keys: "pair", columns: "credit", rows: len(credits), row: func(i int) []any { return []any{i + 1, credits[i]} },
	})
}

// strayNetwork looks for the link flows, credits and paths that no day has compared.
func (c *Comparison) strayNetwork(ctx context.Context) error {
	var pairs, routes []int32
	for p := range c.paths {
		pairs, routes = append(pairs, p.pair+1), append(routes, int32(p.route))
	}
	return earliest(
		c.table(ctx, table{place: Difference{View: "link_flows"}, keys: "day, link", columns: "price", filter: "(day < 1 or day > $2)", args: []any{c.done}}),
		c.table(ctx, table{place: Difference{View: "credits"}, keys: "day, pair", columns: "credit", filter: "day <> all($2)", args: []any{append([]int{}, c.creditDays...)}}),
		c.table(ctx, table{
			place: Difference{View: "paths"}, keys: "pair, route", columns: "first_day", args: []any{pairs, routes},
			filter: "not exists (select from unnest($2::integer[], $3::integer[]) logged (p, r) where p = pair and r = route)",
		}))
}
