package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

const indexedBlocks = `select coalesce(max(block) + 1, 0) from karmasim.seats`

// growUserIndex extends the table karmasim.seats to at least this many users. The table maps
// each user_id to a block and a slot in that block's arrays. All runs share it.
func growUserIndex(ctx context.Context, conn *pgx.Conn, users int) error {
	var have int
	if err := conn.QueryRow(ctx, indexedBlocks).Scan(&have); err != nil || have >= blocks(users) {
		return err
	}
	if blocks(users) >= 4*have && users > 100_000 {
		err := pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error { return rebuildUserIndex(ctx, tx, users) })
		if sqlState(err) != lockNotAvailable {
			return err
		}
	}
	return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		// This lock keeps out other writers, but no reader.
		_, err := tx.Exec(ctx, fmt.Sprintf(`
			lock karmasim.seats in share update exclusive mode;
			insert into karmasim.seats (user_id, block, slot)
			select i + 1, i / %[1]d, i %% %[1]d + 1 from (select generate_series((%[2]s) * %[1]d, %[3]d - 1) as i) s;
			select brin_summarize_new_values('karmasim.seats_user'); select karmasim.analyze_seats()`,
			BlockSize, indexedBlocks, blocks(users)*BlockSize))
		return err
	})
}

// rebuildUserIndex writes the table anew and indexes it afterwards, which is three times
// as fast as adding to it. Readers of the ledger wait meanwhile, so it gives way
// at once to any that are there. FREEZE shows the rows to older snapshots too.
func rebuildUserIndex(ctx context.Context, tx pgx.Tx, users int) error {
	var have int
	if _, err := tx.Exec(ctx, `lock karmasim.seats nowait`); err != nil {
		return err
	}
	if err := tx.QueryRow(ctx, indexedBlocks).Scan(&have); err != nil || have >= blocks(users) {
		return err
	}
	var indexes string
	err := tx.QueryRow(ctx, `select string_agg(indexdef, '; ') from pg_indexes
		where schemaname = 'karmasim' and indexname in ('seats_place', 'seats_user')`).Scan(&indexes)
	if err != nil {
		return err
	}
	const empty = `drop index karmasim.seats_place, karmasim.seats_user; truncate karmasim.seats`
	if _, err := tx.Exec(ctx, empty); err != nil {
		return err
	}
	const into = `karmasim.seats (user_id, block, slot)`
	err = copyRows(ctx, tx, into, blocks(users)*BlockSize, func(w *copyBuffer, i int) {
		w.row(3)
		w.int(i + 1)
		w.int(i / BlockSize)
		w.int(i%BlockSize + 1)
	}, "freeze")
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, indexes+`; select karmasim.analyze_seats()`)
	return err
}
