package analysis

import (
	"context"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
	"karmasim/internal/summary"
	"karmasim/internal/view"
)

// LinksInSQL reads the links of recorded runs.
func LinksInSQL(db *store.Store) summary.LinkSource {
	return func(ctx context.Context, run string, day int) (links []view.Link, err error) {
		err = snapshot(ctx, db, run, func(tx pgx.Tx) error {
			links, err = collect(ctx, tx, pgx.RowToStructByPos[view.Link], `
				select link, id, coalesce(name, ''), from_node, to_node, price, vehicles, optimal_vehicles, closed
				from link_flows join links using (run, link) where run = $1 and day = $2 order by link`, run, day)
			return err
		})
		return links, err
	}
}
