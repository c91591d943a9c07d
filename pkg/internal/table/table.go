package table

import (
	"errors"
	"io"
	"slices"
	"sort"
	"strings"

	"github.com/agnivade/levenshtein"

	"karmasim/pkg/internal/text"
)

// A Table gives the rows below a header, and remembers the line of each.
type Table struct {
	*Reader
	Header Row

	rows  int
	jumps []jump
}

// A jump records the line of a row that does not directly follow the row before. Other rows' lines are computed.
type jump struct{ row, line int }

// Find opens a file and skips to the first row that has all the names, whatever
// their case and order.
func Find(path string, opts Options, names ...string) (*Table, error) {
	opts.IsHeader = func(cells []string) bool { return len(missing(cells, names)) == 0 }
	r, err := Open(path, opts)
	if err != nil {
		return nil, err
	}
	header, err := r.findHeader(names)
	if err != nil {
		_ = r.Close()
		return nil, err
	}
	return &Table{Reader: r, Header: header}, nil
}

func (r *Reader) findHeader(names []string) (Row, error) {
	var best Row
	want := strings.Join(names, ", ")
	for range searchRows {
		row, err := r.Next()
		if errors.Is(err, errBareQuote) { // in a title
			continue
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return Row{}, err
		}
		absent := len(missing(row.Cells, names))
		if best.Cells == nil || absent < len(missing(best.Cells, names)) {
			best = Row{row.Line, slices.Clone(row.Cells)}
		}
		if absent == 0 {
			return best, nil
		}
	}
	if best.Cells == nil {
		return Row{}, r.Errorf(1, "the file is empty; it needs a header with the columns %s", want)
	}
	return Row{}, r.Errorf(best.Line, "no column %q in %s; the file needs a header with the columns %s",
		missing(best.Cells, names)[0], text.Quote(strings.Join(best.Cells, ",")), want)
}

func missing(cells, names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return index(cells, name) >= 0 })
}

func index(cells []string, name string) int {
	return slices.IndexFunc(cells, func(cell string) bool { return strings.EqualFold(cell, name) })
}

// Index returns the position of a column, or -1 if there is none. It refuses a
// name that is there twice, or only in what looks like another spelling.
func (t *Table) Index(name string) (int, error) {
	cells := t.Header.Cells
	if i := index(cells, name); i >= 0 {
		if index(cells[i+1:], name) >= 0 {
			return 0, t.Errorf(t.Header.Line, "two columns are named %q; remove or rename one", name)
		}
		return i, nil
	}
	for _, cell := range cells {
		word, _, _ := strings.Cut(strings.ToLower(cell), "(")
		word = strings.TrimSpace(word)
		// A Levenshtein distance of 2 covers a plural, or two swapped letters.
		if len(word) <= len(name)+2 && strings.HasPrefix(word, name[:1]) &&
			levenshtein.ComputeDistance(word, name) <= 2 {
			return 0, t.Errorf(t.Header.Line, "column %s looks like %q; name it so, or remove it",
				text.Quote(cell), name)
		}
	}
	return -1, nil
}

// Next returns the next row, padded to the header's width, or io.EOF. It skips
// the repeats of the header that joining files leaves.
func (t *Table) Next() (Row, error) {
	row, err := t.Reader.Next()
	for err == nil && slices.Equal(row.Cells, t.Header.Cells) {
		row, err = t.Reader.Next()
	}
	if err != nil {
		return Row{}, err
	}
	if err := t.CheckWidth(t.Header, row); err != nil {
		return Row{}, err
	}
	for len(row.Cells) < len(t.Header.Cells) {
		row.Cells = append(row.Cells, "")
	}
	if n := len(t.jumps); n == 0 || t.jumps[n-1].line+t.rows-t.jumps[n-1].row != row.Line {
		t.jumps = append(t.jumps, jump{t.rows, row.Line})
	}
	t.rows++
	return row, nil
}

// Rows returns how many rows Next has given.
func (t *Table) Rows() int { return t.rows }

// Line returns the line of a row that Next has given, counting rows from 0.
func (t *Table) Line(row int) int {
	j := t.jumps[sort.Search(len(t.jumps), func(i int) bool { return t.jumps[i].row > row })-1]
	return j.line + row - j.row
}
