package export

import (
	"context"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
)

// The views ledger and users could be put in order only by sorting every row. So
// this file reads the blocks beneath them, and unpacks those as the views do.

const queryBlocks = 512 // 2 MB of the ledger, which Postgres sorts in memory

// blocks returns the blocks that hold the selected users.
func (s *selection) blocks() []int {
	var blocks []int
	for _, r := range s.users {
		for b := (r.first - 1) / store.BlockSize; b <= (r.last-1)/store.BlockSize; b++ {
			blocks = append(blocks, b)
		}
	}
	return slices.Compact(blocks)
}

func (s *selection) readLedger(ctx context.Context, emit func([][]byte) error) error {
	blocks := s.blocks()
	step := max(1, queryBlocks/len(blocks))
	for _, days := range s.days {
		for day := days.first; day <= days.last; day += step {
			for some := range slices.Chunk(blocks, queryBlocks) {
				if err := s.readLedgerPart(ctx, span{day, min(day+step-1, days.last)}, some, emit); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (s *selection) readLedgerPart(ctx context.Context, days span, blocks []int, emit func([][]byte) error) error {
	row, texts := make([][]byte, 9), make([][]byte, 9) // texts keeps the room of columns that are NULL in row
	row[0] = []byte(s.name)
	set := func(column int, given bool, value int) {
		if row[column] = nil; given {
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
	var (
		block          int
		tolled         bool
		karma, pairs   []int32
		labels, groups []string
	)
	rows, _ := s.tx.Query(ctx, `select block, tolled, karma, label, pair, user_group from karmasim.user_blocks where run = $1 and block = any($2) order by block`,
		pgx.QueryExecModeCacheDescribe, s.name, s.blocks()) // ForEachRow reports the error
	row := [][]byte{[]byte(s.name), nil, nil, nil, nil, nil}
	_, err := pgx.ForEachRow(rows, []any{&block, &tolled, &karma, &labels, &pairs, &groups}, func() error {
		for i, initial := range karma {
			user := block*store.BlockSize + i + 1
			if !s.users.has(user) {
				continue
			}
			row[1] = strconv.AppendInt(row[1][:0], int64(user), 10)
			if row[2] = row[1]; i < len(labels) {
				row[2] = []byte(labels[i])
			}
			if tolled {
				row[3] = nil
			} else {
				row[3] = strconv.AppendInt(row[3][:0], int64(initial), 10)
			}
			pair, group := int32(1), "all"
			if i < len(pairs) {
				pair = pairs[i]
			}
			if i < len(groups) {
				group = groups[i]
			}
			row[4], row[5] = strconv.AppendInt(row[4][:0], int64(pair), 10), append(row[5][:0], group...)
			if err := emit(row); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}
