package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// A Difference is a place where a view is not what the log says.
type Difference struct {
	View   string `json:"view"`
	Day    int    `json:"day,omitempty"`
	User   int    `json:"user_id,omitempty"`
	Group  string `json:"user_group,omitempty"`
	Node   int    `json:"node,omitempty"`
	Link   int    `json:"link,omitempty"`
	Pair   int    `json:"pair,omitempty"`
	Route  int    `json:"route,omitempty"`
	Column string `json:"column,omitempty"` // "" if a whole row is missing or extra
	Stored string `json:"postgres"`
	Logged string `json:"log"`
}

// What a Difference has in place of values when it is about a whole row.
const noRow, aRow = "no row", "a row"

// keyColumns are the integer columns that identify rows in the views.
var keyColumns = []string{"day", "user_id", "node", "link", "pair", "route"}

// key returns the field for one of the keyColumns.
func (d *Difference) key(column string) *int {
	return []*int{&d.Day, &d.User, &d.Node, &d.Link, &d.Pair, &d.Route}[slices.Index(keyColumns, column)]
}

func (d *Difference) Error() string {
	var place []string
	for _, column := range keyColumns {
		if n := *d.key(column); n != 0 {
			place = append(place, fmt.Sprint(strings.TrimSuffix(column, "_id"), " ", n))
		}
	}
	if d.Group != "" {
		place = append(place, fmt.Sprintf("group %q", d.Group))
	}
	place = append(place, "view "+d.View)
	if d.Column != "" {
		place = append(place, "column "+d.Column)
	}
	return fmt.Sprintf("%s: Postgres has %s, and the log has %s", strings.Join(place, ", "), d.Stored, d.Logged)
}

// compareDays is the number of days whose small rows are compared in one query.
const compareDays = 500

// A Comparison reads a snapshot of a run's views, taken when it began, and checks
// them against the run's events. Its errors are a [*Difference] or a failure to read.
type Comparison struct {
	conn *pgx.Conn
	run  string
	mark Mark

	row  runRow
	done int // days added

	pairOf     []int32               // by user, until the network has been compared
	city       *events.NetworkListed // nil in a corridor
	paths      map[pathKey]bool      // that have been compared
	creditDays []int                 // on which credits began

	from                              int // the first day that the rows below stand for
	days, flows, linkFlows, proposals []any
	groups                            []*groupRow
}

// The rows that the log calls for, with the views' columns as their JSON keys.
// They are stated apart from the code that writes them, so as to check that too.
type (
	runRow struct {
		Run       string            `json:"run"`
		Status    string            `json:"status"`
		Users     int               `json:"users"`
		Days      int               `json:"days"`
		DaysDone  int               `json:"days_done"`
		Seed      any               `json:"seed"`
		Detail    string            `json:"detail"`
		Parent    string            `json:"parent,omitempty"`
		ForkedAt  *int              `json:"forked_at"`
		Created   time.Time         `json:"created"`
		Scenario  scenario.Scenario `json:"scenario"`
		Mechanism string            `json:"mechanism"`

		study any // shows in the views of studies only
	}
	dayRow struct {
		Run        string  `json:"run"`
		FeltChange float64 `json:"felt_change"`
		Mechanism  string  `json:"mechanism"`
		events.DayClosed
	}
	// A tolledDayRow has NULL in place of a day's measures of Karma.
	tolledDayRow struct {
		dayRow
		KarmaTotal any `json:"karma_total"`
		KarmaMean  any `json:"karma_mean"`
		KarmaSD    any `json:"karma_sd"`
		KarmaMin   any `json:"karma_min"`
		KarmaMax   any `json:"karma_max"`
		KarmaGini  any `json:"karma_gini"`
	}
	// A linkFlowRow is a corridor's flowRow, as the view link_flows has it.
	linkFlowRow struct {
		flowRow
		Link            int     `json:"link"`
		Vehicles        int     `json:"vehicles"`
		OptimalVehicles float64 `json:"optimal_vehicles"`
		Planned         float64 `json:"planned_discomfort"`
	}
	flowRow struct {
		Run     string `json:"run"`
		Day     int    `json:"day"`
		Route   int    `json:"route"`
		Name    string `json:"name"`
		Closed  bool   `json:"closed"` // also when false
		Changed bool   `json:"changed"`
		events.Flow
	}
	proposalRow struct {
		Run   string `json:"run"`
		Cause string `json:"cause"`
		*events.ProposalJudged
	}
)

// Compare begins a comparison. Add the run's events up to its mark, then call Finish.
func (s *Store) Compare(ctx context.Context, run string) (*Comparison, error) {
	conn, err := s.connect(ctx)
	if err != nil {
		return nil, err
	}
	c := &Comparison{conn: conn, run: run, from: math.MinInt32, paths: map[pathKey]bool{}}
	_, err = conn.Exec(ctx, `set jit = off; set statement_timeout = 0; set extra_float_digits = 3;
		begin isolation level repeatable read read only`)
	if err == nil {
		c.mark, err = scanMark(conn.QueryRow(ctx, `select `+markColumns+` from karmasim.run_rows where run = $1`, run))
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close ends the comparison.
func (c *Comparison) Close() { closeConn(c.conn) }

// Mark returns how far the run had been recorded when the comparison began.
func (c *Comparison) Mark() Mark { return c.mark }

// Add takes the log's next event, which must be sound. A difference may come to
// light only with a later event, but none is reported before that of an earlier day.
func (c *Comparison) Add(ctx context.Context, event events.Event) error {
	switch e := event.(type) {
	case *events.RunStarted:
		c.row = runRow{
			Run: c.run, Users: e.Scenario.Population.Users, Seed: e.Scenario.Seed, Detail: e.Detail,
			Parent: e.Parent, Created: e.Created.Truncate(time.Microsecond), Scenario: e.Scenario, study: e.Study,
		}
		if e.Parent != "" {
			c.row.ForkedAt = &e.ForkedAt
		}
	case *events.PopulationListed:
		c.pairOf = e.Population.Pair
		return c.users(ctx, e.Population)
	case *events.NetworkListed:
		users := usersByPair(e.Network, c.pairOf)
		c.city, c.pairOf = e, nil
		return c.network(ctx, e.Network, users)
	case *events.StatusChanged:
		c.row.Status, c.row.Days = e.Status, e.Days
	case *events.ScenarioChanged:
		c.row.Seed, c.row.Scenario = e.Scenario.Seed, e.Scenario
	case *events.ProposalJudged:
		c.proposals = append(c.proposals, proposalRow{c.run, cmp.Or(e.Cause, events.CauseSchedule), e})
	case *events.DayClosed:
		return c.addDay(ctx, e)
	}
	return nil
}

func (c *Comparison) addDay(ctx context.Context, day *events.DayClosed) error {
	if len(c.days) == compareDays {
		if err := c.flush(ctx, c.done); err != nil {
			return err
		}
	}
	c.done = day.Day
	row := dayRow{c.run, day.Felt(), mechanismOn(day), *day}
	row.Decisions, row.Flows, row.Groups = nil, nil, nil
	var err error
	if day.City != nil {
		facts := *day.City // without its tables, which are large
		facts.Links, facts.Added, facts.Retired, facts.Credits = events.LinkFlows{}, nil, nil, nil
		row.City, err = &facts, c.cityDay(ctx, day)
	}
	if day.Mechanism == scenario.Money {
		c.days = append(c.days, tolledDayRow{dayRow: row})
	} else {
		c.days = append(c.days, row)
	}
	c.addGroups(day)
	for j, f := range day.Flows {
		flow := flowRow{c.run, day.Day, j + 1, c.row.Scenario.Routes[j].Name, f.Closed, f.Changed, f}
		c.flows = append(c.flows, flow)
		c.linkFlows = append(c.linkFlows, linkFlowRow{flow, j + 1, f.Travellers, f.OptimalShare * float64(c.row.Users), f.Discomfort})
	}
	if day.Decisions != nil {
		err = earliest(err, c.ledger(ctx, day))
	}
	if _, differs := errors.AsType[*Difference](err); differs {
		return earliest(c.flush(ctx, day.Day), err)
	}
	return err
}

// Finish compares what is left, and looks for rows beyond the last day.
func (c *Comparison) Finish(ctx context.Context) error {
	var corridor error
	if c.city == nil {
		corridor = c.corridor(ctx, c.row.Scenario)
	}
	if err := earliest(corridor, c.flush(ctx, math.MaxInt32), c.strayLedger(ctx), c.strayNetwork(ctx)); err != nil {
		return err
	}
	c.row.DaysDone, c.row.Mechanism = c.done, c.row.Scenario.Pricing()
	if err := c.rows(ctx, "runs", "run", []any{c.row}, "true"); err != nil {
		return err
	}
	return c.study(ctx)
}

// study compares the run's place in a study, which is all that the views of studies add to the others.
func (c *Comparison) study(ctx context.Context) error {
	logged, err := json.Marshal(c.row.study)
	if err != nil {
		return err
	}
	d, same := &Difference{View: "study_runs", Column: "study", Logged: string(logged)}, false
	err = c.conn.QueryRow(ctx, `select s::text, s = $2 from karmasim.run_rows, coalesce(study, 'null') s where run = $1`,
		c.run, logged).Scan(&d.Stored, &same)
	if err != nil || same {
		return err
	}
	return d
}

// flush compares the rows that have gathered with the views' rows up to a day.
func (c *Comparison) flush(ctx context.Context, last int) error {
	const span = "day between $3 and $4"
	err := earliest(
		c.rows(ctx, "days", "day", c.days, span, c.from, last),
		c.rows(ctx, "flows", "day, route", c.flows, span, c.from, last),
		c.groupDays(ctx, last),
		c.rows(ctx, "proposals", "day, cause desc", c.proposals, span, c.from, last))
	if c.city == nil {
		err = earliest(err, c.rows(ctx, "link_flows", "day, link", c.linkFlows, span, c.from, last))
	}
	c.from, c.days, c.flows, c.linkFlows, c.groups, c.proposals = last+1, nil, nil, nil, nil, nil
	return err
}

// earliest returns the first failure to read, or else the difference of the lowest day.
func earliest(errs ...error) error {
	var first *Difference
	for _, err := range errs {
		switch d, ok := errors.AsType[*Difference](err); {
		case !ok && err != nil:
			return err
		case ok && (first == nil || d.Day < first.Day):
			first = d
		}
	}
	if first == nil {
		return nil
	}
	return first
}

// rows has Postgres compare the wanted rows with a view's, in all of its columns.
func (c *Comparison) rows(ctx context.Context, view, key string, want []any, filter string, args ...any) error {
	logged, err := json.Marshal(append([]any{}, want...))
	if err != nil {
		return err
	}
	result, _ := c.conn.Query(ctx, fmt.Sprintf(`
		with logged as (select * from jsonb_populate_recordset(null::%[1]s, $2)),
		     stored as (select * from %[1]s where run = $1 and %[3]s)
		select to_jsonb(d) from (
			select true as in_log, * from (table logged except all table stored) l
			union all
			select false, * from (table stored except all table logged) s
		) d order by %[2]s, in_log desc limit 2`, view, key, filter), append([]any{c.run, logged}, args...)...)
	odd, err := pgx.CollectRows(result, pgx.RowTo[map[string]json.RawMessage])
	if err != nil || len(odd) == 0 {
		return err
	}
	first, last := odd[0], odd[len(odd)-1]
	d := &Difference{View: view, Stored: aRow, Logged: noRow}
	_ = json.Unmarshal(first["user_group"], &d.Group) // the fields of columns that the view lacks stay zero
	for _, column := range keyColumns {
		_ = json.Unmarshal(first[column], d.key(column))
	}
	same := func(column string) bool { return slices.Equal(first[column], last[column]) }
	if string(first["in_log"]) != "true" {
		return d
	}
	d.Stored, d.Logged = noRow, aRow
	if same("in_log") || !same("day") || !same("route") || !same("link") || !same("user_group") {
		return d
	}
	for _, column := range slices.Sorted(maps.Keys(first)) {
		if column != "in_log" && !same(column) {
			d.Column, d.Stored, d.Logged = column, string(last[column]), string(first[column])
			break
		}
	}
	return d
}
