package servertest

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
)

// blank returns a data folder with an empty Postgres cluster. It lies in the work folder of
// "go test" if there is one, so that all packages share it and go removes it at the end.
var blank = sync.OnceValues(func() (string, error) {
	home := filepath.Dir(filepath.Dir(os.Args[0]))
	if !strings.HasPrefix(filepath.Base(home), "go-build") {
		home = os.TempDir()
	}
	dir := filepath.Join(home, "karmasim-blank")
	if embedded.HasPostgres(dir) {
		return dir, nil
	}
	made, err := os.MkdirTemp(home, "karmasim-blank-")
	if err != nil {
		return "", err
	}
	server, err := embedded.OpenPostgres(context.Background(), made, zerolog.Nop())
	if err == nil {
		err = server.Close()
	}
	if err == nil && os.Rename(made, dir) == nil {
		return dir, nil
	}
	return made, err // another package has made one in the meantime
})

// Cluster gives a data folder an empty Postgres cluster, at a small part of the
// cost of creating one. It suits any test that is not about that creation.
func Cluster(t testing.TB, dataDir string) {
	t.Helper()
	from, err := blank()
	Must(t, err)
	Must(t, os.CopyFS(filepath.Join(dataDir, "postgres"), os.DirFS(filepath.Join(from, "postgres"))))

	// Copies that start at once must not all want the same port.
	path := filepath.Join(dataDir, "postgres", "access.json")
	var access map[string]any
	text, err := os.ReadFile(path)
	Must(t, errors.Join(err, json.Unmarshal(text, &access)))
	access["port"] = 15000 + rand.N(17000)
	text, err = json.Marshal(access)
	Must(t, errors.Join(err, os.WriteFile(path, text, 0o600)))
}
