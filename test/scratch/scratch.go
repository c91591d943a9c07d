// Package scratch runs the tests of a package that write many files and wait often, as those of servers do.
// It imports nothing of karmasim, so that the tests of any package can use it.
package scratch

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"runtime/debug"
	"strings"
	"testing"
)

// parallel is how many tests run at once, unless -parallel is given. It is more than the cores, since tests wait.
const parallel = "8"

// Run runs the tests and returns the exit code. Their temporary files go into one folder, which is in
// memory if possible, where calls of fsync cost nothing. Run calls stop before it removes that folder.
func Run(m *testing.M, stop ...func() error) int {
	code, err := run(m, stop)
	if err != nil {
		fmt.Fprintln(os.Stderr, "scratch:", err)
		return 1
	}
	return code
}

func run(m *testing.M, stops []func() error) (code int, err error) {
	if err := setFlags(); err != nil {
		return 0, err
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400) // the heaps of tests are small, so that the default collects very often
	}
	dir, err := os.MkdirTemp(memoryFolder(), "karmasim-test-")
	if err != nil {
		return 0, err
	}
	// Postgres runs under another account if the tests run as root.
	err = errors.Join(os.Setenv("TMPDIR", dir), os.Chmod(dir, 0o711))
	if err == nil {
		code = m.Run()
	}
	for _, stop := range stops {
		err = errors.Join(err, stop())
	}
	return code, errors.Join(err, os.RemoveAll(dir))
}

// setFlags leaves out the tests named TestLong…, unless KARMASIM_LONG is set or flags choose the tests.
// It also sets the default of -parallel.
func setFlags() error {
	if err := flag.Set("test.parallel", parallel); err != nil {
		return err
	}
	flag.Parse()
	chosen := flag.Lookup("test.run").Value.String() + flag.Lookup("test.skip").Value.String()
	if chosen != "" || os.Getenv("KARMASIM_LONG") != "" {
		return nil
	}
	return flag.Set("test.skip", "^TestLong")
}

// memoryFolder returns Linux's folder in memory, or "" for the usual temporary folder. It respects TMPDIR,
// and passes over a folder that is small or forbids programs, as a container's usually does.
func memoryFolder() string {
	mounts, _ := os.ReadFile("/proc/mounts") // other systems have none
	mount := regexp.MustCompile(`(?m) /dev/shm tmpfs rw.*$`).FindString(string(mounts))
	small := regexp.MustCompile(`size=([1-3]?\d{1,6})k`) // below 4 GB
	if os.Getenv("TMPDIR") != "" || mount == "" || strings.Contains(mount, "noexec") || small.MatchString(mount) {
		return ""
	}
	return "/dev/shm"
}
