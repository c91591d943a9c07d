package export

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"karmasim/pkg/events"
)

// A line is what does not change of a link, as JSON: its course, and the members of its properties.
type line struct{ coordinates, properties []byte }

// linkProperties follow those of link_flows.
type linkProperties struct {
	ID       string  `json:"id"`
	Name     *string `json:"name"`
	Kind     *string `json:"kind"`
	From     string  `json:"from_node"`
	To       string  `json:"to_node"`
	Capacity float64 `json:"capacity"`
}

// A geoJSONWriter writes the rows of link_flows as a FeatureCollection (RFC 7946). Flush ends the file.
type geoJSONWriter struct {
	out        *bufio.Writer
	fields     []pgconn.FieldDescription
	linkColumn int
	lines      map[string]line // by the link's number, as text
	separator  string          // before the next feature
}

// newGeoJSON reads the run's links. It calls notice if a GIS may put them in the wrong place.
func newGeoJSON(ctx context.Context, w io.Writer, s *selection, notice func(string)) (*geoJSONWriter, error) {
	g := &geoJSONWriter{
		out: bufio.NewWriter(w), fields: s.fields, lines: map[string]line{},
		linkColumn: slices.IndexFunc(s.fields, func(f pgconn.FieldDescription) bool { return f.Name == "link" }),
	}
	var (
		link, wkt, crs string
		p              linkProperties
		from, to       [2]float64
		degrees        = true
	)
	rows, _ := s.tx.Query(ctx, `
		select l.link::text, l.id, l.name, l.kind, l.from_node, l.to_node, l.capacity,
		       coalesce(l.geometry, ''), coalesce(a.crs, ''), a.x, a.y, b.x, b.y
		from links l
		join nodes a on a.run = l.run and a.id = l.from_node
		join nodes b on b.run = l.run and b.id = l.to_node
		where l.run = $1 and a.x is not null and b.x is not null`, s.name) // ForEachRow reports the error
	scans := []any{
		&link, &p.ID, &p.Name, &p.Kind, &p.From, &p.To, &p.Capacity,
		&wkt, &crs, &from[0], &from[1], &to[0], &to[1],
	}
	_, err := pgx.ForEachRow(rows, scans, func() error {
		var label events.Label
		if err := label.Geometry.UnmarshalText([]byte(wkt)); err != nil {
			return fmt.Errorf("the geometry of link %s: %w", link, err)
		}
		points := [][2]float64(label.Geometry)
		if points == nil {
			points = [][2]float64{from, to}
		}
		degrees = degrees && math.Abs(from[0]) <= 180 && math.Abs(from[1]) <= 90
		coordinates, errPoints := json.Marshal(points)
		properties, errProperties := json.Marshal(p)
		g.lines[link] = line{coordinates, bytes.TrimPrefix(properties, []byte("{"))}
		return cmp.Or(errPoints, errProperties)
	})
	if err != nil {
		return nil, err
	}
	if len(g.lines) == 0 {
		return nil, fmt.Errorf("run %q has no coordinates, so its links cannot be drawn: "+
			"write a .csv or .parquet file, "+
			"or run a city with a node file that has every node's coordinates (the key nodes of [network])", s.name)
	}
	if doubt := crsWarning(crs, degrees); doubt != "" && notice != nil {
		notice(doubt + "; set the layer's coordinate reference system in your GIS, " +
			"or start the run with --set network.crs=EPSG:CODE")
	}
	_, err = fmt.Fprintf(g.out, `{"type":"FeatureCollection",%s"features":[`, crsMember(crs))
	return g, err
}

const degreesCRS = "EPSG:4326"

// crsWarning says why a GIS may misplace coordinates, or returns "".
// If degrees is true, they are in the range of longitudes and latitudes.
func crsWarning(crs string, degrees bool) string {
	switch {
	case !degrees && (crs == "" || crs == degreesCRS):
		return "the network's coordinates are not longitude and latitude in degrees, and are written as they are"
	case crs == "":
		return "the network names no coordinate reference system, " +
			"so a GIS will take its coordinates as degrees, which they may not be"
	case !strings.HasPrefix(crs, "EPSG:"):
		return fmt.Sprintf("the network's coordinate reference system %.100q is no EPSG code, so a GIS may not know it",
			crs)
	}
	return ""
}

// crsMember names a system other than GeoJSON's own, as the specification of 2008 does and GDAL still reads.
func crsMember(crs string) string {
	if crs == "" || crs == degreesCRS {
		return ""
	}
	if code, ok := strings.CutPrefix(crs, "EPSG:"); ok {
		crs = "urn:ogc:def:crs:EPSG::" + code
	}
	return fmt.Sprintf(`"crs":{"type":"name","properties":{"name":%s}},`, jsonString(crs))
}

func jsonString(s string) []byte {
	text, _ := json.Marshal(s) // it cannot fail for a string
	return text
}

func (g *geoJSONWriter) Write(row [][]byte) error {
	l, ok := g.lines[string(row[g.linkColumn])]
	if !ok {
		return fmt.Errorf("the nodes of link %s are missing from Postgres: \"karmasim rebuild\" restores them",
			row[g.linkColumn])
	}
	b := fmt.Appendf(g.out.AvailableBuffer(), "%s\n"+
		`{"type":"Feature","geometry":{"type":"LineString","coordinates":%s},"properties":{`,
		g.separator, l.coordinates)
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
	_, err := g.out.Write(fmt.Appendf(b, `%s}`, l.properties))
	return err
}

func (g *geoJSONWriter) Flush() error {
	_, _ = g.out.WriteString("\n]}\n") // the buffer keeps an error for Flush
	return g.out.Flush()
}
