// Package table streams tables as publishers and spreadsheets save them.
//
// It has three layers. A [Reader] gives the rows of a text file or workbook and
// knows of no header. A [Table] finds a header by its names and gives the rows
// below it. A [Column] turns one column's cells into numbers.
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
	"strings"
	"unicode"
	"unicode/utf8"

	"karmasim/pkg/internal/text"
)

// searchRows is how many rows, blank ones aside, are searched for a header.
const searchRows = 200

// Options help to find the table in a file. All are optional.
type Options struct {
	// IsHeader recognises the header row. That settles the delimiter of a text
	// file, and the sheet of a workbook in which only one has the header.
	IsHeader func(cells []string) bool

	// Sheet names the sheet of a workbook.
	Sheet string

	// SheetFlag is the flag that sets Sheet, if the user has one.
	SheetFlag string

	// FS holds the file. Nil means the operating system's files.
	FS fs.FS
}

// A Row has at least one cell that is not empty. Cells are valid UTF-8 without
// surrounding space, and the slice is reused for the next row. A workbook's
// cells are its stored values: numbers unrounded, and dates as serial numbers.
type Row struct {
	Line  int // where the row starts in the file or sheet, from 1
	Cells []string
}

// A source gives raw rows, then io.EOF.
type source interface {
	next() (Row, error)
	close() error
}

// A Reader gives the rows of a file.
type Reader struct {
	Path      string
	Delimiter rune   // 0 for a workbook
	Encoding  string // of the rows read so far; "" for a workbook
	Sheet     string
	Date1904  bool // a workbook's serial dates count from 1904

	file  fs.File
	src   source
	ahead []peeked
}

type peeked struct {
	row Row
	err error
}

// OpenFile opens a file of fsys, or of the operating system if fsys is nil.
func OpenFile(fsys fs.FS, path string) (fs.File, error) {
	if fsys == nil {
		return os.Open(path)
	}
	return fsys.Open(path)
}

// Open detects the file's format from its content. It reads the file only once, so that may be a pipe.
func Open(path string, opts Options) (*Reader, error) {
	file, err := OpenFile(opts.FS, path)
	if err != nil {
		return nil, err
	}
	r := &Reader{Path: path, file: file}
	in := bufio.NewReader(file)
	magic, _ := in.Peek(text.HeadSize) // a failure comes back on the first Read
	switch {
	case bytes.HasPrefix(magic, []byte("PK\x03\x04")):
		var s *sheet
		if s, err = openWorkbook(in, opts); err == nil {
			r.src, r.Sheet, r.Date1904 = s, s.name, s.date1904
		}
	case bytes.HasPrefix(magic, []byte("\xd0\xcf\x11\xe0")):
		err = errors.New("an xls or encrypted workbook; save it as CSV, or as xlsx without a password")
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		err = errors.New("compressed with gzip; unpack it first")
	default:
		r.Encoding = text.Encoding(magic)
		r.src, r.Delimiter, err = openDelimited(in, opts)
	}
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

// Next returns the next row that is not blank, or io.EOF.
func (r *Reader) Next() (Row, error) {
	if len(r.ahead) == 0 {
		return r.read()
	}
	first := r.ahead[0]
	r.ahead = r.ahead[1:]
	return first.row, first.err
}

// Peek returns up to n of the first rows, which Next will still give. It looks
// past a stray quote, which titles have, and leaves that error to Next.
func (r *Reader) Peek(n int) ([]Row, error) {
	var rows []Row
	for range n {
		row, err := r.read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil && !errors.Is(err, errBareQuote) {
			return nil, err
		}
		row.Cells = slices.Clone(row.Cells)
		r.ahead = append(r.ahead, peeked{row, err})
		if err == nil {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// SkipThrough drops the rows that Peek has seen, up to and including a line.
func (r *Reader) SkipThrough(line int) {
	for len(r.ahead) > 0 && r.ahead[0].row.Line <= line {
		r.ahead = r.ahead[1:]
	}
}

func (r *Reader) read() (Row, error) {
	for {
		row, err := r.src.next()
		if err != nil {
			if errors.Is(err, io.EOF) {
				return Row{}, io.EOF
			}
			return Row{Line: row.Line}, r.Errorf(row.Line, "%w", err)
		}
		if r.Encoding == "UTF-8" && slices.ContainsFunc(row.Cells, func(cell string) bool { return !utf8.ValidString(cell) }) {
			r.Encoding = "Windows-1252"
		}
		if tidy(row.Cells) {
			return row, nil
		}
	}
}

// Errorf returns an error that starts with the file and line.
func (r *Reader) Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", r.Path, line, fmt.Errorf(format, args...))
}

// CheckWidth refuses a row of a text file that is wider than the header and has content beyond
// the header's last name, as when a decimal comma splits a cell.
func (r *Reader) CheckWidth(header, row Row) error {
	named := len(header.Cells)
	if r.Delimiter == 0 || len(row.Cells) <= named {
		return nil
	}
	for named > 0 && header.Cells[named-1] == "" {
		named--
	}
	if !slices.ContainsFunc(row.Cells[named:], func(cell string) bool { return cell != "" }) {
		return nil
	}
	return r.Errorf(row.Line, "%d cells under a header of %d; put quotes around a value that contains %q",
		len(row.Cells), len(header.Cells), r.Delimiter)
}

// UsualDecimal returns the decimal mark that files with this delimiter usually have.
func (r *Reader) UsualDecimal() byte {
	if r.Delimiter == ';' {
		return ','
	}
	return '.'
}

// Close releases the file.
func (r *Reader) Close() error {
	return errors.Join(r.src.close(), r.file.Close())
}

// tidy decodes and trims cells in place, and reports whether any has content.
func tidy(cells []string) (filled bool) {
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(text.UTF8(cell), isPadding)
		filled = filled || cells[i] != ""
	}
	return filled
}

// isPadding covers space, the invisible marks that pasting and joining files
// leave, and the end-of-file mark of DOS.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a'
}

// hasHeader reports whether one of a source's first rows is the header. Without
// a way to tell, any row with content counts.
func hasHeader(src source, isHeader func([]string) bool) bool {
	for seen := 0; seen < searchRows; {
		row, err := src.next()
		if errors.Is(err, errBareQuote) {
			continue
		} else if err != nil {
			return false
		}
		if tidy(row.Cells) {
			if isHeader == nil || isHeader(row.Cells) {
				return true
			}
			seen++
		}
	}
	return false
}
