package store

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/view"
	"karmasim/pkg/events"
)

const linkBlockSize = 88 // links in a stored row of a city's day; the views have the same number

func linkBlocks(p *part, add addRow) {
	for _, d := range p.Days {
		f := &view.CityOf(d).Links
		for from := 0; from < len(f.Travellers); from += linkBlockSize {
			to := min(from+linkBlockSize, len(f.Travellers))
			var closed []int
			for link := from; link < to; link++ {
				if f.Closed[link] {
					closed = append(closed, link+1)
				}
			}
			add(d.Day, from/linkBlockSize, p.vehiclesPerUser, f.Travellers[from:to], f.OptimalVehicles[from:to],
				f.Discomfort[from:to], f.Planned[from:to], f.Price[from:to], closed)
		}
	}
}

func creditBlocks(p *part, add addRow) {
	for _, d := range p.Days {
		credits := view.CityOf(d).Credits
		for b := range blocks(len(credits)) {
			add(d.Day, b, block(credits, b))
		}
	}
}

// addPaths stores the paths that each day added. A retired path that comes back has its row already.
func addPaths(ctx context.Context, tx pgx.Tx, p *part) error {
	for _, d := range p.Days {
		for paths := range slices.Chunk(view.CityOf(d).Added, rowsAtOnce) {
			if err := addSomePaths(ctx, tx, p.run, d.Day, paths); err != nil {
				return err
			}
		}
	}
	return nil
}

func addSomePaths(ctx context.Context, tx pgx.Tx, run string, day int, paths []events.Path) error {
	if day == 1 { // all are new, and COPY is several times faster
		const into = `karmasim.path_rows (run, pair, route, first_day, links)`
		return copyRows(ctx, tx, into, len(paths), func(w *copyBuffer, i int) {
			w.row(5)
			w.text(run)
			w.int(int(paths[i].Pair) + 1)
			w.int(int(paths[i].Route))
			w.int(day)
			w.ints(fromOne(paths[i].Links), 1)
		})
	}
	var pairs, routes, starts, ends, links []int32 // the paths' links are sent as one array
	for _, p := range paths {
		pairs = append(pairs, p.Pair+1)
		routes = append(routes, int32(p.Route))
		starts = append(starts, int32(len(links)+1))
		links = append(links, fromOne(p.Links)...)
		ends = append(ends, int32(len(links)))
	}
	_, err := tx.Exec(ctx, `
		insert into karmasim.path_rows (run, pair, route, first_day, links)
		select $1, pair, route, $2, ($3::integer[])[first:last]
		from unnest($4::integer[], $5::integer[], $6::integer[], $7::integer[]) p (pair, route, first, last)
		on conflict do nothing`, run, day, links, pairs, routes, starts, ends)
	return err
}
