package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
)

// A Comparison reads a snapshot of a run's views, taken when it began, and checks
// them against the run's events. Its errors are a [*Difference] or a failure to read.
type Comparison struct {
	conn *pgx.Conn
	mark Mark

	part  part // the events that have not been compared yet
	from  int  // the first day that the part stands for
	whole wholeRun
}

// Compare begins a comparison. Add the run's events up to its mark, then call Finish.
func (s *Store) Compare(ctx context.Context, run string) (*Comparison, error) {
	conn, err := s.connect(ctx)
	if err != nil {
		return nil, err
	}
	c := &Comparison{conn: conn, from: math.MinInt32}
	c.part = part{Batch: &Batch{}, run: run, knownPaths: map[pathKey]bool{}}
	_, err = conn.Exec(ctx, `set statement_timeout = 0; begin isolation level repeatable read read only`)
	if err == nil {
		c.mark, err = scanMark(conn.QueryRow(ctx, selectMark, run))
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close ends the comparison.
func (c *Comparison) Close() { closeConn(c.conn) }

// Mark returns how far the run had been recorded when the comparison began.
func (c *Comparison) Mark() Mark { return c.mark }

// Add takes the log's next event, which must be sound. A difference may come to
// light only with a later event, but none is reported before that of an earlier day.
func (c *Comparison) Add(ctx context.Context, event events.Event) error {
	p := &c.part
	switch e := event.(type) {
	case *events.RunStarted:
		c.whole.started = e
		p.scenario, p.forkedAt = e.Scenario, e.ForkedAt
	case *events.NetworkListed:
		p.links, p.vehiclesPerUser = e.Network.Links, e.VehiclesPerUser
	case *events.StatusChanged:
		c.whole.status = *e
	case *events.DayClosed:
		// A review follows its day, so a part ends only when the next day comes.
		if len(p.Days) > 0 && p.Full() {
			if err := c.comparePart(ctx, c.whole.days); err != nil {
				return err
			}
		}
		c.whole.days = e.Day
	}
	p.Add(event)
	return nil
}

// Finish compares what is left, and looks for rows beyond the last day.
func (c *Comparison) Finish(ctx context.Context) error {
	if err := c.comparePart(ctx, math.MaxInt32); err != nil {
		return err
	}
	c.part.whole = &c.whole
	if err := c.comparePart(ctx, math.MaxInt32); err != nil { // no days are left, so this compares the run as a whole
		return err
	}
	return c.compareStudy(ctx)
}

// comparePart compares the events that have gathered with the views up to a day, and starts the next part.
func (c *Comparison) comparePart(ctx context.Context, last int) error {
	p := &c.part
	if err := p.check(); err != nil {
		return err
	}
	var first *Difference
	for _, v := range Views {
		var err error
		switch {
		case v.Name == ledgerView:
			err = c.compareLedger(ctx, v, last)
		case v.rows != nil:
			err = compareRows(ctx, c.conn, v, p, c.from, last)
		}
		d, differs := errors.AsType[*Difference](err)
		if err != nil && !differs {
			return err
		}
		if differs && (first == nil || d.Day < first.Day) {
			first = d
		}
	}
	if first != nil {
		return first
	}
	p.scenario = p.scenarioOn(math.MaxInt32)
	p.Batch, c.from = &Batch{}, last+1
	return nil
}

// compareStudy compares the run's place in a study, which is all that the views of studies add to the others.
func (c *Comparison) compareStudy(ctx context.Context) error {
	logged, err := json.Marshal(c.whole.started.Study)
	if err != nil {
		return err
	}
	d := &Difference{View: "study_runs", Column: "study", Logged: string(logged)}
	var same bool
	err = c.conn.QueryRow(ctx,
		`select s::text, s = $2 from karmasim.run_rows, coalesce(study, 'null') s where run = $1`,
		c.part.run, logged).Scan(&d.Stored, &same)
	if err != nil || same {
		return err
	}
	return d
}

// compareLedger compares each day's stored blocks, which is many times faster than reading the view. Day 1 goes
// through the view, to check it and the user index. So does a day whose blocks differ, to find the user and column.
func (c *Comparison) compareLedger(ctx context.Context, v View, last int) error {
	var withLedger []int
	for i, day := range c.part.Days {
		if day.Decisions == nil {
			continue
		}
		withLedger = append(withLedger, day.Day)
		same, err := c.sameBlocks(ctx, day)
		if err == nil && (!same || day.Day == 1) {
			oneDay := &part{Batch: &Batch{Days: c.part.Days[i : i+1]}, run: c.part.run}
			err = compareRows(ctx, c.conn, v, oneDay, day.Day, day.Day)
		}
		if err != nil {
			return err
		}
	}
	var stray *int
	err := c.conn.QueryRow(ctx, `
		select min(day) from (
			select day from karmasim.ledger_blocks
			where run = $1 and day between $2::bigint and $3 and day <> all(coalesce($4::integer[], '{}')) offset 0
		) b`, c.part.run, c.from, last, withLedger).Scan(&stray)
	if err != nil || stray == nil {
		return err
	}
	return &Difference{View: v.Name, Day: *stray, Stored: aRow, Logged: noRow}
}

// sameBlocks compares arrays in their binary form, without decoding them.
func (c *Comparison) sameBlocks(ctx context.Context, day *events.DayClosed) (bool, error) {
	rows, _ := c.conn.Query(ctx, `
		select block, `+ledgerColumns+` from karmasim.ledger_blocks where run = $1 and day = $2`,
		pgx.QueryResultFormats{pgx.BinaryFormatCode}, c.part.run, day.Day)
	defer rows.Close()
	total, seen := blocks(len(day.Decisions.Urgency)), map[int]bool{}
	var stored, logged copyBuffer
	for rows.Next() {
		b := int(int32(binary.BigEndian.Uint32(rows.RawValues()[0])))
		if b < 0 || b >= total || seen[b] {
			return false, nil
		}
		seen[b] = true
		stored, logged = stored[:0], logged[:0]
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
	return len(seen) == total, rows.Err()
}
