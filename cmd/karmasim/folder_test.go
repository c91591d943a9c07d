//go:build unix

package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"karmasim/test/servertest"
)

func TestLongADataFolderOpensWithoutItsEmptyFolders(t *testing.T) {
	t.Parallel()
	s := newShell(t).withCluster()
	s.run("run", "--users", "10", "--days", "2")
	var folders []string
	servertest.Must(t,
		filepath.WalkDir(filepath.Join(s.dir, "karmasim-data"), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				folders = append(folders, path)
			}
			return err
		}))
	var removed []string
	for _, folder := range slices.Backward(folders) {
		if os.Remove(folder) == nil { // which fails unless it is empty
			removed = append(removed, filepath.Base(folder))
		}
	}
	if !slices.Contains(removed, "pg_notify") {
		t.Fatalf("pg_notify is not among the empty folders %v", removed)
	}
	s.run("resume", "paper", "--days", "3")
	s.run("sql", "--write", "checkpoint") // which reads several of them
	if got := s.value("select count(*) from ledger"); got != "30" {
		t.Errorf("the ledger has %s rows, want 30", got)
	}
}

func TestLongAStudyHasMoreRunsThanItMayOpenFiles(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	writeStudy(t, filepath.Join(s.dir, "many.toml"), "replications = 80\n[set]\nusers = 5\ndays = 1\n")
	p := s.command()
	limited := exec.Command("sh", "-c", "ulimit -n 72 && exec karmasim study many.toml --engines 2")
	p.Path, p.Args = limited.Path, limited.Args
	p.Env = append(p.Env, "KARMASIM_PG_BIN="+t.TempDir()) // the log alone is faster
	s.wait(s.launch(p))
	if got := strings.Count(s.run("runs"), ",finished,"); got != 80 {
		t.Errorf("%d runs finished, want 80", got)
	}
}
