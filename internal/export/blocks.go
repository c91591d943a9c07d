package export

import (
	"context"
	"slices"
	"strconv"

	"karmasim/internal/store"
)

// The views ledger and users could be put in order only by sorting every row. So
// this file has the store read their blocks.

const queryBlocks = 512 // 2 MB of the ledger, which Postgres sorts in memory

// blocks returns the blocks that hold the selected users.
func (s *selection) blocks() []int {
	var blocks []int
	for _, r := range s.users {
		for b := store.BlockOf(r.first); b <= store.BlockOf(r.last); b++ {
			blocks = append(blocks, b)
		}
	}
	return slices.Compact(blocks)
}

func (s *selection) readLedger(ctx context.Context, emit func([][]byte) error) error {
	blocks := s.blocks()
	for _, days := range s.days.split(queryBlocks / len(blocks)) {
		for some := range slices.Chunk(blocks, queryBlocks) {
			if err := s.readLedgerPart(ctx, days, some, emit); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *selection) readLedgerPart(ctx context.Context, days span, blocks []int, emit func([][]byte) error) error {
	row, texts := make([][]byte, 9), make([][]byte, 9) // texts keeps the room of columns that are NULL in row
	row[0] = []byte(s.name)
	set := func(column int, given bool, value int) {
		row[column] = nil
		if given {
			texts[column] = strconv.AppendInt(texts[column][:0], int64(value), 10)
			row[column] = texts[column]
		}
	}
	return store.ReadLedger(ctx, s.tx, s.name, days.first, days.last, blocks, func(b *store.LedgerBlock) error {
		set(1, true, b.Day)
		for i := range b.Users() {
			user := b.FirstUser + i
			if !s.users.has(user) {
				continue
			}
			route, amount := b.RouteOf(i), b.AmountOf(i)
			set(2, true, user)
			set(3, route != 0, route)
			row[4] = strconv.AppendFloat(row[4][:0], float64(b.Urgency[i]), 'g', -1, 32)
			set(5, b.HasKarma, int(b.Reserve[i]))
			set(6, b.HasKarma, int(b.Karma[i]))
			set(7, true, amount)
			set(8, b.HasKarma, int(b.Karma[i])+amount)
			if err := emit(row); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *selection) readUsers(ctx context.Context, emit func([][]byte) error) error {
	number := func(n int) []byte { return strconv.AppendInt(nil, int64(n), 10) }
	return store.ReadUsers(ctx, s.tx, s.name, s.blocks(), func(u store.User) error {
		if !s.users.has(u.ID) {
			return nil
		}
		var karma []byte
		if u.HasKarma {
			karma = number(u.InitialKarma)
		}
		return emit([][]byte{[]byte(s.name), number(u.ID), []byte(u.Label), karma, number(u.Pair), []byte(u.Group)})
	})
}
