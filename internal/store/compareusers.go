package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"strconv"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

func (c *Comparison) users(ctx context.Context, p agents.Population) error {
	sc := c.row.Scenario
	groups := sc.UserGroups()
	return c.table(ctx, table{
		place: Difference{View: "users"}, keys: "user_id", columns: "label, initial_karma, pair, user_group", rows: len(p.Karma),
		row: func(i int) []any {
			label, pair, group := strconv.Itoa(i+1), int32(1), groups[0].Name
			if p.Labels != nil {
				label = p.Labels[i]
			}
			if p.Pair != nil {
				pair += p.Pair[i]
			}
			if p.Group != nil {
				group = groups[p.Group[i]].Name
			}
			return []any{i + 1, label, orNull(sc.Mechanism != scenario.Money, p.Karma[i]), pair, group}
		},
	})
}

// ledger compares a day's stored blocks, which is many times faster than reading
// the view. Day 1 goes through the view, to check it and the user index;
// so does a day whose blocks differ, to find the user and column.
func (c *Comparison) ledger(ctx context.Context, day *events.DayClosed) error {
	if day.Day > 1 {
		if same, err := c.sameBlocks(ctx, day); same || err != nil {
			return err
		}
	}
	d, hasKarma := day.Decisions, day.Mechanism != scenario.Money
	return c.table(ctx, table{
		place: Difference{View: "ledger", Day: day.Day}, filter: "day = $2", args: []any{day.Day},
		keys: "user_id", columns: "route, urgency, reserve, karma_before, amount, karma_after", rows: len(d.Urgency),
		row: func(i int) []any {
			route, amount := int32(d.RouteOf(i)), d.AmountOf(i)
			return []any{
				i + 1, orNull(route != 0, route), d.Urgency[i],
				orNull(hasKarma, d.Reserve[i]), orNull(hasKarma, d.Karma[i]), amount, orNull(hasKarma, d.Karma[i]+amount),
			}
		},
	})
}

// sameBlocks compares arrays in their binary form, without decoding them.
func (c *Comparison) sameBlocks(ctx context.Context, day *events.DayClosed) (bool, error) {
	rows, _ := c.conn.Query(ctx, `
		select block, `+ledgerColumns+` from karmasim.ledger_blocks where run = $1 and day = $2`,
		pgx.QueryResultFormats{pgx.BinaryFormatCode}, c.run, day.Day)
	defer rows.Close()
	seen, count := make([]bool, blocks(len(day.Decisions.Urgency))), 0
	var stored, logged copyBuffer
	for rows.Next() {
		b := int(int32(binary.BigEndian.Uint32(rows.RawValues()[0])))
		if b < 0 || b >= len(seen) || seen[b] {
			return false, nil
		}
		seen[b], count, stored, logged = true, count+1, stored[:0], logged[:0]
		for _, value := range rows.RawValues()[1:] {
			if stored.given(value != nil) {
				stored.bytes(value)
			}
		}
		logged.ledgerBlock(day, b)
		if !bytes.Equal(stored, logged) {
			return false, nil
		}
	}
	return count == len(seen), rows.Err()
}

// strayLedger looks for ledger rows on days that the log does not have.
func (c *Comparison) strayLedger(ctx context.Context) error {
	d := &Difference{View: "ledger", Stored: aRow, Logged: noRow}
	err := c.conn.QueryRow(ctx, `
		select day from (select day from karmasim.ledger_blocks where run = $1 and (day < 1 or day > $2) offset 0) b
		order by day limit 1`, c.run, c.done).Scan(&d.Day)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	}
	if err != nil {
		return err
	}
	return d
}
