package servertest

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
)

// blank is a data folder with an empty Postgres cluster. It is held in memory, so nothing has to remove it.
var blank = sync.OnceValues(func() (fstest.MapFS, error) {
	dir, err := os.MkdirTemp("", "karmasim-test-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	server, err := embedded.OpenPostgres(context.Background(), dir, zerolog.Nop())
	if err != nil {
		return nil, err
	}
	if err := server.Close(); err != nil {
		return nil, err
	}
	folder, files := os.DirFS(dir), fstest.MapFS{}
	return files, fs.WalkDir(folder, "postgres", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		file := &fstest.MapFile{Mode: entry.Type()}
		if files[path] = file; !entry.IsDir() {
			file.Data, err = fs.ReadFile(folder, path)
		}
		return err
	})
})

// Cluster gives a data folder an empty Postgres cluster, at a small part of the
// cost of creating one. It suits any test that is not about that creation.
func Cluster(t testing.TB, dataDir string) {
	t.Helper()
	files, err := blank()
	Must(t, err)
	Must(t, os.CopyFS(dataDir, files))

	// Copies that start at once must not all want the same port.
	const path = "postgres/access.json"
	var access map[string]any
	Must(t, json.Unmarshal(files[path].Data, &access))
	access["port"] = 15000 + rand.N(17000)
	text, err := json.Marshal(access)
	Must(t, errors.Join(err, os.WriteFile(filepath.Join(dataDir, path), text, 0o600)))
}
