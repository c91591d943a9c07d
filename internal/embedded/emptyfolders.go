package embedded

import (
	"errors"
	"io/fs"
	"os"
)

// emptyFolders are the folders of a cluster that Postgres needs but that may hold no
// file, each after its parent. Some archivers and sync tools leave such folders out of a copy.
var emptyFolders = []string{
	"pg_commit_ts", "pg_dynshmem", "pg_logical", "pg_logical/mappings", "pg_logical/snapshots", "pg_notify",
	"pg_replslot", "pg_serial", "pg_snapshots", "pg_stat", "pg_stat_tmp", "pg_subtrans", "pg_tblspc", "pg_twophase",
	"pg_wal/archive_status",
}

// restoreFolders undoes what copying a data folder can do to the cluster's folders.
func (c *cluster) restoreFolders() error {
	for _, name := range emptyFolders {
		err := os.Mkdir(c.path("data", name), 0o700)
		if err == nil {
			err = copyOwner(c.path("data"), c.path("data", name))
		}
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	return os.Chmod(c.path("data"), 0o700) // Postgres refuses a wider mode
}
