package cityfile

import (
	"bufio"
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"karmasim/pkg/internal/city"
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

// isTNTP looks for a tag or a comment at the start of the links file, and then at its name.
func (r *reader) isTNTP() bool {
	if file, err := table.OpenFile(r.fsys, r.files.Links); err == nil { // otherwise reading reports the error
		defer file.Close()
		head, _ := io.ReadAll(io.LimitReader(text.NewReader(file), 4096))
		if s := strings.ToUpper(string(head)); strings.Contains(s, "<NUMBER OF") || strings.HasPrefix(strings.TrimSpace(s), "~") {
			return true
		}
	}
	return strings.HasSuffix(strings.ToLower(r.files.Links), ".tntp")
}

// scan collects the file's tags, and visits its lines of data.
func (r *reader) scan(f *tntpFile, visit func(data string) error) error {
	file, err := table.OpenFile(r.fsys, f.path)
	if err != nil {
		return err
	}
	defer file.Close()
	f.tags = map[string]tag{}
	lines, started := bufio.NewScanner(text.NewReader(file)), false
	lines.Buffer(nil, 64<<20)
	for lines.Scan() {
		f.line++
		line := strings.TrimFunc(text.UTF8(lines.Text()), func(r rune) bool { return unicode.IsSpace(r) || r == '\x1a' || r == '\ufeff' })
		switch {
		case line == "" || line == ";":
		case line[0] == '<':
			name, value, _ := strings.Cut(line[1:], ">")
			f.tags[strings.ToUpper(strings.Join(strings.Fields(name), " "))] = tag{strings.TrimSpace(value), f.line}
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

// number reads a value from 0 to most.
func (f *tntpFile) number(line int, name, field string, most float64) (float64, error) {
	value, err := strconv.ParseFloat(field, 64)
	if err != nil || !(value >= 0 && value <= most) {
		return 0, errorAt(f.path, line, "%s is %s; use a number from 0 to %g, with a point as the decimal mark", name, text.Quote(field), most)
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
	for i, id := range ends {
		if r.nodes[id] = 0; len(r.nodes) > city.MaxNodes {
			return tooMany(f.path, f.line-(len(ends)-1-i)/2, city.MaxNodes, "node")
		}
	}
	c := &r.city
	for id := range r.nodes {
		number, _ := strconv.ParseFloat(id, 64) // checked by f.id
		c.Nodes = append(c.Nodes, city.Node{ID: id, Centroid: number > 0 && number < firstThrough})
	}
	slices.SortFunc(c.Nodes, func(a, b city.Node) int { return cmp.Or(len(a.ID)-len(b.ID), strings.Compare(a.ID, b.ID)) })
	for i, n := range c.Nodes {
		r.nodes[n.ID] = int32(i)
	}
	for i := range c.Links {
		c.Links[i].From, c.Links[i].To = r.nodes[ends[2*i]], r.nodes[ends[2*i+1]]
	}
	if nodes, err := f.tagged("NUMBER OF NODES"); err != nil {
		return err
	} else if nodes >= 0 && float64(len(c.Nodes)) > nodes {
		return errorAt(f.path, f.tags["NUMBER OF NODES"].line, "<NUMBER OF NODES> is %.0f, but the links name %d; correct the tag, or the unknown nodes, such as the highest, %s",
			nodes, len(c.Nodes), c.Nodes[len(c.Nodes)-1].ID)
	}
	if r.files.Nodes != "" {
		if err := r.readTNTPNodes(); err != nil {
			return err
		}
	}
	return r.readTNTPTrips()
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
			if at[i], err = strconv.ParseFloat(fields[column], 64); err != nil || !(math.Abs(at[i]) <= maxValue) {
				return errorAt(f.path, f.line, "a coordinate is %s; use a number, with a point as the decimal mark", text.Quote(fields[column]))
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

// locate keeps the nodes' coordinates only if all have them.
func (r *reader) locate(hasCoordinates func(node int) bool) {
	c, without := &r.city, 0
	for n := range c.Nodes {
		if !hasCoordinates(n) {
			without++
		}
	}
	if c.Located = without == 0; !c.Located {
		r.notice("No coordinates are used, because %s lacks them for %s.", r.files.Nodes, count(without, "node"))
		for n := range c.Nodes {
			c.Nodes[n].X, c.Nodes[n].Y = 0, 0
		}
	}
}
