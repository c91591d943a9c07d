package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"karmasim/test/servertest"
)

// This test replaces the standard streams, so it must not be parallel.
func TestUsersTextCannotCommandTheTerminal(t *testing.T) {
	const name = "a\x1b[2J\u009bb"
	inFormat := func(format string) *console {
		return &console{format: choice{value: format}, level: choice{value: "info"}}
	}
	logIn := func(format string) {
		logger := inFormat(format).logger()
		logger.Warn().Err(errors.New(name)).Str("link", name).Strs("links", []string{name}).Msg(name)
	}
	for what, print := range map[string]func(){
		"a sentence":    func() { printWrapped("- ", name) },
		"a result":      func() { _ = new(app).printDone(nil, "Deleted %s", name) },
		"a status":      func() { fmt.Fprintln(inFormat("text"), name) },
		"an error":      func() { inFormat("text").fail(errors.New(name)) },
		"a log":         func() { logIn("text") },
		"a log as JSON": func() { logIn("json") },
	} {
		file, err := os.Create(filepath.Join(t.TempDir(), "output"))
		servertest.Must(t, err)
		stdout, stderr := os.Stdout, os.Stderr
		os.Stdout, os.Stderr = file, file
		print()
		os.Stdout, os.Stderr = stdout, stderr
		servertest.Must(t, file.Close())
		got, err := os.ReadFile(file.Name())
		servertest.Must(t, err)
		if strings.ContainsAny(string(got), "\x1b\u009b") || !strings.Contains(string(got), `a\u001b[2J\u009bb`) {
			t.Errorf("%s is printed as %q", what, got)
		}
	}
}
