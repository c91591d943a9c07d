// Package cityfile reads road networks, as TNTP files or as tables in GMNS and its dialects,
// and reads and writes their link prices. It reports what it assumed and what it did not read.
//
// A nil fs.FS means the operating system's files, with paths as given.
package cityfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/text"
)

// Bounds on the numbers in a file, so that their sums, products and powers are finite.
const (
	maxValue = 1e15
	maxBeta  = 100
)

// encodingFlag is how the command line sets Options.Encoding.
const encodingFlag = "--set network.encoding="

// The values of Options.CapacityPer.
const (
	PerLane = "lane"
	PerLink = "link"
)

// Options are the keys of a scenario's [network] table that affect reading.
type Options struct {
	DemandFactor   float64 // demand_factor multiplies all trips; above 0
	DistanceWeight float64 // distance_weight is the time that a unit of length adds to a link
	TollWeight     float64 // toll_weight is the time that a unit of toll adds to a link
	LengthUnit     string  // length_unit, or "" for the files' own
	SpeedUnit      string  // speed_unit, or "" for the files' own
	ZonesAreNodes  bool    // zones = "nodes" says that the demand names node ids
	Capacity       float64 // capacity is for a lane, where the file gives none; 0 means 1,000
	CapacityPer    string  // capacity_per is PerLane, PerLink, or "" for the dialect's own
	Encoding       string  // encoding is that of tables that are not Unicode, or "" for Windows-1252
	DemandSheet    string  // demand_sheet chooses among a workbook's sheets
	CRS            string  // crs is the coordinate reference system, or "" for the config file's

	TimesFromSpeed  bool // times = "speed" takes length / speed in place of the file's free-flow times
	DropUnreachable bool // unreachable = "drop" leaves out the trips that have no path

	Columns    Columns
	ClosedIf   string // closed_if is a condition on the links' columns
	CentroidIf string // centroid_if is one on the nodes' columns, or "none"; it replaces the files' own centroids
	Ignore     string // ignore lists, with commas, the columns, tags and files that are neither read nor reported
}

func (o Options) check() error {
	if !(o.DemandFactor > 0 && o.DemandFactor <= maxValue) {
		return fmt.Errorf("network.demand_factor is %g; use a number above 0, up to %g", o.DemandFactor, maxValue)
	}
	keys := []string{"distance_weight", "toll_weight", "capacity"}
	for i, value := range []float64{o.DistanceWeight, o.TollWeight, o.Capacity} {
		if !(value >= 0 && value <= maxValue) {
			return fmt.Errorf("network.%s is %g; use a number from 0 to %g", keys[i], value, maxValue)
		}
	}
	keys = []string{"length_unit", "speed_unit", "closed_if", "centroid_if"}
	for i, err := range []error{
		CheckLengthUnit(o.LengthUnit), CheckSpeedUnit(o.SpeedUnit), CheckCondition(o.ClosedIf),
		CheckCondition(o.CentroidIf),
	} {
		if err != nil {
			return fmt.Errorf("network.%s: %w", keys[i], err)
		}
	}
	return nil
}

// A Report tells the user what was read, in whole sentences.
type Report struct {
	Format   string // "TNTP" or "GMNS"
	TimeUnit string // such as "minutes", or "" if the files do not say
	Notices  []string
	Warnings []string // about what is probably wrong
}

// A reader holds what has been read so far.
type reader struct {
	Options
	Report
	fsys                 fs.FS
	files                Files
	named                map[string]string // Options.Columns by key
	closedIf, centroidIf condition
	side                 sideFacts
	multiplier           float64 // of the demand, from a tag; 0 without one

	city     city.City
	nodes    map[string]int32 // positions by id
	zoneOf   []string         // by node
	zoneIDs  map[string]bool  // see isPlace
	closures map[string]int   // how many links are closed, by cause
	// centroidRule says why nodes are centroids, if the files do not rule out that paths pass through them.
	centroidRule string

	// What reportUnread needs.
	frames     []*frame
	opened     []string // paths
	unreadTags []string
	ignored    map[string]bool // the names in Options.Ignore that were met, in lower case
}

func newReader(fsys fs.FS, files Files, o Options) *reader {
	r := &reader{
		Options: o, fsys: fsys, files: files, named: o.Columns.byKey(),
		nodes: map[string]int32{}, closures: map[string]int{}, ignored: map[string]bool{},
	}
	r.closedIf, _ = parseCondition(o.ClosedIf) // the options are checked
	r.centroidIf, _ = parseCondition(o.CentroidIf)
	r.city.CRS = crsName(o.CRS)
	paths := []string{files.Links, files.Demand, files.Nodes, files.Prices}
	r.opened = slices.DeleteFunc(paths, func(p string) bool { return p == "" })
	return r
}

// Read reads a network and its demand. The content of each file decides its format.
func Read(fsys fs.FS, files Files, o Options) (*city.City, Report, error) {
	if err := o.check(); err != nil {
		return nil, Report{}, err
	}
	if files.Links == "" || files.Demand == "" {
		return nil, Report{}, errors.New("a network needs a file of links and a file of demand; " +
			"set network.links and network.demand")
	}
	files, err := files.resolve(fsys)
	if err != nil {
		return nil, Report{}, err
	}
	r := newReader(fsys, files, o)
	readRoads := r.readTables
	if r.isTNTP(files.Links) {
		readRoads = r.readTNTP
	}
	if err := readRoads(); err != nil {
		return nil, Report{}, err
	}
	if err := r.readDemand(); err != nil {
		return nil, Report{}, err
	}
	c, trips := r.city, 0.0
	for _, p := range c.Pairs {
		trips += p.Trips
	}
	r.review()
	r.reportUnread()
	summary := fmt.Sprintf("Read a %s network of %s, %s and %s, with %s a day in %s of origin and destination.",
		r.Format, count(len(c.Links), "link"), count(len(c.Nodes), "node"), count(len(c.Zones), "zone"),
		count(trips, "trip"), count(len(c.Pairs), "pair"))
	r.Notices = slices.Insert(r.Notices, 0, summary)
	return &c, r.Report, nil
}

// review reports what is unusual about a network that could be read.
func (r *reader) review() {
	c := &r.city
	if !slices.ContainsFunc(c.Links, func(l city.Link) bool { return l.FreeFlow > 0 }) {
		r.warn("Every free-flow time is 0. To take times from lengths and speeds, use --set network.times=speed.")
	}
	garbled, linked := false, make([]bool, len(c.Nodes))
	for i, l := range c.Links {
		linked[l.From], linked[l.To] = true, true
		garbled = garbled || strings.ContainsRune(l.ID+c.Label(i).Name, utf8.RuneError)
	}
	centroids, unlinked := 0, 0
	for n, node := range c.Nodes {
		garbled = garbled || strings.ContainsRune(node.ID, utf8.RuneError)
		if node.Centroid {
			centroids++
		}
		if !linked[n] {
			unlinked++
		}
	}
	switch {
	case centroids > 0 && r.centroidRule != "":
		r.notice("The network has %s (%s), through which no path may pass; %s changes that.",
			count(centroids, "centroid"), r.centroidRule, setting("centroid_if", noRows))
	case centroids > 0:
		r.notice("The network has %s, through which no path may pass.", count(centroids, "centroid"))
	case r.CentroidIf == "" && r.Format != "TNTP" && len(c.Zones) < len(c.Nodes):
		r.doubtOpenZones()
	}
	if unlinked > 0 {
		r.notice("The network has %s without links, such as %s.",
			count(unlinked, "node"), text.Quote(c.Nodes[slices.Index(linked, false)].ID))
	}
	if closed := r.closedLinks(); closed != "" {
		r.notice("Closed %s.", closed)
	}
	if r.closures[noCapacity] > 0 {
		r.warn("A capacity of 0 closes %s. If it means unknown, give that of a lane with %s.",
			count(r.closures[noCapacity], "link"), setting("capacity", "NUMBER"))
	}
	if garbled {
		r.warn("Some ids or names have characters of an unknown encoding, which were replaced. "+
			"Name it with %sNAME, such as %s.", encodingFlag, text.Examples)
	}
}

func (r *reader) notice(format string, args ...any) {
	r.Notices = append(r.Notices, fmt.Sprintf(format, args...))
}

// noticeLinks adds a notice whose first argument is a number of links, unless that is 0.
func (r *reader) noticeLinks(n int, format string, args ...any) {
	if n > 0 {
		r.notice(format, append([]any{count(n, "link")}, args...)...)
	}
}

func (r *reader) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// laneCapacity returns the capacity of a lane for which the file gives none.
func (r *reader) laneCapacity() float64 { return cmp.Or(r.Capacity, 1000) }

// finishLink adds a link's fixed time. It closes a link whose time is infinite or
// that has no capacity, and gives it finite numbers.
func (r *reader) finishLink(l *city.Link, toll float64) {
	l.Fixed = r.DistanceWeight*l.Length + r.TollWeight*toll
	if !(l.FreeFlow <= maxValue) {
		l.FreeFlow = 0
		r.close(l, noProgress)
	}
	if l.Capacity == 0 {
		l.Capacity = 1
		if l.Alpha > 0 { // without alpha, capacity has no effect
			r.close(l, noCapacity)
		}
	}
}

func errorAt(path string, line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", path, line, fmt.Errorf(format, args...))
}

func tooMany(path string, line, most int, noun string) error {
	return errorAt(path, line, "karmasim takes at most %s; use a smaller or coarser network", count(most, noun))
}

// count writes a number and its noun, as in "1 link" and "1,365.9 trips".
func count[T int | float64](n T, noun string) string {
	return number(float64(n)) + " " + plural(n, noun)
}

func plural[T int | float64](n T, noun string) string {
	if n == 1 {
		return noun
	}
	return noun + "s"
}

func number(n float64) string {
	if n > 0 && n < 1 {
		return fmt.Sprintf("%.3g", n)
	}
	digits := strconv.FormatFloat(math.Round(n*100)/100, 'f', -1, 64)
	whole, _, _ := strings.Cut(digits, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
