package table

import (
	"fmt"
	"math"
	"strconv"

	"karmasim/pkg/internal/text"
)

// A Column collects numbers from Min to Max, and only whole ones if T is int32.
//
// Whether 1.234 or 1,234 has a decimal mark or a thousands separator is decided
// by the column's other cells, such as 0.5 or 1,234,567. A column that uses both
// decimal marks is refused, and so is one that never decides, with two exceptions:
//
//   - Among fractions in a workbook or a comma-separated file, a point is the
//     decimal mark.
//   - Among whole numbers the mark separates thousands, unless it is the decimal
//     mark usual in such a file, or every cell ends in it and 000.
type Column[T int32 | float32 | float64] struct {
	From     *Reader // for its delimiter, and for errors
	Name     string
	Min, Max float64
	Hint     string // added to the error for a value out of range

	values    []T
	mark      byte // the decimal mark, once known
	markLine  int
	ambiguous []ambiguousCell
	varied    bool // some cell does not end in a mark and 000
}

type ambiguousCell struct {
	index, line int32
	mark        byte
}

func (*Column[T]) whole() bool {
	_, ok := any(T(0)).(int32)
	return ok
}

// Add appends a cell's number.
func (c *Column[T]) Add(line int, cell string) error {
	n, ok := parseNumber(cell)
	if !ok {
		return c.refuse(line, cell)
	}
	if n.open == '.' && !c.whole() && (c.From.Delimiter == ',' || c.From.Delimiter == 0) {
		n = number{value: n.value / 1000, mark: '.'}
	}
	if n.mark != 0 && c.mark == 0 {
		c.mark, c.markLine = n.mark, line
	} else if n.mark != 0 && n.mark != c.mark {
		return c.From.Errorf(line, "%s %s needs %q as the decimal mark, but line %d needs %q; "+
			"use one throughout the column", c.Name, text.Quote(cell), n.mark, c.markLine, c.mark)
	}
	c.varied = c.varied || n.open == 0 || math.Mod(n.value, 1000) != 0
	if n.open != 0 && c.mark == 0 {
		c.ambiguous = append(c.ambiguous, ambiguousCell{index: int32(len(c.values)), line: int32(line), mark: n.open})
		c.values = append(c.values, T(n.value)) // six digits at most, so T holds it exactly
		return nil
	}
	if n.open != 0 && n.open == c.mark {
		n.value /= 1000
	}
	if !c.allows(n.value) {
		return c.refuse(line, cell)
	}
	c.values = append(c.values, T(n.value+0)) // adding 0 turns −0 into 0
	return nil
}

// Values ends the column and returns its numbers.
func (c *Column[T]) Values() ([]T, error) {
	for _, w := range c.ambiguous {
		value := float64(c.values[w.index])
		spelled := func() string {
			digits := strconv.Itoa(int(value))
			return fmt.Sprintf("%s%c%s", digits[:len(digits)-3], w.mark, digits[len(digits)-3:])
		}
		separatesThousands := c.whole() && c.varied && w.mark != c.From.UsualDecimal()
		if c.mark == 0 && !separatesThousands {
			return nil, c.From.Errorf(int(w.line), "%s %q may mean %g or %g, and no other cell settles it; "+
				"write numbers without thousands separators, and with more or fewer than three decimals",
				c.Name, spelled(), value/1000, value)
		}
		meant := value
		if w.mark == c.mark {
			meant /= 1000
		}
		if !c.allows(meant) {
			return nil, c.refuse(int(w.line), spelled())
		}
		c.values[w.index] = T(meant)
	}
	c.ambiguous = nil
	return c.values, nil
}

func (c *Column[T]) allows(value float64) bool {
	return value >= c.Min && value <= c.Max && (!c.whole() || value == math.Trunc(value))
}

func (c *Column[T]) refuse(line int, cell string) error {
	kind, shown := "a number", text.Quote(cell)
	if c.whole() {
		kind = "an integer"
	}
	if cell == "" {
		shown = "is missing"
	}
	return c.From.Errorf(line, "%s %s: use %s from %s to %s%s", c.Name, shown, kind,
		strconv.FormatFloat(c.Min, 'f', -1, 64), strconv.FormatFloat(c.Max, 'f', -1, 64), c.Hint)
}
