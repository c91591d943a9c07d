// Package output writes results for people and programs: formatted numbers and lists (phrase.go), rows
// as an aligned table, CSV or JSON Lines (table.go, fit.go), text that is safe on a terminal (visible.go),
// and files that are replaced atomically (draft.go).
package output

import (
	"bufio"
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// A Kind says how a column's text is to be taken.
type Kind int

// The kinds of column.
const (
	Text    Kind = iota
	Numeric      // aligned right, and bare in JSON
	Bool         // "t" or "f", as Postgres prints it
	JSON
)

// A Column names and types one value of each row.
type Column struct {
	Name string
	Kind Kind
}

// A Writer takes rows, in which nil is NULL, and keeps none of their memory.
type Writer interface {
	Write(row [][]byte) error
	Flush() error
}

// Strings turns values into a row without NULLs.
func Strings(values ...string) [][]byte {
	row := make([][]byte, len(values))
	for i, v := range values {
		row[i] = append([]byte{}, v...)
	}
	return row
}

func names(columns []Column) [][]byte {
	var row [][]byte
	for _, c := range columns {
		row = append(row, []byte(c.Name))
	}
	return row
}

func formatValue(kind Kind, value []byte) []byte {
	if kind == Bool && len(value) == 1 {
		return strconv.AppendBool(nil, value[0] == 't')
	}
	return value
}

type csvWriter struct {
	*bufio.Writer
	columns []Column
}

// NewCSV writes a header and returns a writer of RFC 4180 rows. NULL is an empty
// field and empty text is "". Text that a spreadsheet would run as a formula
// gets an apostrophe in front.
func NewCSV(w io.Writer, columns []Column) Writer {
	c := &csvWriter{bufio.NewWriterSize(w, 1<<16), make([]Column, len(columns))}
	_ = c.Write(names(columns)) // bufio keeps an error for the next call
	c.columns = columns
	return c
}

func (c *csvWriter) Write(row [][]byte) error {
	line := c.AvailableBuffer()
	for i, value := range row {
		if i > 0 {
			line = append(line, ',')
		}
		kind := c.columns[i].Kind
		if value == nil || kind == Numeric || kind == Bool {
			line = append(line, formatValue(kind, value)...)
			continue
		}
		text := string(value)
		if isFormula(text) {
			text = "'" + text
		}
		if text == "" || strings.ContainsAny(text, "\",;\t\r\n") {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		line = append(line, text...)
	}
	_, err := c.Writer.Write(append(line, '\n'))
	return err
}

func isFormula(text string) bool {
	trimmed := strings.TrimLeft(text, " \t\r\n")
	if trimmed == "" || !strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return false
	}
	return strings.Trim(trimmed[1:], "0123456789.") != "" || trimmed[0] == '=' || trimmed[0] == '@'
}

type jsonWriter struct {
	*bufio.Writer
	columns []Column
}

// NewJSONLines returns a writer of one JSON object for each row.
func NewJSONLines(w io.Writer, columns []Column) Writer {
	return &jsonWriter{bufio.NewWriterSize(w, 1<<16), columns}
}

func (j *jsonWriter) Write(row [][]byte) error {
	line := append(j.AvailableBuffer(), '{')
	for i, value := range row {
		if i > 0 {
			line = append(line, ',')
		}
		c := j.columns[i]
		line = append(appendString(line, c.Name), ':')
		value = formatValue(c.Kind, value)
		switch {
		case value == nil:
			line = append(line, "null"...)
		case c.Kind != Text && json.Valid(value): // NaN and Infinity are not
			line = append(line, strings.ReplaceAll(string(value), "\n", " ")...)
		default:
			line = appendString(line, string(value))
		}
	}
	_, err := j.Writer.Write(append(line, '}', '\n'))
	return err
}

func appendString(dst []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // no string fails
	return append(dst, quoted...)
}

// pageRows bounds the rows held to measure columns. Later pages may widen them.
const pageRows = 2000

type aligned struct {
	out     *bufio.Writer
	columns []Column
	widths  []int
	page    [][]string
	limit   int // of a line's width; 0 for none
}

// NewAligned returns a writer of columns for people to read. Control characters
// are shown as escapes, so that no value can command the terminal.
func NewAligned(w io.Writer, columns []Column) Writer {
	return NewFitted(w, columns, 0)
}

func (a *aligned) Write(row [][]byte) error {
	cells := make([]string, len(row))
	for i, value := range row {
		cells[i] = string(formatValue(a.columns[i].Kind, value))
		if strings.ContainsFunc(cells[i], unicode.IsControl) {
			cells[i] = strconv.QuoteToGraphic(cells[i])
		}
		a.widths[i] = max(a.widths[i], cellWidth(cells[i]))
	}
	a.page = append(a.page, cells)
	if len(a.page) >= pageRows {
		return a.Flush()
	}
	return nil
}

func (a *aligned) Flush() error {
	for n, block := range a.fit() {
		if n > 0 {
			_ = a.out.WriteByte('\n') // Flush reports it
		}
		for _, cells := range a.page {
			a.writeRow(cells, block)
		}
	}
	a.page = a.page[:0]
	return a.out.Flush()
}

// writeRow writes some of a row's cells. One that is wider than its column goes on in further lines.
func (a *aligned) writeRow(cells []string, columns []int) {
	wrapped, height := make([][]string, len(cells)), 1
	for _, i := range columns {
		wrapped[i] = Wrap(cells[i], a.widths[i])
		height = max(height, len(wrapped[i]))
	}
	for n := range height {
		var line []string
		for _, i := range columns {
			cell := ""
			if n < len(wrapped[i]) {
				cell = wrapped[i][n]
			}
			if pad := strings.Repeat(" ", a.widths[i]-cellWidth(cell)); a.columns[i].Kind == Numeric {
				line = append(line, pad+cell)
			} else {
				line = append(line, cell+pad)
			}
		}
		_, _ = a.out.WriteString(strings.TrimRight(strings.Join(line, "  "), " ") + "\n") // Flush reports it
	}
}

func cellWidth(s string) int {
	n := 0
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
