//go:build unix

// Bench prints the table of docs/performance.md. It builds karmasim and times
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
)

func main() {
	shrink := flag.Int("shrink", 1, "divide the numbers of users by this, for a quick trial")
	only := flag.String("only", "", "measure only the corridor, or only cities")
	networks := flag.String("networks", "", "a `folder` with the folders sioux-falls and chicago-sketch, to use in place of generated cities of their sizes")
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
	fmt.Printf("%s/%s, %d cores, %s\n\n| What | Measured | Ratio | Target | Met |\n|---|---|---|---|---|\n", runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), runtime.Version())
	for _, row := range table {
		fmt.Println(row)
	}
}

// A row is a line of the table. A baseline has no target.
type row struct {
	what, measured, ratio, target string
	met                           bool
}

func (r row) String() string {
	verdict := ""
	if r.target != "" {
		verdict = map[bool]string{true: "yes", false: "**no**"}[r.met]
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

func measure(ctx context.Context, shrink int, only, networks string) ([]row, error) {
	dir, err := os.MkdirTemp("", "karmasim-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	b := &bench{ctx: ctx, dir: dir, binary: filepath.Join(dir, "karmasim"), million: 1_000_000 / shrink}
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "karmasim/cmd/karmasim").CombinedOutput(); err != nil {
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
