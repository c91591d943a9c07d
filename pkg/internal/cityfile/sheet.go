package cityfile

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// headerRows is how many rows are searched for a header.
const headerRows = 50

// A sheet is a frame that is read from a table's file.
type sheet struct {
	*frame
	table *table.Table
}

func (r *reader) tableOptions(isHeader func(cells []string) bool) table.Options {
	return table.Options{FS: r.fsys, Encoding: r.Encoding, EncodingFlag: encodingFlag, IsHeader: isHeader}
}

// missing returns the fields that a row would lack if it were the header.
func (r *reader) missing(cells []string, required []*field) []*field {
	return slices.DeleteFunc(slices.Clone(required), func(fd *field) bool {
		if name, ok := r.named[fd.key]; ok {
			return position(cells, plainName(name)) >= 0
		}
		return position(cells, fd.names) >= 0
	})
}

// openSheet opens a file, and skips to the first row that has all the required columns.
func (r *reader) openSheet(path string, required ...*field) (*sheet, error) {
	file, err := table.Open(path, r.tableOptions(func(cells []string) bool { return len(r.missing(cells, required)) == 0 }))
	if err != nil {
		return nil, err
	}
	rows, err := file.Peek(headerRows)
	var s *sheet
	if err == nil {
		s, err = r.findHeader(file, rows, required)
	}
	if err != nil {
		_ = file.Close()
	}
	return s, err
}

// findHeader looks among a file's first rows for the one that has all the required columns.
func (r *reader) findHeader(file *table.Reader, rows []table.Row, required []*field) (*sheet, error) {
	best, lacks := table.Row{Line: 1}, required
	for _, row := range rows {
		missing := r.missing(row.Cells, required)
		if len(missing) == 0 {
			file.SkipThrough(row.Line)
			s := &sheet{frame: r.newFrame(file.Path, row.Line, row.Cells), table: &table.Table{Reader: file, Header: row}}
			s.line = s.table.Line
			return s, nil
		}
		if len(missing) < len(lacks) || len(missing) == len(lacks) && len(best.Cells) < 2 {
			best, lacks = row, missing
		}
	}
	var names, flags []string
	for _, fd := range lacks {
		name := strings.Fields(fd.names)[0]
		if given, ok := r.named[fd.key]; ok {
			name = given
		}
		names = append(names, text.Quote(name))
		if fd.key != "" {
			flags = append(flags, setting("columns."+fd.key, "NAME"))
		}
	}
	cure := "add it, or give a column that name"
	if flags != nil {
		cure = "say which of its columns to take, with " + strings.Join(flags, " ")
	}
	return nil, file.Errorf(best.Line, "no column %s in the header %s; %s",
		strings.Join(names, " or "), text.Quote(strings.Join(best.Cells, ",")), cure)
}

func (s *sheet) close() { _ = s.table.Close() } // it was only read

// each visits the rows, up to a limit that the noun explains.
func (s *sheet) each(most int, noun string, visit func(table.Row) error) error {
	for s.err == nil {
		row, err := s.table.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if s.rows == most {
			return tooMany(s.path, row.Line, most, noun)
		}
		s.add(row.Cells)
		if err := visit(row); err != nil {
			return err
		}
	}
	return s.err
}

// load reads all rows, and keeps the columns that may hold some fields, with any that are marked as kept.
func (s *sheet) load(most int, noun string, fields ...*field) error {
	for _, fd := range fields {
		for _, src := range s.sources(fd) {
			for _, c := range src.columns() {
				c.kept = true
			}
		}
	}
	return s.each(most, noun, func(row table.Row) error {
		for i, c := range s.columns {
			if c.kept && strings.ContainsRune(row.Cells[i], 0) {
				return errorAt(s.path, row.Line, "%s %s has a NUL character; remove it, or fetch the file again if it is damaged",
					c.name, text.Quote(row.Cells[i]))
			}
		}
		return nil
	})
}

// numbers are a field's values, by row. NaN stands for a missing one.
type numbers struct {
	name              string // of the column, or "" if there is none
	unit              unit
	directional       bool      // each direction has a column
	forward, backward []float64 // nil without a column
	lists             int       // cells that held several numbers
}

// at returns a row's value in one direction, and whether it has one.
func (n *numbers) at(row int, backward bool) (float64, bool) {
	values := n.forward
	if backward {
		values = n.backward
	}
	if values == nil || math.IsNaN(values[row]) {
		return 0, false
	}
	return values[row], true
}

// numbers reads a field of a loaded sheet. If a direction has no value of its own, it takes
// the one for both, and then the other direction's. A failure is left in s.err.
func (s *sheet) numbers(fd *field, least, most float64) *numbers {
	src := s.source(fd)
	n := &numbers{unit: src.unit, directional: src.forward.hasData() || src.backward.hasData()}
	if len(src.columns()) == 0 {
		return n
	}
	n.name = src.columns()[0].name
	both := s.parse(n, src.both, least, most, fd == freeFlow)
	forward := s.parse(n, src.forward, least, most, fd == freeFlow)
	backward := s.parse(n, src.backward, least, most, fd == freeFlow)
	n.forward = firstGiven(forward, both, backward)
	n.backward = firstGiven(backward, both, forward)
	return n
}

// firstGiven returns for each row the first of the columns' values that is not missing.
func firstGiven(columns ...[]float64) []float64 {
	var values []float64
	for _, column := range columns {
		if values == nil {
			values = slices.Clone(column)
			continue
		}
		for row, value := range column {
			if math.IsNaN(values[row]) {
				values[row] = value
			}
		}
	}
	return values
}

// parse returns a column's numbers. Of a list such as ['2', '3'], which OSMnx writes where
// it has joined streets, it takes the least.
func (s *sheet) parse(n *numbers, c *column, least, most float64, mayBeInfinite bool) []float64 {
	if c == nil || s.err != nil {
		return nil
	}
	parser := table.Column[float64]{From: s.table.Reader, Name: c.name, Min: least, Max: most}
	values := slices.Repeat([]float64{math.NaN()}, s.rows)
	var rows []int // of each number that the parser has
	for row, cell := range c.cells {
		if isMissing(cell) {
			continue
		}
		if mayBeInfinite && isInfinity(cell) {
			values[row] = math.Inf(1)
			continue
		}
		items := listItems(cell)
		if len(items) > 1 {
			n.lists++
		}
		for _, item := range items {
			rows = append(rows, row)
			s.err = parser.Add(s.line(row), item)
			if s.err != nil {
				return nil
			}
		}
	}
	parsed, err := parser.Values()
	s.err = err
	for i, value := range parsed {
		if !(values[rows[i]] < value) {
			values[rows[i]] = value
		}
	}
	return values
}

// listItems returns the items of a cell that holds a Python list, or else the cell itself.
func listItems(cell string) []string {
	if len(cell) < 2 || cell[0] != '[' || cell[len(cell)-1] != ']' {
		return []string{cell}
	}
	items := strings.Split(cell[1:len(cell)-1], ",")
	for i, item := range items {
		items[i] = strings.Trim(item, ` '"`)
	}
	return items
}

// isMissing reports whether a cell says that it has no number.
func isMissing(cell string) bool {
	return cell == "" || cell[0] > '9' && isOneOf(cell, missingWords)
}

func isInfinity(cell string) bool { return isOneOf(cell, "inf infinity") }

// wholeID undoes the "12.0" that data frames write for 12 in a column with blanks.
func wholeID(id string) string {
	whole, ok := strings.CutSuffix(id, ".0")
	if digits := strings.TrimPrefix(whole, "-"); ok && digits != "" && strings.Trim(digits, "0123456789") == "" {
		return whole
	}
	return id
}
