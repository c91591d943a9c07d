// Package embedded runs the private NATS and Postgres servers of a data folder.
//
// Any number of processes may open the same folder at once. They agree through
// file locks, which the kernel frees however a process ends, so a crash leaves
// nothing to clean by hand.
package embedded

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

const (
	// pollEvery is the pace of waits that a user sits through.
	pollEvery = 3 * time.Millisecond
	// patience bounds a wait for a server, which may be recovering from a crash.
	patience = 5 * time.Minute
	// slowAfter is when such a wait is worth a line in the log.
	slowAfter = 5 * time.Second
)

// serverFolder makes the data folder and a private one for the named server
// within it, and returns the absolute path of the latter.
func serverFolder(dataDir, name string) (string, error) {
	if dataDir == "" {
		return "", errors.New("the data folder's name is empty: give one with --data")
	}
	root, err := filepath.Abs(dataDir)
	if err == nil {
		err = os.MkdirAll(root, 0o700)
	}
	if err == nil {
		err = hideFromGit(root)
	}
	if err == nil {
		err = os.MkdirAll(filepath.Join(root, name), 0o700)
	}
	if err != nil {
		return "", fmt.Errorf("cannot use %s as the data folder: %w; choose another with --data", dataDir, err)
	}
	return filepath.Join(root, name), nil
}

// hideFromGit leaves a folder alone unless it is empty: "--data ." must not
// hide the user's own work.
func hideFromGit(root string) error {
	entries, err := os.ReadDir(root)
	if err != nil || len(entries) > 0 {
		return err
	}
	return os.WriteFile(filepath.Join(root, ".gitignore"), []byte("*\n"), 0o600)
}
