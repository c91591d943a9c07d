package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"karmasim/internal/eventlog"
	"karmasim/internal/retry"
	"karmasim/pkg/events"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// ErrIncomplete means that all of a study's runs have ended, but not all have finished.
var ErrIncomplete = errors.New("the study is incomplete")

const (
	studyPoll   = 100 * time.Millisecond
	studyWindow = 64              // runs looked at in one poll: the oldest, which the queue hands out first
	studyIdle   = 8 * time.Second // longer than the queue takes to replace a dead engine
)

// StudyOptions say how [Engine.Study] works. Its functions must be set.
type StudyOptions struct {
	Slots int                                         // runs that this engine takes at once; 0 leaves all to others
	Admit func(ctx context.Context, run string) error // may refuse a new run; asked before any is stored
	// OnEnd is called once for each run, when it has finished, stopped or failed.
	OnEnd func(ctx context.Context, run string) error
}

// Study queues those of a study's runs that are not done, and returns once all
// have ended. It may be cut short anywhere and called again. It stores nothing
// if the log has runs of the study that the plan contradicts.
func (e *Engine) Study(ctx context.Context, plan *scenario.Study, o StudyOptions) error {
	members, err := e.members(ctx, plan)
	if err != nil {
		return err
	}
	for _, m := range members {
		if !m.stored {
			if err := o.Admit(ctx, m.scenario.Name); err != nil {
				return err
			}
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	serving, stop := context.WithCancel(ctx)
	defer stop()
	for range min(o.Slots, len(members)) {
		group.Go(func() error { return e.serveOnly(serving, members) })
	}
	queued := make(chan *member, len(members))
	group.Go(func() error { return e.submit(ctx, plan.Detail, members, queued) })
	group.Go(func() error {
		defer stop()
		return e.watch(ctx, len(members), queued, o)
	})
	return group.Wait()
}

// serveOnly works on one of these runs at a time, and leaves other jobs to other engines.
func (e *Engine) serveOnly(ctx context.Context, members []*member) error {
	quiet := *e
	quiet.logger = e.logger.Level(max(e.logger.GetLevel(), zerolog.WarnLevel))
	queue, err := e.log.OpenQueue(ctx)
	for err == nil {
		var job *eventlog.Job
		if job, err = queue.Next(ctx); err != nil {
			break
		}
		if slices.ContainsFunc(members, func(m *member) bool { return m.scenario.Name == job.Run }) {
			quiet.work(ctx, job, nil, nil)
		} else {
			job.Return(3 * time.Second)
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// submit sees that each run is stored, and queued unless it is done.
func (e *Engine) submit(ctx context.Context, detail string, members []*member, queued chan<- *member) error {
	designed := map[int]*sim.Setup{} // by cell: one that has its prices
	for _, m := range members {
		if !m.stored || !m.place.Designed || designed[m.place.Cell] != nil {
			continue
		}
		setup, err := storedSetup(ctx, e.log, m.scenario.Name, m.scenario)
		if err != nil {
			return err
		}
		designed[m.place.Cell] = setup
	}
	for _, m := range members {
		var err error
		if m.stored {
			err = e.requeue(ctx, m)
		} else {
			err = e.createMember(ctx, detail, m, designed)
		}
		if err != nil {
			return err
		}
		queued <- m
	}
	return nil
}

func (e *Engine) createMember(ctx context.Context, detail string, m *member, designed map[int]*sim.Setup) error {
	sc := m.scenario
	request := Request{Scenario: sc, Detail: detail}
	if m.place.Cell == 1 && m.place.Replication == 1 { // what the files hold needs saying only once
		request.Logger = e.logger
	}
	setup, err := Prepare(request)
	if err != nil {
		return err
	}
	if first := designed[m.place.Cell]; first != nil {
		if err := setup.CopyPrices(first); err != nil {
			return err
		}
	}
	logger := e.logger.With().Int("cell", m.place.Cell).Logger()
	if err := setup.Price(ctx, logger, pricing.Options{Threads: e.threads}); err != nil {
		return fmt.Errorf("designing the prices of cell %d: %w", m.place.Cell, err)
	}
	setup.study = &m.place
	if m.place.Designed {
		designed[m.place.Cell] = setup.Setup
	}
	run, err := e.Create(ctx, setup)
	if errors.Is(err, eventlog.ErrTaken) {
		return fmt.Errorf(
			"another command has just created run %q; if it is this study, let it go on, or else use --name", sc.Name)
	}
	if err != nil {
		return err
	}
	return run.Queue(ctx)
}

func (e *Engine) requeue(ctx context.Context, m *member) error {
	info, err := e.log.Info(ctx, m.scenario.Name)
	if err != nil || m.done(info) {
		return err
	}
	if status := info.Status.Status; status == events.StatusQueued || status == events.StatusRunning {
		return e.log.Enqueue(ctx, m.scenario.Name) // it may never have reached the queue
	}
	run, err := e.resume(ctx, info, m.scenario.Days)
	if err != nil {
		return err
	}
	return run.Queue(ctx)
}

// watch waits for so many runs to be queued and then to end.
func (e *Engine) watch(ctx context.Context, total int, queued <-chan *member, o StudyOptions) error {
	var (
		pending []*member
		faults  []error
		seen    = map[*member]uint64{}
		moved   = time.Now()
		warned  bool
	)
	for left := total; left > 0; {
		for len(queued) > 0 {
			pending = append(pending, <-queued)
		}
		for _, m := range slices.Clone(pending[:min(len(pending), studyWindow)]) {
			info, err := e.log.Info(ctx, m.scenario.Name)
			if err != nil {
				return err
			}
			status := info.Status.Status
			if seen[m] != info.LastSeq ||
				time.Since(moved) > studyIdle && e.log.Status(ctx, info) == events.StatusRunning {
				seen[m], moved, warned = info.LastSeq, time.Now(), false
			}
			if !m.done(info) {
				if status == events.StatusQueued || status == events.StatusRunning {
					continue
				}
				faults = append(faults, unfinishedError(info))
			}
			if err := o.OnEnd(ctx, m.scenario.Name); err != nil {
				return err
			}
			pending, left = slices.DeleteFunc(pending, func(p *member) bool { return p == m }), left-1
		}
		if len(pending) > 0 && !warned && time.Since(moved) > studyIdle {
			warned = true
			e.logger.Warn().Msgf(`%d runs are waiting and no engine is working on them; `+
				`start "karmasim engine" on the same NATS server, or give --engines 1 or more`, left)
		}
		if err := retry.Pause(ctx, studyPoll); err != nil {
			return err
		}
	}
	if faults != nil {
		return fmt.Errorf("%w: %d of %d runs did not finish, and the same command tries them again:\n%w",
			ErrIncomplete, len(faults), total, errors.Join(faults...))
	}
	return nil
}

func unfinishedError(info eventlog.Info) error {
	text := fmt.Sprintf("run %q %s after day %d", info.Started.Run, info.Status.Status, info.DaysDone)
	if info.Status.Reason != "" {
		text += ": " + info.Status.Reason
	}
	return errors.New(text)
}
