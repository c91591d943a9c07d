package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
)

func (c *Comparison) users(ctx context.Context, p agents.Population) error {
	return c.userRows(ctx, Difference{View: "users"}, "true", []string{"label", "initial_karma"}, func(i int) []any {
		if p.Labels == nil {
			return []any{strconv.Itoa(i + 1), p.Karma[i]}
		}
		return []any{p.Labels[i], p.Karma[i]}
	})
}

// ledger compares a day's stored blocks, which is many times faster than reading
// the view. Day 1 goes through the view, to check it and the seats of all users;
// so does a day whose blocks differ, to find the user and column.
func (c *Comparison) ledger(ctx context.Context, day *events.DayClosed) error {
	if day.Day > 1 {
		if same, err := c.sameBlocks(ctx, day); same || err != nil {
			return err
		}
	}
	d := day.Decisions
	columns := []string{"route", "urgency", "reserve", "karma_before", "amount", "karma_after"}
	return c.userRows(ctx, Difference{View: "ledger", Day: day.Day}, "day = "+strconv.Itoa(day.Day), columns, func(i int) []any {
		var route any
		if d.Route[i] != 0 {
			route = int32(d.Route[i])
		}
		amount := d.Amounts[d.Route[i]]
		return []any{route, d.Urgency[i], d.Reserve[i], d.Karma[i], amount, d.Karma[i] + amount}
	})
}

// sameBlocks compares arrays in their binary form, without decoding them.
func (c *Comparison) sameBlocks(ctx context.Context, day *events.DayClosed) (bool, error) {
	rows, _ := c.conn.Query(ctx, `
		select block, urgency, reserve, karma, amounts, route from karmasim.ledger_blocks where run = $1 and day = $2`,
		pgx.QueryResultFormats{pgx.BinaryFormatCode}, c.run, day.Day)
	defer rows.Close()
	d := day.Decisions
	seen, count := make([]bool, blocks(len(d.Route))), 0
	var stored, logged copyBuffer
	for rows.Next() {
		var b int
		if err := rows.Scan(&b, nil, nil, nil, nil, nil); err != nil {
			return false, err
		}
		if b < 0 || b >= len(seen) || seen[b] {
			return false, nil
		}
		seen[b], count, stored, logged = true, count+1, stored[:0], logged[:0]
		for _, value := range rows.RawValues()[1:] {
			stored.bytes(value)
		}
		logged.reals(block(d.Urgency, b))
		logged.ints(block(d.Reserve, b), 1)
		logged.ints(block(d.Karma, b), 1)
		logged.ints(d.Amounts, 0)
		logged.bytes(block(d.Route, b))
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

// userRows checks that a view has one row for each user, with the wanted values.
func (c *Comparison) userRows(ctx context.Context, d Difference, filter string, columns []string, want func(i int) []any) error {
	rows, _ := c.conn.Query(ctx, fmt.Sprintf(`select user_id, %s from %s where run = $1 and %s order by user_id`,
		strings.Join(columns, ", "), d.View, filter), c.run)
	defer rows.Close()
	for d.User = 1; rows.Next(); d.User++ {
		values, err := rows.Values()
		if err != nil {
			return err
		}
		if id, ok := values[0].(int32); d.User > c.row.Users || (ok && int(id) < d.User) {
			d.User, d.Stored, d.Logged = int(id), "an extra row", "no such row"
			return &d
		} else if int(id) != d.User {
			break
		}
		for k, logged := range want(d.User - 1) {
			if values[k+1] != logged {
				d.Column, d.Stored, d.Logged = columns[k], showValue(values[k+1]), showValue(logged)
				return &d
			}
		}
	}
	if err := rows.Err(); err != nil || d.User > c.row.Users {
		return err
	}
	d.Stored, d.Logged = noRow, aRow
	return &d
}

func showValue(v any) string {
	if v == nil {
		return "null"
	}
	return fmt.Sprintf("%#v", v)
}
