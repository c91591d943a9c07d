package city

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A Label describes a link to people. It has no part in the simulation, or in a digest.
type Label struct {
	Name     string `json:"name,omitempty"` // of the street, which many links may share
	Kind     string `json:"kind,omitempty"` // such as "motorway" or "connector"
	Geometry Line   `json:"geometry,omitempty"`
}

// Label returns a link's label, which is empty if the files gave none.
func (c *City) Label(link int) Label {
	if c.Labels == nil {
		return Label{}
	}
	return c.Labels[link]
}

// A Line is the course of a link, as points in the nodes' coordinates. Its text is
// well-known text (WKT), as in "LINESTRING (8.5 47.3, 8.6 47.3)", or "" if it has no points.
type Line [][2]float64

func (l Line) String() string {
	if len(l) == 0 {
		return ""
	}
	points := make([]string, len(l))
	for i, p := range l {
		points[i] = strconv.FormatFloat(p[0], 'f', -1, 64) + " " + strconv.FormatFloat(p[1], 'f', -1, 64)
	}
	return "LINESTRING (" + strings.Join(points, ", ") + ")"
}

// MarshalText returns the line's WKT.
func (l Line) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

var (
	lineStart = regexp.MustCompile(`(?i)^(SRID=\d+;)?\s*(MULTI)?LINESTRING\s*Z?M?\s*\(`)
	errNoLine = errors.New("not a LINESTRING in well-known text")
)

// UnmarshalText reads WKT. It joins the parts of a MULTILINESTRING, and drops heights.
func (l *Line) UnmarshalText(wkt []byte) error {
	const maxCoordinate = 1e15
	*l = nil
	if len(wkt) == 0 {
		return nil
	}
	start := lineStart.Find(wkt[:min(len(wkt), 64)])
	if start == nil || wkt[len(wkt)-1] != ')' {
		return errNoLine
	}
	var line Line
	for point := range strings.SplitSeq(string(wkt[len(start):]), ",") {
		numbers := strings.Fields(strings.Trim(point, "() \t\n"))
		if len(numbers) < 2 {
			return errNoLine
		}
		x, errX := strconv.ParseFloat(numbers[0], 64)
		y, errY := strconv.ParseFloat(numbers[1], 64)
		if errX != nil || errY != nil || !(math.Abs(x)+math.Abs(y) <= maxCoordinate) {
			return errNoLine
		}
		line = append(line, [2]float64{x, y})
	}
	if len(line) < 2 {
		return errNoLine
	}
	*l = line
	return nil
}
