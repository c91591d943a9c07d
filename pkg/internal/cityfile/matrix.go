package cityfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// A matrix has a row for each origin and a column for each destination.
type matrix struct {
	file    *table.Reader
	header  int // its line
	rows    []matrixRow
	columns []string
	cells   []matrixCell // those that are neither blank nor 0
}

type matrixRow struct {
	id   string
	line int
}

type matrixCell struct {
	row, column int32
	value       float64
}

// A matrixLayout says where a matrix is in its file.
type matrixLayout struct {
	labelled bool     // it has a header and a first column of ids; otherwise its zones are 1, 2 and so on
	line     int      // of the header, or else of the first row
	first    int      // the position of the first value in a row
	columns  []string // their ids
}

// isMatrixHeader reports whether two of a row's cells, and at least half of those after the first, are ids of places.
func isMatrixHeader(cells []string, isPlace func(id string) bool) bool {
	filled, known := 0, 0
	for _, cell := range cells {
		if cell != "" {
			filled++
		}
		if isPlace(wholeID(cell)) {
			known++
		}
	}
	return known >= 2 && 2*known >= filled-1
}

// findMatrix looks for the start of a matrix among a file's first rows.
func findMatrix(rows []table.Row, isPlace func(id string) bool) (matrixLayout, bool) {
	for i, row := range rows[:max(0, len(rows)-1)] {
		start, end := span(row.Cells)
		below, _ := span(rows[i+1].Cells)
		width := 0
		for _, later := range rows[i+1:] {
			_, laterEnd := span(later.Cells)
			width = max(width, laterEnd)
		}
		if end-start < 2 {
			continue // a title
		}
		layout := matrixLayout{labelled: true, line: row.Line, first: below + 1}
		cornerIsNumber := table.IsNumber(row.Cells[start])
		switch {
		case start > below || !cornerIsNumber && end >= width-1 && !isPlace(row.Cells[start]):
			layout.columns = row.Cells[min(layout.first, end):end] // the corner is blank, or a caption
		case end == width-1:
			layout.columns = row.Cells[start:end] // R writes no corner
		case labelsAgree(row.Cells[start+1:end], rows[i+1:], below):
			layout.columns = row.Cells[start+1 : end]
		case cornerIsNumber:
			return matrixLayout{line: row.Line, first: start, columns: numbered(end - start)}, true
		}
		if isMatrixHeader(layout.columns, isPlace) {
			return layout, true
		}
		if cornerIsNumber || end-start >= max(3, width-below) && !slices.Contains(row.Cells[start:end], "") {
			break // rows of numbers have begun, or this is the header of another kind of table
		}
	}
	return matrixLayout{}, false
}

// span returns the position of a row's first cell that is not blank, and the one after its last.
func span(cells []string) (start, end int) {
	start = slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	end = len(cells)
	for cells[end-1] == "" {
		end--
	}
	return start, end
}

// labelsAgree reports whether the rows begin with the labels of the columns, in the same order.
// The last may be a margin.
func labelsAgree(columns []string, rows []table.Row, at int) bool {
	n := min(len(rows), len(columns))
	if n > 2 {
		n--
	}
	for i, row := range rows[:n] {
		if at >= len(row.Cells) || wholeID(row.Cells[at]) != wholeID(columns[i]) {
			return false
		}
	}
	return true
}

func numbered(n int) []string {
	ids := make([]string, n)
	for i := range ids {
		ids[i] = strconv.Itoa(i + 1)
	}
	return ids
}

// readMatrix reads the values of a matrix. A blank, a dash and a word such as NA count as 0.
func readMatrix(file *table.Reader, layout matrixLayout) (*matrix, error) {
	m := &matrix{file: file, header: layout.line}
	for _, id := range layout.columns {
		m.columns = append(m.columns, wholeID(id))
	}
	if layout.labelled {
		file.SkipThrough(layout.line)
	} else {
		file.SkipThrough(layout.line - 1)
	}
	parser := table.Column[float64]{From: file, Name: "the matrix's value", Max: maxValue}
	if err := table.Each(file.Next, func(row table.Row) error { return m.addRow(row, layout, &parser) }); err != nil {
		return nil, err
	}
	if !layout.labelled && len(m.rows) != len(m.columns) {
		return nil, file.Errorf(layout.line, "the file has no header, and its %s of %s are no square matrix; "+
			"add the header o_zone_id,d_zone_id,volume, or a header and a first column of zone ids",
			count(len(m.rows), "row"), count(len(m.columns), "value"))
	}
	values, err := parser.Values()
	for i, value := range values {
		m.cells[i].value = value
	}
	m.cells = slices.DeleteFunc(m.cells, func(c matrixCell) bool { return c.value == 0 })
	return m, err
}

func (m *matrix) addRow(row table.Row, layout matrixLayout, parser *table.Column[float64]) error {
	start, end := span(row.Cells)
	id := strconv.Itoa(len(m.rows) + 1)
	if layout.labelled {
		if end <= layout.first {
			return nil // a note, or an origin without trips
		}
		id = strings.Clone(wholeID(row.Cells[layout.first-1]))
	}
	width := layout.first + len(m.columns)
	if end == width+1 && len(m.rows) == 0 && layout.labelled {
		m.columns = append(m.columns, "") // sums without a label
		width++
	}
	isShort := len(row.Cells) < width && m.file.Format == table.Text // a workbook leaves out blanks at the end
	lacksValues := isShort && m.columns[max(0, len(row.Cells)-layout.first)] != ""
	if end > width || lacksValues || start < layout.first-1 {
		return m.file.Errorf(row.Line, "the row has %s, and the matrix has %s; "+
			"correct it, or fetch the file again if it is cut off",
			count(max(0, len(row.Cells)-layout.first), "value"), count(len(m.columns), "column"))
	}
	for column, cell := range row.Cells[min(layout.first, end):end] {
		if cell == "0" || cell == "-" || isMissing(cell) {
			continue
		}
		if len(m.cells) == city.MaxPairs {
			return tooMany(m.file.Path, row.Line, city.MaxPairs, "pair")
		}
		m.cells = append(m.cells, matrixCell{row: int32(len(m.rows)), column: int32(column)})
		if err := parser.Add(row.Line, cell); err != nil {
			return err
		}
	}
	m.rows = append(m.rows, matrixRow{id, row.Line})
	return nil
}

// dropMargins removes a first or last column and row that are no place and hold the sums of the others.
// It returns words on what it removed. The rest must have ids that are not blank, each once.
func (m *matrix) dropMargins(isPlace func(id string) bool) (string, error) {
	var rowIDs []string
	for _, row := range m.rows {
		rowIDs = append(rowIDs, row.id)
	}
	row, column := marginOf(rowIDs, isPlace), marginOf(m.columns, isPlace)
	var dropped []string
	if column >= 0 {
		if at := m.wrongSum(column, row, false); at >= 0 {
			return "", m.file.Errorf(m.rows[at].line, "the column %s is no zone of the network, and this row's value "+
				"in it is not the sum of the others; correct its id or the row, or remove the column",
				text.Quote(m.columns[column]))
		}
		dropped = append(dropped, "the column "+text.Quote(m.columns[column]))
	}
	if row >= 0 {
		if at := m.wrongSum(row, column, true); at >= 0 {
			return "", m.file.Errorf(m.rows[row].line, "the row %s is no zone of the network, and its value for %s "+
				"is not the sum of that column; correct its id or the column, or remove the row",
				text.Quote(rowIDs[row]), text.Quote(m.columns[at]))
		}
		dropped = append(dropped, "the row "+text.Quote(rowIDs[row]))
	}
	m.cells = slices.DeleteFunc(m.cells, func(c matrixCell) bool { return c.row == row || c.column == column })
	if id, ok := repeated(m.columns); ok {
		return "", m.file.Errorf(m.header, "two columns of the matrix have the id %s; give each zone one",
			text.Quote(id))
	}
	if id, ok := repeated(rowIDs); ok {
		return "", m.file.Errorf(m.rows[slices.Index(rowIDs, id)].line, "two rows of the matrix have the id %s; "+
			"give each zone one", text.Quote(id))
	}
	if dropped == nil {
		return "", nil
	}
	return ", without the sums in " + strings.Join(dropped, " and "), nil
}

// marginOf returns the position of the last id or else the first, if that is no place, or −1.
func marginOf(ids []string, isPlace func(id string) bool) int32 {
	switch {
	case len(ids) < 2:
	case !isPlace(ids[len(ids)-1]):
		return int32(len(ids) - 1)
	case !isPlace(ids[0]):
		return 0
	}
	return -1
}

// wrongSum returns the first row whose value in the margin column is not the sum of its other
// values, or −1. It passes over the other margin's row. If transposed, rows and columns swap parts.
func (m *matrix) wrongSum(margin, otherMargin int32, transposed bool) int {
	n := max(len(m.rows), len(m.columns))
	sums, stated := make([]float64, n), make([]float64, n)
	empty, whole := true, true
	for _, c := range m.cells {
		line, across := c.row, c.column
		if transposed {
			line, across = across, line
		}
		if across == margin {
			stated[line], empty = c.value, false
		} else {
			sums[line] += c.value
		}
		whole = whole && c.value == math.Trunc(c.value)
	}
	// Values that were rounded after they were summed differ from their sum by about the root of their number.
	rounding := math.Sqrt(float64(n))
	if !whole {
		rounding /= 10
	}
	for i := range sums {
		if !empty && int32(i) != otherMargin && math.Abs(sums[i]-stated[i]) > rounding+1e-4*sums[i] {
			return i
		}
	}
	return -1
}

func repeated(ids []string) (id string, found bool) {
	seen := make(map[string]bool, len(ids))
	for _, id := range ids {
		if seen[id] && id != "" {
			return id, true
		}
		seen[id] = true
	}
	return "", false
}
