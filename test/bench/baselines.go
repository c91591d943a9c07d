//go:build unix

package main

import (
	"cmp"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/agents"
	"karmasim/pkg/scenario"
)

func (b *bench) baselines() error {
	// A machine's speed drifts, so Sweeps and the run that it is compared with alternate, and the medians count.
	var plain []timing
	for range 3 {
		t, _, err := b.runAfresh(b.million, 200, "--detail=days")
		if err != nil {
			return err
		}
		plain = append(plain, sweeps(b.million/100, 200))
		b.repeats = append(b.repeats, t)
	}
	byTime := func(a, b timing) int { return cmp.Compare(a.took, b.took) }
	b.sweeps = slices.SortedFunc(slices.Values(plain), byTime)[1]
	b.days = slices.SortedFunc(slices.Values(b.repeats), byTime)[1]
	b.add(row{what: "*Sweeps*, 10⁴ users × 200 days", measured: b.sweeps.String()})
	b.floor = floor(b.million, 200)
	b.add(row{what: "*Floor*, 10⁶ users × 200 days", measured: b.floor.String()})
	return nil
}

// sweeps simulates the paper's study by best-response dynamics, on one thread: travellers
// start on the cheapest route and switch one after another until none moves.
func sweeps(users, days int) timing {
	began, sc := time.Now(), scenario.Paper()
	net, prices, p := sc.Network(), sc.Prices(), sc.Population
	karma := agents.DrawKarma(sc.Seed, users, p.InitialKarma.Min, p.InitialKarma.Max)
	reserve := agents.Population{Rank: agents.DrawRanks(sc.Seed, users)}.Reserves(prices)
	travels := make([]uint8, users)
	urgency := make([]float32, users)
	route := make([]int, users)

	// What a traveller on each route sees is worked out only when the flows have changed.
	flows := make([]int, len(net))
	own := make([]float64, len(net))
	joined := make([]float64, len(net))
	menus, fresh := make([]*agents.Menu, len(net)), make([]bool, len(net))
	for j := range menus {
		menus[j] = agents.NewMenu(prices, p.Horizon, p.Urgency.Expected())
	}
	load := func(j, travellers int) {
		flows[j] = travellers
		own[j] = net[j].Discomfort(float64(travellers) / float64(users))
		joined[j] = net[j].Discomfort(float64(travellers+1) / float64(users))
		clear(fresh)
	}
	cheapest := slices.Index(prices, slices.Min(prices))
	for day := 1; day <= days; day++ {
		agents.Draw{Seed: sc.Seed, Day: day, Urgency: p.Urgency, StayHome: p.StayHome}.Fill(travels, urgency, 1)
		clear(flows)
		for i := range route {
			route[i] = cheapest
			flows[cheapest] += int(travels[i])
		}
		for j, n := range flows {
			load(j, n)
		}
		for sweep, moved := 0, true; moved && sweep < 300; sweep++ { // a few days cycle
			moved = false
			for i, j := range route {
				if travels[i] == 0 {
					continue
				}
				if !fresh[j] {
					own[j], joined[j] = joined[j], own[j]
					menus[j].Show(joined)
					own[j], joined[j] = joined[j], own[j]
					fresh[j] = true
				}
				best, regret := menus[j].Best(int(karma[i]), int(reserve[i]), float64(urgency[i]), j)
				if regret > 1e-12 {
					load(j, flows[j]-1)
					load(best, flows[best]+1)
					route[i], moved = best, true
				}
			}
		}
		for i, j := range route {
			karma[i] -= int32(travels[i]) * int32(prices[j])
		}
	}
	return timing{took: time.Since(began), userDays: users * days}
}

// floor times a lower bound for any simulation: on all cores, it only draws each user's day and updates their
// Karma.
func floor(users, days int) timing {
	began := time.Now()
	p := scenario.Paper().Population
	parts := runtime.GOMAXPROCS(0)
	var wg sync.WaitGroup
	for part := range parts {
		wg.Go(func() {
			n := users / parts
			karma := make([]int32, n)
			travels := make([]uint8, n)
			urgency := make([]float32, n)
			for day := range days {
				draw := agents.Draw{Seed: int64(part), Day: day, Urgency: p.Urgency, StayHome: p.StayHome}
				draw.Fill(travels, urgency, 1)
				for i, s := range urgency {
					karma[i] += int32(travels[i]) * (1 - 2*int32(s))
				}
			}
		})
	}
	wg.Wait()
	return timing{took: time.Since(began), userDays: users * days}
}

// copyRows stores a row for each user-day, by binary COPY, in the same Postgres that karmasim uses.
func (f *folder) copyRows() error {
	users, days := f.million, 5
	_, err := f.db.Exec(f.ctx, `create table plain (run int, user_id int, day int, route smallint, urgency real,
		reserve int, karma_before int, amount int, primary key (run, user_id, day))`)
	began := time.Now()
	for day := 0; day < days && err == nil; day++ {
		columns := []string{"run", "user_id", "day", "route", "urgency", "reserve", "karma_before", "amount"}
		rows := pgx.CopyFromSlice(users, func(i int) ([]any, error) {
			urgency, reserve, karma := float32(i%200)/100, int32(i%80), int32(i%400)
			return []any{int32(1), int32(i), int32(day), int16(i % 5), urgency, reserve, karma, int32(-13)}, nil
		})
		_, err = f.db.CopyFrom(f.ctx, pgx.Identifier{"plain"}, columns, rows)
	}
	f.rows = timing{took: time.Since(began), userDays: users * days}
	if err == nil {
		f.add(row{what: "*Rows*, 10⁶ users × 5 days", measured: f.rows.String()})
	}
	return err
}
