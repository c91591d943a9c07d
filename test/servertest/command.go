package servertest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// InstallCommand builds the karmasim command from the present source, copies it into a folder and returns its path.
// go.mod lists the command as a tool, so that go keeps it in the build cache and links it once for all packages.
// Run from that cache, the command would tell users to type "go run".
func InstallCommand(dir string) (string, error) {
	var complaints bytes.Buffer
	build := exec.Command("go", "tool", "-n", "karmasim/cmd/karmasim")
	build.Stderr = &complaints
	output, err := build.Output()
	if err != nil {
		return "", fmt.Errorf("building karmasim: %w\n%s", err, &complaints)
	}
	cached := strings.TrimSpace(string(output))
	program, err := os.ReadFile(cached)
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, filepath.Base(cached))
	return path, os.WriteFile(path, program, 0o755)
}
