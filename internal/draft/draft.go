// Package draft replaces users' files in one step, so that none is ever half written.
package draft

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

// A File is complete and on disk, beside the file that it is to replace.
type File struct{ path, temp string }

// Write makes the draft of a file, with that file's mode if it exists. A link is
// followed. Call Discard on the result, whether or not it is committed.
func Write(path string, write func(io.Writer) error) (_ File, err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	d := File{path, filepath.Join(filepath.Dir(path), ".karmasim-"+rand.Text()[:10]+".partial")}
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
		return File{}, err
	}
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err = write(f); err == nil {
		err = f.Sync()
	}
	if err = cmp.Or(err, f.Close()); err != nil {
		d.Discard()
		return File{}, err
	}
	return d, nil
}

// Commit puts the draft in its file's place.
func (d File) Commit() error { return os.Rename(d.temp, d.path) }

// Discard removes the draft, unless it was committed.
func (d File) Discard() { _ = os.Remove(d.temp) }
