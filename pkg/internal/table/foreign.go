package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
)

// headSize is how many of a file's first bytes are searched for the marks of a foreign format.
const headSize = 2048

const (
	toTables = "export its links and nodes as CSV tables, such as GMNS's link.csv and node.csv"
	toMatrix = "export the one you mean as CSV, square or with a row for each pair"
	osm      = "an OpenStreetMap extract, which has streets but no trips; " +
		"convert it to GMNS, as osm2gmns does, and add a demand.csv"
	gtfs = "a GTFS timetable of public transport, not a road network or a table of trips; " +
		"give the roads as link.csv, and the trips by car as demand.csv"
)

// foreignFormats are those that users bring and karmasim does not read. Each is known by
// bytes at the start of the file, or by a pattern in its first text.
var foreignFormats = []struct {
	magic   string
	pattern *regexp.Regexp
	what    string
}{
	{magic: "\xd0\xcf\x11\xe0", what: "an xls or encrypted workbook; save it as CSV, or as xlsx without a password"},
	{magic: "7z\xbc\xaf", what: "a 7z archive; unpack it first"},
	{magic: "Rar!\x1a", what: "a RAR archive; unpack it first"},
	{magic: "\xfd7zXZ", what: "compressed with xz; unpack it first"},
	{magic: "\x28\xb5\x2f\xfd", what: "compressed with Zstandard; unpack it first"},
	{magic: "BZh91AY", what: "compressed with bzip2; unpack it first"},
	{magic: "\x89HDF\r\n", what: "an OMX (HDF5) file of matrices; " + toMatrix},
	{magic: "PAR1\x15", what: "a Parquet file; save the table as CSV"},
	{
		magic: "SQLite format 3\x00",
		what:  "an SQLite database, such as a GeoPackage or an AequilibraE project; " + toTables,
	},
	{magic: "\x00\x00\x27\x0a", what: "a shapefile; " + toTables},
	{pattern: regexp.MustCompile(`(?s)^\x00.{0,16}OSMHeader|^\s*(<\?xml[^>]*>\s*)?<osm[\s>]`), what: osm},
	{pattern: regexp.MustCompile(`(?s)^\s*<\?xml.*<network[\s>]`), what: "a MATSim network in XML; " + toTables},
	{pattern: regexp.MustCompile(`(?s)^\s*<\?xml.*(<net[\s>]|Eclipse SUMO)`), what: "a SUMO file; " + toTables},
	{
		pattern: regexp.MustCompile(`(?s)^\W{0,3}\$VISION.*;Net;`),
		what:    "a PTV Visum network; save its list of links as a table",
	},
	{pattern: regexp.MustCompile(`(?m)^t +(nodes|links)( +init)?\s*$`), what: "an Emme transaction file; " + toTables},
	{pattern: regexp.MustCompile(`(?m)^t +matrices( +init)?\s*$`), what: "an Emme file of matrices; " + toMatrix},
	{
		pattern: regexp.MustCompile(`^.*(stop_sequence.*trip_id|trip_id.*stop_sequence|service_id.*trip_id|` +
			`stop_id.*stop_lat)`), what: gtfs,
	},
}

// foreignHead says what a file is if its first bytes are those of a foreign format. Otherwise it returns nil.
func foreignHead(head []byte) error {
	for _, format := range foreignFormats {
		hasMagic := format.magic != "" && bytes.HasPrefix(head, []byte(format.magic))
		if hasMagic || format.pattern != nil && format.pattern.Match(head) {
			return ForeignError(format.what)
		}
	}
	return nil
}

// foreignArchive is like foreignHead for the names in a zip archive.
func foreignArchive(archive *zip.Reader) error {
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return path.Base(f.Name) == name })
	}
	switch {
	case has("mimetype") && has("content.xml"):
		return ForeignError("an OpenDocument file; save it as CSV or xlsx")
	case has("stops.txt") && (has("stop_times.txt") || has("routes.txt")):
		return ForeignError(gtfs)
	case has("base.211"):
		return ForeignError("an Emme network package; " + toTables)
	}
	return nil
}

// A ForeignError says which format a file has that karmasim does not read, and what to do with it.
type ForeignError string

func (e ForeignError) Error() string { return string(e) }

// Foreign returns the ForeignError of a file, packed or not, or nil if it has none.
func Foreign(fsys fs.FS, path string) error {
	content, err := Unpack(fsys, path)
	if err == nil {
		_ = content.Close()
	}
	if foreign, ok := errors.AsType[ForeignError](err); ok {
		return foreign
	}
	return nil
}

// Unpack returns the content of a file that is no table, such as TNTP's, out of any gzip file or
// zip archive around it. It refuses foreign formats.
func Unpack(fsys fs.FS, path string) (io.ReadCloser, error) {
	r := &Reader{raw: true}
	if err := r.openPath(fsys, path); err != nil {
		return nil, err
	}
	return struct {
		io.Reader
		io.Closer
	}{r.content, r.file}, nil
}
