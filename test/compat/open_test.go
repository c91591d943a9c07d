package compat

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/audit"
	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/test/servertest"
)

func eachSample(t *testing.T, test func(t *testing.T, sample string)) {
	t.Parallel()
	for _, sample := range glob(t, "testdata/format-*") {
		t.Run(filepath.Base(sample), func(t *testing.T) { test(t, sample) })
	}
}

func TestStoredRunsOpenAndGoOn(t *testing.T) {
	eachSample(t, func(t *testing.T, sample string) {
		r := open(t, unpack(t, sample), restore(t, sample))
		r.checkViews(t, sample)
		before := map[string]eventlog.Info{}
		for _, path := range glob(t, sample+"/events/*.jsonl") {
			run := stem(path)
			checkLines(t, path, r.eventLines(t, run))
			r.verify(t, run)
			before[run] = r.info(t, run)
		}
		if runs := r.runs(t); len(runs) != len(before) {
			t.Fatalf("%d runs were stored, and the list has %v", len(before), runs)
		}

		r.serve(t, "queued", before["queued"].Status.Days)
		var all sync.WaitGroup // most of the time is spent waiting for the disk
		for run, was := range before {
			all.Go(func() { t.Run(run, func(t *testing.T) { r.resumeAndFork(t, run, was) }) })
		}
		all.Wait()
		checkLines(t, sample+"/inbox.jsonl", demandLines(t, firstEarlyDay, lastEarlyDay, func(day int) (*events.DemandGiven, error) {
			return r.log.Demand(r.ctx, "live", day)
		}))
	})
}

func TestAStoredLogAloneGivesTheSameViews(t *testing.T) {
	eachSample(t, func(t *testing.T, sample string) {
		r := open(t, unpack(t, sample), servertest.Postgres(t))
		must(t, r.recorder.CatchUpAll(r.ctx))
		r.checkViews(t, sample)
	})
}

func (r *rig) resumeAndFork(t *testing.T, run string, was eventlog.Info) {
	days := max(was.Status.Days, was.DaysDone+1)
	if run != "queued" {
		resumed, err := r.engine.Resume(r.ctx, run, days)
		must(t, err)
		must(t, resumed.Advance(r.ctx))
	}
	// A run of DetailDays has a snapshot of its last day.
	fork, err := r.engine.Fork(r.ctx, run, was.DaysDone, run+"-again", func(sc scenario.Scenario) (scenario.Scenario, error) { return sc, nil })
	must(t, err)
	must(t, fork.Advance(r.ctx))
	for _, name := range []string{run, fork.Name()} {
		if done, status := r.verify(t, name), r.info(t, name).Status.Status; done != days || status != events.StatusFinished {
			t.Errorf("run %s is %s after %d of %d days", name, status, done, days)
		}
	}
}

func (r *rig) checkViews(t *testing.T, sample string) {
	t.Helper()
	for _, path := range glob(t, sample+"/views/*.jsonl") {
		checkLines(t, path, r.viewLines(t, stem(path)))
	}
}

// verify returns the number of days that it found in order. It simulates them
// again if they were made on this kind of processor.
func (r *rig) verify(t *testing.T, run string) int {
	t.Helper()
	again := r.info(t, run).Started.Arch == runtime.GOARCH
	report, err := audit.Verify(r.ctx, r.log, run, audit.Options{Resimulate: again, Threads: 1, DB: r.db, CatchUp: r.recorder.CatchUp})
	must(t, err)
	must(t, report.Err())
	return report.Days
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing matches %s; error %v", pattern, err)
	}
	return paths
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), ".jsonl") }

// unpack returns a data folder with a sample's log.
func unpack(t *testing.T, sample string) string {
	t.Helper()
	data := t.TempDir()
	plain, err := gzip.NewReader(bytes.NewReader(read(t, sample+"/jetstream.tar.gz")))
	must(t, err)
	for archive := tar.NewReader(plain); ; {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return data
		}
		must(t, err)
		path := filepath.Join(data, storeFolder, entry.Name)
		if entry.Typeflag == tar.TypeDir {
			must(t, os.MkdirAll(path, 0o700))
			continue
		}
		content, err := io.ReadAll(archive)
		must(t, err)
		save(t, path, content)
	}
}

// restore returns the URL of a database with a sample's dump.
func restore(t *testing.T, sample string) string {
	t.Helper()
	url := servertest.EmptyPostgres(t)
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), string(read(t, sample+"/postgres.sql")))
	must(t, err)
	return url
}
