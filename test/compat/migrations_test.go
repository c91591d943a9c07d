package compat

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// released has the SHA-256 of each migration, with LF as its line end.
var released = map[string]string{
	"00001_runs.sql":          "472198ba0aa86a0b0f5bcddcd6577ffc860783fa68eb3330ab076b4bb238303a",
	"00002_proposals.sql":     "42e9b5b628b5077856630d43fbad21b4c79f89426023d1fdbbef02847b263a8d",
	"00003_studies.sql":       "e54ec8d7b557a16681e2001232c4602e380802c765cce70acac2be07fc298962",
	"00004_felt_change.sql":   "4ad85c6ed30760b619f17ee35aca05f0701093e79b92c8a97f935d815f02e844",
	"00005_search_path.sql":   "35c795150f7d6c4e19bf3fe29a6c1493cda938fece9d871c5f41fe3b8570c103",
	"00006_review_causes.sql": "84cf24eb92179cc5de40bb7854035e300ccee12ca54985c5e8fcb894209ab909",
	"00007_cities.sql":        "31b32ef327bba72c5f9eb52672b65ca0d9bc0ee301b8aee48bebb3f146ec1c08",
	"00008_link_labels.sql":   "c7a61d43b85cf992ab14cd447e258c7f4e3700605aad0c38f001588385b3ebd6",
	"00009_trips.sql":         "14500fb52ddf9bf9cd6c0b8856afc42552090a9544cb9e87084b8f7871a779b6",
}

func TestReleasedMigrationsStayAsTheyAre(t *testing.T) {
	const dir = "../../migrations"
	for name := range released {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			t.Errorf("migrations/%s is released, so it must stay under that name: %v", name, err)
		}
	}
	paths, err := filepath.Glob(dir + "/*.sql")
	must(t, err)
	for _, path := range paths {
		name := filepath.Base(path)
		sum := fmt.Sprintf("%x", sha256.Sum256(bytes.ReplaceAll(read(t, path), []byte("\r\n"), []byte("\n"))))
		if want, ok := released[name]; !ok {
			t.Errorf("migrations/%s is new: add %[1]q: %q to the released ones", name, sum)
		} else if sum != want {
			t.Errorf("migrations/%s was edited, but users' databases will never run it again: undo the edit, and make the change in a new file", name)
		}
	}
}
