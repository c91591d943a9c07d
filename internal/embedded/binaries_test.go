//go:build unix

package embedded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/retry"
)

func TestUnusableBinaries(t *testing.T) {
	for name, c := range map[string]struct {
		version, cluster string
		want             []string
	}{
		"none":          {"", "", []string{binVariable, "no program named postgres", "apt install postgresql;", "dnf module install", "brew install"}},
		"too old":       {"13.9", "", []string{"version 13", "14 or later"}},
		"another major": {"17beta1", "16", []string{"version 17", "made by version 16", "apt install postgresql-16"}},
		"not Postgres":  {"unknown", "", []string{"does not tell its version"}},
	} {
		t.Run(name, func(t *testing.T) {
			bin, dir := t.TempDir(), t.TempDir()
			t.Setenv(binVariable, bin)
			if c.version != "" {
				script := fmt.Appendf(nil, "#!/bin/sh\necho 'postgres (PostgreSQL) %s'\n", c.version)
				check(t, os.WriteFile(filepath.Join(bin, "postgres"), script, 0o700))
				check(t, os.WriteFile(filepath.Join(bin, "initdb"), script, 0o700))
			}
			if c.cluster != "" {
				data := filepath.Join(dir, "postgres", "data")
				check(t, os.MkdirAll(data, 0o700))
				check(t, os.WriteFile(filepath.Join(data, "PG_VERSION"), []byte(c.cluster+"\n"), 0o600))
				must(claimAccess(filepath.Dir(data)))(t)
			}
			_, err := OpenPostgres(t.Context(), dir, zerolog.Nop())
			if !errors.Is(err, ErrNoPostgres) {
				t.Errorf("got %v, want ErrNoPostgres", err)
			}
			wantError(t, err, c.want...)
		})
	}
}

func TestDownloadRefusesWhatItDidNotAskFor(t *testing.T) {
	var requests atomic.Int32
	mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		if !strings.HasPrefix(r.URL.Path, "/altered/16.") {
			http.NotFound(w, r)
		}
	}))
	defer mirror.Close()
	for source, want := range map[string]string{
		mirror.URL + "/altered": "SHA-256 mismatch",
		mirror.URL + "/empty":   "404",
		"off":                   downloadVariable + " is off",
	} {
		t.Setenv(downloadVariable, source)
		_, err := download(t.Context(), t.TempDir(), 16, zerolog.Nop())
		wantError(t, err, want)
	}
	if got := requests.Load(); got != 2 {
		t.Errorf("the mirror got %d requests, want 2", got)
	}
}

func TestCacheIsMadeReadableButNotWritable(t *testing.T) {
	cache := t.TempDir()
	bin := filepath.Join(cache, "bin")
	check(t, os.Mkdir(bin, 0o700))
	check(t, os.WriteFile(filepath.Join(bin, "postgres"), nil, 0o700))
	check(t, os.WriteFile(filepath.Join(bin, "notes"), nil, 0o600))
	check(t, makeReadable(cache))
	wantMode(t, bin, 0o755)
	wantMode(t, filepath.Join(bin, "postgres"), 0o755)
	wantMode(t, filepath.Join(bin, "notes"), 0o644)
}

func TestADownloadThatCannotRunNamesTheCause(t *testing.T) {
	for name, c := range map[string]struct{ program, want string }{
		"old glibc": {"#!/bin/sh\necho 'libc.so.6: version GLIBC_2.36 not found' >&2; exit 1", "GLIBC_2.36 not found"},
		"no loader": {"#!/no/such/loader", "dynamic loader"},
		"killed":    {"#!/bin/sh\nkill -KILL $$", "signal: killed"},
	} {
		t.Run(name, func(t *testing.T) {
			bin := t.TempDir()
			for _, program := range []string{"postgres", "initdb"} {
				check(t, os.WriteFile(filepath.Join(bin, program), []byte(c.program+"\n"), 0o700))
			}
			wantError(t, checkDownloaded(t.Context(), bin, 0), c.want, "glibc 2.36", "macOS 15")
		})
	}
}

func TestTheDialLimitLeavesOutTheLookUp(t *testing.T) {
	const limit = time.Millisecond
	slow := &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, _, _ string) (net.Conn, error) {
		return nil, cmp.Or(retry.Pause(ctx, 10*limit), errors.New("the look-up ran to its end"))
	}}
	_, err := dialer(slow, limit)(t.Context(), "tcp", "mirror.invalid.:443")
	wantError(t, err, "the look-up ran to its end")
}
