package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"karmasim/internal/store"
)

const sortedRows = 20_000 // Postgres sorts so many in memory

func hasDay(v store.View) bool  { return v.HasKey("day") }
func hasUser(v store.View) bool { return v.HasKey("user_id") }

// needsLedger reports whether a view has a row for each user and day.
func needsLedger(v store.View) bool { return hasDay(v) && hasUser(v) }

// owner returns the column that a request's name is matched with.
func owner(v store.View) string {
	if v.OfStudy {
		return "study"
	}
	return "run"
}

// Views lists the views that can be exported, for people to read.
func Views() string { return viewNames(func(store.View) bool { return true }) }

func viewNames(keep func(store.View) bool) string {
	var names []string
	for _, v := range store.Views {
		if keep(v) {
			names = append(names, v.Name)
		}
	}
	return strings.Join(names, ", ")
}

func findView(name string) (store.View, error) {
	i := slices.IndexFunc(store.Views, func(v store.View) bool { return v.Name == name })
	if i < 0 {
		return store.View{}, fmt.Errorf("no view is called %q: give --table one of %s", name, Views())
	}
	return store.Views[i], nil
}

// A selection is a request that fits what the database holds.
type selection struct {
	tx          pgx.Tx
	view        store.View
	name        string
	days, users Ranges // within the run's; unset for a study
	fields      []pgconn.FieldDescription
	allUsers    int
	perDay      int // the rows of a day, in a view that Postgres must sort
}

func choose(ctx context.Context, tx pgx.Tx, r Request) (*selection, error) {
	v, err := findView(r.View)
	if err != nil {
		return nil, err
	}
	s := &selection{tx: tx, view: v, name: r.Name}
	if v.OfStudy {
		err = s.findStudy(ctx)
	} else {
		err = s.fitRun(ctx, r)
	}
	if err != nil {
		return nil, err
	}
	description, err := tx.Conn().PgConn().Prepare(ctx, "", `select * from `+v.Name, nil)
	if err != nil {
		return nil, fmt.Errorf("reading the view %s, which \"karmasim rebuild\" can restore: %w", v.Name, err)
	}
	s.fields = description.Fields
	return s, nil
}

func (s *selection) fitRun(ctx context.Context, r Request) error {
	var (
		users, days int
		detail      string
	)
	err := s.tx.QueryRow(ctx, `select users, days_done, detail from runs where run = $1`, s.name).
		Scan(&users, &days, &detail)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		if s.findStudy(ctx) == nil {
			return fmt.Errorf("%q is a study: give --table studies or study_runs, or name one of its runs", s.name)
		}
		return s.unknown(ctx, "runs")
	case err != nil:
		return err
	case needsLedger(s.view) && detail != "ledger":
		others := viewNames(func(v store.View) bool { return !v.OfStudy && !needsLedger(v) })
		return fmt.Errorf("run %q has no ledger, since it was made with --detail %s: give --table one of %s",
			s.name, detail, others)
	}
	if s.days, err = r.Days.within(days); err != nil {
		return fmt.Errorf("--days: run %q has no day %w", s.name, err)
	}
	if len(r.Days) == 0 && (s.view.Name == "proposals" || s.view.Name == "credits") { // these can come before day 1
		s.days[0] = span{0, max(days, 1)}
	}
	if s.view.PerDay != "" {
		if err := s.tx.QueryRow(ctx, s.view.PerDay, s.name).Scan(&s.perDay); err != nil {
			return err
		}
	}
	s.allUsers = users
	if s.users, err = r.Users.within(users); err != nil {
		return fmt.Errorf("--users: run %q has no user %w", s.name, err)
	}
	return nil
}

func (s *selection) findStudy(ctx context.Context) error {
	var found bool
	err := s.tx.QueryRow(ctx, `select exists (select from study_runs where study = $1)`, s.name).Scan(&found)
	if err != nil || found {
		return err
	}
	return s.unknown(ctx, "study_runs")
}

// unknown returns the error for a name that a view lacks, with some that it has.
func (s *selection) unknown(ctx context.Context, in string) error {
	const shown = 12
	owner := owner(s.view)
	// An error of the query comes with its rows.
	rows, _ := s.tx.Query(ctx, `select distinct `+owner+` from `+in+` order by 1 limit $1`, shown+1)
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

// UnknownTotal is the total of an export whose rows are not counted beforehand.
const UnknownTotal = -1

// total returns the number of rows for the views that can be large, and otherwise UnknownTotal.
func (s *selection) total() int {
	switch s.view.Name {
	case "ledger":
		return s.days.count() * s.users.count()
	case "users":
		return s.users.count()
	case "link_flows":
		return s.days.count() * s.perDay
	}
	return UnknownTotal
}

// read calls emit with each row in order, in Postgres' text form with nil for NULL.
func (s *selection) read(ctx context.Context, emit func([][]byte) error) error {
	switch {
	case s.view.Name == "ledger":
		return s.readLedger(ctx, emit)
	case s.view.Name == "users":
		return s.readUsers(ctx, emit)
	case s.view.PerDay != "":
		return s.readInParts(ctx, emit)
	}
	// The primary keys have the order already.
	if _, err := s.tx.Exec(ctx, `set local enable_sort = off`); err != nil {
		return err
	}
	return s.readView(ctx, s.days, s.users, emit)
}

// readInParts reads a few days, or a part of one day's users, at a time.
func (s *selection) readInParts(ctx context.Context, emit func([][]byte) error) error {
	userParts := []Ranges{s.users}
	if hasUser(s.view) && s.perDay > sortedRows {
		userParts = nil
		for _, users := range s.users.split(s.allUsers * sortedRows / s.perDay) {
			userParts = append(userParts, Ranges{users})
		}
	}
	for _, days := range s.days.split(sortedRows / max(s.perDay, 1)) {
		for _, users := range userParts {
			if err := s.readView(ctx, Ranges{days}, users, emit); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *selection) readView(ctx context.Context, days, users Ranges, emit func([][]byte) error) error {
	query := `select * from ` + s.view.Name + ` where ` + owner(s.view) + ` = $1`
	if hasDay(s.view) {
		query += ` and ` + days.condition("day")
	}
	if hasUser(s.view) {
		query += ` and ` + users.condition("user_id")
	}
	query += ` order by ` + cmp.Or(s.view.Order, s.view.Keys)
	rows, _ := s.tx.Query(ctx, query, pgx.QueryExecModeExec, s.name) // this mode gets text; rows has the error
	defer rows.Close()
	for rows.Next() {
		if err := emit(rows.RawValues()); err != nil {
			return err
		}
	}
	return rows.Err()
}
