package events

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"karmasim/pkg/agents"
)

// columns is what an event keeps in chunks. A column that it does not use is empty.
type columns struct {
	routes   []uint8
	urgency  []float32
	karma    []int32
	reserve  []int32
	rank     []uint16
	labels   []string
	users    []int32
	paths    []uint16
	received []int32
	pairs    []int32
	groups   []uint8

	amounts []int32 // for each route, not each row
}

// lengths returns each column's number of rows, by field number.
func (c *columns) lengths() [fieldEnd]int {
	return [fieldEnd]int{
		fieldRoutes: len(c.routes), fieldUrgency: len(c.urgency), fieldKarma: len(c.karma),
		fieldReserve: len(c.reserve), fieldRank: len(c.rank), fieldLabels: len(c.labels), fieldUsers: len(c.users),
		fieldPaths: len(c.paths), fieldReceived: len(c.received), fieldPairs: len(c.pairs), fieldGroups: len(c.groups),
	}
}

// columnsOf returns the day that an event's chunks carry, and its columns or nil.
func columnsOf(e Event) (day int, c *columns) {
	switch e := e.(type) {
	case *PopulationListed:
		p := e.Population
		return 0, &columns{
			karma: p.Karma, reserve: p.Reserve, rank: p.Rank, labels: p.Labels, pairs: p.Pair, groups: p.Group,
		}
	case *DemandGiven:
		if e.Trips != nil {
			c = &columns{users: e.Trips.Users, urgency: e.Trips.Urgency}
		}
		return e.Day, c
	case *DayClosed:
		if d := e.Decisions; d != nil {
			c = &columns{
				routes: d.Route, urgency: d.Urgency, karma: d.Karma, reserve: d.Reserve, paths: d.Path,
				received: d.Received,
			}
			if d.Received == nil {
				c.amounts = d.Amounts[1:]
			} else if !slices.ContainsFunc(d.Reserve, func(reserve int32) bool { return reserve != 0 }) {
				c.reserve = nil // as in most cities; format 1 always has the column
			}
		}
		return e.Day, c
	case *SnapshotTaken:
		return e.Day, &columns{karma: e.Karma}
	}
	return 0, nil
}

// attach is the inverse of columnsOf.
func attach(e Event, c *columns) error {
	switch e := e.(type) {
	case *PopulationListed:
		e.Population = agents.Population{
			Karma: c.karma, Reserve: c.reserve, Rank: c.rank, Labels: c.labels, Pair: c.pairs, Group: c.groups,
		}
	case *DemandGiven:
		e.Trips = &agents.Trips{Users: c.users, Urgency: c.urgency}
	case *DayClosed:
		e.Decisions = &Decisions{
			Route: c.routes, Path: c.paths, Urgency: c.urgency, Karma: c.karma, Reserve: c.reserve,
			Received: c.received,
		}
		if c.received == nil {
			e.Decisions.Amounts = append([]int32{0}, c.amounts...)
		} else if c.reserve == nil {
			e.Decisions.Reserve = make([]int32, len(c.karma))
		}
	case *SnapshotTaken:
		e.Karma = c.karma
	}
	_, kept := columnsOf(e)
	if kept == nil || kept.lengths() != c.lengths() || len(kept.amounts) != len(c.amounts) {
		return errors.New("its chunks have the columns of another type of event")
	}
	return nil
}

// checkColumns makes sure that an event's columns fit each other and its keys.
func checkColumns(e Event) error {
	switch e := e.(type) {
	case *PopulationListed:
		return checkPopulation(e.Users, e.Population)
	case *DemandGiven:
		if e.Trips != nil {
			return checkTrips(e.Travellers, e.Trips)
		}
	case *DayClosed:
		if e.Decisions != nil {
			return checkDecisions(len(e.Flows), e.City != nil, e.Decisions)
		}
	case *SnapshotTaken:
		if len(e.Karma) == 0 {
			return errors.New("has nobody's Karma")
		}
	}
	return nil
}

func checkPopulation(users int, p agents.Population) error {
	if users < 1 || len(p.Karma) != users || min(len(p.Reserve), len(p.Rank)) != 0 ||
		len(p.Reserve)+len(p.Rank) != users || (len(p.Labels) != 0 && len(p.Labels) != users) {
		return fmt.Errorf("%d users do not fit %d balances, %d reserves, %d ranks and %d labels",
			users, len(p.Karma), len(p.Reserve), len(p.Rank), len(p.Labels))
	}
	if p.Pair != nil && (len(p.Pair) != users || slices.Min(p.Pair) < 0) || p.Group != nil && len(p.Group) != users {
		return fmt.Errorf("%d users do not fit %d pairs and %d groups", users, len(p.Pair), len(p.Group))
	}
	for i, label := range p.Labels {
		if len(label) > maxLabel || !utf8.ValidString(label) {
			return fmt.Errorf("the label of user %d is not UTF-8 text of at most %d bytes", i+1, maxLabel)
		}
	}
	return nil
}

func checkTrips(travellers int, t *agents.Trips) error {
	if len(t.Users) != travellers || len(t.Urgency) != travellers {
		return fmt.Errorf("%d travellers do not fit %d users and %d urgencies",
			travellers, len(t.Users), len(t.Urgency))
	}
	previous := int32(-1)
	for i, user := range t.Users {
		if user <= previous {
			return fmt.Errorf("the user of trip %d is out of order", i+1)
		}
		previous = user
	}
	return checkUrgency(t.Urgency)
}

func checkDecisions(routes int, inCity bool, d *Decisions) error {
	n := len(d.Route) + len(d.Path)
	if n == 0 || len(d.Urgency) != n || len(d.Reserve) != n || len(d.Karma) != n {
		return fmt.Errorf("%d routes taken do not fit %d urgencies, %d reserves and %d balances",
			n, len(d.Urgency), len(d.Reserve), len(d.Karma))
	}
	switch {
	case inCity != (len(d.Path) == n), !inCity && len(d.Route) != n:
		return errors.New("a city's users take paths, and a corridor's take routes")
	case (inCity || d.Received != nil) && (len(d.Received) != n || len(d.Amounts) != 0):
		return fmt.Errorf("%d users do not fit %d transactions and %d amounts", n, len(d.Received), len(d.Amounts))
	case d.Received == nil && (len(d.Amounts) != routes+1 || d.Amounts[0] != 0):
		return fmt.Errorf("the amounts are not 0 for staying home and one for each of %d routes", routes)
	case inCity:
		return checkUrgency(d.Urgency)
	}
	if top := slices.Max(d.Route); int(top) > routes {
		return fmt.Errorf("user %d takes route %d of %d", slices.Index(d.Route, top)+1, top, routes)
	}
	return checkUrgency(d.Urgency)
}

func checkUrgency(urgency []float32) error {
	const exponent = 0x7f800000 // all set in NaN and the infinities
	for i, u := range urgency {
		if math.Float32bits(u)&exponent == exponent {
			return fmt.Errorf("the urgency in row %d is %v", i+1, u)
		}
	}
	return nil
}
