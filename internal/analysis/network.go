package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
	"karmasim/pkg/events"
)

// ErrNoLink is wrapped by the error for a link that a run does not have.
var ErrNoLink = errors.New("no such link")

// Network reads a run's nodes and links. It has no zones, pairs or geometry.
func Network(ctx context.Context, db *store.Store, run string) (*events.Network, error) {
	n := &events.Network{Located: true}
	err := snapshot(ctx, db, run, func(tx pgx.Tx) (err error) {
		positions := map[string]int32{}
		n.Nodes, err = collect(ctx, tx, func(row pgx.CollectableRow) (node events.Node, err error) {
			var located bool
			err = row.Scan(&node.ID, &node.X, &node.Y, &located, &node.Centroid)
			positions[node.ID], n.Located = int32(len(positions)), n.Located && located
			return node, err
		}, `select id, coalesce(x, 0), coalesce(y, 0), x is not null, centroid
			from nodes where run = $1 order by node`, run)
		if err != nil {
			return err
		}
		n.Links, err = collect(ctx, tx, func(row pgx.CollectableRow) (l events.Link, err error) {
			var from, to string
			var label events.Label
			err = row.Scan(&l.ID, &from, &to, &l.FreeFlow, &l.Capacity, &l.Alpha, &l.Beta, &l.Fixed, &label.Name,
				&label.Kind)
			n.Labels = append(n.Labels, label)
			l.From, l.To = positions[from], positions[to]
			return l, err
		}, `select id, from_node, to_node, free_flow, capacity, alpha, beta, fixed,
				coalesce(name, ''), coalesce(kind, '')
			from links where run = $1 order by link`, run)
		if err == nil && (len(n.Links) == 0 || len(n.Nodes) == 0) {
			err = pgx.ErrNoRows
		}
		return err
	})
	return n, err
}

// A LinkFlow is a row of the view link_flows.
type LinkFlow struct {
	Day             int     `json:"day"`
	Link            int     `json:"-"`
	Vehicles        float64 `json:"vehicles"`
	OptimalVehicles float64 `json:"optimal_vehicles"`
	Discomfort      float64 `json:"discomfort"`
	Planned         float64 `json:"planned_discomfort"`
	Price           int     `json:"price"`
	Closed          bool    `json:"closed"`
}

func linkFlows(ctx context.Context, tx pgx.Tx, where string, args ...any) ([]LinkFlow, error) {
	return collect(ctx, tx, func(row pgx.CollectableRow) (f LinkFlow, err error) {
		err = row.Scan(&f.Day, &f.Link, &f.Vehicles, &f.OptimalVehicles, &f.Discomfort, &f.Planned, &f.Price, &f.Closed)
		return f, err
	}, `select day, link, vehicles, optimal_vehicles, discomfort, planned_discomfort, price, closed
		from link_flows where `+where+` order by day, link`, args...)
}

// Traffic is one day on a run's links.
type Traffic struct {
	Day             int
	Date            string
	Mechanism       string
	VehiclesPerUser float64 // 0 if nobody travelled
	Incidents       []events.Incident
	Links           map[int]LinkFlow // by their numbers from 1
}

// Road returns a link of the network with the capacity that it had on the day. Links count from 1.
func (t *Traffic) Road(n *events.Network, link int) events.Link {
	road := n.Links[link-1]
	i, found := slices.BinarySearchFunc(t.Incidents, link, func(i events.Incident, link int) int {
		return i.Link - link
	})
	if found && t.Incidents[i].CapacityFactor > 0 {
		road.Capacity *= t.Incidents[i].CapacityFactor
	}
	return road
}

// TrafficOn reads a run's days from first to last, as far as they are recorded. It reads the
// given links, or all if that is nil. A first and a last day of 0 stand for the run's last.
func TrafficOn(
	ctx context.Context, db *store.Store, run string, first, last int, links []int,
) (days []*Traffic, err error) {
	err = snapshot(ctx, db, run, func(tx pgx.Tx) error {
		var done int
		if err := tx.QueryRow(ctx, `select days_done from runs where run = $1`, run).Scan(&done); err != nil {
			return err
		}
		first, last = cmp.Or(first, done), min(cmp.Or(last, done), done)
		byDay := map[int]*Traffic{}
		days, err = collect(ctx, tx, func(row pgx.CollectableRow) (*Traffic, error) {
			t := &Traffic{Links: map[int]LinkFlow{}}
			err := row.Scan(&t.Day, &t.Date, &t.Mechanism, &t.VehiclesPerUser, &t.Incidents)
			byDay[t.Day] = t
			return t, err
		}, `select day, coalesce(to_char(date, 'YYYY-MM-DD'), ''), mechanism,
			       coalesce((city->>'vehicles')::float8 / nullif(travellers, 0), 0), coalesce(city->'incidents', '[]')
			from days where run = $1 and day between $2 and $3 order by day`, run, first, last)
		if err != nil {
			return err
		}
		const chosen = `run = $1 and day between $2 and $3 and ($4::integer[] is null or link = any($4))`
		flows, err := linkFlows(ctx, tx, chosen, run, first, last, links)
		for _, f := range flows {
			if t := byDay[f.Day]; t != nil {
				t.Links[f.Link] = f
			}
		}
		return err
	})
	return days, err
}

// LinkHistory reads all of a link's days. Links count from 1.
func LinkHistory(ctx context.Context, db *store.Store, run string, link int) (flows []LinkFlow, err error) {
	err = snapshot(ctx, db, run, func(tx pgx.Tx) error {
		flows, err = linkFlows(ctx, tx, `run = $1 and link = $2`, run, link)
		return err
	})
	if err == nil && len(flows) == 0 {
		err = fmt.Errorf("%w: run %q has no days of link %d", ErrNoLink, run, link)
	}
	return flows, err
}

// IncidentDays returns in order the days on which any of the runs had an incident,
// and those on which one had a closure.
func IncidentDays(ctx context.Context, db *store.Store, runs []string) (incidents, closures []int, err error) {
	err = db.Pool().QueryRow(ctx, `
		select array_agg(distinct day order by day), array_agg(distinct day order by day) filter (where closed) from (
			select day, closed from flows where run = any($1) and (changed or closed)
			union all
			select day, city @? '$.incidents[*] ? (@.closed == true)' from days
			where run = any($1) and city @? '$.incidents[*]'
		) changed`, runs).Scan(&incidents, &closures)
	return incidents, closures, err
}

// A Commute is a user's pair and group, with all the paths that the pair has known.
type Commute struct {
	Origin, Destination string
	Group               string
	Paths               []Path // by route
}

// A Path is a row of the view paths.
type Path struct {
	Route, FirstDay int
	Links           []int
}

// CommuteOf reads where a user travels. Users count from 1.
func CommuteOf(ctx context.Context, db *store.Store, run string, user int) (*Commute, error) {
	c := &Commute{}
	err := snapshot(ctx, db, run, func(tx pgx.Tx) error {
		u, err := readUser(ctx, tx, run, user)
		if err != nil {
			return err
		}
		c.Group = u.Group
		err = tx.QueryRow(ctx, `select origin, destination from pairs where run = $1 and pair = $2`, run, u.Pair).
			Scan(&c.Origin, &c.Destination)
		if err != nil {
			return err
		}
		c.Paths, err = collect(ctx, tx, pgx.RowToStructByPos[Path],
			`select route, first_day, links from paths where run = $1 and pair = $2 order by route`, run, u.Pair)
		return err
	})
	return c, err
}
