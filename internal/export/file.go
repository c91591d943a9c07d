package export

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// destination follows a link to the file that a path means, and describes that file if it exists.
func destination(path string) (string, fs.FileInfo, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if folder, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) || err == nil && !folder.IsDir() {
		return "", nil, fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path, nil, nil
	case err != nil:
		return "", nil, err
	case !old.Mode().IsRegular():
		return "", nil, fmt.Errorf("cannot write %s: it is a folder, pipe or device; name a file, or give - to print CSV", path)
	}
	return path, old, nil
}

// replace writes a file beside path, and renames it once it is complete and on disk.
func replace(ctx context.Context, path string, write func(io.Writer) error) (err error) {
	path, old, err := destination(path)
	if err != nil {
		return err
	}
	temp := filepath.Join(filepath.Dir(path), ".karmasim-"+rand.Text()[:10]+".partial")
	defer func() {
		if fault, ok := errors.AsType[*fs.PathError](err); ok && fault.Path == temp {
			err = fmt.Errorf("cannot write %s, which is left as it was: %w", path, fault.Err)
		}
	}()
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) // unlike CreateTemp, this obeys the umask
	if err != nil {
		return err
	}
	defer os.Remove(temp)
	defer f.Close()
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err := write(f); err != nil {
		return err
	}
	if err := errors.Join(f.Sync(), f.Close(), ctx.Err()); err != nil {
		return err
	}
	return os.Rename(temp, path)
}
