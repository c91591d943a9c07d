package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
)

// A LedgerBlock is a stored row of the ledger: one day of up to [BlockSize] users.
// Position i in its slices and methods is the user FirstUser + i.
type LedgerBlock struct {
	Day, FirstUser int
	Urgency        []float32
	Reserve, Karma []int32 // all 0 unless HasKarma
	HasKarma       bool    // false under money

	route, routeHigh  []byte
	amounts, received []int32 // by route, or else by user
}

// Users returns the number of users in the block.
func (b *LedgerBlock) Users() int { return len(b.route) }

// RouteOf returns a user's route or path, from 1, or 0 if they stayed at home.
func (b *LedgerBlock) RouteOf(i int) int {
	if b.routeHigh != nil {
		return int(b.route[i]) | int(b.routeHigh[i])<<8
	}
	return int(b.route[i])
}

// AmountOf returns the Karma or money that a user received. Below 0 is a payment.
func (b *LedgerBlock) AmountOf(i int) int {
	if b.received != nil {
		return int(b.received[i])
	}
	return int(b.amounts[b.route[i]])
}

// complete reports whether every user has a value in each column.
func (b *LedgerBlock) complete() bool {
	n := b.Users()
	return n > 0 && min(len(b.Urgency), len(b.Reserve), len(b.Karma)) >= n && (b.routeHigh == nil || len(b.routeHigh) >= n) &&
		(len(b.received) >= n || b.received == nil && int(slices.Max(b.route)) < len(b.amounts))
}

// ReadLedger calls fn for some blocks of a run's days, by day and block. The view
// ledger could be put in that order only by sorting every row. A block is valid only during the call.
func ReadLedger(ctx context.Context, tx pgx.Tx, run string, firstDay, lastDay int, blocks []int, fn func(*LedgerBlock) error) error {
	// ForEachRow reports the error.
	rows, _ := tx.Query(ctx, `
		select day, block, route, route_high, urgency, coalesce(reserve, small_reserve::integer[]), same_reserve, karma,
		       amounts, coalesce(received, small_received::integer[])
		from karmasim.ledger_blocks
		where run = $1 and day between $2 and $3 and block = any($4) order by day, block`,
		run, firstDay, lastDay, blocks)
	var (
		b           LedgerBlock
		number      int
		sameReserve *int32
	)
	into := []any{&b.Day, &number, &b.route, &b.routeHigh, &b.Urgency, &b.Reserve, &sameReserve, &b.Karma, &b.amounts, &b.received}
	_, err := pgx.ForEachRow(rows, into, func() error {
		if b.HasKarma = b.Karma != nil; !b.HasKarma {
			b.Reserve, b.Karma = make([]int32, b.Users()), make([]int32, b.Users())
		} else if sameReserve != nil {
			b.Reserve = slices.Repeat([]int32{*sameReserve}, b.Users())
		}
		if !b.complete() {
			return fmt.Errorf("day %d of the ledger is damaged: \"karmasim rebuild %s\" repairs it", b.Day, run)
		}
		b.FirstUser = number*BlockSize + 1
		return fn(&b)
	})
	return err
}
