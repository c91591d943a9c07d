package compat

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/internal/workspace"
	"karmasim/pkg/events"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func save(t *testing.T, path string, data []byte) string {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, data, 0o644))
	return path
}

// A rig is a data folder and a database, opened as a command opens them.
type rig struct {
	ctx      context.Context
	log      *eventlog.Log
	db       *store.Store
	engine   *engine.Engine
	recorder *recorder.Recorder
	close    func()
}

func open(t *testing.T, data, postgres string) *rig {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // a live run would wait for lost demand for ever
	t.Cleanup(cancel)
	w := &workspace.Workspace{Data: data, Postgres: postgres, Logger: zerolog.Nop(), Replicas: 1}
	t.Cleanup(w.Close)
	log, err := w.Log(ctx)
	must(t, err)
	db, err := w.Store(ctx)
	must(t, err)
	return &rig{ctx, log, db, engine.New(log, w.Logger, 1), recorder.New(log, db, w.Logger), w.Close}
}

func (r *rig) info(t *testing.T, run string) eventlog.Info {
	t.Helper()
	info, err := r.log.Info(r.ctx, run)
	must(t, err)
	return info
}

func (r *rig) runs(t *testing.T) []string {
	t.Helper()
	runs, err := r.log.Runs(r.ctx)
	must(t, err)
	return runs
}

// serve works on the queue until a run has reached a day.
func (r *rig) serve(t *testing.T, run string, day int) {
	t.Helper()
	ctx, stop := context.WithCancel(r.ctx)
	defer stop()
	must(t, r.engine.Serve(ctx, 2, func(name string, closed *events.DayClosed) {
		if name == run && closed.Day == day {
			stop()
		}
	}))
	must(t, r.ctx.Err())
}

func (r *rig) eventLines(t *testing.T, run string) []byte {
	t.Helper()
	var lines bytes.Buffer
	must(t, r.log.Read(r.ctx, run, 0, func(e eventlog.Entry) error { return events.WriteLines(&lines, e.Event) }))
	return lines.Bytes()
}

// demandLines returns what get has for some days.
func demandLines(t *testing.T, first, last int, get func(day int) (*events.DemandGiven, error)) []byte {
	t.Helper()
	var lines bytes.Buffer
	for day := first; day <= last; day++ {
		demand, err := get(day)
		if must(t, err); demand == nil {
			t.Fatalf("day %d has no demand", day)
		}
		must(t, events.WriteLines(&lines, demand))
	}
	return lines.Bytes()
}

// viewLines returns a view's rows as JSON Lines, in the order of the columns that identify them.
func (r *rig) viewLines(t *testing.T, view string) []byte {
	t.Helper()
	conn, err := r.db.Pool().Acquire(r.ctx)
	must(t, err)
	defer conn.Release()
	_, err = conn.Exec(r.ctx, `set timezone = 'UTC'`)
	must(t, err)
	rows, _ := conn.Query(r.ctx, `select j::text from (select to_jsonb(v) as j from `+view+` v) s
		order by j->>'run' collate "C", j->>'study' collate "C", j->'cell', j->'day', j->'user_id', j->'pair', j->'route', j->'link', j->'node', j->>'cause', j->>'user_group' collate "C"`)
	lines, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(t, err)
	return []byte(strings.Join(lines, "\n") + "\n")
}

// checkLines compares JSON Lines with a recorded file, in the keys that the file has.
func checkLines(t *testing.T, path string, lines []byte) {
	t.Helper()
	want, got := parseLines(t, read(t, path)), parseLines(t, lines)
	if len(got) != len(want) || len(want) == 0 {
		t.Errorf("%s has %d lines, and now there are %d", path, len(want), len(got))
		return
	}
	for i := range want {
		delete(want[i], "format") // lines are printed in the newest
		if d := difference(want[i], got[i]); d != "" {
			t.Errorf("%s:%d: %s", path, i+1, d)
			return
		}
	}
}

func parseLines(t *testing.T, data []byte) (lines []map[string]any) {
	t.Helper()
	in := json.NewDecoder(bytes.NewReader(data))
	for in.UseNumber(); in.More(); {
		var line map[string]any
		must(t, in.Decode(&line))
		lines = append(lines, line)
	}
	return lines
}

// difference names something of want that got lacks, or returns "".
func difference(want, got any) string {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for key, value := range want {
			now, ok := object[key]
			if !ok {
				return key + " is gone"
			}
			if d := difference(value, now); d != "" {
				return key + ": " + d
			}
		}
		return ""
	case []any:
		if list, ok := got.([]any); ok && slices.EqualFunc(want, list, func(a, b any) bool { return difference(a, b) == "" }) {
			return ""
		}
	default:
		if want == got {
			return ""
		}
	}
	return fmt.Sprintf("%v has become %v", want, got)
}
