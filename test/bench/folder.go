//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/rs/zerolog"

	"karmasim/internal/summary"
	"karmasim/internal/workspace"
)

// A timing is how long some user-days took.
type timing struct {
	took     time.Duration
	userDays int
	gap      float64 // that the run's summary gives
}

func (t timing) rate() float64 { return float64(t.userDays) / t.took.Seconds() }

func (t timing) String() string {
	return fmt.Sprintf("%.3g million user-days/s (%.1f s)", t.rate()/1e6, t.took.Seconds())
}

// A folder is a new data folder whose Postgres is up.
type folder struct {
	*bench
	servers *workspace.Workspace
	db      *pgxpool.Pool
}

// inFolder calls step with a new folder, and removes that afterwards.
func (b *bench) inFolder(step func(*folder) error) error {
	dir, err := os.MkdirTemp(b.dir, "data")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	servers := &workspace.Workspace{Data: dir, Logger: zerolog.Nop()}
	defer servers.Close()
	db, err := servers.Store(b.ctx)
	if err != nil {
		return err
	}
	syscall.Sync() // so that the step before leaves no writing to do
	return step(&folder{b, servers, db.Pool()})
}

// karmasim returns a command's output, and the most memory that its process held.
func (b *bench) karmasim(args ...string) (out []byte, peak int64, err error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(b.ctx, b.binary, append(args, "--json")...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "KARMASIM_NATS=", "KARMASIM_POSTGRES="), &stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	if out, err = cmd.Output(); err != nil {
		return nil, 0, fmt.Errorf("karmasim %v: %w\n%s", args, err, &stderr)
	}
	peak = cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	return out, peak, nil
}

// run times a whole run, and fails if any day did not converge. With 0 users, it has the scenario's.
func (f *folder) run(users, days int, args ...string) (timing, int64, error) {
	began := time.Now()
	if users > 0 {
		args = append(args, "--users", strconv.Itoa(users))
	}
	command := []string{"run", "--data", f.servers.Data, "--days", strconv.Itoa(days)}
	out, peak, err := f.karmasim(append(command, args...)...)
	t := timing{took: time.Since(began)}
	var s summary.Summary
	if err == nil {
		err = json.Unmarshal(out, &s)
		t.userDays, t.gap = s.Users*days, s.Gap
	}
	if err == nil && (s.Days != days || s.UnconvergedDays > 0) {
		err = fmt.Errorf("karmasim run %v: %d days, of which %d did not converge", args, s.Days, s.UnconvergedDays)
	}
	return t, peak, err
}

// runAfresh is run in a folder of its own.
func (b *bench) runAfresh(users, days int, args ...string) (t timing, peak int64, err error) {
	err = b.inFolder(func(f *folder) error {
		t, peak, err = f.run(users, days, args...)
		return err
	})
	return t, peak, err
}
