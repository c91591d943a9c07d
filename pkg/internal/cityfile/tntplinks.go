package cityfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"karmasim/pkg/internal/city"
)

// The columns of a TNTP link, in their usual order. Every link has those before colSpeed.
const (
	colFrom = iota
	colTo
	colCapacity
	colLength
	colTime
	colAlpha
	colBeta
	colSpeed
	colToll
)

var (
	tntpColumns = []string{
		"init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll",
	}
	timeUnit = regexp.MustCompile(`(?i)(?:time|fftt)[ _]*\(?(min|h|s)(?:utes?|ours?|rs?|ec|econds?|s)?\b`)
)

// tabFields splits a line at its tabs, and so keeps empty fields.
func tabFields(line string) []string {
	fields := strings.Split(strings.Trim(line, "~#; \t"), "\t")
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	return fields
}

// layout returns where each column is, or −1, and the names of the columns if a header
// gives them. Further columns than the first seven vary, so their names decide.
func (f *tntpFile) layout() (at []int, names []string) {
	at = []int{0, 1, 2, 3, 4, 5, 6, 7, 8}
	words := strings.Fields(strings.Trim(f.heading, "~#;"))
	if !slices.ContainsFunc(tntpColumns[:colSpeed], func(name string) bool { return position(words, name) < 0 }) {
		for i, name := range tntpColumns[:colSpeed] {
			at[i] = position(words, name)
		}
		names = words
	} else if fields := tabFields(f.heading); len(fields) >= colSpeed {
		names = fields
	} else if fields := tabFields(f.tags["ORIGINAL HEADER"].value); len(fields) >= colSpeed {
		names = fields
	}
	for column := colSpeed; column <= colToll && names != nil; column++ {
		at[column] = slices.IndexFunc(names, func(name string) bool {
			return strings.HasPrefix(plainName(name), tntpColumns[column])
		})
	}
	return at, names
}

// readTNTPLinks fills the city's links, and returns the ids of each one's from and to nodes.
func (r *reader) readTNTPLinks(f *tntpFile) (ends []string, err error) {
	type dataLine struct {
		text string
		line int
	}
	var rows []dataLine
	widths, usual := map[int]int{}, 0 // how many rows have each number of fields, and the commonest
	err = r.scan(f, func(data string) error {
		if len(rows) == city.MaxLinks {
			return tooMany(f.path, f.line, city.MaxLinks, "link")
		}
		data = strings.TrimRight(data, "; \t")
		width := len(strings.Fields(data))
		if len(rows) == 0 && width >= colSpeed && !strings.ContainsAny(data, "0123456789") {
			f.heading = data
			return nil
		}
		widths[width]++
		if cmp.Or(widths[width]-widths[usual], width-usual) > 0 {
			usual = width
		}
		rows = append(rows, dataLine{data, f.line})
		return nil
	})
	if err != nil {
		return nil, err
	}
	if err := r.readCostTags(f); err != nil {
		return nil, err
	}
	at, names := f.layout()
	columns := r.tntpFrame(f, at, names, usual)
	if columns.err != nil {
		return nil, columns.err
	}
	inverted, defaults := 0, 0
	for i, row := range rows {
		fields, tabbed := strings.Fields(row.text), tabFields(row.text)
		if len(tabbed) > len(fields) && (len(tabbed) == usual || len(tabbed) == len(names)) {
			fields = tabbed
		} else if len(fields) != usual || usual < colSpeed {
			return nil, errorAt(f.path, row.line, "the line has %s where a link needs %d; "+
				"correct it, or fetch the file again if it is cut off",
				count(len(fields), "value"), max(usual, colSpeed))
		}
		columns.add(fields)
		field := func(column int) string {
			if at[column] < 0 || at[column] >= len(fields) {
				return ""
			}
			return fields[at[column]]
		}
		for _, column := range []int{colFrom, colTo} {
			id, err := f.id(row.line, tntpColumns[column], field(column))
			if err != nil {
				return nil, err
			}
			ends = append(ends, id)
		}
		l, err := r.tntpLink(f, row.line, field)
		if err != nil {
			return nil, err
		}
		given, _ := strconv.ParseFloat(field(colCapacity), 64)
		if given == 0 && l.Capacity == r.laneCapacity() {
			defaults++
		}
		if speed, _ := strconv.ParseFloat(field(colSpeed), 64); math.Abs(l.FreeFlow*l.Length-speed) < 0.02*speed {
			inverted++
		}
		l.ID = strconv.Itoa(i + 1)
		r.city.Links = append(r.city.Links, l)
	}
	switch links, err := f.tagged("NUMBER OF LINKS"); {
	case err != nil:
		return nil, err
	case links >= 0 && links != float64(len(rows)):
		return nil, errorAt(f.path, f.tags["NUMBER OF LINKS"].line, "<NUMBER OF LINKS> is %.0f, but the file has %d; "+
			"fetch it again if it is cut off, or correct the tag", links, len(rows))
	case len(rows) == 0:
		return nil, errorAt(f.path, max(f.line, 1), "the file has no links; fetch it again if it is cut off")
	case links < 0:
		r.notice("%s has no <NUMBER OF LINKS>, so nothing shows whether it is complete.", f.path)
	}
	if !r.TimesFromSpeed && inverted > max(20, len(rows)*4/5) {
		fix := "have them computed with --set network.times=speed"
		if slices.ContainsFunc(r.city.Links, func(l city.Link) bool { return l.Closed }) {
			fix += ", and add --set network.unreachable=drop for any trips that the file's closed links " +
				"leave without a path"
		}
		return nil, errorAt(f.path, rows[0].line,
			"the free-flow times of %s are speed / length instead of length / speed; %s", count(inverted, "link"), fix)
	}
	r.describeTNTPLinks(columns)
	r.noticeLinks(defaults, "The capacity is missing for %s, and is taken as %g; network.capacity changes that.",
		r.laneCapacity())
	r.noticeTNTPUnits(f)
	return ends, nil
}

// readCostTags reads the tags with which tap-b weights tolls and lengths, and multiplies the demand.
func (r *reader) readCostTags(f *tntpFile) (err error) {
	r.TollWeight, err = r.tagOrKey(f, "TOLL FACTOR", "toll_weight", r.TollWeight)
	if err != nil {
		return err
	}
	r.DistanceWeight, err = r.tagOrKey(f, "DISTANCE FACTOR", "distance_weight", r.DistanceWeight)
	if err != nil {
		return err
	}
	return r.multiplyDemand(f)
}

// tntpFrame returns an empty frame for the links' columns, in which those that tntpLink reads are marked.
func (r *reader) tntpFrame(f *tntpFile, at []int, names []string, width int) *frame {
	if names == nil {
		names = append(slices.Clone(tntpColumns), "link_type")
	}
	names = slices.Concat(names, make([]string, max(0, width-len(names))))
	columns := r.newFrame(f.path, 1, names)
	columns.named = nil
	columns.doubts = []doubt{doubtIf(`toll`, tollAdvice)}
	for column, position := range at {
		unused := column == colSpeed && !r.TimesFromSpeed || column == colToll && r.TollWeight == 0
		if position >= 0 && position < len(names) && !unused {
			columns.columns[position].read = true
		}
	}
	for _, c := range columns.columns {
		c.kept = !c.read
	}
	columns.keep("closed_if", r.closedIf)
	r.frames = append(r.frames, columns)
	return columns
}

// describeTNTPLinks gives the links their kinds, and closes those that the user's condition or
// their columns keep cars off.
func (r *reader) describeTNTPLinks(columns *frame) {
	links := make([]rowLink, columns.rows)
	for row := range links {
		links[row].row = row
	}
	r.label(columns, links)
	r.closeToCars(columns, links)
}

// tntpLink reads the numbers of a link.
func (r *reader) tntpLink(f *tntpFile, line int, field func(column int) string) (l city.Link, err error) {
	number := func(column int, most float64) (value float64) {
		if err == nil {
			value, err = f.number(line, tntpColumns[column], field(column), most)
		}
		return value
	}
	l = city.Link{Capacity: r.laneCapacity(), Length: number(colLength, maxValue)}
	l.Alpha, l.Beta = number(colAlpha, maxValue), number(colBeta, maxBeta)
	if field(colCapacity) != "" {
		l.Capacity = number(colCapacity, maxValue)
	}
	if l.Capacity == 0 && r.Capacity > 0 && field(colTime) != "" {
		l.Capacity = r.Capacity
	}
	switch time := field(colTime); {
	case r.TimesFromSpeed:
		l.FreeFlow = minutes(l.Length, number(colSpeed, maxValue))
	case isInfinity(time), time == "" && l.Capacity == 0:
		r.close(&l, noProgress)
	default:
		l.FreeFlow = number(colTime, maxValue)
	}
	toll := 0.0
	if r.TollWeight > 0 {
		if field(colToll) == "" {
			return l, errorAt(f.path, line, "the link has no toll; "+
				"add a column named toll, or use --set network.toll_weight=0")
		}
		toll = number(colToll, maxValue)
	}
	r.finishLink(&l, toll)
	return l, err
}

func (r *reader) noticeTNTPUnits(f *tntpFile) {
	switch m := timeUnit.FindStringSubmatch(f.heading + f.tags["ORIGINAL HEADER"].value); {
	case r.TimesFromSpeed:
		r.TimeUnit = "minutes"
		r.notice("Free-flow times are length / speed in minutes, with speeds taken as units of length an hour.")
	case m != nil:
		r.TimeUnit = map[string]string{"min": "minutes", "h": "hours", "s": "seconds"}[strings.ToLower(m[1])]
		r.notice("Times are in %s, as the header of the links says.", r.TimeUnit)
	default:
		r.notice("The files do not state a unit of time, so results are in the unit of their free-flow times.")
	}
	if r.LengthUnit != "" || r.SpeedUnit != "" || r.CapacityPer != "" {
		r.warn("network.length_unit, speed_unit and capacity_per have no effect on TNTP links, " +
			"whose numbers are used as they are.")
	}
}
