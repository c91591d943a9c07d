package cityfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/text"
)

// A rowLink is one direction of a row in the table of links.
type rowLink struct {
	row      int
	backward bool // it leads from the row's to node to its from node
}

// readTables reads a network whose links are a table, as in the General Modeling Network Specification.
func (r *reader) readTables() error {
	r.Format, r.TimeUnit = "GMNS", "minutes"
	if err := r.readSideFiles(); err != nil {
		return err
	}
	nodesAreTable := r.files.Nodes != "" && !nodesRole.tntp.MatchString(baseName(r.files.Nodes))
	if nodesAreTable {
		if err := r.readNodes(); err != nil {
			return err
		}
	}
	s, err := r.loadLinks()
	if err != nil {
		return err
	}
	defer s.close()
	ends, err := r.readEnds(s, nodesAreTable)
	if err != nil {
		return err
	}
	if r.files.Nodes != "" && !nodesAreTable {
		if err := r.readTNTPNodes(); err != nil {
			return err
		}
	}
	links, err := r.addLinks(s, ends)
	if err != nil {
		return err
	}
	r.label(s.frame, links)
	r.closeToCars(s.frame, links)
	return r.readTravelTimes(s, links)
}

func (r *reader) loadLinks() (*sheet, error) {
	s, err := r.openSheet(r.files.Links, fromNode, toNode)
	if err != nil {
		return nil, err
	}
	s.doubts, s.dialect = linkDoubts, dialectOf(s.table.Header.Cells)
	s.keep("closed_if", r.closedIf)
	err = s.load(city.MaxLinks, "link", linkFields...)
	if err == nil && s.rows == 0 {
		err = errorAt(s.path, s.headerLine, "the file has no links; add them below the header")
	}
	if err != nil {
		s.close()
		return nil, err
	}
	r.frames = slices.Insert(r.frames, 0, s.frame)
	return s, nil
}

// readEnds returns each row's from and to nodes. Without a table of nodes, it makes them.
func (r *reader) readEnds(s *sheet, nodesAreKnown bool) ([][2]int32, error) {
	columns := [2]*column{s.column(fromNode), s.column(toNode)}
	if s.err != nil {
		return nil, s.err
	}
	var ids []string
	for row := range s.rows {
		for _, c := range columns {
			if c.at(row) == "" {
				return nil, s.errorAt(row, "%s is missing; give the node, or remove the row", c.name)
			}
			ids = append(ids, wholeID(c.at(row)))
		}
	}
	if !nodesAreKnown {
		nodes, err := r.inferNodes(ids)
		if err != nil {
			return nil, err
		}
		r.markCentroids(nodes)
	}
	ends := make([][2]int32, s.rows)
	for i, id := range ids {
		row, end := i/2, i%2
		node, ok := r.nodes[id]
		if !ok {
			return nil, s.errorAt(row, "%s %s is not in %s; correct the id, or add the node",
				columns[end].name, text.Quote(id), r.files.Nodes)
		}
		ends[row][end] = node
	}
	return ends, nil
}

// addLinks gives the city a link for each row, and after those the reverse of each two-way row.
func (r *reader) addLinks(s *sheet, ends [][2]int32) ([]rowLink, error) {
	ways, err := r.readWays(s.frame, ends)
	if err != nil {
		return nil, err
	}
	var links []rowLink
	for row, way := range ways {
		links = append(links, rowLink{row, way == backwardOnly})
	}
	for row, way := range ways {
		if way == bothWays {
			links = append(links, rowLink{row, true})
		}
	}
	if len(links) > city.MaxLinks {
		return nil, tooMany(s.path, s.line(s.rows-1), city.MaxLinks, "link")
	}
	for _, l := range links {
		from, to := ends[l.row][0], ends[l.row][1]
		if l.backward {
			from, to = to, from
		}
		r.city.Links = append(r.city.Links, city.Link{From: from, To: to})
	}
	return links, r.nameLinks(s.frame, links)
}

// nameLinks gives each link an id of its own. The second direction of a road gets "-reverse" added,
// whether it comes from a two-way row or from a row that repeats the id.
func (r *reader) nameLinks(f *frame, links []rowLink) error {
	all, ids := r.city.Links, f.column(linkID)
	first := make(map[string]int, len(all)) // the first link with each id
	reversed := map[string]bool{}
	for row := range f.rows {
		id := strings.Clone(ids.at(row))
		if ids == nil {
			id = strconv.Itoa(row + 1)
		}
		if id == "" {
			return f.errorAt(row, "link_id is missing; give each link an id, or number them by row with %s",
				setting("ignore", ids.name))
		}
		all[row].ID = id
		earlier, repeated := first[id]
		if !repeated {
			first[id] = row
			continue
		}
		if reversed[id] || all[earlier].From != all[row].To || all[earlier].To != all[row].From {
			return f.errorAt(row, "link_id %s is also on line %d; "+
				"give each link an id of its own, or number them by row with %s",
				text.Quote(id), f.line(earlier), setting("ignore", ids.name))
		}
		reversed[id] = true
	}
	r.noticeLinks(len(reversed), "The opposite direction has the same id for %s, "+
		"so -reverse is added to that of the second.")
	for i, l := range links {
		id := all[l.row].ID
		if first[id] == i {
			continue
		}
		unique := id + "-reverse"
		for n := 2; ; n++ {
			if _, taken := first[unique]; !taken {
				break
			}
			unique = fmt.Sprintf("%s-%d-reverse", id, n)
		}
		first[unique], all[i].ID = i, unique
	}
	return nil
}
