package report

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

type file struct {
	path    string
	content []byte
}

// Save writes the page to the file out for the format "html", and otherwise the
// figures to the folder out. It returns the files' paths.
func (r *Report) Save(ctx context.Context, out, format string, widthPx int) ([]string, error) {
	if format == "html" {
		page, err := r.page()
		if err != nil {
			return nil, err
		}
		return save(ctx, []file{{out, page}})
	}
	var files []file
	for _, s := range r.sections {
		for _, it := range s.Figures {
			if it.figure == nil {
				continue
			}
			var image bytes.Buffer
			if err := cmp.Or(ctx.Err(), it.figure.Write(&image, format, widthPx)); err != nil {
				return nil, err
			}
			files = append(files, file{filepath.Join(out, it.file+"."+format), image.Bytes()})
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("there is no figure to write: %s", r.Omitted()[0])
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder for the figures: %w", err)
	}
	return save(ctx, files)
}

// save replaces no file until all are written in full.
func save(ctx context.Context, files []file) (paths []string, err error) {
	var temps []string
	defer func() {
		for _, temp := range temps {
			_ = os.Remove(temp) // gone already, if all went well
		}
	}()
	for _, f := range files {
		if info, err := os.Stat(f.path); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("cannot write %s: it is a folder or a device; choose another --out", f.path)
		}
		temp := filepath.Join(filepath.Dir(f.path), ".report-"+rand.Text())
		temps = append(temps, temp)
		if err := cmp.Or(ctx.Err(), write(temp, f.content)); err != nil {
			if inner, ok := errors.AsType[*fs.PathError](err); ok {
				err = inner.Err // without the temporary name
			}
			return nil, fmt.Errorf("cannot write %s: %w", f.path, err)
		}
	}
	for i, f := range files {
		if err := os.Rename(temps[i], f.path); err != nil {
			return nil, err
		}
		paths = append(paths, f.path)
	}
	return paths, nil
}

func write(path string, content []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	return cmp.Or(err, f.Sync(), f.Close())
}
