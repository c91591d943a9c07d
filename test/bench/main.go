//go:build unix

// Bench prints the figures of docs/operation/performance.md, with their targets. It builds karmasim and times
// whole commands, each beside a baseline from the same run of the benchmark.
//
//	go run ./test/bench [-only corridor|cities] [-networks FOLDER]
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"
)

func main() {
	shrink := flag.Int("shrink", 1, "divide the numbers of users by this, for a quick trial")
	only := flag.String("only", "", "measure only the corridor, or only cities")
	networks := flag.String("networks", "", "a `folder` with the folders sioux-falls and chicago-sketch, "+
		"to use in place of generated cities of their sizes")
	flag.Parse()
	if !slices.Contains([]string{"", "corridor", "cities"}, *only) {
		fmt.Fprintf(os.Stderr, "bench: -only %q: use corridor or cities\n", *only)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	table, err := measure(ctx, min(max(*shrink, 1), 1000), *only, *networks)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
	fmt.Printf("%s/%s, %d cores, %s\n\n", runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), runtime.Version())
	fmt.Println("| What | Measured | Ratio | Target | Met |\n|---|---|---|---|---|")
	for _, row := range table {
		fmt.Println(row)
	}
}

// A row is a line of the table. A baseline has no target.
type row struct {
	what, measured, ratio, target string
	met                           bool
}

// atMost gives a row the target that a value does not exceed a bound, which is written with a unit after it.
func (r row) atMost(value, bound float64, unit string) row {
	r.target, r.met = fmt.Sprintf("≤ %v%s", bound, unit), value <= bound
	return r
}

func (r row) atLeast(value, bound float64, unit string) row {
	r.target, r.met = fmt.Sprintf("≥ %v%s", bound, unit), value >= bound
	return r
}

func (r row) String() string {
	verdict := ""
	if r.met {
		verdict = "yes"
	} else if r.target != "" {
		verdict = "**no**"
	}
	return fmt.Sprintf("| %s | %s | %s | %s | %s |", r.what, r.measured, r.ratio, r.target, verdict)
}

// A bench holds what later measurements are compared with.
type bench struct {
	ctx         context.Context
	dir, binary string
	million     int // users
	table       []row

	sweeps, floor, rows, days, ledger timing
	repeats                           []timing // of which days is the median
}

func (b *bench) add(r row) {
	fmt.Fprintln(os.Stderr, r)
	b.table = append(b.table, r)
}

// within adds a row for a time that should be at most a part of the Sweeps run.
func (b *bench) within(what string, took time.Duration, part float64) {
	ratio := took.Seconds() / b.sweeps.took.Seconds()
	r := row{what: what, measured: fmt.Sprintf("%.2f s", took.Seconds())}
	r.ratio = fmt.Sprintf("%.2f × the Sweeps run", ratio)
	b.add(r.atMost(ratio, part, " ×"))
}

// memory adds a row for a peak, in bytes, that should be at most so many gigabytes.
func (b *bench) memory(peak int64, most float64) {
	gigabytes := float64(peak) / 1e9
	r := row{what: "and the process's peak memory", measured: fmt.Sprintf("%.2f GB", gigabytes)}
	b.add(r.atMost(gigabytes, most, " GB"))
}

// slower adds a row for a run whose user-days should take at most so many times as long as those of a base.
func (b *bench) slower(what string, t, base timing, ratioFormat string, most float64) {
	ratio := base.rate() / t.rate()
	b.add(row{what: what, measured: t.String(), ratio: fmt.Sprintf(ratioFormat, ratio)}.atMost(ratio, most, " ×"))
}

func measure(ctx context.Context, shrink int, only, networks string) ([]row, error) {
	dir, err := os.MkdirTemp("", "karmasim-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	b := &bench{ctx: ctx, dir: dir, binary: filepath.Join(dir, "karmasim"), million: 1_000_000 / shrink}
	build := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "karmasim/cmd/karmasim")
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("building karmasim: %w\n%s", err, out)
	}
	cities, err := b.findCities(networks)
	if err == nil {
		err = b.baselines()
	}
	if err == nil && only != "cities" {
		err = b.corridor()
	}
	if err == nil && only != "corridor" {
		err = cities.measure()
	}
	return b.table, err
}
