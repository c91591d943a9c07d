package output

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyACommitChangesTheFile(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink(file, link)); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		failure error
		commit  bool
		want    string
	}{{io.ErrShortWrite, true, "old"}, {nil, false, "old"}, {nil, true, "new"}} {
		d, err := NewDraft(link, func(w io.Writer) error {
			_, err := io.WriteString(w, "new")
			return errors.Join(err, c.failure)
		})
		if err == nil && c.commit {
			err = d.Commit()
		}
		d.Discard()
		text, _ := os.ReadFile(file)
		entries, _ := os.ReadDir(dir)
		if !errors.Is(err, c.failure) || string(text) != c.want || len(entries) != 2 {
			t.Errorf("%+v: error %v, text %q, files %v", c, err, text, entries)
		}
	}
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the mode was not kept: %v, %v", info, err)
	}
}
