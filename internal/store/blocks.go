package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
)

// blockSize is the number of users in a stored row. The views have the same number.
const blockSize = 288

func blocks(users int) int { return (users + blockSize - 1) / blockSize }

// block returns the part of a column that belongs to block b.
func block[T any](column []T, b int) []T {
	return column[b*blockSize : min((b+1)*blockSize, len(column))]
}

// partition names the table that holds a run's ledger.
func partition(id int64) string { return fmt.Sprintf("karmasim.ledger_%d", id) }

// addPartition creates a table and then attaches it, which unlike PARTITION OF
// does not wait for readers. Rows are never changed and the recorder analyzes
// them, so autovacuum has nothing to do.
func addPartition(ctx context.Context, tx pgx.Tx, id int64, run string) error {
	var ddl string
	err := tx.QueryRow(ctx, `select format('
		create table %1$s (like karmasim.ledger_blocks including storage) with (autovacuum_enabled = false);
		alter table karmasim.ledger_blocks attach partition %1$s for values in (%2$L)', $1::text, $2::text)`,
		partition(id), run).Scan(&ddl)
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, ddl)
	return err
}

const seated = `select coalesce(max(block) + 1, 0) from karmasim.seats`

// growSeats makes sure that the table of seats has this many users.
func growSeats(ctx context.Context, conn *pgx.Conn, users int) error {
	var have int
	if err := conn.QueryRow(ctx, seated).Scan(&have); err != nil || have >= blocks(users) {
		return err
	}
	if blocks(users) >= 4*have && users > 100_000 {
		err := pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error { return refillSeats(ctx, tx, users) })
		if sqlState(err) != lockNotAvailable {
			return err
		}
	}
	return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		// This mode keeps out other writers, but no reader.
		if _, err := tx.Exec(ctx, `lock karmasim.seats in share update exclusive mode`); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `
			insert into karmasim.seats (user_id, block, slot)
			select i + 1, i / $1, i % $1 + 1 from (select generate_series((`+seated+`) * $1, $2::integer - 1) as i) s`,
			blockSize, blocks(users)*blockSize)
		if err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `select brin_summarize_new_values('karmasim.seats_user'); analyze karmasim.seats`)
		return err
	})
}

// refillSeats writes the table anew and indexes it afterwards, which is three times
// as fast as adding to it. Readers of the ledger wait meanwhile, so it gives way
// at once to any that are there. FREEZE shows the rows to older snapshots too.
func refillSeats(ctx context.Context, tx pgx.Tx, users int) error {
	var have int
	if _, err := tx.Exec(ctx, `lock karmasim.seats nowait`); err != nil {
		return err
	}
	if err := tx.QueryRow(ctx, seated).Scan(&have); err != nil || have >= blocks(users) {
		return err
	}
	var indexes string
	err := tx.QueryRow(ctx, `select string_agg(indexdef, '; ') from pg_indexes where schemaname = 'karmasim' and indexname in ('seats_place', 'seats_user')`).Scan(&indexes)
	if err != nil {
		return err
	}
	if _, err := tx.Exec(ctx, `drop index karmasim.seats_place, karmasim.seats_user; truncate karmasim.seats`); err != nil {
		return err
	}
	err = copyRows(ctx, tx, `karmasim.seats (user_id, block, slot)`, blocks(users)*blockSize, func(w *copyBuffer, i int) {
		w.row(3)
		w.int(i + 1)
		w.int(i / blockSize)
		w.int(i%blockSize + 1)
	}, "freeze")
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, indexes+`; analyze karmasim.seats`)
	return err
}

func addUsers(ctx context.Context, tx pgx.Tx, run string, p agents.Population) error {
	return copyRows(ctx, tx, `karmasim.user_blocks (run, block, karma, label)`, blocks(len(p.Karma)), func(w *copyBuffer, b int) {
		w.row(4)
		w.text(run)
		w.int(b)
		w.ints(block(p.Karma, b), 1)
		if p.Labels == nil {
			w.null()
		} else {
			w.texts(block(p.Labels, b))
		}
	})
}

// addLedger takes days that all have decisions for the same number of users.
func addLedger(ctx context.Context, tx pgx.Tx, id int64, run string, days []*events.DayClosed) error {
	perDay := blocks(len(days[0].Decisions.Route))
	into := partition(id) + ` (run, day, block, urgency, reserve, karma, amounts, route)`
	return copyRows(ctx, tx, into, len(days)*perDay, func(w *copyBuffer, i int) {
		day, b := days[i/perDay], i%perDay
		d := day.Decisions
		w.row(8)
		w.text(run)
		w.int(day.Day)
		w.int(b)
		w.reals(block(d.Urgency, b))
		w.ints(block(d.Reserve, b), 1)
		w.ints(block(d.Karma, b), 1)
		w.ints(d.Amounts, 0)
		w.bytes(block(d.Route, b))
	})
}
