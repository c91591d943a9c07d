package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestTutorial saves the tutorial's scenario and runs its commands, both as the page has them.
func TestTutorial(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/start/corridor.md")
	if err != nil {
		t.Fatal(err)
	}
	s := newShell(t)
	for _, block := range regexp.MustCompile("(?s)```(toml|sh)\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		if block[1] == "toml" {
			if err := os.WriteFile(filepath.Join(s.dir, "town.toml"), []byte(block[2]), 0o600); err != nil {
				t.Fatal(err)
			}
			continue
		}
		for line := range strings.Lines(block[2]) {
			args, ok := strings.CutPrefix(line, "karmasim ")
			if !ok {
				t.Fatalf("%q is not a karmasim command", line)
			}
			s.run(strings.Fields(args)...)
		}
	}
	if _, err := os.Stat(filepath.Join(s.dir, "report.html")); err != nil {
		t.Errorf("the tutorial leaves no report: %v", err)
	}
	free, priced := s.summary("summary", "free"), s.summary("summary", "priced")
	if priced.Gap >= free.Gap {
		t.Errorf("the cost gap is %g with prices, want less than the %g without", priced.Gap, free.Gap)
	}
	if priced.FeltChange >= free.FeltChange {
		t.Errorf("felt discomfort is %g with prices, want less than the %g without", priced.FeltChange, free.FeltChange)
	}
}
