package scenario

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"karmasim/pkg/internal/text"
)

const (
	maxName  = 64
	nameRule = "use 1 to 64 ASCII letters, digits, - and _, starting with a letter or digit"
)

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// CheckName reports whether name can name a run: 1 to 64 ASCII letters, digits,
// - and _, starting with a letter or digit. Such a name is safe in paths and subjects.
func CheckName(name string) error {
	if name == "" || len(name) > maxName || name[0] == '-' || name[0] == '_' || unsafeInName.MatchString(name) {
		return fmt.Errorf("run name %s: %s", text.Quote(name), nameRule)
	}
	return nil
}

// nameFromPath makes a valid run name of a file's base name.
func nameFromPath(path string) string {
	base := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	name := strings.Trim(unsafeInName.ReplaceAllString(base, "-"), "-_")
	if name == "" {
		return "scenario"
	}
	return name[:min(len(name), maxName)]
}
