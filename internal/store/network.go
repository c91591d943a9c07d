package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
)

const (
	linkBlockSize = 88     // links in a stored row of a city's day; the views have the same number
	pathsAtOnce   = 20_000 // in one statement
)

// listCorridor stores the routes of a run's scenario as a network. It does nothing for a city.
func listCorridor(ctx context.Context, tx pgx.Tx, run string) error {
	_, err := tx.Exec(ctx, `select karmasim.list_corridor($1)`, run)
	return err
}

// addNetwork stores a city's nodes, links and pairs. PairOf has each user's pair.
func addNetwork(ctx context.Context, tx pgx.Tx, run string, net *events.Network, pairOf []int32) error {
	err := copyRows(ctx, tx, `karmasim.node_rows (run, node, id, centroid, x, y, crs)`, len(net.Nodes), func(w *copyBuffer, i int) {
		node := net.Nodes[i]
		w.row(7)
		w.text(run)
		w.int(i + 1)
		w.text(node.ID)
		w.bool(node.Centroid)
		for _, coordinate := range []float64{node.X, node.Y} {
			if w.given(net.Located) {
				w.doubles(coordinate)
			}
		}
		if w.given(net.Located && net.CRS != "") {
			w.text(net.CRS)
		}
	})
	if err != nil {
		return err
	}
	const links = `karmasim.link_rows 
		(run, link, id, from_node, to_node, free_flow, capacity, alpha, beta, length, fixed, name, kind, geometry)`
	err = copyRows(ctx, tx, links, len(net.Links), func(w *copyBuffer, i int) {
		l := net.Links[i]
		w.row(14)
		w.text(run)
		w.int(i + 1)
		w.text(l.ID)
		w.text(net.Nodes[l.From].ID)
		w.text(net.Nodes[l.To].ID)
		w.doubles(l.FreeFlow, l.Capacity, l.Alpha, l.Beta, l.Length, l.Fixed)
		label := net.Label(i)
		for _, text := range []string{label.Name, label.Kind, label.Geometry.String()} {
			if w.given(text != "") {
				w.text(text)
			}
		}
	})
	if err != nil {
		return err
	}
	users := usersByPair(net, pairOf)
	return copyRows(ctx, tx, `karmasim.pair_rows (run, pair, origin, destination, users)`, len(net.Pairs), func(w *copyBuffer, i int) {
		w.row(5)
		w.text(run)
		w.int(i + 1)
		w.text(net.Zones[net.Pairs[i].Origin].ID)
		w.text(net.Zones[net.Pairs[i].Destination].ID)
		w.int(int(users[i]))
	})
}

func usersByPair(net *events.Network, pairOf []int32) []int32 {
	users := make([]int32, len(net.Pairs))
	for _, pair := range pairOf {
		users[pair]++
	}
	return users
}

// addCityDays stores the link flows, credits and new paths of a city's days.
func addCityDays(ctx context.Context, tx pgx.Tx, run string, vehiclesPerUser float64, days []*events.DayClosed) error {
	links := len(days[0].City.Links.Travellers)
	for _, day := range days {
		if n := len(day.City.Links.Travellers); n != links {
			return fmt.Errorf("day %d has %d links, and the day before it %d", day.Day, n, links)
		}
		if err := addCredits(ctx, tx, run, day.Day, day.City.Credits); err != nil {
			return err
		}
		if err := addPaths(ctx, tx, run, day.Day, day.City.Added); err != nil {
			return err
		}
	}
	perDay := (links + linkBlockSize - 1) / linkBlockSize
	const into = `karmasim.link_blocks (run, day, block, vehicles_per_user, travellers, optimal_vehicles, discomfort, planned, price, closed)`
	return copyRows(ctx, tx, into, len(days)*perDay, func(w *copyBuffer, i int) {
		day, b := days[i/perDay], i%perDay
		f, from, to := &day.City.Links, b*linkBlockSize, min((b+1)*linkBlockSize, links)
		w.row(10)
		w.text(run)
		w.int(day.Day)
		w.int(b)
		w.doubles(vehiclesPerUser)
		w.ints(f.Travellers[from:to], 1)
		w.reals(f.OptimalVehicles[from:to])
		w.reals(f.Discomfort[from:to])
		w.reals(f.Planned[from:to])
		w.ints(f.Price[from:to], 1)
		var closed []int32
		for link := from; link < to; link++ {
			if f.Closed[link] {
				closed = append(closed, int32(link+1))
			}
		}
		if w.given(closed != nil) {
			w.ints(closed, 1)
		}
	})
}

func addCredits(ctx context.Context, tx pgx.Tx, run string, day int, credits []int32) error {
	if len(credits) == 0 {
		return nil
	}
	return copyRows(ctx, tx, `karmasim.credit_blocks (run, day, block, credit)`, blocks(len(credits)), func(w *copyBuffer, b int) {
		w.row(4)
		w.text(run)
		w.int(day)
		w.int(b)
		w.ints(block(credits, b), 1)
	})
}

// addPaths stores the paths that a day added. A retired path that comes back has its row already.
func addPaths(ctx context.Context, tx pgx.Tx, run string, day int, added []events.Path) error {
	if day == 1 { // all are new, and COPY is several times faster
		return copyRows(ctx, tx, `karmasim.path_rows (run, pair, route, first_day, links)`, len(added), func(w *copyBuffer, i int) {
			w.row(5)
			w.text(run)
			w.int(int(added[i].Pair) + 1)
			w.int(int(added[i].Route))
			w.int(day)
			w.ints(fromOne(added[i].Links), 1)
		})
	}
	for paths := range slices.Chunk(added, pathsAtOnce) {
		var pairs, routes, starts, ends, links []int32 // the paths' links are sent as one array
		for _, p := range paths {
			pairs, routes, starts = append(pairs, p.Pair+1), append(routes, int32(p.Route)), append(starts, int32(len(links)+1))
			links = append(links, fromOne(p.Links)...)
			ends = append(ends, int32(len(links)))
		}
		_, err := tx.Exec(ctx, `
			insert into karmasim.path_rows (run, pair, route, first_day, links)
			select $1, pair, route, $2, ($3::integer[])[first:last]
			from unnest($4::integer[], $5::integer[], $6::integer[], $7::integer[]) p (pair, route, first, last)
			on conflict do nothing`, run, day, links, pairs, routes, starts, ends)
		if err != nil {
			return err
		}
	}
	return nil
}
