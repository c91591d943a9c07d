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

// An Entry is a row of the view ledger.
type Entry struct {
	Day, User   int
	Route       int // from 1; 0 is at home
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
			select coalesce(label[$3], $4), karma[$3] from karmasim.user_blocks where run = $1 and block = $2`,
			run, block, slot, fmt.Sprint(user)).Scan(&u.Label, &u.InitialKarma)
		if err != nil {
			return err
		}
		u.Entries, err = collect(ctx, tx, func(row pgx.CollectableRow) (Entry, error) {
			e := Entry{User: user}
			err := row.Scan(&e.Day, &e.Route, &e.Urgency, &e.Reserve, &e.KarmaBefore, &e.Amount)
			e.KarmaAfter = e.KarmaBefore + e.Amount
			return e, err
		}, `select day, get_byte(route, $3 - 1), urgency[$3]::float8, reserve[$3], karma[$3], amounts[get_byte(route, $3 - 1)]
			from karmasim.ledger_blocks where run = $1 and block = $2 order by day`, run, block, slot)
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
	total := (r.Users + store.BlockSize - 1) / store.BlockSize
	if total > sampleBlocks {
		total = r.Users / store.BlockSize // only whole blocks
	}
	blocks := make([]int, min(total, sampleBlocks))
	for i := range blocks {
		blocks[i] = (2*i + 1) * total / (2 * len(blocks))
	}
	err = snapshot(ctx, db, r.Name, func(tx pgx.Tx) error {
		return store.ReadLedger(ctx, tx, r.Name, len(r.Days)-days+1, len(r.Days), blocks, func(b *store.LedgerBlock) error {
			for i := range b.Users() {
				karma, amount := int(b.Karma[i]), b.AmountOf(i)
				entries = append(entries, Entry{
					Day: b.Day, User: b.FirstUser + i, Route: b.RouteOf(i), Urgency: float64(b.Urgency[i]), Reserve: int(b.Reserve[i]),
					KarmaBefore: karma, Amount: amount, KarmaAfter: karma + amount,
				})
			}
			return nil
		})
	})
	return entries, err
}
