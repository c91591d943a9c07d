package report

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"karmasim/internal/output"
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
	var drafts []output.Draft
	for _, f := range files {
		if info, err := os.Stat(f.path); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("cannot write %s: it is a folder or a device; choose another --out", f.path)
		}
		d, err := output.NewDraft(f.path, func(w io.Writer) error {
			_, err := w.Write(f.content)
			return cmp.Or(ctx.Err(), err)
		})
		if err != nil {
			return nil, err
		}
		defer d.Discard()
		drafts, paths = append(drafts, d), append(paths, f.path)
	}
	for _, d := range drafts {
		if err := d.Commit(); err != nil {
			return nil, err
		}
	}
	return paths, nil
}
