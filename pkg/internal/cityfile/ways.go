package cityfile

import (
	"slices"
	"strings"

	"karmasim/pkg/internal/text"
)

// A way is the directions in which a row of links can be driven.
type way int

const (
	forwardOnly way = iota
	backwardOnly
	bothWays
)

// directionColumns says what the values of each column of direction mean. The first that holds data decides.
var directionColumns = []struct {
	field  *field
	values [3]string // by way
}{
	{directed, [3]string{forwardOnly: trueWords, bothWays: falseWords}},
	{direction, [3]string{forwardOnly: "1", backwardOnly: "-1", bothWays: "0"}},
	// In GMNS, -1 only says that the points of the geometry run backwards.
	{dirFlag, [3]string{forwardOnly: "1 -1", bothWays: "0 2"}},
}

// readWays returns each row's directions. A blank, or no column, means from the from node to the to node.
func (r *reader) readWays(f *frame, ends [][2]int32) ([]way, error) {
	if f.column(directed).hasData() {
		f.column(dirFlag) // beside directed it concerns only the geometry, whose direction shows from its ends
	}
	for _, meaning := range directionColumns {
		c := f.column(meaning.field)
		if !c.hasData() {
			continue
		}
		ways, bad := parseWays(c, meaning.values)
		if bad < 0 {
			r.reportWays(f, c, ways, ends)
			return ways, nil
		}
		if _, named := f.named[meaning.field.key]; named || meaning.field == directed {
			words := func(w way) string { return strings.ReplaceAll(meaning.values[w], " ", ", ") }
			return nil, f.errorAt(bad, "%s is %s; use %s for one way, or %s for both ways",
				c.name, text.Quote(c.at(bad)), words(forwardOnly), words(bothWays))
		}
		c.read = false // it is something else, such as a point of the compass
	}
	return make([]way, f.rows), nil
}

// parseWays returns a column's ways, and the first row whose value has no meaning, or −1.
func parseWays(c *column, values [3]string) (ways []way, bad int) {
	ways = make([]way, len(c.cells))
	for row, cell := range c.cells {
		if cell == "" {
			continue
		}
		found := slices.IndexFunc(values[:], func(words string) bool { return isOneOf(wholeID(cell), words) })
		if found < 0 {
			return nil, row
		}
		ways[row] = way(found)
	}
	return ways, -1
}

func (r *reader) reportWays(f *frame, c *column, ways []way, ends [][2]int32) {
	rows := make(map[[2]int32]bool, len(ends))
	for _, e := range ends {
		rows[e] = true
	}
	var twoWay, mirrored, backward int
	for row, w := range ways {
		from, to := ends[row][0], ends[row][1]
		switch w {
		case backwardOnly:
			backward++
		case bothWays:
			twoWay++
			if from != to && rows[[2]int32{to, from}] {
				mirrored++
			}
		}
	}
	r.noticeLinks(twoWay, "By the column %[2]s, the reverse direction is added for %[1]s, "+
		"with an id that ends in -reverse.", shown(c.name))
	r.noticeLinks(backward, "By the column %[2]s, the from and to nodes are swapped for %[1]s.", shown(c.name))
	if c.reader == dirFlag && slices.ContainsFunc(c.cells, func(cell string) bool { return wholeID(cell) == "-1" }) {
		r.notice("A %s of -1 is taken to reverse only the geometry, as in GMNS. If it reverses the link, use %s.",
			shown(c.name), setting("columns.direction", c.name))
	}
	// A few are parallel streets. Many mean that the table lists each direction already.
	if mirrored > 0 && mirrored >= twoWay/10 {
		r.warn("%s has %s whose reverse is a row too, so those roads count twice. "+
			"If each row is one direction, use %s.",
			f.path, count(mirrored, "two-way link"), setting("ignore", c.name))
	}
}
