package store

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"karmasim/migrations"
)

// Repair restores what all runs share: the views' definitions, and the user index. It
// drops nothing, so whatever users have built on the views stays.
func (s *Store) Repair(ctx context.Context) error {
	for _, view := range migrations.Views() {
		err := s.retryOnLockTimeout(ctx, "restoring the view "+view.Name, func(tx pgx.Tx) error {
			_, err := tx.Exec(ctx, briefLocks+view.SQL)
			return err
		})
		if sqlState(err) == "42P01" {
			return fmt.Errorf("%w; a storage table is gone: run \"karmasim rebuild --reset\", "+
				"which keeps your own tables, but drops your views on karmasim's", err)
		}
		if Misshapen(err) {
			return fmt.Errorf("%w; drop or rename what has its name, and rebuild again", err)
		}
		if err != nil {
			return err
		}
	}
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, fmt.Sprintf(`
			lock karmasim.seats in share update exclusive mode;
			delete from karmasim.seats
			where user_id <> %[1]d * block::bigint + slot or block < 0 or slot not between 1 and %[1]d;
			insert into karmasim.seats (user_id, block, slot)
			select i + 1, i / %[1]d, i %% %[1]d + 1
			from generate_series(0, (select (max(block) + 1) * %[1]d - 1 from karmasim.seats)) i
			where not exists (select from karmasim.seats where user_id = i + 1)`, BlockSize))
		return err
	})
}

// Reset replaces all storage tables by empty ones. Users' tables stay, but their views on karmasim's are dropped.
func (s *Store) Reset(ctx context.Context) error {
	if err := migrations.Reset(ctx, s.pool, s.log); err != nil {
		return fmt.Errorf("replacing the storage tables: %w", explain(err, "", true))
	}
	return nil
}

// Misshapen reports whether err comes from a table, view or column that is not as the migrations made it.
func Misshapen(err error) bool {
	const denied = "42501"
	return strings.HasPrefix(sqlState(err), "42") && sqlState(err) != denied
}
