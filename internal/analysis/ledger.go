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
		var users, days int
		err := tx.QueryRow(ctx, `select users, days_done from runs where run = $1`, run).Scan(&users, &days)
		if err != nil {
			return err
		}
		if user < 1 || user > users {
			return fmt.Errorf("%w: %d; run %q has users 1 to %d", ErrNoUser, user, run, users)
		}
		stored, err := readUser(ctx, tx, run, user)
		if err != nil {
			return err
		}
		u.Label, u.InitialKarma, u.Entries = stored.Label, stored.InitialKarma, []Entry{}
		return store.ReadLedger(ctx, tx, run, 1, days, []int{store.BlockOf(user)}, func(b *store.LedgerBlock) error {
			if i := user - b.FirstUser; i < b.Users() {
				u.Entries = append(u.Entries, entryOf(b, i))
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	return u, nil
}

// readUser returns pgx.ErrNoRows for a user that the run does not have.
func readUser(ctx context.Context, tx pgx.Tx, run string, user int) (found store.User, err error) {
	err = store.ReadUsers(ctx, tx, run, []int{store.BlockOf(user)}, func(u store.User) error {
		if u.ID == user {
			found = u
		}
		return nil
	})
	if err == nil && found.ID == 0 {
		err = pgx.ErrNoRows
	}
	return found, err
}

func entryOf(b *store.LedgerBlock, i int) Entry {
	e := Entry{
		Day: b.Day, User: b.FirstUser + i, Route: b.RouteOf(i), Urgency: float64(b.Urgency[i]),
		Reserve: int(b.Reserve[i]), KarmaBefore: int(b.Karma[i]), Amount: b.AmountOf(i),
	}
	if b.HasKarma {
		e.KarmaAfter = e.KarmaBefore + e.Amount
	}
	return e
}

// Sample reads the last days of a fixed sample of users, by day and user. It is
// everyone up to 1,152 users, and otherwise four evenly spread blocks of 288.
func Sample(ctx context.Context, db *store.Store, r *Run, days int) (entries []Entry, err error) {
	blocks := evenBlocks(r.Users, sampleBlocks)
	err = snapshot(ctx, db, r.Name, func(tx pgx.Tx) error {
		last := len(r.Days)
		return store.ReadLedger(ctx, tx, r.Name, last-days+1, last, blocks, func(b *store.LedgerBlock) error {
			for i := range b.Users() {
				entries = append(entries, entryOf(b, i))
			}
			return nil
		})
	})
	return entries, err
}
