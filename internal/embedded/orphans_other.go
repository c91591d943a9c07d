//go:build !linux

package embedded

// Without /proc, the backends of a killed server are left to end by themselves,
// which each does when its query is over.

func (c *cluster) systemSettings() []string { return nil }

func (c *cluster) orphaned() bool { return false }

func (c *cluster) endOrphans() {}
