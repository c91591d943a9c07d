package cityfile

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"unicode"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// A sheet is a table whose columns go by several names. Names are given as one
// string, with the usual one first: "volume trips total".
type sheet struct {
	*table.Table
	numbers []*numbers
	err     error // the first problem with the header
}

// plainName reduces a column's name to its letters and digits, in lower case.
func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// position returns the column with the first of the names that is present, or −1.
func position(cells []string, names string) int {
	for name := range strings.FieldsSeq(names) {
		name = plainName(name)
		if i := slices.IndexFunc(cells, func(cell string) bool { return plainName(cell) == name }); i >= 0 {
			return i
		}
	}
	return -1
}

// openSheet skips to the first row that has all the required columns.
func openSheet(fsys fs.FS, path, encoding string, required ...string) (*sheet, error) {
	missing := func(cells []string) []string {
		return slices.DeleteFunc(slices.Clone(required), func(names string) bool { return position(cells, names) >= 0 })
	}
	r, err := table.Open(path, table.Options{
		FS: fsys, Encoding: encoding, EncodingFlag: encodingFlag, IsHeader: func(cells []string) bool { return len(missing(cells)) == 0 },
	})
	if err != nil {
		return nil, err
	}
	rows, err := r.Peek(50)
	best := table.Row{Line: 1}
	for _, row := range rows {
		if len(missing(row.Cells)) == 0 {
			r.SkipThrough(row.Line)
			return &sheet{Table: &table.Table{Reader: r, Header: row}}, nil
		}
		if best.Cells == nil || len(missing(row.Cells)) < len(missing(best.Cells)) {
			best = row
		}
	}
	_ = r.Close()
	if err != nil {
		return nil, err
	}
	return nil, r.Errorf(best.Line, "no column %q in the header %s; add the column, or give it that name",
		strings.Fields(missing(best.Cells)[0])[0], text.Quote(strings.Join(best.Cells, ",")))
}

// column returns a column's position, or −1. So that a default never replaces the
// file's values unseen, it refuses a name that is repeated or has a unit added.
func (s *sheet) column(names string) int {
	cells := s.Header.Cells
	i := position(cells, names)
	if i >= 0 && position(cells[i+1:], plainName(cells[i])) >= 0 {
		s.err = s.Errorf(s.Header.Line, "two columns are named %s; remove or rename one", text.Quote(cells[i]))
	}
	for _, cell := range cells {
		if at := strings.IndexAny(cell, "(["); i < 0 && at > 0 && position([]string{cell[:at]}, names) == 0 {
			s.err = s.Errorf(s.Header.Line, "column %s looks like %q; name it so, or remove it", text.Quote(cell), strings.Fields(names)[0])
		}
	}
	return i
}

// cell returns a row's text in a column that may be absent.
func cell(row table.Row, column int) string {
	if column < 0 {
		return ""
	}
	return row.Cells[column]
}

// numbers is a column of numbers that may be absent or have blank cells. Its values
// are known after sheet.each, since a later cell may settle the decimal mark.
type numbers struct {
	parser   table.Column[float64]
	column   int
	infinite bool // the column may hold "inf"
	values   []float64
	special  []specialValue
}

type specialValue struct {
	row   int
	value float64 // NaN for a blank cell
}

// number adds a column for each to collect.
func (s *sheet) number(names string, least, most float64) *numbers {
	n := &numbers{column: s.column(names)}
	if n.column >= 0 {
		n.parser = table.Column[float64]{From: s.Reader, Name: s.Header.Cells[n.column], Min: least, Max: most}
		s.numbers = append(s.numbers, n)
	}
	return n
}

func (n *numbers) given(row int) bool { return n.column >= 0 && !math.IsNaN(n.values[row]) }

// or returns a row's number, or the fallback if it has none.
func (n *numbers) or(row int, fallback float64) float64 {
	if n.given(row) {
		return n.values[row]
	}
	return fallback
}

// each visits the rows, and collects the columns of numbers.
func (s *sheet) each(visit func(table.Row) error) error {
	if s.err != nil {
		return s.err
	}
	for {
		row, err := s.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		for _, n := range s.numbers {
			value := row.Cells[n.column]
			if value == "" {
				n.special, value = append(n.special, specialValue{s.Rows() - 1, math.NaN()}), "0"
			} else if n.infinite && isInfinity(value) {
				n.special, value = append(n.special, specialValue{s.Rows() - 1, math.Inf(1)}), "0"
			}
			if err := n.parser.Add(row.Line, value); err != nil {
				return err
			}
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	for _, n := range s.numbers {
		var err error
		if n.values, err = n.parser.Values(); err != nil {
			return err
		}
		for _, v := range n.special {
			n.values[v.row] = v.value
		}
	}
	return nil
}

func isInfinity(s string) bool {
	return strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity")
}
