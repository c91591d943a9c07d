package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
)

const (
	sampleSize = 64 << 10 // bytes examined to detect the delimiter
	maxRowSize = 4 << 20
)

// delimiters are ordered by how seldom they turn up inside cells.
var delimiters = []rune{'\t', ';', '|', ','}

var (
	sepLine = regexp.MustCompile(`^(?i)"?sep=([,;|: \t])"?[,; \t]*\n`)

	errBareQuote = errors.New(`a " inside a cell; put the cell in quotes and double the ones within it`)
	errOpenQuote = errors.New(`a quoted cell does not end at a delimiter; ` +
		`close its quotes, and double the ones within it`)
	errLongRow = errors.New("a row is longer than 4 MiB; look for a quote that is never closed")
)

// delimited is the source for text files.
type delimited struct {
	csv     *csv.Reader
	in      *rowLimit
	skipped int // lines before csv's first
	line    int
}

// openDelimited is given decoded text, and a sample of its start that is still in the buffer.
func openDelimited(in *bufio.Reader, sample []byte, opts Options) (source, rune, error) {
	if first, _, _ := bytes.Cut(sample, []byte("\n")); bytes.IndexByte(first, 0) >= 0 {
		return nil, 0, errors.New("not a text file; save the table as CSV or xlsx")
	}
	if m := sepLine.FindSubmatch(sample); m != nil {
		delimiter := rune(m[1][0])
		_, _ = in.Discard(len(m[0])) // already buffered
		d := newDelimited(in, delimiter)
		d.skipped = 1
		return d, delimiter, nil
	}
	delimiter := detectDelimiter(sample, opts.IsHeader)
	return newDelimited(in, delimiter), delimiter, nil
}

func newDelimited(r io.Reader, delimiter rune) *delimited {
	d := &delimited{in: &rowLimit{r: r}}
	d.csv = csv.NewReader(d.in)
	d.csv.Comma = delimiter
	d.csv.FieldsPerRecord = -1
	d.csv.ReuseRecord = true
	d.csv.TrimLeadingSpace = delimiter != '\t' && delimiter != ' ' // it would swallow empty cells
	return d
}

// detectDelimiter returns the delimiter that reveals the header. Failing that,
// it returns the first that splits at least 80% as many rows as any, so that decimal
// commas and commas in titles are not preferred to semicolons.
func detectDelimiter(sample []byte, isHeader func([]string) bool) rune {
	split := make([]int, len(delimiters))
	for i, delimiter := range delimiters {
		if isHeader != nil && hasHeader(newDelimited(bytes.NewReader(sample), delimiter), isHeader) {
			return delimiter
		}
		d := newDelimited(bytes.NewReader(sample), delimiter)
		for range 2 * searchRows {
			row, err := d.next()
			if errors.Is(err, io.EOF) {
				break
			}
			if err == nil && len(row.Cells) > 1 {
				split[i]++
			}
		}
	}
	most := slices.Max(split)
	if most == 0 {
		return ','
	}
	return delimiters[slices.IndexFunc(split, func(n int) bool { return 5*n >= 4*most })]
}

func (d *delimited) next() (Row, error) {
	d.in.read = 0
	cells, err := d.csv.Read()
	if err == nil {
		d.line, _ = d.csv.FieldPos(0)
		return Row{d.skipped + d.line, cells}, nil
	}
	bad, ok := errors.AsType[*csv.ParseError](err)
	switch {
	case !ok:
		return Row{Line: d.skipped + d.line + 1}, err
	case errors.Is(err, csv.ErrBareQuote):
		return Row{Line: d.skipped + bad.StartLine}, errBareQuote
	default:
		return Row{Line: d.skipped + bad.StartLine}, errOpenQuote
	}
}

func (*delimited) close() error { return nil }

// rowLimit keeps one row from drawing a whole file into memory.
type rowLimit struct {
	r    io.Reader
	read int // since the row began
}

func (l *rowLimit) Read(p []byte) (int, error) {
	if l.read > maxRowSize {
		return 0, errLongRow
	}
	n, err := l.r.Read(p)
	l.read += n
	return n, err
}
