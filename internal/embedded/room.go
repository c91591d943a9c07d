package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"karmasim/internal/retry"
)

// minFreeBytes is twice a block of the event log, and one segment of Postgres's own log.
const minFreeBytes = 16 << 20

// checkDiskSpace returns an error unless minFreeBytes can be written in dir. It writes a file and removes it,
// because asking for the free space would miss quotas and other limits.
func checkDiskSpace(dir string) error {
	f, err := os.CreateTemp(dir, "room-")
	if err == nil {
		_ = os.Remove(f.Name()) // at once where the system allows it, so that a kill leaves nothing
		_, err = f.Write(make([]byte, minFreeBytes))
		_ = f.Close()
		_ = os.Remove(f.Name())
	}
	if errors.Is(err, syscall.EMFILE) {
		return nil // too many open files say nothing about the disk
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("there is no room in %s (%w)", dir, cause.Err)
	}
	return err
}

// explainFullDisk names a full disk as the cause of a failure. Postgres cannot, since
// its log is on that disk.
func (c *cluster) explainFullDisk(err error) error {
	if errors.Is(err, context.Canceled) {
		return err
	}
	if full := checkDiskSpace(c.dir); full != nil {
		return fmt.Errorf("%w: free some disk space; %w", full, err)
	}
	return err
}

// ExplainFullPostgresDisk adds to an error that the data folder's Postgres has no room,
// if that is so. The server's own errors often do not say it.
func ExplainFullPostgresDisk(dataDir string, err error) error {
	return (&cluster{dir: filepath.Join(dataDir, postgresFolder)}).explainFullDisk(err)
}

// UntilPostgresIsFull returns a context that ends, with the cause, when the data
// folder's Postgres is down and has no room to recover in. Waiting would not help then.
func UntilPostgresIsFull(ctx context.Context, dataDir string) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	c := &cluster{dir: filepath.Join(dataDir, postgresFolder)}
	go func() {
		for wait := watchEvery; retry.Pause(ctx, wait) == nil; {
			if m := c.postmaster(); m.ready && m.answers() {
				wait = watchEvery
			} else if err := checkDiskSpace(c.dir); err != nil {
				cancel(err)
			} else {
				wait = time.Second
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}
