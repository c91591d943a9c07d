package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
)

// BlockSize is the number of users in a stored row. The views have the same number.
const BlockSize = 288

func blocks(users int) int { return (users + BlockSize - 1) / BlockSize }

// block returns the part of a column that belongs to block b.
func block[T any](column []T, b int) []T {
	return column[b*BlockSize : min((b+1)*BlockSize, len(column))]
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
func addLedger(ctx context.Context, tx pgx.Tx, partition, run string, days []*events.DayClosed) error {
	perDay := blocks(len(days[0].Decisions.Route))
	into := partition + ` (run, day, block, urgency, reserve, karma, amounts, route)`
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
