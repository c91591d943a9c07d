package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"karmasim/internal/output"
)

// checkDestination reports whether a path, or the file that it links to, can be replaced.
func checkDestination(path string) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if folder, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) || err == nil && !folder.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return fmt.Errorf("cannot write %s: it is a folder, pipe or device; name a file, or give - to print CSV", path)
	}
	return nil
}

// replace leaves the file as it was unless write succeeds.
func replace(ctx context.Context, path string, write func(io.Writer) error) error {
	if err := checkDestination(path); err != nil {
		return err
	}
	d, err := output.NewDraft(path, write)
	if err != nil {
		return err
	}
	defer d.Discard()
	if err := ctx.Err(); err != nil {
		return err
	}
	return d.Commit()
}
