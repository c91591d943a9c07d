package cityfile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

const (
	fromNames = "from_node_id from_node from a_node init_node"
	toNames   = "to_node_id to_node to b_node term_node"

	defaultAlpha, defaultBeta = 0.15, 4
	defaultSpeed              = 40_000 // metres an hour
)

// Uses are free text, so a link is closed only if all its uses are known not to be cars.
var withoutCars = regexp.MustCompile(`(?i)^((walk|foot|ped|pedestrian|bike|bicycle|bus|transit|tram|rail|railway|aeroway|none)[ ,;|]*)+$`)

func (r *reader) readGMNSLinks() error {
	lengthUnit, speedUnit, err := r.readUnits()
	if err != nil {
		return err
	}
	s, err := openSheet(r.fsys, r.files.Links, r.Encoding, fromNames, toNames)
	if err != nil {
		return err
	}
	defer s.Close()
	length, speed := s.number("length distance", 0, maxValue), s.number("free_speed free_flow_speed speed speed_limit", 0, maxValue)
	lanes, capacity := s.number("lanes num_lanes number_of_lanes", 0, 1000), s.number("capacity lane_capacity", 0, maxValue)
	total := s.number("vdf_cap1 vdf_cap link_capacity", 0, maxValue)
	alpha, beta := s.number("vdf_alpha1 vdf_alpha bpr_alpha alpha", 0, maxValue), s.number("vdf_beta1 vdf_beta bpr_beta beta", 0, maxBeta)
	time, toll := &numbers{column: -1}, &numbers{column: -1}
	if !r.TimesFromSpeed {
		time = s.number("vdf_fftt1 vdf_fftt fftt free_flow_time", 0, maxValue)
		time.infinite = true
	}
	if r.TollWeight > 0 {
		if toll = s.number("toll vdf_toll1 vdf_toll cost", 0, maxValue); toll.column < 0 {
			return s.Errorf(s.Header.Line, "no column is named toll; add one, or use --set network.toll_weight=0")
		}
	}
	rows, twoWay, err := r.readEnds(s)
	if err != nil {
		return err
	}

	var computed, noSpeed, noLanes, noCapacity, noAlpha, noBeta int
	orDefault := func(n *numbers, row int, fallback float64, uses *int) float64 {
		if !n.given(row) {
			*uses++
		}
		return n.or(row, fallback)
	}
	for i := range r.city.Links {
		l := &r.city.Links[i]
		if !length.given(i) && (!time.given(i) || r.DistanceWeight > 0) {
			return s.Errorf(s.Line(i), "the link has no length; give one in a column named length")
		}
		l.Length, l.FreeFlow = length.or(i, 0), time.or(i, 0)
		if !time.given(i) {
			computed++
			l.FreeFlow = minutes(l.Length*(lengthUnit.size/speedUnit.size), orDefault(speed, i, defaultSpeed/speedUnit.size, &noSpeed))
		}
		if l.Capacity = total.or(i, 0); !total.given(i) {
			l.Capacity = orDefault(capacity, i, r.laneCapacity(), &noCapacity) * orDefault(lanes, i, 1, &noLanes)
		}
		l.Alpha, l.Beta = orDefault(alpha, i, defaultAlpha, &noAlpha), orDefault(beta, i, defaultBeta, &noBeta)
		r.finishLink(l, toll.or(i, 0))
	}
	if total.column >= 0 {
		r.notice("The column %s gives the capacity of a whole link, in place of capacity times lanes.", total.parser.Name)
	}
	r.noticeLinks(noSpeed, "The free speed is missing for %s, and is taken as %.3g %s.", defaultSpeed/speedUnit.size, speedUnit.name)
	r.noticeLinks(noLanes, "The number of lanes is missing for %s, and is taken as 1.")
	r.noticeLinks(noCapacity, "The capacity is missing for %s, and is taken as %g vehicles a lane; network.capacity changes that.", r.laneCapacity())
	r.noticeLinks(noAlpha, "The BPR alpha is missing for %s, and is taken as %g.", defaultAlpha)
	r.noticeLinks(noBeta, "The BPR beta is missing for %s, and is taken as %d.", defaultBeta)
	r.noticeLinks(len(twoWay), "For %s marked as not directed, the reverse direction is added with an id that ends in -reverse.")
	if computed > 0 {
		r.checkLengths(lengthUnit, speedUnit)
	}
	r.addReverses(rows, twoWay)
	return nil
}

// readEnds goes through the rows and adds a link for each, with its id and nodes.
// It returns the row of each id, and the rows of the two-way links.
func (r *reader) readEnds(s *sheet) (rows map[string]int, twoWay []int, err error) {
	c, rows := &r.city, map[string]int{}
	ids, directed, uses := s.column("link_id id"), s.column("directed"), s.column("allowed_uses")
	ends := [2]int{s.column(fromNames), s.column(toNames)}
	err = s.each(func(row table.Row) error {
		id := strings.Clone(cell(row, ids))
		if ids < 0 {
			id = strconv.Itoa(s.Rows())
		}
		if earlier, repeated := rows[id]; repeated {
			return s.Errorf(row.Line, "link_id %s is also on line %d; give each link an id of its own", text.Quote(id), s.Line(earlier))
		} else if id == "" {
			return s.Errorf(row.Line, "link_id is missing; give each link an id")
		}
		rows[id] = len(c.Links)
		var nodes [2]int32
		for i, column := range ends {
			var ok bool
			if nodes[i], ok = r.nodes[wholeID(row.Cells[column])]; !ok {
				return s.Errorf(row.Line, "%s %s is not in %s; correct the id, or add the node", s.Header.Cells[column], text.Quote(row.Cells[column]), r.files.Nodes)
			}
		}
		switch wholeID(strings.ToLower(cell(row, directed))) {
		case "", "1", "true", "t", "yes", "y":
		case "0", "false", "f", "no", "n":
			twoWay = append(twoWay, len(c.Links))
		default:
			return s.Errorf(row.Line, "directed is %s; use true for one way, or false for both ways", text.Quote(cell(row, directed)))
		}
		c.Links = append(c.Links, city.Link{ID: id, From: nodes[0], To: nodes[1], Closed: withoutCars.MatchString(cell(row, uses))})
		if len(c.Links)+len(twoWay) > city.MaxLinks {
			return tooMany(s.Path, row.Line, city.MaxLinks, "link")
		}
		return nil
	})
	if err == nil && len(c.Links) == 0 {
		err = s.Errorf(s.Header.Line, "the file has no links; add them below the header")
	}
	return rows, twoWay, err
}

// addReverses appends the other direction of each two-way link, with an id that is not yet taken.
func (r *reader) addReverses(taken map[string]int, twoWay []int) {
	for _, i := range twoWay {
		l := r.city.Links[i]
		id := l.ID + "-reverse"
		for n := 2; ; n++ {
			if _, ok := taken[id]; !ok {
				break
			}
			id = fmt.Sprintf("%s-%d-reverse", l.ID, n)
		}
		taken[id], l.ID, l.From, l.To = i, id, l.To, l.From
		r.city.Links = append(r.city.Links, l)
	}
}
