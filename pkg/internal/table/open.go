package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"karmasim/pkg/internal/text"
)

// maxInMemory limits the files that are read into memory whole: workbooks, zip archives and JSON.
const maxInMemory = 256 << 20

// OpenFile opens a file of fsys, or of the operating system if fsys is nil.
func OpenFile(fsys fs.FS, path string) (fs.File, error) {
	if fsys == nil {
		return os.Open(path)
	}
	return fsys.Open(path)
}

// Open detects the file's format from its content. It reads the file only once, so that may be a pipe.
func Open(path string, opts Options) (*Reader, error) {
	r := &Reader{opts: opts}
	if err := r.openPath(opts.FS, path); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Reader) openPath(fsys fs.FS, path string) error {
	file, err := OpenFile(fsys, path)
	if err != nil {
		return err
	}
	r.Path, r.file = path, file
	if err := r.open(file, 0); err != nil {
		_ = file.Close()
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// open sets the source of the rows. Depth is the number of archives and compressed files around the content.
func (r *Reader) open(content io.Reader, depth int) error {
	if depth > maxDepth {
		return errors.New("packed more than twice over; unpack it first")
	}
	in := bufio.NewReader(content)
	head, _ := in.Peek(headSize) // a failure comes back on the first Read
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return r.openZip(in, depth)
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return r.openGzip(in, depth)
	}
	if err := foreignHead(head); err != nil {
		return err
	}
	if r.raw {
		r.content = in
		return nil
	}
	return r.openText(in)
}

func (r *Reader) openText(content io.Reader) (err error) {
	if content, r.Encoding, err = text.Decode(content, r.opts.Encoding); err != nil {
		return err
	}
	in := bufio.NewReaderSize(content, sampleSize)
	sample, err := in.Peek(sampleSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if jsonStart.Match(sample) {
		return r.openJSON(in)
	}
	r.src, r.Delimiter, err = openDelimited(in, sample, r.opts)
	return err
}

// readAll reads a file of some kind into memory.
func readAll(in io.Reader, kind string) ([]byte, error) {
	tooLarge := fmt.Errorf("larger than %d MiB, the limit for %s; use a CSV file, which may be compressed with gzip",
		maxInMemory>>20, kind)
	return io.ReadAll(&sizeLimit{r: in, left: maxInMemory, tooLarge: tooLarge})
}

// choose returns the position of the table that the options name, or of the only one that can be meant.
// Kind is what the tables are called, such as "sheet".
func choose(kind string, names []string, opts Options, hasHeader func(i int) bool) (int, error) {
	switch i := slices.Index(names, opts.Sheet); {
	case opts.Sheet != "" && i >= 0:
		return i, nil
	case opts.Sheet != "":
		return 0, fmt.Errorf("no %s %q; choose one of %s", kind, opts.Sheet, listed(names))
	case len(names) == 1:
		return 0, nil
	}
	var candidates []string
	chosen := 0
	for i, name := range names {
		if hasHeader(i) {
			candidates = append(candidates, name)
			chosen = i
		}
	}
	switch {
	case len(candidates) == 0:
		return 0, fmt.Errorf("none of the %ss %s has a table with the expected header; check the names of the columns",
			kind, listed(names))
	case len(candidates) == 1:
		return chosen, nil
	case opts.SheetFlag != "":
		return 0, fmt.Errorf("the %ss %s each hold a table; choose one with %s",
			kind, listed(candidates), opts.SheetFlag)
	}
	return 0, fmt.Errorf("the %ss %s each hold a table; save the one you mean as a file of its own",
		kind, listed(candidates))
}

func listed(names []string) string {
	const most = 40
	if len(names) > most {
		return fmt.Sprintf("%.120q and %d more", names[:most], len(names)-most)
	}
	return fmt.Sprintf("%.120q", names)
}
