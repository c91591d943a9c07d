package embedded

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
	"syscall"
)

// A backend that is busy in a query outlives a killed server, and no new server
// can start beside it. It is found by the cluster's name in its title, which,
// unlike its open files, root can read in a container too.

func (c *cluster) systemSettings() []string {
	return []string{
		"cluster_name=" + c.title(),
		"client_connection_check_interval=1s", // a killed command's query ends with it
	}
}

// title is unique on the machine, even among copies of a data folder.
func (c *cluster) title() string {
	var stat syscall.Stat_t
	if syscall.Stat(c.dir, &stat) != nil {
		return account
	}
	return fmt.Sprintf("%s-%x-%x", account, stat.Dev, stat.Ino)
}

// orphaned reports whether the server's main process was killed.
func (c *cluster) orphaned() bool {
	pid := c.postmaster().pid
	command, err := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
	return pid > 0 && (os.IsNotExist(err) || err == nil && len(command) == 0) // a zombie's is empty
}

// endOrphans tells the backends of a killed server to quit, as it would have.
func (c *cluster) endOrphans() {
	if !c.orphaned() {
		return
	}
	prefix := []byte("postgres: " + c.title() + ": ")
	entries, _ := os.ReadDir("/proc") // at worst they are waited for
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		if command, _ := os.ReadFile("/proc/" + entry.Name() + "/cmdline"); bytes.HasPrefix(command, prefix) {
			_ = syscall.Kill(pid, syscall.SIGQUIT) // it may have ended by itself
		}
	}
}
