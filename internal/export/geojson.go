package export

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

// A line is a link's id and its straight course from one node to the other, both as JSON.
type line struct{ id, coordinates []byte }

// A geoJSONWriter writes the rows of link_flows as a FeatureCollection (RFC 7946). Flush ends the file.
type geoJSONWriter struct {
	out        *bufio.Writer
	fields     []pgconn.FieldDescription
	linkColumn int
	lines      map[string]line // by the link's number, as text
	separator  string          // before the next feature
}

// newGeoJSON reads the run's links. It calls notice if their coordinates are not degrees.
func newGeoJSON(ctx context.Context, w io.Writer, s *selection, notice func(string)) (*geoJSONWriter, error) {
	g := &geoJSONWriter{
		out: bufio.NewWriter(w), fields: s.fields, lines: map[string]line{},
		linkColumn: slices.IndexFunc(s.fields, func(f pgconn.FieldDescription) bool { return f.Name == "link" }),
	}
	var (
		link, id string
		ends     [2][2]float64
		degrees  = true
	)
	rows, _ := s.tx.Query(ctx, `
		select l.link::text, l.id, a.x, a.y, b.x, b.y from links l
		join nodes a on a.run = l.run and a.id = l.from_node
		join nodes b on b.run = l.run and b.id = l.to_node
		where l.run = $1 and a.x is not null and b.x is not null`, s.name) // ForEachRow reports the error
	_, err := pgx.ForEachRow(rows, []any{&link, &id, &ends[0][0], &ends[0][1], &ends[1][0], &ends[1][1]}, func() error {
		for _, end := range ends {
			degrees = degrees && math.Abs(end[0]) <= 180 && math.Abs(end[1]) <= 90
		}
		coordinates, err := json.Marshal(ends)
		g.lines[link] = line{jsonString(id), coordinates}
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case len(g.lines) == 0:
		return nil, fmt.Errorf("run %q has no coordinates, so its links cannot be drawn: write a .csv or .parquet file, "+
			"or run a city with a node file that has every node's coordinates (the key nodes of [network])", s.name)
	case !degrees && notice != nil:
		notice("the network's coordinates are not longitude and latitude in degrees, and are written as they are; " +
			"in QGIS, set the layer's coordinate reference system to that of the node file")
	}
	_, err = g.out.WriteString(`{"type":"FeatureCollection","features":[`)
	return g, err
}

func jsonString(s string) []byte {
	text, _ := json.Marshal(s) // it cannot fail for a string
	return text
}

func (g *geoJSONWriter) Write(row [][]byte) error {
	l, ok := g.lines[string(row[g.linkColumn])]
	if !ok {
		return fmt.Errorf("the nodes of link %s are missing from Postgres: \"karmasim rebuild\" restores them", row[g.linkColumn])
	}
	b := fmt.Appendf(g.out.AvailableBuffer(), "%s\n"+`{"type":"Feature","geometry":{"type":"LineString","coordinates":%s},"properties":{`, g.separator, l.coordinates)
	for i, value := range row {
		switch oid := g.fields[i].DataTypeOID; {
		case oid == pgtype.TextOID:
			value = jsonString(string(value))
		case oid == pgtype.BoolOID:
			value = fmt.Append(nil, string(value) == "t")
		case !json.Valid(value): // JSON has no infinite numbers
			value = []byte("null")
		}
		b = fmt.Appendf(b, `"%s":%s,`, g.fields[i].Name, value)
	}
	g.separator = ","
	_, err := g.out.Write(fmt.Appendf(b, `"id":%s}}`, l.id))
	return err
}

func (g *geoJSONWriter) Flush() error {
	_, _ = g.out.WriteString("\n]}\n") // the buffer keeps an error for Flush
	return g.out.Flush()
}
