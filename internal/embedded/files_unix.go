//go:build unix

package embedded

import (
	"os"
	"strconv"
	"syscall"
)

// spareFiles returns how many more regular files this process can open before they
// take half of its limit. The other half is left for connections. If the system does
// not tell, the result is unknownSpare.
func spareFiles() int {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return unknownSpare
	}
	open, err := os.ReadDir("/dev/fd")
	if err != nil && len(open) == 0 {
		return unknownSpare
	}
	spare := int(min(limit.Cur, 1<<20) / 2)
	for _, entry := range open {
		var stat syscall.Stat_t
		fd, _ := strconv.Atoi(entry.Name())
		if fd > syscall.Stderr && syscall.Fstat(fd, &stat) == nil && stat.Mode&syscall.S_IFMT == syscall.S_IFREG {
			spare--
		}
	}
	return spare
}
