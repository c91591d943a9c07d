package analysis

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
)

// ErrNoUser is wrapped by the error for a user that a run does not have.
var ErrNoUser = errors.New("no such user")

const sampleBlocks = 4

// An Entry is a row of the view ledger. Under money, its reserve and Karma are 0.
type Entry struct {
	Day, User   int
	Route       int // or in a city the path; from 1, and 0 is at home
	Urgency     float64
	Reserve     int
	KarmaBefore int
	Amount      int
	KarmaAfter  int
}

// A User is one person's part in a run.
type User struct {
	ID           int
	Label        string
	InitialKarma int
	Entries      []Entry // by day; none if the run has no ledger
}

// History reads all of a user's days. Users count from 1.
func History(ctx context.Context, db *store.Store, run string, user int) (*User, error) {
	u := &User{ID: user}
	err := snapshot(ctx, db, run, func(tx pgx.Tx) error {
		var users int
		if err := tx.QueryRow(ctx, `select users from runs where run = $1`, run).Scan(&users); err != nil {
			return err
		}
		if user < 1 || user > users {
			return fmt.Errorf("%w: %d; run %q has users 1 to %d", ErrNoUser, user, run, users)
		}
		// The view users has no index on a user, so these go to the blocks beneath.
		block, slot := (user-1)/store.BlockSize, (user-1)%store.BlockSize+1
		err := tx.QueryRow(ctx, `
			select coalesce(label[$3], $4), case when tolled then 0 else karma[$3] end from karmasim.user_blocks where run = $1 and block = $2`,
			run, block, slot, fmt.Sprint(user)).Scan(&u.Label, &u.InitialKarma)
		if err != nil {
			return err
		}
		u.Entries, err = collect(ctx, tx, pgx.RowToStructByPos[Entry], `
			select day, $4::integer, get_byte(route, $3 - 1) + 256 * coalesce(get_byte(route_high, $3 - 1), 0), urgency[$3]::float8,
			       coalesce(reserve[$3], same_reserve, small_reserve[$3], 0), coalesce(karma[$3], 0), amount, coalesce(karma[$3] + amount, 0)
			from karmasim.ledger_blocks, coalesce(amounts[get_byte(route, $3 - 1)], small_received[$3], received[$3]) amount
			where run = $1 and block = $2 order by day`, run, block, slot, user)
		return err
	})
	if err != nil {
		return nil, err
	}
	return u, nil
}

// Sample reads the last days of a fixed sample of users, by day and user. It is
// everyone up to 1,152 users, and otherwise four evenly spread blocks of 288.
func Sample(ctx context.Context, db *store.Store, r *Run, days int) (entries []Entry, err error) {
	blocks := evenBlocks(r.Users, sampleBlocks)
	err = snapshot(ctx, db, r.Name, func(tx pgx.Tx) error {
		return store.ReadLedger(ctx, tx, r.Name, len(r.Days)-days+1, len(r.Days), blocks, func(b *store.LedgerBlock) error {
			for i := range b.Users() {
				karma, amount := int(b.Karma[i]), b.AmountOf(i)
				after := 0
				if b.HasKarma {
					after = karma + amount
				}
				entries = append(entries, Entry{
					Day: b.Day, User: b.FirstUser + i, Route: b.RouteOf(i), Urgency: float64(b.Urgency[i]), Reserve: int(b.Reserve[i]),
					KarmaBefore: karma, Amount: amount, KarmaAfter: after,
				})
			}
			return nil
		})
	})
	return entries, err
}
