package output

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A Draft is a fully written temporary file, which Commit renames to replace its target atomically.
type Draft struct{ path, temp string }

// NewDraft makes the draft of a file, with that file's mode if it exists. A link is
// followed. Call Discard on the result, whether or not it is committed.
func NewDraft(path string, write func(io.Writer) error) (_ Draft, err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	d := Draft{path, filepath.Join(filepath.Dir(path), ".karmasim-"+rand.Text()[:10]+".partial")}
	old, _ := os.Stat(path) // nil for a new file
	defer func() {
		if fault, ok := errors.AsType[*fs.PathError](err); ok && fault.Path == d.temp {
			if old != nil {
				path += ", which is left as it was"
			}
			err = fmt.Errorf("cannot write %s: %w", path, fault.Err)
		}
	}()
	f, err := os.OpenFile(d.temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) // unlike CreateTemp, this obeys the umask
	if err != nil {
		return Draft{}, err
	}
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err = write(f); err == nil {
		err = f.Sync()
	}
	if err = cmp.Or(err, f.Close()); err != nil {
		d.Discard()
		return Draft{}, err
	}
	return d, nil
}

// Commit puts the draft in its file's place.
func (d Draft) Commit() error { return os.Rename(d.temp, d.path) }

// Discard removes the draft, unless it was committed.
func (d Draft) Discard() { _ = os.Remove(d.temp) }
