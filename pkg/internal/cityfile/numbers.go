package cityfile

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"karmasim/pkg/internal/table"
)

// numbers are a field's values, by row. NaN stands for a missing one.
type numbers struct {
	name              string    // of the column, or "" if there is none
	unit              unit      // that the column's name gives
	cellUnit          unit      // that its cells give, as in "30 mph"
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
	both := s.parse(fd, n, src.both, least, most)
	forward := s.parse(fd, n, src.forward, least, most)
	backward := s.parse(fd, n, src.backward, least, most)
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
func (s *sheet) parse(fd *field, n *numbers, c *column, least, most float64) []float64 {
	if c == nil || s.err != nil {
		return nil
	}
	parser := table.Column[float64]{From: s.table.Reader, Name: c.name, Min: least, Max: most}
	values := slices.Repeat([]float64{math.NaN()}, s.rows)
	var rows []int   // of each number that the parser has
	var units []unit // likewise
	for row, cell := range c.cells {
		if isMissing(cell) {
			continue
		}
		if fd == freeFlow && isInfinity(cell) {
			values[row] = math.Inf(1)
			continue
		}
		items := listItems(cell)
		if len(items) > 1 {
			n.lists++
		}
		for _, item := range items {
			digits, u := cutUnit(item, fd.units)
			rows = append(rows, row)
			units = append(units, u)
			s.err = parser.Add(s.line(row), digits)
			if s.err != nil {
				return nil
			}
		}
	}
	parsed, err := parser.Values()
	s.err = err
	if !n.convert(parsed, units, fd) {
		s.fail("some values of %s have a unit, and others have none; give all or none of them one", shown(c.name))
	}
	for i, value := range parsed {
		if !(values[rows[i]] < value) {
			values[rows[i]] = value
		}
	}
	return values
}

// cutUnit parts a value such as "30 mph" or "4.200km" from its unit, if it has one.
func cutUnit(cell string, units []unit) (string, unit) {
	end := strings.LastIndexAny(cell, "0123456789") + 1
	if end == len(cell) {
		return cell, unit{}
	}
	u := findUnit(units, cell[end:])
	if u.size == 0 {
		return cell, u
	}
	digits := cell[:end]
	if _, _, undecided, _ := table.Number(digits); undecided != 0 && u.size >= kilometres.size {
		digits += "0" // no link has thousands of these, so the mark is the decimal one
	}
	return digits, u
}

// convert brings values that have units of their own to one unit. It reports whether that is possible.
// A speed without a unit among such values is in km/h, as in OpenStreetMap.
func (n *numbers) convert(values []float64, units []unit, fd *field) bool {
	first := slices.IndexFunc(units, func(u unit) bool { return u.size > 0 })
	if first < 0 {
		return true
	}
	n.cellUnit = cmp.Or(n.cellUnit, units[first])
	for i := range values {
		if units[i].size == 0 && fd != speed {
			return false
		}
		values[i] *= cmp.Or(units[i], kph).size / n.cellUnit.size
	}
	return true
}

// inMinutes returns the minutes in one of a time's units.
func (n *numbers) inMinutes() float64 { return cmp.Or(n.cellUnit.size, n.unit.size, 1) }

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
