package store

import (
	"context"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// BlockSize is the number of users, or of pairs' credits, in a stored row. The views have the same number.
const BlockSize = 288

func blocks(users int) int { return (users + BlockSize - 1) / BlockSize }

// block returns the part of a column that belongs to block b.
func block[T any](column []T, b int) []T {
	return column[b*BlockSize : min((b+1)*BlockSize, len(column))]
}

// fromOne turns positions, which count from 0, into the numbers of the views.
func fromOne(positions []int32) []int32 {
	numbers := make([]int32, len(positions))
	for i, position := range positions {
		numbers[i] = position + 1
	}
	return numbers
}

func addUsers(ctx context.Context, tx pgx.Tx, run string, sc scenario.Scenario, p agents.Population) error {
	const into = `karmasim.user_blocks (run, block, karma, tolled, label, pair, user_group)`
	return copyRows(ctx, tx, into, blocks(len(p.Karma)), func(w *copyBuffer, b int) {
		w.row(7)
		w.text(run)
		w.int(b)
		w.ints(block(p.Karma, b), 1)
		w.bool(sc.Mechanism == scenario.Money)
		if w.given(p.Labels != nil) {
			w.texts(block(p.Labels, b))
		}
		if w.given(p.Pair != nil) {
			w.ints(fromOne(block(p.Pair, b)), 1)
		}
		if w.given(p.Group != nil) {
			names := make([]string, 0, BlockSize)
			for _, g := range block(p.Group, b) {
				names = append(names, sc.Groups[g].Name)
			}
			w.texts(names)
		}
	})
}

// addLedger takes days that all have decisions for the same number of users.
func addLedger(ctx context.Context, tx pgx.Tx, partition, run string, days []*events.DayClosed) error {
	perDay := blocks(len(days[0].Decisions.Urgency))
	return copyRows(ctx, tx, partition+` (run, day, block, `+ledgerColumns+`)`, len(days)*perDay, func(w *copyBuffer, i int) {
		day, b := days[i/perDay], i%perDay
		w.row(13)
		w.text(run)
		w.int(day.Day)
		w.int(b)
		w.ledgerBlock(day, b)
	})
}

const ledgerColumns = `urgency, karma, reserve, same_reserve, small_reserve, amounts, received, small_received, route, route_high`

// ledgerBlock writes the ledgerColumns of one block. Two rows fit in a page only with at most 13 bytes
// a user. So where each user has an amount of their own, amounts and reserves take their smallest form.
func (w *copyBuffer) ledgerBlock(day *events.DayClosed, b int) {
	d, hasKarma := day.Decisions, day.Mechanism != scenario.Money
	w.reals(block(d.Urgency, b))
	if w.given(hasKarma) {
		w.ints(block(d.Karma, b), 1)
	}

	reserve, ownAmounts := block(d.Reserve, b), d.Received != nil
	same := hasKarma && ownAmounts && slices.Min(reserve) == slices.Max(reserve)
	small := hasKarma && ownAmounts && !same && fitsInt16(reserve)
	if w.given(hasKarma && !same && !small) {
		w.ints(reserve, 1)
	}
	if w.given(same) {
		w.int(int(reserve[0]))
	}
	if w.given(small) {
		w.smallInts(reserve)
	}

	small = ownAmounts && fitsInt16(block(d.Received, b))
	if w.given(!ownAmounts) {
		w.ints(d.Amounts, 0)
	}
	if w.given(ownAmounts && !small) {
		w.ints(block(d.Received, b), 1)
	}
	if w.given(small) {
		w.smallInts(block(d.Received, b))
	}

	if d.Path == nil {
		w.bytes(block(d.Route, b))
		w.null()
		return
	}
	var low, high [BlockSize]byte
	paths := block(d.Path, b)
	for i, path := range paths {
		low[i], high[i] = byte(path), byte(path>>8)
	}
	w.bytes(low[:len(paths)])
	if w.given(slices.Max(paths) > math.MaxUint8) {
		w.bytes(high[:len(paths)])
	}
}

func fitsInt16(values []int32) bool {
	return slices.Min(values) >= math.MinInt16 && slices.Max(values) <= math.MaxInt16
}
