package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"karmasim/test/servertest"
)

func TestLongTheLibraryPageWorksFromAnotherModule(t *testing.T) {
	t.Parallel()
	clone, err := filepath.Abs("../..")
	servertest.Must(t, err)
	page, err := os.ReadFile(filepath.Join(clone, "docs", "guides", "library.md"))
	servertest.Must(t, err)
	sums, err := os.ReadFile(filepath.Join(clone, "go.sum"))
	servertest.Must(t, err)
	block := func(language string) string {
		_, rest, _ := strings.Cut(string(page), "```"+language+"\n")
		code, _, _ := strings.Cut(rest, "```")
		return code
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":  strings.Replace(block("gomod"), "../karmasim", strconv.Quote(clone), 1),
		"main.go": block("go"),
		"go.sum":  string(sums), // spares Go from asking the checksum database
	} {
		servertest.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	// Unlike "go mod tidy", -mod=mod needs only modules that karmasim's own build has put in the cache.
	run := exec.CommandContext(t.Context(), "go", "run", "-mod=mod", ".")
	run.Dir, run.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	out, err := run.CombinedOutput()
	if err != nil || !regexp.MustCompile(`day 3: \d+\.\d% above the optimum`).Match(out) {
		t.Errorf("the page's program: %v\n%s", err, out)
	}
}
