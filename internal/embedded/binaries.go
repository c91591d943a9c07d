package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/rs/zerolog"
)

const (
	binVariable = "KARMASIM_PG_BIN"
	oldestMajor = 14
)

// packageFolders are where package managers put binaries that are not on PATH.
var packageFolders = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/usr/libexec/postgresql*",
	"/usr/lib/postgresql*/bin",
	"/usr/local/pgsql/bin",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/opt/local/lib/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
	"/Library/PostgreSQL/*/bin",
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

var errCannotRun = errors.New("cannot run on this system")

// findPostgres returns a folder with postgres and initdb of the given major
// version, or of any supported one if major is 0.
func findPostgres(ctx context.Context, major int, log zerolog.Logger) (string, error) {
	if runtime.GOOS == "windows" {
		return "", fmt.Errorf("%w: karmasim cannot start one on Windows; "+
			"install PostgreSQL %d or later and give its address with --postgres URL", ErrNoPostgres, oldestMajor)
	}
	if bin := os.Getenv(binVariable); bin != "" {
		bin, err := filepath.Abs(bin)
		if err == nil {
			err = checkBinaries(ctx, bin, major)
		}
		if err != nil {
			return "", noPostgres(ctx, major, binVariable+": "+err.Error())
		}
		return bin, nil
	}
	var reasons []string
	for bin := range installedFolders(ctx) {
		if _, err := os.Stat(filepath.Join(bin, "postgres")); err != nil {
			continue
		}
		err := checkBinaries(ctx, bin, major)
		if err == nil {
			return bin, nil
		}
		if !slices.Contains(reasons, err.Error()) {
			reasons = append(reasons, err.Error())
		}
	}
	if len(reasons) == 0 {
		reasons = []string{"none is installed"}
	}
	cache, err := cacheFolder()
	var bin string
	if err == nil {
		bin, err = download(ctx, cache, major, log)
	}
	if err == nil {
		err = checkDownloaded(ctx, bin, major)
	}
	if err != nil {
		return "", noPostgres(ctx, major, strings.Join(append(reasons, err.Error()), "; "))
	}
	return bin, nil
}

func noPostgres(ctx context.Context, major int, reason string) error {
	if ctx.Err() != nil {
		return ctx.Err() // the search was cut short, so it proves nothing
	}
	debian, stream, brew := "postgresql", 16, "postgresql@17"
	if major != 0 {
		debian, brew = fmt.Sprintf("postgresql-%d", major), fmt.Sprintf("postgresql@%d", major)
		stream = major
	}
	return fmt.Errorf("%w: %s. Install it (Debian, Ubuntu: sudo apt install %s; "+
		"RHEL 8 and 9: sudo dnf module install postgresql:%d; macOS: brew install %s), "+
		"set %s to the folder of its binaries, or give --postgres URL",
		ErrNoPostgres, reason, debian, stream, brew, binVariable)
}

// installedFolders yields the folders that may hold Postgres, likeliest first.
func installedFolders(ctx context.Context) iter.Seq[string] {
	return func(yield func(string) bool) {
		if path, err := exec.LookPath("postgres"); err == nil {
			path, err = filepath.EvalSymlinks(path)
			if err == nil && !yield(filepath.Dir(path)) {
				return
			}
		}
		for _, pattern := range packageFolders {
			folders, _ := filepath.Glob(pattern) // the patterns are well formed
			for _, folder := range slices.Backward(folders) {
				if !yield(folder) {
					return
				}
			}
		}
		if out, err := exec.CommandContext(ctx, "pg_config", "--bindir").Output(); err == nil {
			yield(strings.TrimSpace(string(out)))
		}
	}
}

func checkBinaries(ctx context.Context, bin string, want int) error {
	for _, name := range []string{"postgres", "initdb"} {
		if _, err := exec.LookPath(filepath.Join(bin, name)); err != nil {
			return fmt.Errorf("%s has no program named %s", bin, name)
		}
	}
	out, err := exec.CommandContext(ctx, filepath.Join(bin, "postgres"), "--version").CombinedOutput()
	if err != nil {
		return fmt.Errorf("postgres in %s %w (%s)", bin, errCannotRun, whyNotRun(out, err))
	}
	match := versionPattern.FindSubmatch(out)
	if match == nil {
		return fmt.Errorf("postgres in %s does not tell its version (it says %q)", bin, strings.TrimSpace(string(out)))
	}
	major, _ := strconv.Atoi(string(match[1]))
	switch {
	case want != 0 && major != want:
		return fmt.Errorf("%s has version %d, but the data folder was made by version %d", bin, major, want)
	case major < oldestMajor:
		return fmt.Errorf("%s has version %d, but %d or later is needed", bin, major, oldestMajor)
	}
	return nil
}

// whyNotRun explains the failure of a program that exists. The first line of its output names a missing library.
func whyNotRun(output []byte, err error) string {
	if errors.Is(err, fs.ErrNotExist) {
		return "the dynamic loader that it was built for is missing"
	}
	if line, _, _ := strings.Cut(strings.TrimSpace(string(output)), "\n"); line != "" {
		return line
	}
	return err.Error()
}
