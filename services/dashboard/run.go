package dashboard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"karmasim/internal/analysis"
	"karmasim/internal/eventlog"
	"karmasim/internal/figure"
	"karmasim/internal/output"
	"karmasim/internal/store"
	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

const (
	maxProposals = 50
	claimTime    = 3 * time.Second // an idle engine takes a run much sooner
	postgresTime = 5 * time.Second // after which a page goes on without it
)

// A state is a run as the log has it.
type state struct {
	Run      string            `json:"run"`
	Status   string            `json:"status"`
	Reason   string            `json:"reason,omitempty"`
	Users    int               `json:"users"`
	DaysDone int               `json:"days_done"`
	Days     int               `json:"days"`
	Detail   string            `json:"detail"`
	Demand   string            `json:"demand"`
	Parent   string            `json:"parent,omitempty"`
	ForkedAt int               `json:"forked_at,omitempty"`
	Study    string            `json:"study,omitempty"`
	Created  time.Time         `json:"created"`
	Summary  summary.Summary   `json:"summary"`
	Scenario scenario.Scenario `json:"scenario"`
	Warnings []string          `json:"warnings,omitempty"` // of this dashboard's start or fork of the run

	Unclaimed bool `json:"-"` // it has been queued for a while, and there may be no engine
	info      eventlog.Info
}

func active(status string) bool {
	return status == events.StatusRunning || status == events.StatusQueued
}

// Active reports whether more days are on their way.
func (s *state) Active() bool { return active(s.Status) }

// Fed reports whether the run takes live demand.
func (s *state) Fed() bool { return s.Demand == events.DemandLive }

// Currency returns that of the scenario in force.
func (s *state) Currency() view.Currency { return view.CurrencyOf(s.Scenario.Pricing()) }

// Roads returns those of the scenario in force.
func (s *state) Roads() view.Roads { return view.RoadsOf(s.Scenario) }

func noRun(run string) error {
	return refuse(http.StatusNotFound, "No such run",
		"There is no run named %.70q. It may have been deleted, or be in another data folder.", run)
}

func (d *dashboard) info(ctx context.Context, run string) (eventlog.Info, error) {
	if scenario.CheckName(run) != nil {
		return eventlog.Info{}, noRun(run)
	}
	if !d.Log.Conn().IsConnected() {
		return eventlog.Info{}, errNATSAway
	}
	if err := d.Log.CheckOnline(ctx, run); err != nil {
		return eventlog.Info{}, refuse(http.StatusServiceUnavailable, "This run is offline", "%v", err)
	}
	var unprepared error
	if p := d.preparing.of(run); p != nil {
		unprepared = p.outcome()
		if isPreparing(unprepared) {
			return eventlog.Info{}, unprepared
		}
	}
	info, err := d.Log.Info(ctx, run)
	if errors.Is(err, eventlog.ErrNoRun) {
		err = cmp.Or(unprepared, noRun(run))
	}
	return info, err
}

func (d *dashboard) state(ctx context.Context, run string) (*state, error) {
	return d.stateOver(ctx, run, summary.Span{})
}

// stateOver returns a state whose summary is of the chosen days.
func (d *dashboard) stateOver(ctx context.Context, run string, span summary.Span) (*state, error) {
	info, err := d.info(ctx, run)
	if err != nil {
		return nil, err
	}
	e := info.Started
	s := &state{
		Run: run, Status: info.Status.Status, Reason: info.Status.Reason,
		Users: e.Scenario.Population.Users, DaysDone: info.DaysDone, Days: info.Status.Days,
		Detail: e.Detail, Demand: e.Demand, Parent: e.Parent, ForkedAt: e.ForkedAt, Created: e.Created, info: info,
		Unclaimed: !d.HasEngine && time.Since(info.Status.At) > claimTime,
		Warnings:  d.preparing.warnings(run),
	}
	// A run that has only just come to rest stays running here, until its last days have been read too.
	if d.Log.Status(ctx, info) == eventlog.StatusDead {
		s.Status = eventlog.StatusDead
	}
	if e.Study != nil {
		s.Study = e.Study.Name
	}
	if s.Summary, err = summary.ReadSpan(ctx, d.Log, run, span); errors.Is(err, summary.ErrNoDays) {
		return nil, invalid("Run %s: %v.", run, err).in(run)
	} else if err != nil {
		return nil, err
	}
	s.DaysDone = s.Summary.Days
	s.Scenario, _, err = d.Log.Scenario(ctx, e, s.DaysDone)
	return s, err
}

// mark returns how far a run has been recorded. A namesake from another log does not count.
func (d *dashboard) mark(ctx context.Context, started *events.RunStarted) (store.Mark, error) {
	if d.DB == nil {
		return store.Mark{}, errNoPostgres
	}
	brief, cancel := context.WithTimeout(ctx, postgresTime)
	defer cancel()
	mark, err := d.DB.Mark(brief, started.Run)
	if errors.Is(err, context.DeadlineExceeded) {
		err = errAway
	}
	if mark.LogID != started.ID {
		mark = store.Mark{}
	}
	return mark, err
}

// A progress says whether what a page shows is complete, and whether more is coming.
type progress struct {
	Notice   string `json:"notice,omitempty"`
	changing bool
}

func (p progress) live() bool { return p.changing }

// lacks notes a failure of Postgres on a page that can do without it.
func (p *progress) lacks(why *problem) {
	p.Notice, p.changing = why.Reason, p.changing || why.passing
}

// follow notes how a run's recording stands.
func (p *progress) follow(s *state, mark store.Mark) {
	p.changing = p.changing || s.Active() || s.Status == eventlog.StatusDead || mark.Position < s.info.LastEvent
	if mark.Day < s.DaysDone && !s.Active() {
		p.Notice = fmt.Sprintf("Postgres has %s of the %s of %s so far, and figures show only those. "+
			"If that does not change, start a recorder.",
			output.Number(mark.Day), days(s.DaysDone), s.Run)
	}
}

type runView struct {
	*state
	progress
	Recorded  int                      `json:"days_recorded"`
	Findings  []string                 `json:"findings,omitempty"`
	Figures   []picture                `json:"figures,omitempty"`
	Proposals []*events.ProposalJudged `json:"proposals,omitempty"`

	Maps []picture `json:"maps,omitempty"`

	Chosen *summary.Span `json:"-"`
	Read   []string      `json:"-"` // what reading the uploaded files found
}

func (d *dashboard) run(r *http.Request) (*runView, error) {
	ctx := r.Context()
	span, err := spanParameter(r, "days")
	if err != nil {
		return nil, err
	}
	of, err := zoomed(r, url.Values{"run": {r.PathValue("run")}})
	if err != nil {
		return nil, err
	}
	s, err := d.stateOver(ctx, r.PathValue("run"), span)
	if err != nil {
		return nil, err
	}
	v := &runView{state: s, Chosen: &span, Read: d.preparing.notices(s.Run), progress: progress{changing: s.Active()}}
	if v.Proposals, err = eventlog.All[*events.ProposalJudged](ctx, d.Log, s.Run); err != nil {
		return nil, err
	}
	slices.Reverse(v.Proposals)
	v.Proposals = v.Proposals[:min(len(v.Proposals), maxProposals)]
	if err := d.addRecord(ctx, v, of); err != nil {
		v.lacks(d.explain(err))
	}
	return v, nil
}

// addRecord adds what needs Postgres.
func (d *dashboard) addRecord(ctx context.Context, v *runView, of url.Values) error {
	mark, err := d.mark(ctx, v.info.Started)
	if err != nil {
		return err
	}
	v.follow(v.state, mark)
	v.Recorded = mark.Day
	if mark.Day == 0 {
		return nil
	}
	v.Findings, err = d.cache.sentences(ctx, fmt.Sprint("findings", mark, v.Chosen), func() ([]string, error) {
		run, err := analysis.Load(ctx, d.DB, v.Run, analysis.AllDays)
		if err != nil {
			return nil, err
		}
		s, err := run.Summary(*v.Chosen)
		if err != nil {
			return []string{"The chosen days are not in Postgres yet."}, nil
		}
		return analysis.Findings(run, s), nil
	})
	if err != nil {
		return err
	}
	spent, err := analysis.SpentKarma(ctx, d.DB, v.Run)
	maps, charts := figure.For(v.Roads(), spent)
	v.Figures = pictures(charts, of, v.Detail == events.DetailLedger, fmt.Sprint(mark))
	v.Maps = pictures(maps, url.Values{"run": {v.Run}}, false, "")
	return err
}
