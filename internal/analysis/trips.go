package analysis

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
	"karmasim/internal/summary"
)

// A member is a user's pair, from 1, and the position of their group.
type member struct{ pair, group int }

// A roster is the users of some blocks of the ledger.
type roster struct {
	blocks  []int
	members []member    // block after block
	start   map[int]int // where each block starts in members, by its first user
	pairs   map[int]int // the users of each pair whose trips are to be read
}

// evenBlocks returns up to so many evenly spread blocks of a run's users.
func evenBlocks(users, most int) []int {
	total := (users + store.BlockSize - 1) / store.BlockSize
	if total > most {
		total = users / store.BlockSize // only whole blocks
	}
	blocks := make([]int, min(total, most))
	for i := range blocks {
		blocks[i] = (2*i + 1) * total / (2 * len(blocks))
	}
	return blocks
}

func readRoster(ctx context.Context, db *store.Store, r *Run, blocks []int) (*roster, error) {
	people, groups := &roster{blocks: blocks, start: map[int]int{}, pairs: map[int]int{}}, r.groupPositions()
	err := snapshot(ctx, db, r.Name, func(tx pgx.Tx) error {
		return store.ReadUsers(ctx, tx, r.Name, blocks, func(u store.User) error {
			if (u.ID-1)%store.BlockSize == 0 {
				people.start[u.ID] = len(people.members)
			}
			people.members = append(people.members, member{pair: u.Pair, group: groups[u.Group]})
			people.pairs[u.Pair]++
			return nil
		})
	})
	return people, err
}

// A trip is a row of the ledger in which a user travelled.
type trip struct {
	user          int // the position in the roster
	urgency, time float64
	withTolls     float64 // urgency times time, plus toll / value of time
}

// readTrips calls fn for each trip that the users of a roster's pairs made on some days.
func readTrips(ctx context.Context, db *store.Store, r *Run, people *roster, days summary.Span, fn func(trip)) error {
	groups := r.Scenario.UserGroups()
	return snapshot(ctx, db, r.Name, func(tx pgx.Tx) error {
		times, err := store.ReadLinkTimes(ctx, tx, r.Name, days.First, days.Last)
		if err != nil {
			return err
		}
		paths, err := readPaths(ctx, tx, r.Name, slices.Collect(maps.Keys(people.pairs)))
		if err != nil {
			return err
		}
		first, last := days.First, days.Last
		return store.ReadLedger(ctx, tx, r.Name, first, last, people.blocks, func(b *store.LedgerBlock) error {
			start, today, tolled := people.start[b.FirstUser], times[b.Day-first], r.Days[b.Day-1].Currency.Tolls
			for i, m := range people.members[start:min(start+b.Users(), len(people.members))] {
				known, route := paths[m.pair], b.RouteOf(i)
				if route == 0 || known == nil {
					continue
				}
				if route > len(known) || len(known[route-1]) == 0 || int(slices.Max(known[route-1])) > len(today) {
					return fmt.Errorf("run %q has a trip on day %d along a path or link that it does not have: "+
						"rebuild it", r.Name, b.Day)
				}
				t := trip{user: start + i, urgency: float64(b.Urgency[i])}
				for _, link := range known[route-1] {
					t.time += today[link-1]
				}
				t.withTolls = t.urgency * t.time
				if tolled {
					t.withTolls -= float64(b.AmountOf(i)) / groups[m.group].ValueOfTime
				}
				fn(t)
			}
			return nil
		})
	})
}

// readPaths returns the links of some pairs' paths, by pair and by the path's number less 1.
func readPaths(ctx context.Context, tx pgx.Tx, run string, pairs []int) (map[int][][]int32, error) {
	rows, _ := tx.Query(ctx, `select pair, route, links from paths where run = $1 and pair = any($2)`,
		pgx.QueryExecModeCacheDescribe, run, pairs)
	paths := map[int][][]int32{}
	var pair, route int
	var links []int32
	_, err := pgx.ForEachRow(rows, []any{&pair, &route, &links}, func() error {
		paths[pair] = append(paths[pair], make([][]int32, max(0, route-len(paths[pair])))...)
		paths[pair][route-1] = slices.Clone(links)
		return nil
	})
	return paths, err
}
