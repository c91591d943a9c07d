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
	// pollEvery is the polling interval while a command waits for a server. It is short because a user is waiting too.
	pollEvery = 3 * time.Millisecond
	// serverTimeout limits a wait for a server. It is long enough for recovery from a crash.
	serverTimeout = 5 * time.Minute
	// logWaitAfter is how long such a wait lasts before the user is told of it.
	logWaitAfter = 5 * time.Second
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

// hideFromGit writes a .gitignore into a folder, but only into an empty one: "--data ." must not hide the user's
// own work.
func hideFromGit(root string) error {
	entries, err := os.ReadDir(root)
	if err != nil || len(entries) > 0 {
		return err
	}
	return os.WriteFile(filepath.Join(root, ".gitignore"), []byte("*\n"), 0o600)
}
