package store

import (
	"context"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/view"
	"karmasim/pkg/events"
)

// BlockSize is the number of users, or of pairs' credits, in a stored row. The views have the same number.
const BlockSize = 288

func blocks(users int) int { return (users + BlockSize - 1) / BlockSize }

// block returns the part of a column that belongs to block b. That of a nil column is nil.
func block[T any](column []T, b int) []T {
	return column[min(b*BlockSize, len(column)):min((b+1)*BlockSize, len(column))]
}

// fromOne turns positions, which count from 0, into the numbers of the views.
func fromOne(positions []int32) []int32 {
	numbers := make([]int32, len(positions))
	for i, position := range positions {
		numbers[i] = position + 1
	}
	return numbers
}

func userBlocks(p *part, add addRow) {
	if p.Population == nil {
		return
	}
	users := p.Population.Population
	tolled := view.CurrencyOf(p.scenario.Mechanism).Tolls
	for b := range blocks(len(users.Karma)) {
		var groups []string
		for _, g := range block(users.Group, b) {
			groups = append(groups, p.scenario.Groups[g].Name)
		}
		pairs := orNull(users.Pair != nil, fromOne(block(users.Pair, b)))
		add(b, block(users.Karma, b), tolled, block(users.Labels, b), pairs, groups)
	}
}

// addLedger finds the run's partition, or makes it for a new run. All days have decisions for the same number of users.
func addLedger(ctx context.Context, tx pgx.Tx, p *part) error {
	if p.Started != nil && p.Started.Detail == events.DetailLedger {
		if err := placeLedger(ctx, tx, p.run, p.Population.Users*p.Status.Days); err != nil {
			return err
		}
	}
	err := tx.QueryRow(ctx, `
		select case when detail = $2 then `+partitionOfRun+` else '' end from karmasim.run_rows where run = $1`,
		p.run, events.DetailLedger).Scan(&p.partition)
	if err != nil || p.partition == "" || len(p.Days) == 0 {
		return err
	}
	days, into := p.Days, p.partition+` (run, day, block, `+ledgerColumns+`)`
	perDay := blocks(len(days[0].Decisions.Urgency))
	return copyRows(ctx, tx, into, len(days)*perDay, func(w *copyBuffer, i int) {
		day, b := days[i/perDay], i%perDay
		w.row(13)
		w.text(p.run)
		w.int(day.Day)
		w.int(b)
		w.ledgerBlock(day, b)
	})
}

const ledgerColumns = `urgency, karma, reserve, same_reserve, small_reserve,
	amounts, received, small_received, route, route_high`

// ledgerBlock writes the ledgerColumns of one block. Two rows fit in a page only with at most 13 bytes
// a user. So where each user has an amount of their own, amounts and reserves take their smallest form.
func (w *copyBuffer) ledgerBlock(day *events.DayClosed, b int) {
	d := day.Decisions
	hasKarma := !view.CurrencyOf(day.Mechanism).Tolls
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
