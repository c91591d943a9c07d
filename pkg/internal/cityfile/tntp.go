package cityfile

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// A tntpFile is a file in the format of the Transportation Networks for Research
// collection: tags in angle brackets, comments after a tilde, and lines of data.
type tntpFile struct {
	path    string
	tags    map[string]tag
	heading string // the last comment before the data, which may name the columns
	line    int    // the one being read, and then the last
}

type tag struct {
	value string
	line  int
}

// isTNTP looks for a tag, a comment or an origin at the start of a file, and then at its name.
func (r *reader) isTNTP(path string) bool {
	if info, err := stat(r.fsys, path); err == nil && info.Mode().IsRegular() { // a pipe can be read only once
		if file, err := table.Unpack(r.fsys, path); err == nil { // otherwise reading reports the error
			defer file.Close()
			head, _ := io.ReadAll(io.LimitReader(text.NewReader(file), 4096))
			if tntpStart.Match(head) {
				return true
			}
		}
	} else if r.Format == "TNTP" {
		return true
	}
	return tntpSuffix.MatchString(path)
}

var (
	tntpStart = regexp.MustCompile(`(?i)<NUMBER OF|<TOTAL OD|^\s*~|(?m:^\s*origin[\s:]*\d+[\s:]*$)|` +
		`^\s*origin\s*\d+\s+\d+\s*:`)
	tntpSuffix = regexp.MustCompile(`(?i)\.tntp(\.gz|\.zip)?$`)
)

// scan collects the file's tags, and visits its lines of data.
func (r *reader) scan(f *tntpFile, visit func(data string) error) error {
	file, err := table.Unpack(r.fsys, f.path)
	if err != nil {
		return err
	}
	defer file.Close()
	f.tags = map[string]tag{}
	lines, started := bufio.NewScanner(text.NewReader(file)), false
	lines.Buffer(nil, 64<<20)
	for lines.Scan() {
		f.line++
		line := strings.TrimFunc(text.UTF8(lines.Text()), func(r rune) bool {
			return unicode.IsSpace(r) || r == '\x1a' || r == '\ufeff'
		})
		switch {
		case line == "" || line == ";":
		case line[0] == '<':
			name, value, _ := strings.Cut(line[1:], ">")
			name = strings.ToUpper(strings.Join(strings.Fields(name), " "))
			if !r.ignores(name) {
				f.tags[name] = tag{strings.TrimSpace(value), f.line}
			}
		case line[0] == '~' || line[0] == '#':
			if !started {
				f.heading = line
			}
		default:
			started = true
			data, _, _ := strings.Cut(line, "~")
			if err := visit(data); err != nil {
				return err
			}
		}
	}
	if err := lines.Err(); err != nil {
		return errorAt(f.path, f.line+1, "%w; check that this is a TNTP text file", err)
	}
	return nil
}

// noteUnreadTags keeps for the report the tags that have a value and are not among those that were read.
func (r *reader) noteUnreadTags(f *tntpFile, read ...string) {
	for _, name := range slices.Sorted(maps.Keys(f.tags)) {
		if f.tags[name].value != "" && !slices.Contains(read, name) {
			r.unreadTags = append(r.unreadTags,
				fmt.Sprintf("the tag %s of %s", text.Quote("<"+name+">"), baseName(f.path)))
		}
	}
}

// tagOrKey returns the value of a key that a tag can give too. A key above 0 wins.
func (r *reader) tagOrKey(f *tntpFile, name, key string, value float64) (float64, error) {
	tagged, err := f.tagged(name)
	switch {
	case err != nil || tagged <= 0 || tagged == value:
		return value, err
	case value > 0:
		r.notice("network.%s is %g, in place of the file's <%s> of %g.", key, value, name, tagged)
		return value, nil
	}
	r.notice("network.%s is %g, by the file's <%s>; %s leaves that out.", key, tagged, name, setting("ignore", name))
	return tagged, nil
}

// number reads a value from 0 to most.
func (f *tntpFile) number(line int, name, field string, most float64) (float64, error) {
	value, err := strconv.ParseFloat(field, 64)
	if err != nil || !(value >= 0 && value <= most) {
		return 0, errorAt(f.path, line, "%s is %s; use a number from 0 to %g, with a point as the decimal mark",
			name, text.Quote(field), most)
	}
	return math.Abs(value), nil // without the sign of −0
}

// tagged returns the number that a tag begins with, or −1 if the tag is absent or says −1.
func (f *tntpFile) tagged(name string) (float64, error) {
	words := strings.Fields(f.tags[name].value)
	if len(words) == 0 || words[0] == "-1" {
		return -1, nil
	}
	return f.number(f.tags[name].line, "<"+name+">", strings.TrimRight(words[0], ";"), maxValue)
}

// id reads the number of a node or zone, and returns it without leading zeros.
func (f *tntpFile) id(line int, name, field string) (string, error) {
	n, err := strconv.ParseUint(field, 10, 63)
	if err != nil {
		return "", errorAt(f.path, line, "%s is %s; use a whole number of 0 or more", name, text.Quote(field))
	}
	if field[0] == '0' {
		return strconv.FormatUint(n, 10), nil
	}
	return field, nil
}

func (r *reader) readTNTP() error {
	r.Format = "TNTP"
	f := &tntpFile{path: r.files.Links}
	ends, err := r.readTNTPLinks(f)
	if err != nil {
		return err
	}
	firstThrough, err := f.tagged("FIRST THRU NODE")
	if err != nil {
		return err
	}
	nodes, err := r.inferNodes(ends)
	if err != nil {
		return err
	}
	c := &r.city
	for n, node := range c.Nodes {
		number, _ := strconv.ParseFloat(node.ID, 64) // checked by f.id
		c.Nodes[n].Centroid = number > 0 && number < firstThrough
	}
	r.markCentroids(nodes)
	r.noteUnreadTags(f, "FIRST THRU NODE", "NUMBER OF ZONES", "NUMBER OF NODES", "NUMBER OF LINKS", "ORIGINAL HEADER",
		"TOLL FACTOR", "DISTANCE FACTOR", "DEMAND MULTIPLIER")
	for i := range c.Links {
		c.Links[i].From, c.Links[i].To = r.nodes[ends[2*i]], r.nodes[ends[2*i+1]]
	}
	stated, err := f.tagged("NUMBER OF NODES")
	if err != nil {
		return err
	}
	if stated >= 0 && float64(len(c.Nodes)) > stated {
		return errorAt(f.path, f.tags["NUMBER OF NODES"].line, "<NUMBER OF NODES> is %.0f, but the links name %d; "+
			"correct the tag, or the unknown nodes, such as the highest, %s",
			stated, len(c.Nodes), c.Nodes[len(c.Nodes)-1].ID)
	}
	if r.files.Nodes == "" {
		return nil
	}
	return r.readTNTPNodes()
}

// readTNTPNodes reads coordinates. The file may have no header, and nodes that no link uses.
func (r *reader) readTNTPNodes() error {
	f, c := &tntpFile{path: r.files.Nodes}, &r.city
	lines, xy := map[string]int{}, [2]int{1, 2}
	err := r.scan(f, func(data string) error {
		fields := strings.FieldsFunc(data, func(r rune) bool { return unicode.IsSpace(r) || r == ';' })
		if len(fields) == 1 {
			fields = strings.Split(fields[0], ",")
		}
		if len(lines) == 0 && !unicode.IsDigit(rune(data[0])) {
			if position(fields, "y lat latitude") == 1 {
				xy = [2]int{2, 1}
			}
			return nil
		}
		if len(fields) < 3 {
			return errorAt(f.path, f.line, "a node needs its number, X and Y; complete the line")
		}
		id, err := f.id(f.line, "the node", fields[0])
		if err != nil {
			return err
		}
		if lines[id] > 0 {
			return errorAt(f.path, f.line, "node %s is also on line %d; remove one", id, lines[id])
		}
		lines[id] = f.line
		var at [2]float64
		for i, column := range xy {
			at[i], err = strconv.ParseFloat(fields[column], 64)
			if err != nil || !(math.Abs(at[i]) <= maxValue) {
				return errorAt(f.path, f.line, "a coordinate is %s; use a number, with a point as the decimal mark",
					text.Quote(fields[column]))
			}
		}
		if n, ok := r.nodes[id]; ok {
			c.Nodes[n].X, c.Nodes[n].Y = at[0], at[1]
		}
		return nil
	})
	r.locate(func(n int) bool { return lines[c.Nodes[n].ID] > 0 })
	return err
}
