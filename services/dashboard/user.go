package dashboard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/output"
	"karmasim/internal/store"
	"karmasim/internal/view"
	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

const daysPerPage = 50

// A pager links a page of days to the earlier and the later page, by their last days. A 0 means that there is none.
type pager struct {
	Earlier, Later int `json:"-"`
}

func pageEnding(last, recorded int) (p pager) {
	p.Earlier = max(0, last-daysPerPage)
	if last < recorded {
		p.Later = min(last+daysPerPage, recorded)
	}
	return p
}

type userView struct {
	Run          string    `json:"run"`
	User         int       `json:"user_id"`
	Label        string    `json:"label"`
	Group        string    `json:"user_group,omitempty"`
	Origin       string    `json:"origin,omitempty"` // in a city, as is Destination
	Destination  string    `json:"destination,omitempty"`
	InitialKarma *int      `json:"initial_karma,omitempty"` // nil under money
	Recorded     int       `json:"days_recorded"`
	Days         []userDay `json:"days"` // the newest first
	Figures      []picture `json:"figures,omitempty"`

	pager
	Terms   view.Words `json:"-"`
	Users   int        `json:"-"`
	Opened  int        `json:"-"`
	Located bool       `json:"-"` // paths can be drawn
}

// Karma reports whether one of the page's days was in Karma.
func (v *userView) Karma() bool {
	return slices.ContainsFunc(v.Days, func(day userDay) bool { return day.Currency.Budgeted })
}

// Tolls reports whether one of the page's days had tolls.
func (v *userView) Tolls() bool {
	return slices.ContainsFunc(v.Days, func(day userDay) bool { return day.Currency.Tolls })
}

func daysMissing(run string) error {
	return refuse(http.StatusServiceUnavailable, "Days are missing",
		"Postgres lacks some days of run %s. Unless it is being rebuilt, verify it.", run).in(run)
}

// ledger returns a run whose users can be read from Postgres.
func (d *dashboard) ledger(ctx context.Context, run string) (*events.RunStarted, store.Mark, error) {
	info, err := d.info(ctx, run)
	if err != nil {
		return nil, store.Mark{}, err
	}
	if info.Started.Detail != events.DetailLedger {
		return nil, store.Mark{}, refuse(http.StatusNotFound, "This run has no ledger",
			"Run %s keeps daily totals only. "+
				"A new run with the same scenario and seed, and a ledger, has the same days.", run).in(run)
	}
	mark, err := d.mark(ctx, info.Started)
	if err == nil && mark.LogID == "" {
		err = refuse(http.StatusServiceUnavailable, "Not recorded yet",
			"Run %s is not in Postgres yet. If that does not change, start a recorder.", run).in(run)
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
	found.User, err = d.DB.FindLabel(ctx, started.Run, given)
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
	commute, err := analysis.CommuteOf(ctx, d.DB, v.Run, v.User)
	if err != nil {
		return nil, err
	}
	roads := view.RoadsOf(started.Scenario)
	v.Label = history.Label
	v.pager = pageEnding(last, mark.Day)
	v.Terms = roads.Words()
	if !view.CurrencyOf(started.Scenario.Mechanism).Tolls {
		v.InitialKarma = &history.InitialKarma
	}
	if started.Scenario.Groups != nil {
		v.Group = commute.Group
	}
	readChoices := d.routeChoices
	if roads.Mapped() {
		readChoices = d.pathChoices
		v.Origin, v.Destination = commute.Origin, commute.Destination
	}
	of, err := zoomed(r, url.Values{"run": {v.Run}, "user": {strconv.Itoa(v.User)}})
	if err != nil || last == 0 {
		return v, err
	}
	v.Figures = pictures(figure.OfUser, of, true, fmt.Sprint(mark))
	choices := &choiceSet{paths: commute.Paths, days: map[int]map[int]linkSeen{}}
	if err := readChoices(ctx, v, choices, last); err != nil {
		return nil, err
	}
	group := slices.IndexFunc(started.Scenario.UserGroups(), func(g agents.Group) bool {
		return g.Name == commute.Group
	})
	if len(history.Entries) < last || len(choices.days) < last-v.Earlier && len(commute.Paths) > 0 || group < 0 {
		return nil, daysMissing(v.Run)
	}

	var sc scenario.Scenario
	for day, since := last, last+1; day > v.Earlier; day-- {
		if day < since { // a fork's earlier days had its parent's scenario
			var change *events.ScenarioChanged
			if sc, change, err = d.Log.Scenario(ctx, started, day-1); err != nil {
				return nil, err
			}
			since = 1
			if change != nil {
				since = change.Day + 1
			}
		}
		e := history.Entries[day-1]
		options := choices.on(sc, e)
		if e.Route > 0 && !slices.ContainsFunc(options, func(o option) bool { return o.Route == e.Route }) {
			return nil, daysMissing(v.Run)
		}
		weighed := weigh(sc, sc.UserGroups()[group], e, options)
		weighed.Shown = choices.shown(weighed)
		v.Days = append(v.Days, weighed)
	}
	return v, nil
}

// routeChoices reads a corridor's routes on the days of a user's page.
func (d *dashboard) routeChoices(ctx context.Context, v *userView, choices *choiceSet, last int) error {
	return choices.readRoutes(ctx, d.DB, v.Run, v.Earlier+1, last)
}

// pathChoices reads a city's links on the days of a user's page.
func (d *dashboard) pathChoices(ctx context.Context, v *userView, choices *choiceSet, last int) error {
	c, err := d.city(ctx, v.Run)
	if err != nil {
		return err
	}
	v.Located = figure.PlaneOf(c.Network) != nil
	return choices.readLinks(ctx, d.DB, c, v.Earlier+1, last)
}
