package analysis

import (
	"context"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
	"karmasim/internal/summary"
)

// ReadLinks adds a city's lists of links to the summary of a recorded run,
// as [summary.Summary.ReadLinks] does from the log.
func ReadLinks(ctx context.Context, db *store.Store, s *summary.Summary) error {
	if s.City == nil || !s.Priced {
		return nil
	}
	return snapshot(ctx, db, s.Run, func(tx pgx.Tx) error {
		links, err := collect(ctx, tx, pgx.RowToStructByPos[summary.Link], `
			select link, id, coalesce(name, ''), from_node, to_node, price, vehicles, optimal_vehicles
			from link_flows join links using (run, link, id)
			where run = $1 and day = $2 and price > 0 and not closed order by link`, s.Run, s.Last)
		s.City.RankLinks(links)
		return err
	})
}
