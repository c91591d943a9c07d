package cityfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"karmasim/pkg/internal/text"
)

// A frame is a file's table by columns. It finds the column of a field, and remembers which were read.
type frame struct {
	path       string
	headerLine int
	line       func(row int) int
	rows       int
	columns    []*column

	named   map[string]string // the columns that the user named, by key
	dialect dialect
	doubts  []doubt
	lacking []*field // those for which some row took a default
	err     error    // the first problem with the header
}

// A column has its cells only if it is kept. A nil column is one that the table lacks.
type column struct {
	name     string
	plain    string // see plainName
	position int
	cells    []string

	kept, read, ignored bool
	reader              *field // the field that read it, if any
	filled              bool   // some cell is not blank
	nonZero             bool   // some cell is neither blank nor 0
	textual             bool   // some cell is neither blank nor a number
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

func (r *reader) newFrame(path string, headerLine int, header []string) *frame {
	f := &frame{path: path, headerLine: headerLine, named: r.named}
	for i, name := range header {
		c := &column{name: name, plain: plainName(name), position: i, ignored: r.ignores(name)}
		f.columns = append(f.columns, c)
	}
	return f
}

// add takes in a row, which may be shorter than the header.
func (f *frame) add(cells []string) {
	f.rows++
	for i, c := range f.columns {
		cell := ""
		if i < len(cells) && !strings.EqualFold(cells[i], "nan") {
			cell = cells[i]
		}
		if c.kept {
			c.cells = append(c.cells, cell)
		}
		if cell != "" && !c.textual {
			c.filled = true
			c.nonZero = c.nonZero || strings.Trim(cell, "0.,") != ""
			c.textual = strings.Trim(cell, "0123456789.,+-eE ") != "" && !isOneOf(cell, missingWords)
		}
	}
}

// at returns a row's text, which is "" if there is no such column.
func (c *column) at(row int) string {
	if c == nil {
		return ""
	}
	return c.cells[row]
}

func (c *column) hasData() bool { return c != nil && c.filled }

// hasSpareNumbers reports whether a column was not read, and holds numbers that are no ids.
func (c *column) hasSpareNumbers() bool {
	return !c.read && !c.ignored && c.nonZero && !c.textual && c.name != "" && !strings.HasSuffix(c.plain, "id")
}

// find returns the column of a name, or nil. Names ignore letter case, and also spaces and
// underscores unless two columns differ in just those.
func (f *frame) find(name string) *column {
	plain := plainName(name)
	var found, exact []*column
	for _, c := range f.columns {
		if c.ignored || c.plain != plain {
			continue
		}
		found = append(found, c)
		if strings.EqualFold(c.name, name) {
			exact = append(exact, c)
		}
	}
	if exact != nil {
		found = exact
	}
	if len(found) > 1 {
		f.fail("two columns are named %s; remove or rename one", text.Quote(found[0].name))
	}
	if found == nil {
		return nil
	}
	return found[0]
}

func (f *frame) fail(format string, args ...any) {
	if f.err == nil {
		f.err = errorAt(f.path, f.headerLine, format, args...)
	}
}

// A source is where a field's values are: in one column for both directions of a link, or in
// one for each. Any of the three may be nil.
type source struct {
	both, forward, backward *column
	unit                    unit // that follows the name of the column, if any
}

func (s source) columns() []*column {
	return slices.DeleteFunc([]*column{s.both, s.forward, s.backward}, func(c *column) bool { return c == nil })
}

func (s source) hasData() bool { return slices.ContainsFunc(s.columns(), (*column).hasData) }

// unitSuffix splits "length_km" and "speed (km/h)" into a name and a unit.
var unitSuffix = regexp.MustCompile(`^(.+?) *(?:[ _]([\pL/]+)|[(\[](.+)[)\]])$`)

// sources returns all that the header offers for a field, the best first.
func (f *frame) sources(fd *field) []source {
	names := strings.Fields(fd.names + f.dialect.names[fd])
	if name, ok := f.named[fd.key]; ok {
		names = []string{f.withoutDirection(fd, name)}
	}
	var all []source
	for _, name := range names {
		s := source{both: f.find(name)}
		if fd.directional {
			s.forward = f.findEither(name+"_ab", "ab_"+name)
			s.backward = f.findEither(name+"_ba", "ba_"+name)
		}
		if m := unitSuffix.FindStringSubmatch(name); m != nil {
			s.unit = findUnit(fd.units, m[2]+m[3])
		}
		if len(s.columns()) > 0 {
			all = append(all, s)
		}
	}
	for _, c := range f.columns {
		if u, ok := f.withUnit(c, fd, names); ok && u.size > 0 {
			all = append(all, source{both: c, unit: u})
		}
	}
	// A column holds one field. So "b" is not alpha where it is a node, and one that the user gave away is gone.
	return slices.DeleteFunc(all, func(s source) bool { return s.both != nil && f.belongsElsewhere(s.both, fd) })
}

func (f *frame) findEither(name, other string) *column {
	if c := f.find(name); c != nil {
		return c
	}
	return f.find(other)
}

// withoutDirection turns "cap_ab" or "cap_ba" into "cap" if the table has both, so that both are read.
func (f *frame) withoutDirection(fd *field, name string) string {
	plain := plainName(name)
	if !fd.directional || len(plain) <= 2 {
		return name
	}
	head, tail := plain[:len(plain)-2], plain[2:]
	switch {
	case isOneOf(plain[len(head):], "ab ba") && f.find(head+"ab") != nil && f.find(head+"ba") != nil:
		return head
	case isOneOf(plain[:2], "ab ba") && f.find("ab"+tail) != nil && f.find("ba"+tail) != nil:
		return tail
	}
	return name
}

// withUnit reports whether a column has one of the names with something after it, and which unit that is.
func (f *frame) withUnit(c *column, fd *field, names []string) (unit, bool) {
	m := unitSuffix.FindStringSubmatch(c.name)
	if m == nil || c.ignored || position([]string{m[1]}, strings.Join(names, " ")) < 0 {
		return unit{}, false
	}
	return findUnit(fd.units, m[2]+m[3]), true
}

func (f *frame) belongsElsewhere(c *column, fd *field) bool {
	if _, named := f.named[fd.key]; named {
		return false
	}
	if c.reader != nil && c.reader != fd {
		return true
	}
	for key, name := range f.named {
		if plainName(name) == c.plain && tableOf(key) == tableOf(fd.key) {
			return true
		}
	}
	return false
}

// tableOf returns the key of the file that has a field.
func tableOf(key string) string {
	hasKey := func(f *field) bool { return f.key == key }
	switch {
	case slices.ContainsFunc(nodeFields, hasKey):
		return nodesRole.key
	case slices.ContainsFunc(tripFields, hasKey):
		return demandRole.key
	}
	return linksRole.key
}

// source returns the best source of a field that holds data, or else the best, and marks it as read.
func (f *frame) source(fd *field) source {
	all := f.sources(fd)
	if len(all) == 0 {
		f.checkAbsence(fd)
		return source{}
	}
	s := all[max(0, slices.IndexFunc(all, source.hasData))]
	for _, c := range s.columns() {
		c.read, c.reader = true, fd
	}
	return s
}

// checkAbsence refuses the lack of a column that the user named, or of one whose name has an
// unknown unit in brackets. A default would replace its values.
func (f *frame) checkAbsence(fd *field) {
	if name, ok := f.named[fd.key]; ok {
		f.fail("network.columns.%s is %s, but the header has no such column; it has %s",
			fd.key, text.Quote(name), f.names())
		return
	}
	for _, c := range f.columns {
		_, similar := f.withUnit(c, fd, strings.Fields(fd.names))
		if similar && fd.like != "" && strings.ContainsAny(c.name, "([") {
			f.fail("column %s looks like %q; to read it as that, use %s, or else %s",
				text.Quote(c.name), fd.key, setting("columns."+fd.key, c.name), setting("ignore", c.name))
		}
	}
}

// column is like source, for a field without directions.
func (f *frame) column(fd *field) *column { return f.source(fd).both }

func (f *frame) names() string {
	var names []string
	for _, c := range f.columns {
		names = append(names, c.name)
	}
	return listed(names)
}

func (f *frame) errorAt(row int, format string, args ...any) error {
	return errorAt(f.path, f.line(row), format, args...)
}

// position returns the cell with the first of the names that is present, or −1.
func position(cells []string, names string) int {
	for name := range strings.FieldsSeq(names) {
		name = plainName(name)
		if i := slices.IndexFunc(cells, func(cell string) bool { return plainName(cell) == name }); i >= 0 {
			return i
		}
	}
	return -1
}

var needsNoQuotes = regexp.MustCompile(`^[\w.=/-]{1,60}$`)

// setting returns the flag that sets a key of [network], as a shell takes it.
func setting(key, value string) string {
	return fmt.Sprintf("--set network.%s=%s", key, shown(value))
}
