// Package table streams tables as publishers and spreadsheets save them.
//
// It has three layers. A [Reader] gives the rows of a text file, a workbook or a JSON file,
// packed or not, and knows of no header. A [Table] finds a header by its names and gives the rows
// below it. A [Column] turns one column's cells into numbers.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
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

	// Sheet names one of several tables: a workbook's sheet, a file in a zip archive, or a list in a JSON file.
	Sheet string

	// SheetFlag is the flag that sets Sheet, if the user has one.
	SheetFlag string

	// Encoding names the encoding of text that is not Unicode. Without it, such text is read as Windows-1252.
	Encoding string

	// EncodingFlag is how the user sets Encoding, up to the value. The default is "--encoding ".
	EncodingFlag string

	// FS holds the file. Nil means the operating system's files.
	FS fs.FS
}

// A Row has at least one cell that is not empty. Cells are valid UTF-8 without
// surrounding space, and the slice is reused for the next row. A workbook's
// cells are its stored values: numbers unrounded, and dates as serial numbers.
type Row struct {
	Line  int // where the row starts in the file or sheet, from 1; in JSON the record's number, and 0 for the header
	Cells []string
}

// A source gives raw rows, then io.EOF.
type source interface {
	next() (Row, error)
	close() error
}

// A Format is a way to store a table.
type Format int

// The formats that a Reader reads.
const (
	Text Format = iota
	Workbook
	JSON
)

// A Reader gives the rows of a file.
type Reader struct {
	Path      string
	Format    Format
	Delimiter rune   // 0 unless the format is Text
	Encoding  string // of the rows read so far; "" for a workbook
	Member    string // the file that is read from a zip archive
	Sheet     string // a workbook's sheet, or the path of a JSON file's list
	Date1904  bool   // a workbook's serial dates count from 1904
	Paged     bool   // a JSON file says that the portal has more records

	opts    Options
	file    fs.File
	src     source
	ahead   []peeked
	garbled int // the first line with text that could not be decoded

	raw     bool      // the file is only to be unpacked
	content io.Reader // the result of that
}

type peeked struct {
	row Row
	err error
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

// Each calls visit for each row that next gives, until io.EOF or an error of either.
func Each(next func() (Row, error), visit func(Row) error) error {
	for {
		row, err := next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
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
		if errors.Is(err, io.EOF) {
			return Row{}, io.EOF
		} else if err != nil {
			return Row{Line: row.Line}, r.Errorf(row.Line, "%w", err)
		}
		invalid := slices.ContainsFunc(row.Cells, func(cell string) bool { return !utf8.ValidString(cell) })
		if invalid && r.Encoding == "UTF-8" {
			r.Encoding = "Windows-1252"
		}
		filled := tidy(row.Cells)
		if r.garbled == 0 && (invalid || r.opts.Encoding != "") && slices.ContainsFunc(row.Cells, isGarbled) {
			r.garbled = max(row.Line, 1)
		}
		if filled {
			return row, nil
		}
	}
}

func isGarbled(s string) bool { return strings.Contains(s, "\ufffd") }

// EncodingHint tells the user to name the encoding if some text so far could not be decoded. Otherwise it is "".
func (r *Reader) EncodingHint() string {
	if r.garbled == 0 {
		return ""
	}
	tried := "neither UTF-8 nor Windows-1252"
	if r.opts.Encoding != "" {
		tried = "not " + r.Encoding
	}
	return fmt.Sprintf("the text on line %d is %s; name its encoding with %sNAME, such as %s",
		r.garbled, tried, cmp.Or(r.opts.EncodingFlag, "--encoding "), text.Examples)
}

// Errorf returns an error that starts with the file and line, or with the file alone if line is 0. If some text
// could not be decoded, the error says so, and says nothing else if it would have to quote that text.
func (r *Reader) Errorf(line int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if hint := r.EncodingHint(); hint != "" && !errors.Is(err, errBareQuote) {
		if isGarbled(err.Error()) {
			return fmt.Errorf("%s: %s", r.Path, hint)
		}
		err = fmt.Errorf("%w. Also, %s", err, hint)
	}
	switch {
	case line == 0:
		return fmt.Errorf("%s: %w", r.Path, err)
	case r.Format == JSON:
		return fmt.Errorf("%s: record %d: %w", r.Path, line, err)
	}
	return fmt.Errorf("%s:%d: %w", r.Path, line, err)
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
