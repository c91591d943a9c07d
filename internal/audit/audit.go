// Package audit checks a run's log against itself, against the model and against Postgres.
package audit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// Options say what to check beyond the log itself.
type Options struct {
	Resimulate bool
	Threads    int

	DB      *store.Store                                // nil leaves out Postgres
	CatchUp func(ctx context.Context, run string) error // records the run; needed with DB

	OnDay func(day, days int) // optional
}

// A Report says what was checked, and what was found.
type Report struct {
	Run    string `json:"run"`
	OK     bool   `json:"ok"`
	Days   int    `json:"days"`   // that the log has in good order
	Digest string `json:"digest"` // of the last of them

	// Which checks were made. Without Digests, Karma is checked in total and not user by user.
	Digests     bool `json:"digests_checked"`
	Resimulated bool `json:"resimulated"`
	Postgres    bool `json:"postgres_checked"`

	Regret     *sim.Regret       `json:"regret_all_paths,omitempty"` // of a city that was simulated again
	Note       string            `json:"note,omitempty"`
	Fault      *Fault            `json:"log_fault,omitempty"`
	Difference *store.Difference `json:"postgres_difference,omitempty"`

	otherwise bool // the fault is only that a day came out otherwise when it was simulated again
}

// A Fault is the first thing that is wrong in a log.
type Fault struct {
	Day   int    `json:"day"` // 0 is the set-up
	Cause string `json:"cause"`
}

// Err words what was found with its fix, and is nil if all is well.
func (r *Report) Err() error {
	switch f := r.Fault; {
	case f != nil:
		text := fmt.Sprintf("run %q fails at day %d of its log: %s", r.Run, f.Day, f.Cause)
		if r.Difference != nil {
			text += fmt.Sprintf("; before that, Postgres differs at %v", r.Difference)
		}
		if r.Note != "" {
			return fmt.Errorf("%s; %s", text, r.Note)
		}
		if r.otherwise {
			return fmt.Errorf("%s; another kind of processor can cause this, so verify the run on the machine "+
				"that made it, and restore the log from a backup if it fails there too", text)
		}
		return fmt.Errorf("%s; restore the log from a backup, or run the study again", text)
	case r.Difference != nil:
		return fmt.Errorf("run %q differs at %w; the log is sound, so \"karmasim rebuild %[1]s\" repairs this",
			r.Run, r.Difference)
	}
	return nil
}

// Verify reads a run once, as far as it had come at the start. An error means
// that it could not be checked; what is wrong with the run is in the report.
func Verify(ctx context.Context, log *eventlog.Log, run string, o Options) (*Report, error) {
	info, err := log.Info(ctx, run)
	if errors.Is(err, eventlog.ErrDamaged) && !errors.Is(err, events.ErrNewerFormat) {
		info.LastEvent, o.DB = math.MaxUint64, nil // reading finds the day
	} else if err != nil {
		return nil, err
	}
	a := &audit{
		Options: o, report: Report{Run: run, Resimulated: o.Resimulate, Postgres: o.DB != nil},
		replay: replay{
			log: log, run: run, resimulate: o.Resimulate, days: info.DaysDone, state: sim.State{Threads: o.Threads},
		},
		until: info.LastEvent, days: info.DaysDone,
	}
	var behind error
	if o.DB != nil {
		// What keeps the recorder from catching up is as a rule found below, and with its day.
		behind = o.CatchUp(ctx, run)
		if a.views, err = o.DB.Compare(ctx, run); err != nil {
			return nil, unreadable(err)
		}
		defer a.views.Close()
		mark := a.views.Mark()
		if mark.LogID != "" && mark.LogID != info.Started.ID {
			return nil, fmt.Errorf("run %q: %w; check --nats, --postgres and --data", run, store.ErrForeign)
		}
		a.until, a.days = max(a.until, mark.Position), max(a.days, mark.Day)
	}
	if err := a.read(ctx); err != nil {
		return nil, err
	}
	r := &a.report
	r.OK = r.Err() == nil
	if r.OK && behind != nil {
		return nil, behind
	}
	r.Days, r.Digest = a.replay.day, a.replay.digest
	r.Regret = a.replay.regret
	return r, nil
}

type audit struct {
	Options
	report Report
	replay replay
	views  *store.Comparison
	until  uint64 // the last event to check
	days   int
}

func (a *audit) read(ctx context.Context) error {
	enough := errors.New("enough")
	err := a.replay.log.Read(ctx, a.report.Run, 0, func(entry eventlog.Entry) error {
		if e, ok := entry.Event.(*events.RunStarted); ok {
			a.begin(e)
		}
		if err := a.replay.add(ctx, entry.Event); err != nil {
			return err
		}
		if err := a.compare(func() error { return a.views.Add(ctx, entry.Event) }); err != nil {
			return err
		}
		if a.OnDay != nil {
			a.OnDay(a.replay.day, a.days)
		}
		if entry.Seq >= a.until {
			return enough
		}
		return nil
	})
	switch fault, ok := errors.AsType[*Fault](err); {
	case ok:
		a.report.Fault, a.report.otherwise = fault, a.replay.otherwise
	case errors.Is(err, eventlog.ErrDamaged) && !errors.Is(err, events.ErrNewerFormat):
		a.report.Fault = &Fault{a.replay.day + 1, err.Error()}
	case err == nil, errors.Is(err, enough):
		return a.compare(func() error { return a.views.Finish(ctx) })
	default:
		return err
	}
	return nil
}

func (a *audit) begin(e *events.RunStarted) {
	a.report.Digests = a.Resimulate || e.Detail == events.DetailLedger
	if a.Resimulate && (e.Model > sim.Model || e.Arch != runtime.GOARCH) {
		a.report.Note = fmt.Sprintf("the run was made with model %d on %s and this is model %d on %s, "+
			"so its days need not come out the same here",
			e.Model, e.Arch, sim.Model, runtime.GOARCH)
	}
}

// compare takes a step with Postgres, until a difference is found. The log is
// still read to its end, since a rebuild is only a fix if that is sound.
func (a *audit) compare(step func() error) error {
	if a.views == nil || a.report.Difference != nil {
		return nil
	}
	err := step()
	if d, ok := errors.AsType[*store.Difference](err); ok || err == nil {
		a.report.Difference = d
		return nil
	}
	return unreadable(err)
}

func unreadable(err error) error {
	if store.Misshapen(err) {
		return fmt.Errorf("a view cannot be read: %w; \"karmasim rebuild\" restores it", err)
	}
	return fmt.Errorf("reading Postgres: %w", err)
}

func (f *Fault) Error() string { return fmt.Sprintf("day %d: %s", f.Day, f.Cause) }
