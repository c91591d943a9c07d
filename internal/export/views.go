package export

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

type view struct {
	name  string
	owner string // the column that a request's name is matched with
	order string
}

var views = []view{
	{"ledger", "run", "day, user_id"},
	{"days", "run", "day"},
	{"flows", "run", "day, route"},
	{"users", "run", "user_id"},
	{"proposals", "run", "day, cause desc"},
	{"group_days", "run", "day, user_group"},
	{"link_flows", "run", "day, link"},
	{"links", "run", "link"},
	{"nodes", "run", "node"},
	{"pairs", "run", "pair"},
	{"paths", "run", "pair, route"},
	{"credits", "run", "day, pair"},
	{"runs", "run", "run"},
	{"studies", "study", "cell"},
	{"study_runs", "study", "cell, replication, run"},
}

// unpacked lists the views that Postgres must sort, since their rows come out of arrays.
// Each has at most a row a day for each row of another view.
var unpacked = map[string]string{"link_flows": "links", "credits": "pairs"}

const sortedRows = 20_000 // Postgres sorts so many in memory

func (v view) hasDay() bool  { return strings.HasPrefix(v.order, "day") }
func (v view) hasUser() bool { return strings.HasSuffix(v.order, "user_id") }

// Views lists the views that can be exported, for people to read.
func Views() string { return viewNames(func(view) bool { return true }) }

func viewNames(keep func(view) bool) string {
	var names []string
	for _, v := range views {
		if keep(v) {
			names = append(names, v.name)
		}
	}
	return strings.Join(names, ", ")
}

func findView(name string) (view, error) {
	i := slices.IndexFunc(views, func(v view) bool { return v.name == name })
	if i < 0 {
		return view{}, fmt.Errorf("no view is called %q: give --table one of %s", name, Views())
	}
	return views[i], nil
}

// A selection is a request that fits what the database holds.
type selection struct {
	tx          pgx.Tx
	view        view
	name        string
	days, users Ranges // within the run's; unset for a study
	fields      []pgconn.FieldDescription
	perDay      int // the most rows that a day has in an unpacked view
}

func choose(ctx context.Context, tx pgx.Tx, r Request) (*selection, error) {
	v, err := findView(r.View)
	if err != nil {
		return nil, err
	}
	s := &selection{tx: tx, view: v, name: r.Name}
	if v.owner == "run" {
		err = s.fitRun(ctx, r)
	} else {
		err = s.findStudy(ctx)
	}
	if err != nil {
		return nil, err
	}
	description, err := tx.Conn().PgConn().Prepare(ctx, "", `select * from `+v.name, nil)
	if err != nil {
		return nil, fmt.Errorf("reading the view %s, which \"karmasim rebuild\" can restore: %w", v.name, err)
	}
	s.fields = description.Fields
	return s, nil
}

func (s *selection) fitRun(ctx context.Context, r Request) error {
	var (
		users, days int
		detail      string
	)
	err := s.tx.QueryRow(ctx, `select users, days_done, detail from runs where run = $1`, s.name).Scan(&users, &days, &detail)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		if s.findStudy(ctx) == nil {
			return fmt.Errorf("%q is a study: give --table studies or study_runs, or name one of its runs", s.name)
		}
		return s.unknown(ctx, "runs")
	case err != nil:
		return err
	case s.view.name == "ledger" && detail != "ledger":
		others := viewNames(func(v view) bool { return v.owner == "run" && v != s.view })
		return fmt.Errorf("run %q has no ledger, since it was made with --detail %s: give --table one of %s", s.name, detail, others)
	}
	if s.days, err = r.Days.within(days); err != nil {
		return fmt.Errorf("--days: run %q has no day %w", s.name, err)
	}
	if len(r.Days) == 0 && s.view.name == "proposals" { // a review can come before day 1
		s.days[0].first = 0
	}
	if each, ok := unpacked[s.view.name]; ok {
		if err := s.tx.QueryRow(ctx, `select greatest(count(*), 1) from `+each+` where run = $1`, s.name).Scan(&s.perDay); err != nil {
			return err
		}
	}
	if s.view.name == "credits" && len(r.Days) == 0 { // a corridor has its credit before day 1 is recorded
		s.days[0].last = max(days, 1)
	}
	if s.users, err = r.Users.within(users); err != nil {
		return fmt.Errorf("--users: run %q has no user %w", s.name, err)
	}
	return nil
}

func (s *selection) findStudy(ctx context.Context) error {
	var found bool
	if err := s.tx.QueryRow(ctx, `select exists (select from study_runs where study = $1)`, s.name).Scan(&found); err != nil || found {
		return err
	}
	return s.unknown(ctx, "study_runs")
}

// unknown returns the error for a name that a view lacks, with some that it has.
func (s *selection) unknown(ctx context.Context, in string) error {
	const shown = 12
	owner := s.view.owner
	rows, _ := s.tx.Query(ctx, `select distinct `+owner+` from `+in+` order by 1 limit $1`, shown+1) // rows has the error
	names, err := pgx.CollectRows(rows, pgx.RowTo[string])
	switch {
	case err != nil:
		return err
	case len(names) == 0:
		return fmt.Errorf("no %s is called %q, and there are no others: is --data right?", owner, s.name)
	case len(names) > shown:
		names[shown] = "…"
	}
	return fmt.Errorf("no %s is called %q: use one of %s", owner, s.name, strings.Join(names, ", "))
}

// total returns the number of rows for the views that can be large, and otherwise −1.
func (s *selection) total() int {
	switch s.view.name {
	case "ledger":
		return s.days.count() * s.users.count()
	case "users":
		return s.users.count()
	case "link_flows":
		return s.days.count() * s.perDay
	}
	return -1
}

// read calls emit with each row in order, in Postgres' text form with nil for NULL.
func (s *selection) read(ctx context.Context, emit func([][]byte) error) error {
	if s.view.name == "ledger" {
		return s.readLedger(ctx, emit)
	}
	if s.perDay > 0 {
		step := max(1, sortedRows/s.perDay)
		for _, days := range s.days {
			for day := days.first; day <= days.last; day += step {
				if err := s.readView(ctx, Ranges{{day, min(day+step-1, days.last)}}, emit); err != nil {
					return err
				}
			}
		}
		return nil
	}
	// The primary keys have the order already.
	if _, err := s.tx.Exec(ctx, `set local enable_sort = off`); err != nil {
		return err
	}
	if s.view.name == "users" {
		return s.readUsers(ctx, emit)
	}
	return s.readView(ctx, s.days, emit)
}

func (s *selection) readView(ctx context.Context, days Ranges, emit func([][]byte) error) error {
	where := s.view.owner + ` = $1`
	if s.view.hasDay() {
		where += ` and (` + days.condition("day") + `)`
	}
	query := `select * from ` + s.view.name + ` where ` + where + ` order by ` + s.view.order
	rows, _ := s.tx.Query(ctx, query, pgx.QueryExecModeExec, s.name) // this mode gets text; rows has the error
	defer rows.Close()
	for rows.Next() {
		if err := emit(rows.RawValues()); err != nil {
			return err
		}
	}
	return rows.Err()
}
