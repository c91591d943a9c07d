package scenario

import (
	"os"
	"path/filepath"
	"testing"
)

func TestStatesTellsADefaultFromTheSameValueWrittenOut(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s.toml")
	for _, c := range []struct {
		file, setting string
		want          bool
	}{
		{"population.users = 5", "initial_karma.max=9", false},
		{"[population.urgency]\nmax = 2", "days=5", true},
		{"days = 5", "urgency.max=2", true},
		{"days = 5", "distribution=uniform", true},
	} {
		if err := os.WriteFile(path, []byte(c.file), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := States("population.urgency", path, c.setting); got != c.want {
			t.Errorf("%q with %s: got %v", c.file, c.setting, got)
		}
	}
}
