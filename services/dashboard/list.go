package dashboard

import (
	"context"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/catalog"
	"karmasim/internal/summary"
)

const runsPerPage = 100

type listView struct {
	progress
	Runs    []listedRun   `json:"runs"`
	Studies []listedStudy `json:"studies"`
	Page    int           `json:"page"`
	Pages   int           `json:"pages"`

	Preparing []string `json:"preparing,omitempty"`
}

type listedRun struct {
	Run        string    `json:"run"`
	Status     string    `json:"status"`
	Problem    string    `json:"problem,omitempty"`
	Users      int       `json:"users"`
	DaysDone   int       `json:"days_done"`
	Days       int       `json:"days"`
	Parent     string    `json:"parent,omitempty"`
	ForkedAt   int       `json:"forked_at,omitempty"`
	Created    time.Time `json:"created,omitzero"`
	Gap        *float64  `json:"gap"`
	FeltChange *float64  `json:"felt_change"`
}

type listedStudy struct {
	Study    string `json:"study"`
	Cells    int    `json:"cells"`
	Runs     int    `json:"runs"`
	Finished int    `json:"finished"`
	members  []string
}

func (d *dashboard) list(r *http.Request) (*listView, error) {
	ctx := r.Context()
	page, err := parameter(r, "page", 1, 1, math.MaxInt32)
	if err != nil {
		return nil, err
	}
	if !d.Log.Conn().IsConnected() {
		return nil, errNATSAway
	}
	preparing := d.preparing.runs() // first, so that a run which is queued meanwhile is in one of the two lists
	runs, err := catalog.List(ctx, d.Log, nil)
	if err != nil {
		return nil, err
	}
	v := &listView{Runs: []listedRun{}, Studies: []listedStudy{}, Preparing: preparing}
	v.changing = len(runs) == 0 || len(preparing) > 0 || slices.ContainsFunc(runs, func(run catalog.Run) bool {
		return active(run.Status)
	})
	if err := d.addStudies(ctx, v); err != nil {
		v.lacks(d.explain(err))
	}
	inStudy := v.inStudies()
	runs = slices.DeleteFunc(runs, func(run catalog.Run) bool { return inStudy[run.Name] })
	slices.SortStableFunc(runs, func(a, b catalog.Run) int { return b.Created.Compare(a.Created) })

	v.Pages = max(1, (len(runs)+runsPerPage-1)/runsPerPage)
	v.Page = min(page, v.Pages)
	for _, run := range runs[(v.Page-1)*runsPerPage : min(len(runs), v.Page*runsPerPage)] {
		row := listedRun{
			Run: run.Name, Status: run.Status, Users: run.Users, DaysDone: run.DaysDone, Days: run.Days,
			Parent: run.Parent, ForkedAt: run.ForkedAt, Created: run.Created,
		}
		if run.Problem != nil {
			row.Problem = run.Problem.Error()
		}
		v.Runs = append(v.Runs, row)
	}
	if v.Notice == "" {
		if err := d.addGaps(ctx, v); err != nil {
			v.lacks(d.explain(err))
		}
	}
	return v, nil
}

// inStudies returns the set of the runs that belong to the listed studies.
func (v *listView) inStudies() map[string]bool {
	runs := map[string]bool{}
	for _, s := range v.Studies {
		for _, run := range s.members {
			runs[run] = true
		}
	}
	return runs
}

func (d *dashboard) addStudies(ctx context.Context, v *listView) error {
	if d.DB == nil {
		return errNoPostgres
	}
	ctx, cancel := context.WithTimeout(ctx, postgresTime)
	defer cancel()
	rows, _ := d.DB.Pool().Query(ctx, `select study, count(distinct cell), count(*), count(gap), array_agg(run)
		from study_runs group by study order by study`)
	var s listedStudy
	_, err := pgx.ForEachRow(rows, []any{&s.Study, &s.Cells, &s.Runs, &s.Finished, &s.members}, func() error {
		v.Studies = append(v.Studies, s)
		return nil
	})
	return err
}

func (d *dashboard) addGaps(ctx context.Context, v *listView) error {
	var names []string
	for _, run := range v.Runs {
		names = append(names, run.Run)
	}
	rows, _ := d.DB.Pool().Query(ctx, `select given.i - 1, coalesce(r.days_done, 0), m.gap, m.felt
		from unnest($1::text[]) with ordinality given (run, i) left join runs r using (run),
		lateral (select avg(gap) as gap, avg(felt_change) as felt
			from days d where d.run = r.run and d.day > r.days_done - $2) m`, names, summary.Window)
	var i, recorded int
	var gap, felt *float64
	_, err := pgx.ForEachRow(rows, []any{&i, &recorded, &gap, &felt}, func() error {
		v.Runs[i].Gap, v.Runs[i].FeltChange = gap, felt
		v.changing = v.changing || recorded < v.Runs[i].DaysDone
		return nil
	})
	return err
}
