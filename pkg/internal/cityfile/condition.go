package cityfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"karmasim/pkg/internal/text"
)

// noRows is the condition that no row meets.
const noRows = "none"

// A condition selects rows of a table, as in "drive_access=0 or facility_type=footway,steps".
// A row must meet all the comparisons of one of its elements, so "and" binds more tightly than "or".
type condition [][]comparison

type comparison struct {
	column, operator string
	values           []string // "=" holds for any of them, and "!=" for none
}

var (
	comparisonForm = regexp.MustCompile(`^([^=!<>]+)(==|!=|<=|>=|=|<|>)([^=!<>]*)$`)
	valueForm      = regexp.MustCompile(` *"[^"]*" *| *'[^']*' *|[^,]+`)
	orWord         = regexp.MustCompile(`(?i)\s+or\s+`)
	andWord        = regexp.MustCompile(`(?i)\s+and\s+`)

	errCondition = errors.New(`write a column, one of = != < <= > >= and a value, as in "drive_access=0"; ` +
		`commas part several values, and "and" and "or" join conditions`)
)

// CheckCondition reports whether a text can be Options.ClosedIf or Options.CentroidIf.
func CheckCondition(source string) error {
	_, err := parseCondition(source)
	return err
}

func parseCondition(source string) (condition, error) {
	if source == "" || source == noRows {
		return nil, nil
	}
	var c condition
	for _, alternative := range orWord.Split(source, -1) {
		var all []comparison
		for _, part := range andWord.Split(alternative, -1) {
			m := comparisonForm.FindStringSubmatch(part)
			if m == nil {
				return nil, errCondition
			}
			one := comparison{column: strings.TrimSpace(m[1]), operator: strings.Replace(m[2], "==", "=", 1)}
			for _, value := range valueForm.FindAllString(m[3], -1) {
				one.values = append(one.values, strings.Trim(value, ` '"`))
			}
			if one.values == nil {
				one.values = []string{""}
			}
			_, numeric := conditionNumber(one.values[0])
			if strings.ContainsAny(one.operator, "<>") && (!numeric || len(one.values) > 1) {
				return nil, fmt.Errorf("%s needs one number after it", one.operator)
			}
			all = append(all, one)
		}
		c = append(c, all)
	}
	return c, nil
}

// compared returns a comparison's column, or nil. The column of node ids also goes by node_id, whatever its name.
func (f *frame) compared(one comparison) *column {
	c := f.find(one.column)
	if ids := f.sources(nodeID); c == nil && one.column == nodeID.key && ids != nil {
		return ids[0].both
	}
	return c
}

// keep marks the columns that a condition needs, before a frame's rows are read.
func (f *frame) keep(key string, c condition) {
	for _, one := range slices.Concat(c...) {
		column := f.compared(one)
		if column == nil {
			f.fail("network.%s names the column %s, but the header has only %s", key, text.Quote(one.column), f.names())
			return
		}
		column.kept, column.read = true, true
	}
}

// meeting returns for each row whether it meets a condition. It warns if none does, which suggests a mistyped value.
func (r *reader) meeting(f *frame, key string, c condition) []bool {
	met := make([]bool, f.rows)
	for _, all := range c {
		rows := slices.Repeat([]bool{true}, f.rows)
		for _, one := range all {
			for row, cell := range f.compared(one).cells {
				rows[row] = rows[row] && one.holds(cell)
			}
		}
		for row := range met {
			met[row] = met[row] || rows[row]
		}
	}
	if c != nil && !slices.Contains(met, true) {
		column := f.compared(c[0][0])
		r.warn("No row of %s meets network.%s. Its column %s has values such as %s.",
			f.path, key, text.Quote(column.name), listed(distinct(column.cells, 5)))
	}
	return met
}

func (c comparison) holds(cell string) bool {
	if c.operator == "=" || c.operator == "!=" {
		equal := slices.ContainsFunc(c.values, func(value string) bool { return sameValue(cell, value) })
		return equal == (c.operator == "=")
	}
	a, numeric := conditionNumber(cell)
	b, _ := conditionNumber(c.values[0])
	// The operator has the sign of the relation among its characters.
	return numeric && strings.Contains(c.operator, [...]string{"<", "=", ">"}[cmp.Compare(a, b)+1])
}

// sameValue compares numbers by value, true and false with 1 and 0, and other text in any letter case.
func sameValue(a, b string) bool {
	x, okX := conditionNumber(a)
	y, okY := conditionNumber(b)
	if okX && okY {
		return x == y
	}
	return strings.EqualFold(a, b)
}

func conditionNumber(s string) (float64, bool) {
	switch {
	case isOneOf(s, "true yes"):
		return 1, true
	case isOneOf(s, "false no"):
		return 0, true
	}
	value, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	return value, err == nil
}

// distinct returns the first few different values.
func distinct(values []string, most int) []string {
	var first []string
	for _, value := range values {
		if len(first) < most && !slices.Contains(first, value) {
			first = append(first, value)
		}
	}
	return first
}
