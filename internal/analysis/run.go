// Package analysis reads recorded runs from SQL and says what they show. Only
// the comparison of a city's pairs reads more as the number of users grows.
package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/store"
	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// ErrNoRun is wrapped by the error for a run that is not recorded.
var ErrNoRun = errors.New("no such run")

// A Run is a row of the view runs, with its days and reviews as of one moment.
type Run struct {
	view.Run // day d is at d-1

	Name      string
	Status    string
	Users     int
	Planned   int // days to reach
	Seed      int64
	Detail    string
	Parent    string // "" unless the run is a fork
	Created   time.Time
	Proposals []Proposal
	Shown     int // how many days a figure zooms in on; 0 is all
}

// A Proposal is a row of the view proposals.
type Proposal struct {
	Day                     int
	Designer                string
	Prices                  []int
	GapBefore, PredictedGap *float64
	Accepted                bool
	Reason                  string
}

// HasLedger reports whether the run keeps each user's decisions.
func (r *Run) HasLedger() bool { return r.Detail == "ledger" }

// Summary summarises the chosen days, which must have their flows. Its prices are those
// charged on the last of them, and it lacks what only the log knows of the whole run.
func (r *Run) Summary(span summary.Span) (summary.Summary, error) {
	span, err := span.Within(len(r.Days))
	if err != nil {
		return summary.Summary{}, fmt.Errorf("run %q: %w", r.Name, err)
	}
	days := r.Days[max(0, span.First-1):span.Last]
	s := r.history(days).Summary()
	s.Run, s.UnconvergedDays = r.Name, count(r.Days, func(d view.Day) bool { return !d.Converged })
	if len(days) > 0 {
		s.Prices = nil
		for _, f := range days[len(days)-1].Flows {
			s.Prices = append(s.Prices, f.Price)
		}
	}
	return s, nil
}

func (r *Run) history(days view.Days) summary.History {
	h := summary.History{Run: r.Run}
	h.Days = days
	return h
}

// AllDays makes [Load] read every day's flows.
const AllDays = math.MaxInt32

// Load reads a run, whose parts agree with each other while it is being recorded.
// Only the last flowDays days get their flows and groups, which are most of a long run's rows.
func Load(ctx context.Context, db *store.Store, run string, flowDays int) (*Run, error) {
	r := &Run{Name: run}
	err := snapshot(ctx, db, run, func(tx pgx.Tx) error {
		err := tx.QueryRow(ctx, `
			select status, users, days, seed, detail, coalesce(parent, ''), coalesce(forked_at, 0), created, scenario
			from runs where run = $1`, run).
			Scan(&r.Status, &r.Users, &r.Planned, &r.Seed, &r.Detail, &r.Parent, &r.ForkedAt, &r.Created, &r.Scenario)
		if err != nil {
			return err
		}
		r.Proposals, err = collect(ctx, tx, pgx.RowToStructByPos[Proposal], `
			select day, designer, prices, gap_before, predicted_gap, accepted, reason
			from proposals where run = $1 order by day, cause desc`, run)
		if err != nil {
			return err
		}
		return r.readDays(ctx, tx, flowDays)
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Run) readDays(ctx context.Context, tx pgx.Tx, flowDays int) error {
	var priced []bool // in Karma, which the view tells even of days whose flows are not read
	scan := func(row pgx.CollectableRow) (*events.DayClosed, error) {
		d, spent := &events.DayClosed{}, false
		err := row.Scan(&d.Day, &d.Date, &d.Travellers, &d.Stranded, &d.Cost, &d.OptimalCost, &d.Converged,
			&d.Gap, &d.GapNominal, &d.GapUnpriced, &d.DiscomfortChange, &d.UrgencyChange, &d.FeltChange,
			&d.KarmaMean, &d.KarmaSD, &d.KarmaGini, &d.KarmaMin, &d.KarmaMax, &d.Digest, &d.City, &d.Mechanism, &spent)
		priced = append(priced, spent)
		return d, err
	}
	days, err := collect(ctx, tx, scan, `
		select day, coalesce(to_char(date, 'YYYY-MM-DD'), ''), travellers, stranded, cost, optimal_cost, converged,
		       gap, gap_nominal, gap_unpriced, discomfort_change, urgency_change, felt_change,
		       coalesce(karma_mean, 0), coalesce(karma_sd, 0), coalesce(karma_gini, 0), coalesce(karma_min, 0),
		       coalesce(karma_max, 0), digest, city, coalesce(nullif(mechanism, 'none'), ''), mechanism = 'karma'
		from days where run = $1 order by day`, r.Name)
	if err != nil {
		return err
	}
	after := max(0, len(days)-flowDays)
	if err := r.readFlows(ctx, tx, days, after); err != nil {
		return err
	}
	if err := r.readGroups(ctx, tx, days, after); err != nil {
		return err
	}
	r.Add(days...)
	for i := range after {
		r.Days[i].Priced = r.Days[i].Priced || priced[i]
	}
	return nil
}

func (r *Run) readFlows(ctx context.Context, tx pgx.Tx, days []*events.DayClosed, after int) error {
	for _, d := range days[after:] {
		d.Flows = make([]events.Flow, len(r.Scenario.Routes))
	}
	rows, _ := tx.Query(ctx, `
		select day, route, travellers, share, optimal_share, discomfort, discomfort_joined, price,
		       capacity_share, cost_weight, closed, changed
		from flows where run = $1 and day > $2`, r.Name, after)
	var day, route int
	var f events.Flow
	_, err := pgx.ForEachRow(rows, []any{&day, &route, &f.Travellers, &f.Share, &f.OptimalShare, &f.Discomfort,
		&f.DiscomfortJoined, &f.Price, &f.CapacityShare, &f.CostWeight, &f.Closed, &f.Changed}, func() error {
		if day > len(days) || route < 1 || route > len(r.Scenario.Routes) {
			return fmt.Errorf("run %q has a flow for day %d and route %d, which it does not have: rebuild it", r.Name,
				day, route)
		}
		days[day-1].Flows[route-1] = f
		return nil
	})
	return err
}

// SpentKarma reports whether [view.Day.SpendsKarma] holds for any recorded day of some runs, without loading them.
func SpentKarma(ctx context.Context, db *store.Store, runs ...string) (spent bool, err error) {
	const query = `select exists (select from days where run = any($1) and mechanism = 'karma')`
	err = db.Pool().QueryRow(ctx, query, runs).Scan(&spent)
	return spent, err
}

// groupPositions returns the position of each group by its name.
func (r *Run) groupPositions() map[string]int {
	positions := map[string]int{}
	for i, g := range r.Scenario.UserGroups() {
		positions[g.Name] = i
	}
	return positions
}

func (r *Run) readGroups(ctx context.Context, tx pgx.Tx, days []*events.DayClosed, after int) error {
	rows, _ := tx.Query(ctx, `
		select day, user_group, travellers, coalesce(discomfort, 0), coalesce(felt, 0),
		       coalesce(round(-paid * travellers), 0)::bigint
		from group_days where run = $1 and day > $2 and (felt is not null or travellers = 0)`, r.Name, after)
	positions := r.groupPositions()
	var day int
	var name string
	var g events.GroupDay
	columns := []any{&day, &name, &g.Travellers, &g.Discomfort, &g.Felt, &g.Received}
	_, err := pgx.ForEachRow(rows, columns, func() error {
		if i, known := positions[name]; known && day <= len(days) {
			if days[day-1].Groups == nil {
				days[day-1].Groups = make([]events.GroupDay, len(positions))
			}
			days[day-1].Groups[i] = g
		}
		return nil
	})
	return err
}

// snapshot calls read on one state of the database. A missing row means that the run is missing.
func snapshot(ctx context.Context, db *store.Store, run string, read func(pgx.Tx) error) error {
	err := pgx.ErrNoRows
	if scenario.CheckName(run) == nil {
		options := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
		err = pgx.BeginTxFunc(ctx, db.Pool(), options, read)
	}
	if errors.Is(err, pgx.ErrNoRows) {
		return fmt.Errorf(`%w: %.80q; "karmasim runs" lists them`, ErrNoRun, run)
	}
	return err
}

// collect plans each query for its arguments, so that it reads one run's partition by its index.
func collect[T any](ctx context.Context, tx pgx.Tx, scan pgx.RowToFunc[T], sql string, args ...any) ([]T, error) {
	rows, _ := tx.Query(ctx, sql, append([]any{pgx.QueryExecModeCacheDescribe}, args...)...)
	return pgx.CollectRows(rows, scan)
}
