package cityfile

import (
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
	has := map[string]bool{}
	// A name of one letter may be a node's, so it counts only among other names and no numbers.
	allNames := len(cells) > 1 && cells[1] != "" && !slices.ContainsFunc(cells, table.IsNumber)
	for _, cell := range cells {
		name := plainName(cell)
		has[name] = len(name) > 1 || allNames
	}
	return slices.DeleteFunc(slices.Clone(required), func(fd *field) bool {
		names := strings.Fields(fd.names)
		if name, ok := r.named[fd.key]; ok {
			names = []string{name}
		}
		return slices.ContainsFunc(names, func(name string) bool { return has[plainName(name)] })
	})
}

// openSheet opens a file, and skips to the first row that has all the required columns.
func (r *reader) openSheet(path string, required ...*field) (*sheet, error) {
	isHeader := func(cells []string) bool { return len(r.missing(cells, required)) == 0 }
	file, err := table.Open(path, r.tableOptions(isHeader))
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
			s := &sheet{frame: r.newFrame(file.Path, row.Line, row.Cells)}
			s.table = &table.Table{Reader: file, Header: row}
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
	fix := "add it, or give a column that name"
	if flags != nil {
		fix = "say which of its columns to take, with " + strings.Join(flags, " ")
	}
	return nil, file.Errorf(best.Line, "no column %s in the header %s; %s",
		strings.Join(names, " or "), listed(best.Cells), fix)
}

func (s *sheet) close() { _ = s.table.Close() } // it was only read

// each visits the rows, up to a limit that the noun explains.
func (s *sheet) each(most int, noun string, visit func(table.Row) error) error {
	if s.err != nil {
		return s.err
	}
	return table.Each(s.table.Next, func(row table.Row) error {
		if s.rows == most {
			return tooMany(s.path, row.Line, most, noun)
		}
		s.add(row.Cells)
		return visit(row)
	})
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
				return errorAt(s.path, row.Line, "%s %s has a NUL character; "+
					"remove it, or fetch the file again if it is damaged", c.name, text.Quote(row.Cells[i]))
			}
		}
		return nil
	})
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
