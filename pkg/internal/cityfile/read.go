// Package cityfile reads road networks in the TNTP and GMNS formats, and reads and
// writes their link prices.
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

// Options are the keys of a scenario's [network] table that affect reading.
type Options struct {
	DemandFactor   float64 // demand_factor multiplies all trips; above 0
	DistanceWeight float64 // distance_weight is the time that a unit of length adds to a link
	TollWeight     float64 // toll_weight is the time that a unit of toll adds to a link
	LengthUnit     string  // length_unit is one of LengthUnits, or "" for the files' own
	ZonesAreNodes  bool    // zones = "nodes" says that the demand names node ids
	Capacity       float64 // capacity is for a lane, where the file gives none; 0 means 1,000
	Encoding       string  // encoding is that of tables that are not Unicode, or "" for Windows-1252

	TimesFromSpeed  bool // times = "speed" takes length / speed in place of the file's free-flow times
	DropUnreachable bool // unreachable = "drop" leaves out the trips that have no path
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
	if o.LengthUnit != "" && !slices.Contains(LengthUnits, o.LengthUnit) {
		return fmt.Errorf("network.length_unit is %s; use one of %s", text.Quote(o.LengthUnit), strings.Join(LengthUnits, ", "))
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
	fsys  fs.FS
	files Files
	city  city.City
	nodes map[string]int32 // positions by id
}

// Read reads a network and its demand. The content of the links file decides the format.
func Read(fsys fs.FS, files Files, o Options) (*city.City, Report, error) {
	if err := o.check(); err != nil {
		return nil, Report{}, err
	}
	if files.Links == "" || files.Demand == "" {
		return nil, Report{}, errors.New("a network needs a file of links and a file of demand; set network.links and network.demand")
	}
	r := &reader{Options: o, fsys: fsys, files: files, nodes: map[string]int32{}}
	read := r.readGMNS
	if r.isTNTP() {
		read = r.readTNTP
	}
	if err := read(); err != nil {
		return nil, Report{}, err
	}
	c, trips := r.city, 0.0
	for _, p := range c.Pairs {
		trips += p.Trips
	}
	r.review()
	summary := fmt.Sprintf("Read a %s network of %s, %s and %s, with %s a day in %s of origin and destination.", r.Format,
		count(len(c.Links), "link"), count(len(c.Nodes), "node"), count(len(c.Zones), "zone"), count(trips, "trip"), count(len(c.Pairs), "pair"))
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
	for _, l := range c.Links {
		linked[l.From], linked[l.To] = true, true
		garbled = garbled || strings.ContainsRune(l.ID, utf8.RuneError)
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
	if centroids > 0 {
		r.notice("The network has %s, through which no path may pass.", count(centroids, "centroid"))
	}
	if unlinked > 0 {
		r.notice("The network has %s without links, such as %s.", count(unlinked, "node"), text.Quote(c.Nodes[slices.Index(linked, false)].ID))
	}
	if garbled {
		r.warn("Some ids have characters of an unknown encoding, which were replaced. Name it with %sNAME, such as %s.", encodingFlag, text.Examples)
	}
}

func (r *reader) notice(format string, args ...any) {
	r.Notices = append(r.Notices, fmt.Sprintf(format, args...))
}

// noticeLinks adds a notice whose first verb takes a number of links, unless that is 0.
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
		l.FreeFlow, l.Closed = 0, true
	}
	if l.Capacity == 0 {
		l.Capacity, l.Closed = 1, l.Closed || l.Alpha > 0 // without alpha, capacity has no effect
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
	if n != 1 {
		noun += "s"
	}
	if n > 0 && n < 1 {
		return fmt.Sprintf("%.3g %s", float64(n), noun)
	}
	digits := strconv.FormatFloat(math.Round(float64(n)*100)/100, 'f', -1, 64)
	whole, _, _ := strings.Cut(digits, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits + " " + noun
}
