package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"karmasim/internal/feed"
	"karmasim/internal/output"
	"karmasim/internal/summary"
	"karmasim/pkg/events"
	"karmasim/services/designer"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
)

// driving holds the flags of the commands that simulate.
type driving struct {
	threads threadCount
	detach  bool
	listen  listening
	span    summary.Span
}

func (d *driving) declare(cmd *cobra.Command) {
	declareSummaryDays(cmd, &d.span)
	d.threads.declare(cmd)
	cmd.Flags().BoolVar(&d.detach, "detach", false, "queue the run for the engines, and return at once")
	d.listen.declareAddress(cmd.Flags())
	secret := pflag.NewFlagSet("", pflag.ContinueOnError)
	d.listen.declareToken(secret)
	bindEnvironment(secret)
	cmd.Flags().AddFlagSet(secret)
}

// check refuses flags that do not go together.
func (d *driving) check() error {
	switch {
	case d.detach && d.listen.address != "":
		return errors.New("--listen cannot go with --detach, which returns at once: give it to serve or engine")
	case d.detach && d.span.First > 0:
		return errors.New(`--summary-days cannot go with --detach, which returns at once: ` +
			`give it to "karmasim summary" later`)
	}
	return nil
}

// errStopped means that a run ended before its last day, and that nothing has said so yet.
var errStopped = fmt.Errorf("the run was stopped: %w", errInterrupted)

// A runOpener creates, forks or resumes a run.
type runOpener func(*engine.Engine) (*engine.Run, error)

// drive simulates the run that open returns, and prints its summary or else where it stands.
func (a *app) drive(cmd *cobra.Command, how driving, open runOpener) error {
	if err := how.check(); err != nil {
		return err
	}
	run, err := a.simulate(cmd, how, open)
	stopped := errors.Is(err, errStopped)
	if err != nil && !stopped {
		return err
	}
	log, err := a.Log(context.WithoutCancel(cmd.Context())) // which is open already
	switch {
	case err != nil:
		return err
	case stopped:
		return cmp.Or(a.printStatus(cmd, log, run), errInterrupted)
	case how.detach:
		return a.printStatus(cmd, log, run)
	}
	return a.printSummary(cmd, log, run, how.span)
}

// simulate takes the run that open returns to its last day, with all services in this process,
// and returns its name once that day can be queried. With --detach it only queues the run.
func (a *app) simulate(cmd *cobra.Command, how driving, open runOpener) (string, error) {
	ctx := cmd.Context()
	server, err := how.listen.open()
	if err != nil {
		return "", err
	}
	if server != nil {
		defer server.Close()
	}
	log, err := a.Log(ctx)
	if err != nil {
		return "", err
	}
	db, err := a.StoreIfAny(ctx)
	if err != nil {
		return "", err
	}
	run, err := open(engine.New(log, a.Logger, int(how.threads)))
	if err != nil {
		return "", err
	}
	done, total := run.Days()
	if run.Live() && done < total {
		a.explainFeeding(cmd, run.Name(), done+1, server)
	}
	if how.detach {
		return run.Name(), run.Queue(ctx)
	}

	leave, err := designer.Serve(log.Conn(), a.Logger, run.Name(), int(how.threads))
	if err != nil {
		return "", err
	}
	defer leave()
	rec := recorder.New(log, db, a.Logger)
	// The recorder goes on after the last day, since cutting off its transaction would waste time and disk.
	if db != nil {
		defer a.inBackground(ctx, "going on with the event log alone; recording is tried again after the last day",
			func(ctx context.Context) error { return rec.Follow(ctx, run.Name()) })()
	}
	if server != nil {
		feed.Mount(server.Mux, log)
		defer a.inBackground(ctx, "going on without HTTP",
			func(ctx context.Context) error { return server.Serve(ctx, a.Logger) })()
	}
	run.OnDay = func(day *events.DayClosed) { a.stderr.progress(day.Day, total, "days, cost gap "+output.Gap(day.Gap)) }
	run.WithinDay = a.stderr.withinStep
	a.stderr.progress(done, total, "days")
	if run.Live() {
		a.stderr.waitsForInput()
	}
	err = run.Advance(ctx)
	a.stderr.endProgress()
	if err != nil {
		return "", err
	}
	if done, _ := run.Days(); done < total {
		return run.Name(), errStopped
	}
	if db != nil {
		if err := a.recordRest(cmd, rec, run.Name()); err != nil {
			return "", err
		}
	}
	return run.Name(), nil
}

// inBackground starts a service that a run can go on without, and returns a function that ends it. If it fails, the
// warning is logged.
func (a *app) inBackground(ctx context.Context, warning string, serve func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := serve(ctx); err != nil {
			a.Logger.Warn().Err(err).Msg(warning)
		}
	})
	return func() {
		cancel()
		serving.Wait()
	}
}

// recordRest waits until a finished run can be queried.
func (a *app) recordRest(cmd *cobra.Command, rec *recorder.Recorder, run string) error {
	a.stderr.busy("recording the last days")
	err := a.RecordUnlessDiskFull(cmd.Context(), run, rec.CatchUp)
	a.stderr.endProgress()
	if err == nil {
		return nil
	}
	rest := fmt.Sprintf("run %s is finished and safe in the event log, and \"%s resume %[1]s\" records the rest", run,
		a.invocation(cmd))
	if cmd.Context().Err() != nil {
		fmt.Fprintf(&a.stderr, "Interrupted: %s.\n", rest)
		return errInterrupted
	}
	return fmt.Errorf("%w; %s", err, rest)
}
