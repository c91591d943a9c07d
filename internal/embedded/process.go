package embedded

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// process is a Postgres program that was started here.
type process struct {
	program  string
	pid      int
	logPath  string
	logStart int64 // where its output begins in the log

	ended chan struct{}
	err   error // set before ended is closed
}

// failure returns an error with the exit status of the process and the last lines of its output.
func (p *process) failure() error {
	output, _ := os.ReadFile(p.logPath) // the exit status is still worth having without it
	output = output[min(p.logStart, int64(len(output))):]
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	lines = lines[max(0, len(lines)-6):]
	status := cmp.Or(p.err, errors.New("it was told to stop"))
	return fmt.Errorf("%s failed (%w); %s ends:\n%s",
		filepath.Base(p.program), status, p.logPath, strings.Join(lines, "\n"))
}

// openLog opens the log for appending, and returns its length.
func openLog(path string) (*os.File, int64, error) {
	flags, size := os.O_WRONLY|os.O_CREATE|os.O_APPEND, int64(0)
	if info, err := os.Stat(path); err == nil && info.Size() <= maxServerLog {
		size = info.Size()
	} else {
		flags |= os.O_TRUNC
	}
	f, err := os.OpenFile(path, flags, 0o600)
	return f, size, err
}

// postgresEnv is this process's environment, without the variables that configure Postgres or karmasim.
func postgresEnv() []string {
	env := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "PG") || strings.HasPrefix(entry, "KARMASIM_")
	})
	return append(env, "LC_ALL=C", "TZ=UTC")
}
