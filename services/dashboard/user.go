package dashboard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/output"
	"karmasim/internal/store"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

const daysPerPage = 50

type userView struct {
	Run          string    `json:"run"`
	User         int       `json:"user_id"`
	Label        string    `json:"label"`
	InitialKarma int       `json:"initial_karma"`
	Recorded     int       `json:"days_recorded"`
	Days         []userDay `json:"days"` // the newest first
	Figures      []picture `json:"figures,omitempty"`

	Users          int `json:"-"`
	Opened         int `json:"-"`
	Earlier, Later int `json:"-"` // the last days of the pages beside this one, or 0
}

// ledger returns a run whose users can be read from Postgres.
func (d *dashboard) ledger(ctx context.Context, run string) (*events.RunStarted, store.Mark, error) {
	info, err := d.info(ctx, run)
	if err != nil {
		return nil, store.Mark{}, err
	}
	if info.Started.Detail != events.DetailLedger {
		return nil, store.Mark{}, refuse(http.StatusNotFound, "This run has no ledger",
			"Run %s keeps daily totals only. A new run with the same scenario and seed, and a ledger, has the same days.", run).in(run)
	}
	mark, err := d.mark(ctx, info.Started)
	if err == nil && mark.LogID == "" {
		err = refuse(http.StatusServiceUnavailable, "Not recorded yet", "Run %s is not in Postgres yet. If that does not change, start a recorder.", run).in(run)
	}
	return info.Started, mark, err
}

func noUser(started *events.RunStarted, given string) error {
	return refuse(http.StatusNotFound, "No such user", "Run %s has no user %.70q. Its users are numbered from 1 to %s.",
		started.Run, given, output.Number(started.Scenario.Population.Users)).in(started.Run)
}

type foundUser struct {
	User int `json:"user_id"`
}

// findUser prefers a label to a number, since labels may be numbers too.
func (d *dashboard) findUser(r *http.Request) (found foundUser, err error) {
	ctx, given := r.Context(), strings.TrimSpace(r.URL.Query().Get("find"))
	started, _, err := d.ledger(ctx, r.PathValue("run"))
	if err != nil {
		return found, err
	}
	if !utf8.ValidString(given) || strings.ContainsRune(given, 0) {
		return found, noUser(started, given)
	}
	// The view users would unpack every block.
	err = d.DB.Pool().QueryRow(ctx, `select $3 * block + array_position(label, $2::text) from karmasim.user_blocks
		where run = $1 and $2 = any(label) limit 1`, started.Run, given, store.BlockSize).Scan(&found.User)
	if errors.Is(err, pgx.ErrNoRows) {
		found.User, err = userNumber(started, given)
	}
	return found, err
}

func userNumber(started *events.RunStarted, given string) (int, error) {
	user, err := strconv.Atoi(given)
	if err != nil || user < 1 || user > started.Scenario.Population.Users {
		return 0, noUser(started, given)
	}
	return user, nil
}

func (d *dashboard) openUser(w http.ResponseWriter, r *http.Request) error {
	found, err := d.findUser(r)
	if err == nil {
		http.Redirect(w, r, fmt.Sprintf("/runs/%s/users/%d", r.PathValue("run"), found.User), http.StatusSeeOther)
	}
	return err
}

func (d *dashboard) user(r *http.Request) (*userView, error) {
	ctx := r.Context()
	started, mark, err := d.ledger(ctx, r.PathValue("run"))
	if err != nil {
		return nil, err
	}
	v := &userView{Run: started.Run, Users: started.Scenario.Population.Users, Recorded: mark.Day, Days: []userDay{}}
	if v.User, err = userNumber(started, r.PathValue("user")); err != nil {
		return nil, err
	}
	if v.Opened, err = parameter(r, "day", 0, 1, mark.Day); err != nil {
		return nil, err
	}
	last, err := parameter(r, "to", cmp.Or(v.Opened, mark.Day), 1, mark.Day)
	if err != nil {
		return nil, err
	}
	history, err := analysis.History(ctx, d.DB, v.Run, v.User)
	if err != nil {
		return nil, err
	}
	v.Label, v.InitialKarma, v.Earlier = history.Label, history.InitialKarma, max(0, last-daysPerPage)
	if last < mark.Day {
		v.Later = min(last+daysPerPage, mark.Day)
	}
	if last > 0 {
		v.Figures = pictures(figure.OfUser, url.Values{"run": {v.Run}, "user": {strconv.Itoa(v.User)}}, true, fmt.Sprint(mark))
	}
	flows, err := d.flows(ctx, v.Run, v.Earlier+1, last)
	if err != nil {
		return nil, err
	}
	if len(history.Entries) < last || len(flows) < last-v.Earlier {
		return nil, refuse(http.StatusServiceUnavailable, "Days are missing", "Postgres lacks some days of run %s. Unless it is being rebuilt, verify it.", v.Run).in(v.Run)
	}

	var sc scenario.Scenario
	for day, since := last, last+1; day > v.Earlier; day-- {
		if day < since { // a fork's earlier days had its parent's scenario
			var change *events.ScenarioChanged
			if sc, change, err = d.Log.Scenario(ctx, started, day-1); err != nil {
				return nil, err
			}
			if since = 1; change != nil {
				since = change.Day + 1
			}
		}
		v.Days = append(v.Days, weigh(sc, history.Entries[day-1], flows[day]))
	}
	return v, nil
}

// flows reads as much of some days' flows as a user's choice depends on.
func (d *dashboard) flows(ctx context.Context, run string, first, last int) (map[int][]analysis.Flow, error) {
	rows, _ := d.DB.Pool().Query(ctx, `select day, price, closed, discomfort, discomfort_joined
		from flows where run = $1 and day between $2 and $3 order by day, route`, run, first, last)
	flows := map[int][]analysis.Flow{}
	var day int
	var f analysis.Flow
	_, err := pgx.ForEachRow(rows, []any{&day, &f.Price, &f.Closed, &f.Discomfort, &f.DiscomfortJoined}, func() error {
		flows[day] = append(flows[day], f)
		return nil
	})
	return flows, err
}
