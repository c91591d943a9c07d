package store

import (
	"context"
	"fmt"
	"slices"
	"strconv"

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
	if n == 0 || min(len(b.Urgency), len(b.Reserve), len(b.Karma)) < n || b.routeHigh != nil && len(b.routeHigh) < n {
		return false
	}
	return len(b.received) >= n || b.received == nil && int(slices.Max(b.route)) < len(b.amounts)
}

// ReadLedger calls fn for some blocks of a run's days, by day and block. The view
// ledger could be put in that order only by sorting every row. A block is valid only during the call.
func ReadLedger(
	ctx context.Context, tx pgx.Tx, run string, firstDay, lastDay int, blocks []int, fn func(*LedgerBlock) error,
) error {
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
	into := []any{&b.Day, &number, &b.route, &b.routeHigh, &b.Urgency,
		&b.Reserve, &sameReserve, &b.Karma, &b.amounts, &b.received}
	_, err := pgx.ForEachRow(rows, into, func() error {
		b.HasKarma = b.Karma != nil
		if !b.HasKarma {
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

// A User is a row of the view users.
type User struct {
	ID, Pair     int
	Label, Group string
	InitialKarma int // 0 unless HasKarma
	HasKarma     bool
}

// BlockOf returns the block that holds a user. Users count from 1.
func BlockOf(user int) int { return (user - 1) / BlockSize }

// ReadUsers calls fn for each user of some blocks, in order. The view users would unpack all of the run's blocks.
func ReadUsers(ctx context.Context, tx pgx.Tx, run string, blocks []int, fn func(User) error) error {
	var (
		block          int
		tolled         bool
		karma, pairs   []int
		labels, groups []string
	)
	rows, _ := tx.Query(ctx, `
		select block, tolled, karma, label, pair, user_group from karmasim.user_blocks
		where run = $1 and block = any($2) order by block`, run, blocks)
	_, err := pgx.ForEachRow(rows, []any{&block, &tolled, &karma, &labels, &pairs, &groups}, func() error {
		for i := range karma {
			u := User{
				ID: block*BlockSize + i + 1, Pair: at(pairs, i, 1), Group: at(groups, i, "all"), HasKarma: !tolled,
			}
			u.Label = at(labels, i, strconv.Itoa(u.ID))
			if u.HasKarma {
				u.InitialKarma = karma[i]
			}
			if err := fn(u); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

// at returns a column's value at a position, or a default if the block has none.
func at[T any](column []T, i int, otherwise T) T {
	if i < len(column) {
		return column[i]
	}
	return otherwise
}

// FindLabel returns the user who has a label in the population file, or [pgx.ErrNoRows].
func (s *Store) FindLabel(ctx context.Context, run, label string) (user int, err error) {
	err = s.pool.QueryRow(ctx, `select $3 * block + array_position(label, $2::text) from karmasim.user_blocks
		where run = $1 and $2 = any(label) limit 1`, run, label, BlockSize).Scan(&user)
	return user, err
}

// ReadLinkTimes returns the travel time of each link on some days of a run, by the day less firstDay.
// The view link_flows would send a row for each link and day.
func ReadLinkTimes(ctx context.Context, tx pgx.Tx, run string, firstDay, lastDay int) ([][]float64, error) {
	rows, _ := tx.Query(ctx, `
		select day, times from (
			select run, day, block, discomfort::float8[] as times from karmasim.link_blocks
			union all
			select run, day, route, array[discomfort] from karmasim.flow_rows
		) b where run = $1 and day between $2 and $3 order by day, block`, run, firstDay, lastDay)
	times := make([][]float64, lastDay-firstDay+1)
	var day int
	var block []float64
	_, err := pgx.ForEachRow(rows, []any{&day, &block}, func() error {
		times[day-firstDay] = append(times[day-firstDay], block...)
		return nil
	})
	return times, err
}
