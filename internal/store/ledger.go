package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
)

// A LedgerBlock is a stored row of the ledger: one day of up to [BlockSize] users.
type LedgerBlock struct {
	Day, FirstUser int
	Route          []byte // from 1; 0 is at home
	Urgency        []float32
	Reserve, Karma []int32
	Amounts        []int32 // by route
}

// ReadLedger calls fn for some blocks of a run's days, by day and block. The view
// ledger could be put in that order only by sorting every row. A block is valid only during the call.
func ReadLedger(ctx context.Context, tx pgx.Tx, run string, firstDay, lastDay int, blocks []int, fn func(*LedgerBlock) error) error {
	// ForEachRow reports the error.
	rows, _ := tx.Query(ctx, `
		select day, block, route, urgency, reserve, karma, amounts from karmasim.ledger_blocks
		where run = $1 and day between $2 and $3 and block = any($4) order by day, block`,
		run, firstDay, lastDay, blocks)
	var b LedgerBlock
	var number int
	_, err := pgx.ForEachRow(rows, []any{&b.Day, &number, &b.Route, &b.Urgency, &b.Reserve, &b.Karma, &b.Amounts}, func() error {
		if n := len(b.Route); n == 0 || min(len(b.Urgency), len(b.Reserve), len(b.Karma)) < n || int(slices.Max(b.Route)) >= len(b.Amounts) {
			return fmt.Errorf("day %d of the ledger is damaged: \"karmasim rebuild %s\" repairs it", b.Day, run)
		}
		b.FirstUser = number*BlockSize + 1
		return fn(&b)
	})
	return err
}
