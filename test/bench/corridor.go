//go:build unix

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// settled starts users with about the Karma of the steady state.
const settled = "--set=initial_karma={min=0,max=200}"

func (b *bench) corridor() error {
	var ratios []float64
	for _, t := range b.repeats {
		ratios = append(ratios, t.rate()/b.sweeps.rate())
	}
	b.add(row{
		what: "`--detail days`, 10⁶ users × 200 days", measured: b.days.String(),
		ratio: fmt.Sprintf("%.0f, %.0f and %.0f × Sweeps; %.2f × Floor",
			ratios[0], ratios[1], ratios[2], b.days.rate()/b.floor.rate()),
		target: "each ≥ 110 × Sweeps", met: slices.Min(ratios) >= 110,
	})
	for _, step := range []func(*folder) error{
		(*folder).copyRows, (*folder).withLedger, (*folder).tenMillion, (*folder).twentyRoutes, (*folder).papersStudy,
	} {
		if err := b.inFolder(step); err != nil {
			return err
		}
	}
	return nil
}

func (f *folder) withLedger() error {
	var during []time.Duration
	var err error
	ended := make(chan error, 1)
	go func() {
		var err error
		f.ledger, _, err = f.run(f.million, 50, settled)
		ended <- err
	}()
	for running := true; running; {
		select {
		case err = <-ended:
			running = false
		case <-time.After(250 * time.Millisecond):
			if took, days, _ := f.history(); days > 0 {
				during = append(during, took)
			}
		}
	}
	if err != nil {
		return err
	}
	ratio := f.ledger.rate() / f.rows.rate()
	r := row{what: "With the ledger, 10⁶ users × 50 days", measured: f.ledger.String()}
	r.ratio = fmt.Sprintf("%.1f × Rows", ratio)
	f.add(r.atLeast(ratio, 6, " × Rows"))
	return errors.Join(f.disk(f.ledger), f.queries(during))
}

// history times the query for a random user's days.
func (f *folder) history() (took time.Duration, days int64, err error) {
	const query = "select day, route, amount, karma_after from ledger where run = 'paper' and user_id = %d order by day"
	began := time.Now()
	tag, err := f.db.Exec(f.ctx, fmt.Sprintf(query, 1+rand.IntN(f.million)))
	return time.Since(began), tag.RowsAffected(), err
}

// disk measures the folder's one run.
func (f *folder) disk(run timing) error {
	var inLog, inPostgres float64
	err := filepath.WalkDir(f.servers.Data, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && strings.Contains(path, "KARMA_RUN_") {
			info, err := entry.Info()
			if err != nil {
				return err
			}
			inLog += float64(info.Size())
		}
		if errors.Is(err, fs.ErrNotExist) { // Postgres removes files as it works
			return nil
		}
		return err
	})
	err = errors.Join(err, f.db.QueryRow(f.ctx, `select sum(pg_total_relation_size(oid)) from pg_class
		where relnamespace = 'karmasim'::regnamespace and relkind = 'r'`).Scan(&inPostgres))
	log := bytesRow("Disk for a user-day in the log", inLog/float64(run.userDays), 10)
	log.met = log.met && inLog > 0 // or its files were not found
	f.add(log)
	f.add(bytesRow("and in Postgres, all tables and indexes", inPostgres/float64(run.userDays), 20))
	return err
}

func bytesRow(what string, size, most float64) row {
	return row{what: what, measured: fmt.Sprintf("%.1f bytes", size)}.atMost(size, most, "")
}

func (f *folder) queries(during []time.Duration) error {
	var after []time.Duration
	for range 21 {
		took, days, err := f.history()
		if err != nil || days != 50 {
			return errors.Join(fmt.Errorf("a user's history has %d days", days), err)
		}
		after = append(after, took)
	}
	began := time.Now()
	if _, err := f.db.Exec(f.ctx, "select sum(karma_after) from ledger where run = 'paper'"); err != nil {
		return err
	}
	scan := time.Since(began)
	report := func(what string, times []time.Duration) {
		if len(times) > 0 {
			took := median(times)
			f.add(row{
				what: what, measured: fmt.Sprintf("%.1f ms", 1000*took.Seconds()),
				ratio:  fmt.Sprintf("1/%d of a full scan (%.1f s)", scan/took, scan.Seconds()),
				target: "≤ 1/200", met: scan >= 200*took,
			})
		}
	}
	report("One user's history in that ledger", after)
	report("and while it is being recorded", during)
	return nil
}

func median(times []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

func (f *folder) tenMillion() error {
	t, peak, err := f.run(10*f.million, 10, settled)
	if err != nil {
		return err
	}
	f.slower("With the ledger, 10⁷ users × 10 days", t, f.ledger, "%.2f × the time a user-day at 10⁶", 1.5)
	f.memory(peak, 2)
	return nil
}

// twentyRoutes draws a network like the paper's, designs its prices, and starts its users as rich.
func (f *folder) twentyRoutes() error {
	r, file := rand.New(rand.NewPCG(1, 9)), filepath.Join(f.dir, "twenty.toml")
	var text []byte
	for range 20 {
		text = fmt.Appendf(text, "[[routes]]\nfree_flow = %v\ncapacity_share = %v\ncost_weight = %v\n",
			0.5+0.5*r.Float64(), (0.3+r.Float64())*0.075, 0.5+0.5*r.Float64())
	}
	if err := os.WriteFile(file, text, 0o600); err != nil {
		return err
	}
	out, _, err := f.karmasim("design", file, "--target-gap=0.0002")
	if err != nil {
		return err
	}
	var designed struct{ Prices []json.Number }
	if err := json.Unmarshal(out, &designed); err != nil {
		return err
	}
	prices := strings.ReplaceAll(strings.Trim(fmt.Sprint(designed.Prices), "[]"), " ", ",")
	t, _, err := f.run(f.million, 200, file, "--detail=days", "--prices="+prices)
	if err != nil {
		return err
	}
	f.slower("20 routes, `--detail days`, 10⁶ users × 200 days", t, f.days, "%.1f × the time of 5", 10)
	return nil
}

func (f *folder) papersStudy() error {
	f.servers.Close() // each run starts and stops both servers
	var times []time.Duration
	for i := range 5 {
		t, _, err := f.run(1000, 200, fmt.Sprint("--name=paper", i))
		if err != nil {
			return err
		}
		times = append(times, t.took)
	}
	f.within("The paper's study, servers included", median(times), 0.25)
	return nil
}
