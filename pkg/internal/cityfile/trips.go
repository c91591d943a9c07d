package cityfile

import (
	"slices"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// readDemand reads the trips, as TNTP's blocks, as a table with a row for each pair, or as a matrix.
func (r *reader) readDemand() error {
	if r.isTNTP(r.files.Demand) {
		return r.readTNTPTrips()
	}
	options := r.tableOptions(func(cells []string) bool {
		return len(r.missing(cells, tripFields)) == 0 || isMatrixHeader(cells, r.isPlace)
	})
	options.Sheet, options.SheetFlag = r.DemandSheet, setting("demand_sheet", "NAME")
	file, err := table.Open(r.files.Demand, options)
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := file.Peek(headerRows)
	if err != nil {
		return err
	}
	var d *demand
	s, err := r.findHeader(file, rows, tripFields)
	if err == nil {
		d, err = r.readTripRows(s)
	} else if layout, ok := findMatrix(rows, r.isPlace); ok && !r.namesPairs(rows, layout) {
		d, err = r.readTripMatrix(file, layout)
	}
	if err != nil {
		return err
	}
	d.noteLines()
	if err := r.findZones(d); err != nil {
		return err
	}
	return r.setPairs(d)
}

// namesPairs reports whether a row above what may be a matrix names origins and destinations, as a
// table of pairs does whose third column has an unknown name.
func (r *reader) namesPairs(rows []table.Row, layout matrixLayout) bool {
	return slices.ContainsFunc(rows, func(row table.Row) bool {
		return row.Line <= layout.line && len(r.missing(row.Cells, []*field{origin, destination})) == 0 &&
			len(row.Cells) > 2
	})
}

// isPlace reports whether the network has a zone or a node with an id.
func (r *reader) isPlace(id string) bool {
	if r.zoneIDs == nil {
		r.zoneIDs = map[string]bool{}
		for _, zone := range r.zoneOf {
			r.zoneIDs[zone] = zone != ""
		}
	}
	_, isNode := r.nodes[id]
	return isNode || r.zoneIDs[id]
}

// readTripRows reads a table with a row for each pair. It may be long, so no text of it is kept.
func (r *reader) readTripRows(s *sheet) (*demand, error) {
	s.doubts = tripDoubts
	origins := s.column(origin)
	destinations := s.column(destination)
	volumes := s.column(volume)
	if origins == nil || destinations == nil || volumes == nil {
		s.fail("the origin, the destination and the volume each need a column of their own; " +
			"check network.columns and network.ignore")
	}
	if s.err != nil {
		return nil, s.err
	}
	r.frames = append(r.frames, s.frame)
	r.ZonesAreNodes = r.ZonesAreNodes || strings.Contains(origins.plain, "node")
	d := newDemand()
	parser := table.Column[float64]{From: s.table.Reader, Name: volumes.name, Max: maxValue}
	var blank []int // lines
	err := s.each(city.MaxPairs, "pair", func(row table.Row) error {
		from, to, trips := row.Cells[origins.position], row.Cells[destinations.position], row.Cells[volumes.position]
		if from == "" || to == "" {
			return s.table.Errorf(row.Line, "the origin or the destination is missing; give both, or remove the row")
		}
		if isMissing(trips) {
			blank = append(blank, row.Line)
			trips = "0"
		}
		pair := city.Pair{Origin: d.zone(wholeID(from)), Destination: d.zone(wholeID(to))}
		d.entries = append(d.entries, entry{pair, row.Line})
		return parser.Add(row.Line, trips)
	})
	if err != nil {
		return nil, err
	}
	values, err := parser.Values()
	if err != nil {
		return nil, err
	}
	for i, trips := range values {
		d.entries[i].Trips = trips
	}
	d.entries = slices.DeleteFunc(d.entries, func(e entry) bool { return e.Trips == 0 })
	if blank != nil {
		r.notice("The volume is blank in %s of %s, first on line %d, and is taken as no trips.",
			count(len(blank), "row"), s.path, blank[0])
	}
	r.doubtVolume(s.frame, volumes)
	return d, nil
}

// doubtVolume warns if other columns of numbers could be the trips by car, and the user has not chosen.
func (r *reader) doubtVolume(f *frame, taken *column) {
	var others []string
	doubtful := taken.plain != volume.key
	for _, c := range f.columns {
		if c.hasSpareNumbers() {
			others = append(others, c.name)
			doubtful = doubtful || r.namesCar(strings.ReplaceAll(c.name, "_", " "))
		}
	}
	if _, chosen := r.named[volume.key]; others != nil && doubtful && !chosen {
		r.warn("The column %s of %s is taken as the trips by car, and not %s. To choose, use %s.",
			text.Quote(taken.name), f.path, listed(others), setting("columns.volume", "NAME"))
	}
}

func (r *reader) readTripMatrix(file *table.Reader, layout matrixLayout) (*demand, error) {
	m, err := readMatrix(file, layout)
	if err != nil {
		return nil, err
	}
	margins, err := m.dropMargins(r.isPlace)
	if err != nil {
		return nil, err
	}
	if layout.labelled {
		r.notice("%s is read as a matrix with origins in its rows and destinations in its columns%s.",
			file.Path, margins)
	} else {
		r.warn("%s has no zone ids, and is read as a matrix of the zones 1 to %d, with origins in its rows. "+
			"If that is wrong, add a header and a first column of ids.", file.Path, len(m.rows))
	}
	d := newDemand()
	for _, cell := range m.cells {
		from := m.rows[cell.row]
		pair := city.Pair{Origin: d.zone(from.id), Destination: d.zone(m.columns[cell.column]), Trips: cell.value}
		d.entries = append(d.entries, entry{pair, from.line})
	}
	return d, nil
}
